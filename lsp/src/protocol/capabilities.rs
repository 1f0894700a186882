//! What the editor can do, and what the server offers it.

use tower_lsp_server::ls_types::*;

use super::offered::{ACTION_KINDS, LOAD_SCHEMAS, TOKEN_MODIFIERS, TOKEN_TYPES, UPGRADE_MODULE};
use super::positions::Encoding;

#[derive(Clone, Default)]
pub(crate) struct Editor {
    pub(crate) encoding: Encoding,
    /// Whether the editor requests the diagnostics of open files, and can be told to refresh them.
    pub(crate) pulls_diagnostics: bool,
    pub(crate) watches_files: bool,
    pub(crate) watches_outside_workspace: bool,
    pub(crate) checks_edit_versions: bool,
    pub(crate) creates_files: bool,
    pub(crate) resolves_edits: bool,
    pub(crate) shows_progress: bool,
    pub(crate) expands_snippets: bool,
    pub(crate) nests_symbols: bool,
    pub(crate) refreshes_inlay_hints: bool,
}

impl Editor {
    pub(crate) fn of(capabilities: &ClientCapabilities) -> Self {
        let all = serde_json::to_value(capabilities).unwrap_or_default();
        let has = |pointer| all.pointer(pointer).is_some_and(|value| *value != false);
        let lists = |pointer, item: &str| {
            let items = all.pointer(pointer).and_then(|items| items.as_array());
            items.is_some_and(|items| items.contains(&item.into()))
        };
        let counts_bytes = lists("/general/positionEncodings", "utf-8");
        Self {
            encoding: if counts_bytes { Encoding::Utf8 } else { Encoding::Utf16 },
            pulls_diagnostics: has("/textDocument/diagnostic")
                && has("/workspace/diagnostics/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            watches_outside_workspace: has(
                "/workspace/didChangeWatchedFiles/relativePatternSupport",
            ),
            checks_edit_versions: has("/workspace/workspaceEdit/documentChanges"),
            creates_files: lists("/workspace/workspaceEdit/resourceOperations", "create"),
            shows_progress: has("/window/workDoneProgress"),
            expands_snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            refreshes_inlay_hints: has("/workspace/inlayHint/refreshSupport"),
            resolves_edits: lists("/textDocument/codeAction/resolveSupport/properties", "edit"),
        }
    }

    pub(crate) fn offer(&self) -> InitializeResult {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..<_>::default()
        };
        let pulled = DiagnosticOptions { inter_file_dependencies: true, ..<_>::default() };
        let actions = CodeActionOptions {
            code_action_kinds: Some(ACTION_KINDS.into()),
            resolve_provider: Some(true),
            ..<_>::default()
        };
        let workspace_folders = Some(WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        });
        let tokens = SemanticTokensOptions {
            legend: SemanticTokensLegend {
                token_types: TOKEN_TYPES.into(),
                token_modifiers: TOKEN_MODIFIERS.into(),
            },
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..<_>::default()
        };
        let capabilities = ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            diagnostic_provider: self
                .pulls_diagnostics
                .then_some(DiagnosticServerCapabilities::Options(pulled)),
            code_action_provider: Some(actions.into()),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: vec![LOAD_SCHEMAS.into(), UPGRADE_MODULE.into()],
                ..<_>::default()
            }),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec![".".into(), "\"".into()]),
                ..<_>::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: Some(vec!["(".into(), ",".into()]),
                ..<_>::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            document_link_provider: Some(DocumentLinkOptions {
                resolve_provider: None,
                work_done_progress_options: <_>::default(),
            }),
            rename_provider: Some(OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: <_>::default(),
            })),
            document_formatting_provider: Some(OneOf::Left(true)),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders, ..<_>::default() }),
            ..<_>::default()
        };
        let version = Some(env!("CARGO_PKG_VERSION").into());
        let server_info = Some(ServerInfo { name: "tfhint".into(), version });
        InitializeResult { capabilities, server_info, ..<_>::default() }
    }
}
