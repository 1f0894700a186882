//! Decides which module is checked when, and keeps the editor's diagnostics equal to the results.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tfhint_analyzer::Report;
use tfhint_rules::SETTINGS_FILES;
use tower_lsp_server::ls_types::notification::PublishDiagnostics;
use tower_lsp_server::ls_types::request::WorkspaceDiagnosticRefresh;
use tower_lsp_server::ls_types::*;

use super::Server;
use crate::protocol::uris::{document_path, folder_of};

/// How long typing must pause before other modules than the edited one are checked.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(crate) struct Schedule {
    /// Edited files. Each gets its diagnostics published, even if they have not changed.
    urgent: BTreeSet<PathBuf>,
    /// When to work out which other modules are affected.
    review_at: Option<Instant>,
    /// The folders whose text has changed since the last review.
    changed: BTreeSet<PathBuf>,
    /// Folders to check while there is nothing else to do.
    idle: BTreeSet<PathBuf>,
}

impl Schedule {
    pub(crate) fn clear(&mut self) {
        *self = Self::default();
    }
}

/// The outcome of checking one module.
struct Checked {
    report: Report,
    by_file: BTreeMap<PathBuf, Vec<Diagnostic>>,
    /// The folders that were read, also through links.
    inputs: BTreeSet<PathBuf>,
    is_current: bool,
}

#[derive(Default)]
pub(crate) struct Results {
    by_folder: BTreeMap<PathBuf, Checked>,
    /// What the editor was last sent, and under which URI.
    pushed: HashMap<PathBuf, (Uri, Vec<Diagnostic>)>,
    /// What the editor last asked for and got.
    pulled: HashMap<PathBuf, Vec<Diagnostic>>,
}

impl Results {
    pub(crate) fn report(&self, folder: &Path) -> Option<&Report> {
        self.by_folder.get(folder).map(|checked| &checked.report)
    }

    fn is_current(&self, folder: &Path) -> bool {
        self.by_folder.get(folder).is_some_and(|checked| checked.is_current)
    }

    /// The check of a caller can find something in the file too.
    fn of_file(&self, path: &Path) -> Vec<Diagnostic> {
        let own = self.by_folder.get(folder_of(path)).and_then(|own| own.by_file.get(path));
        let mut all = own.cloned().unwrap_or_default();
        let others = self.by_folder.iter().filter(|(folder, checked)| {
            *folder != folder_of(path) && (checked.is_current || own.is_none())
        });
        for found in others.filter_map(|(_, checked)| checked.by_file.get(path)).flatten() {
            if !all.contains(found) {
                all.push(found.clone());
            }
        }
        all
    }
}

impl Server {
    pub(crate) fn text_changed(&mut self, path: &Path) {
        let (folder, real) = (folder_of(path), crate::protocol::uris::real(path));
        for checked in self.results.by_folder.values_mut() {
            checked.is_current &=
                !checked.inputs.contains(folder) && !checked.inputs.contains(folder_of(&real));
        }
        if SETTINGS_FILES.iter().any(|name| path.ends_with(name)) {
            self.check_all_again();
        }
        self.schedule.urgent.insert(path.to_owned());
        self.schedule.changed.insert(folder.to_owned());
        self.review_after_pause();
    }

    pub(crate) fn check_all_again(&mut self) {
        self.results.by_folder.values_mut().for_each(|checked| checked.is_current = false);
        self.review_after_pause();
    }

    fn review_after_pause(&mut self) {
        self.schedule.idle.clear();
        self.schedule.review_at = Some(Instant::now() + PAUSE);
    }

    pub(crate) fn time_to_next_check(&self) -> Option<Duration> {
        let Schedule { urgent, idle, review_at, .. } = &self.schedule;
        if urgent.is_empty() && idle.is_empty() {
            return review_at.map(|time| time.saturating_duration_since(Instant::now()));
        }
        Some(Duration::ZERO)
    }

    /// Does one step, so that a request waits for one module at most.
    pub(crate) fn check_next(&mut self) {
        if let Some(path) = self.schedule.urgent.pop_first() {
            if self.workspace.files.document(&path).is_some() {
                self.check(folder_of(&path));
            }
            self.publish(Some(&path));
        } else if let Some(folder) = self.schedule.idle.pop_first() {
            self.check(&folder);
            self.publish(None);
        } else if self.schedule.review_at.take().is_some() {
            self.review();
        }
    }

