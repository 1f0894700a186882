//! The protocol's methods. Each queues its job before its first `await`, so jobs run in order.

use crate::features::{
    actions, completion, formatting, functions, hover, inlay_hints, links, navigation, outline,
    rename, semantic_tokens,
};
use tower_lsp_server::LanguageServer;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::*;

use super::worker::Queue;

pub(crate) struct Backend(pub(crate) Queue);

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.0.ask(move |server| server.initialize(&params)).await
    }

    async fn initialized(&self, _: InitializedParams) {
        self.0.tell(|server| server.watch_files());
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.ask(|server| server.stop_checking()).await
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.0.change(|server| server.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.0.change(|server| server.edit(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.0.tell(move |server| server.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.0.change(move |server| server.close(&params.text_document.uri));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.0.change(move |server| server.files_changed(&params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.0.tell(move |server| server.change_roots(&params.event.added, &params.event.removed));
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        self.0.ask(move |server| server.pull(&params.text_document.uri)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.0.ask(move |server| server.code_actions(&params)).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        self.0
            .ask(|server| {
                server.scanned();
                actions::resolve_action(&server.workspace, &server.outbox, action)
            })
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
        self.0.ask(|server| server.execute(params)).await?.map(|()| None)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.0
            .ask(move |server| {
                hover::hover(server.at_hand(), &params.text_document_position_params)
            })
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.0
            .ask(move |server| {
                completion::complete(server.at_hand(), &params.text_document_position)
            })
            .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.0
            .ask(move |server| {
                functions::signature_help(server.at_hand(), &params.text_document_position_params)
            })
            .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.0
            .ask(move |server| {
                navigation::definition(server.at_hand(), &params.text_document_position_params)
            })
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.0.ask(move |server| navigation::references(server.scanned(), &params)).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.0
            .ask(move |server| {
                outline::document_symbols(&server.workspace, &params.text_document.uri)
            })
            .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<WorkspaceSymbolResponse>> {
        self.0
            .ask(move |server| {
                Some(outline::workspace_symbols(server.scanned(), &params.query).into())
            })
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.0.ask(move |server| outline::folds(&server.workspace, &params.text_document.uri)).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        let uri = params.text_document.uri;
        let tokens =
            self.0.ask(move |server| semantic_tokens::tokens(&server.workspace, &uri, None));
        Ok(tokens.await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let (uri, range) = (params.text_document.uri, Some(params.range));
        let tokens =
            self.0.ask(move |server| semantic_tokens::tokens(&server.workspace, &uri, range));
        Ok(tokens.await?.map(Into::into))
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.0.ask(move |server| inlay_hints::hints(server.at_hand(), params)).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.0.ask(move |server| links::links(server.at_hand(), params.text_document)).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.0.ask(move |server| rename::prepare_rename(server.at_hand(), &params)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.0
            .ask(move |server| rename::rename(server.scanned_anew(), &params))
            .await?
            .transpose()
            .map_err(refusal)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.0
            .ask(move |server| {
                formatting::format_document(&server.workspace, &params.text_document.uri)
            })
            .await
    }
}

fn refusal(reason: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: reason.into(), data: None }
}
