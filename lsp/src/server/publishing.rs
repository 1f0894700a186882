//! Keeps the editor's diagnostics equal to the results.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use tower_lsp_server::ls_types::notification::PublishDiagnostics;
use tower_lsp_server::ls_types::request::WorkspaceDiagnosticRefresh;
use tower_lsp_server::ls_types::*;

use super::Server;
use crate::protocol::uris::{document_path, folder_of};
use crate::workspace::check::State;

/// How many files are published before the next message is looked at.
const FILES_AT_A_TIME: usize = 16;

#[derive(Default)]
pub(super) struct Sent {
    /// What the editor was last sent, and under which URI.
    pushed: HashMap<PathBuf, (Uri, Vec<Diagnostic>)>,
    /// What the editor last asked for and got.
    pulled: HashMap<PathBuf, Vec<Diagnostic>>,
}

impl Server {
    pub(super) fn publish_some(&mut self) {
        for _ in 0..FILES_AT_A_TIME {
            let Some(path) = self.results.touched.pop_first() else { return };
            self.publish(&path, false);
        }
    }

    /// Sends the diagnostics of a file if they have changed, and those of an edited one in any case.
    pub(super) fn publish(&mut self, path: &Path, is_edited: bool) {
        let document = self.workspace.files.document(path);
        let is_pulled = document.is_some() && self.workspace.editor.pulls_diagnostics;
        let own = self.results.of_folder(folder_of(path));
        if !is_pulled && own.is_some_and(|checked| checked.state == State::Outdated) {
            self.results.held_back.insert(path.to_owned());
            return;
        }
        let diagnostics = if is_pulled { Vec::new() } else { self.results.of_file(path) };
        let sent = self.sent.pushed.get(path);
        let is_awaited = is_edited && document.is_some() && !is_pulled;
        if !is_awaited && sent.map_or(&[][..], |sent| &sent.1) == diagnostics {
            return;
        }
        let last_uri = sent.filter(|_| document.is_none()).map(|sent| sent.0.clone());
        let Some(uri) = last_uri.or_else(|| self.workspace.uri(path)) else { return };
        let version = document.map(|document| document.version);
        if diagnostics.is_empty() {
            self.sent.pushed.remove(path);
        } else {
            self.sent.pushed.insert(path.to_owned(), (uri.clone(), diagnostics.clone()));
        }
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        self.outbox.notify::<PublishDiagnostics>(params);
    }

    pub(super) fn refresh_pulled(&mut self) {
        let Self { sent, workspace, results, outbox, .. } = self;
        sent.pulled.retain(|path, _| {
            workspace.editor.pulls_diagnostics && workspace.files.document(path).is_some()
        });
        if sent.pulled.iter().any(|(path, got)| *got != results.of_file(path)) {
            outbox.request::<WorkspaceDiagnosticRefresh>((), drop);
        }
    }

    pub(crate) fn pull(&mut self, uri: &Uri) -> DocumentDiagnosticReportResult {
        let path = document_path(uri);
        self.check_now(folder_of(&path));
        let items = self.results.of_file(&path);
        self.sent.pulled.insert(path, items.clone());
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
        };
        DocumentDiagnosticReport::Full(report).into()
    }
}