    fn review(&mut self) {
        for folder in std::mem::take(&mut self.schedule.changed) {
            // A module that has gained a caller may be checked against other providers.
            if self.workspace.index.update(&self.workspace.files, &folder) {
                self.results.by_folder.values_mut().for_each(|checked| checked.is_current = false);
            }
        }
        let mut shown: BTreeSet<_> =
            self.workspace.files.open_folders().map(Path::to_owned).collect();
        shown.extend(self.edited.iter().flat_map(|folder| self.workspace.index.callers(folder)));
        self.results.by_folder.retain(|folder, _| shown.contains(folder));
        let needed = self.results.by_folder.values().flat_map(|checked| &checked.inputs);
        self.workspace.files.keep_trees_in(&needed.map(PathBuf::as_path).collect());
        self.schedule.idle = shown;
        self.schedule.idle.retain(|folder| !self.results.is_current(folder));
        self.publish(None);
    }

    /// Brings the results for one module up to date.
    fn check(&mut self, folder: &Path) {
        if self.results.is_current(folder) {
            return;
        }
        // Should the check panic, no outdated result is left.
        self.results.by_folder.remove(folder);
        let sources = self.workspace.load(folder);
        let (report, settings_files) = self.workspace.engine.lint(&sources);
        let by_file = self.workspace.diagnostics_by_file(&sources, &settings_files, &report);
        let files = sources.folders().iter().flat_map(|folder| &folder.files);
        let links = files.filter(|source| source.real_path != *source.file.path());
        let mut inputs: BTreeSet<_> =
            sources.folders().iter().map(|folder| folder.path.clone()).collect();
        inputs.extend(links.map(|source| folder_of(&source.real_path).to_owned()));
        let of_units = sources.terragrunt().files();
        inputs.extend(of_units.map(|source| folder_of(source.file.path()).to_owned()));
        let checked = Checked { report, by_file, inputs, is_current: true };
        self.results.by_folder.insert(folder.to_owned(), checked);
    }

    /// Sends what has changed, and the diagnostics of `edited` in any case.
    fn publish(&mut self, edited: Option<&Path>) {
        if self.queue.has_waiting_change() {
            self.schedule.urgent.extend(edited.map(Path::to_owned));
            return;
        }
        let found = self.results.by_folder.values().flat_map(|checked| checked.by_file.keys());
        let known = found.chain(self.results.pushed.keys()).map(PathBuf::as_path).chain(edited);
        let paths: BTreeSet<_> = known.map(Path::to_owned).collect();
        for path in paths {
            let document = self.workspace.files.document(&path);
            let is_pulled = document.is_some() && self.workspace.editor.pulls_diagnostics;
            let is_outdated =
                self.results.by_folder.get(folder_of(&path)).is_some_and(|c| !c.is_current);
            if is_outdated && !is_pulled {
                continue;
            }
            let diagnostics = if is_pulled { Vec::new() } else { self.results.of_file(&path) };
            let sent = self.results.pushed.get(&path);
            let is_awaited = edited == Some(&*path) && document.is_some() && !is_pulled;
            if !is_awaited && sent.map_or(&[][..], |sent| &sent.1) == diagnostics {
                continue;
            }
            let last_uri = sent.filter(|_| document.is_none()).map(|sent| sent.0.clone());
            let Some(uri) = last_uri.or_else(|| self.workspace.uri(&path)) else { continue };
            let version = document.map(|document| document.version);
            if diagnostics.is_empty() {
                self.results.pushed.remove(&path);
            } else {
                self.results.pushed.insert(path, (uri.clone(), diagnostics.clone()));
            }
            let params = PublishDiagnosticsParams { uri, diagnostics, version };
            self.outbox.notify::<PublishDiagnostics>(params);
        }
        if edited.is_none() && self.schedule.idle.is_empty() {
            self.refresh_pulled();
        }
    }

    fn refresh_pulled(&mut self) {
        let mut pulled = std::mem::take(&mut self.results.pulled);
        pulled.retain(|path, _| {
            self.workspace.editor.pulls_diagnostics && self.workspace.files.document(path).is_some()
        });
        if pulled.iter().any(|(path, got)| *got != self.results.of_file(path)) {
            self.outbox.request::<WorkspaceDiagnosticRefresh>((), drop);
        }
        self.results.pulled = pulled;
    }

    pub(crate) fn pull(&mut self, uri: &Uri) -> DocumentDiagnosticReportResult {
        let path = document_path(uri);
        self.check_for_request(&path);
        let items = self.results.of_file(&path);
        self.results.pulled.insert(path, items.clone());
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
        };
        DocumentDiagnosticReport::Full(report).into()
    }

    /// Checks a module to answer a request. The findings are published, or dropped, once typing
    /// pauses.
    pub(crate) fn check_for_request(&mut self, path: &Path) {
        if !self.results.is_current(folder_of(path)) {
            self.check(folder_of(path));
            self.review_after_pause();
        }
    }
}
