//! The state of the server, and the events that change it.

mod backend;
mod background;
mod commands;
mod publishing;
mod results;
mod scanning;
mod schedule;
pub(crate) mod transport;
mod versions;
pub(crate) mod worker;

use std::path::Path;
use std::sync::Arc;

use tfhint_config::FileKind;
use tower_lsp_server::ls_types::notification::LogTrace;
use tower_lsp_server::ls_types::request::RegisterCapability;
use tower_lsp_server::ls_types::*;

use crate::protocol::capabilities::Editor;
use crate::protocol::outbox::Outbox;
use crate::protocol::positions::Lines;
use crate::protocol::uris::{Root, document_path, folder_of, real};
use crate::workspace::Workspace;
use crate::workspace::config::Config;
use crate::workspace::priority::Priority;
use publishing::Sent;
use results::Results;
use scanning::Scan;
use schedule::{Schedule, is_of_module};
use worker::Queue;

const WATCHED: [&str; 4] = [
    "**/*.{tf,tofu,tfvars,tf.json,tofu.json,tfvars.json,hcl}",
    "**/.{terraform.lock,tfhint,tflint}.hcl",
    "**/.terraform/modules/modules.json",
    // A folder that is deleted or moved is reported without the files in it.
    "**",
];

pub(crate) struct Server {
    pub(crate) workspace: Workspace,
    scan: Scan,
    schedule: Schedule,
    results: Results,
    sent: Sent,
    priority: Arc<Priority>,
    /// Whether the editor wants to be told what the server does.
    is_traced: bool,
    pub(crate) queue: Queue,
    pub(crate) outbox: Outbox,
}

impl Server {
    pub(crate) fn new(config: Config, queue: Queue, outbox: Outbox) -> Self {
        Self {
            workspace: Workspace::new(config),
            scan: Scan::Deferred,
            schedule: Schedule::default(),
            results: Results::default(),
            sent: Sent::default(),
            priority: Arc::default(),
            is_traced: false,
            queue,
            outbox,
        }
    }

    fn trace(&self, message: impl FnOnce() -> String) {
        if self.is_traced {
            self.outbox.notify::<LogTrace>(LogTraceParams { message: message(), verbose: None });
        }
    }

    pub(crate) fn initialize(&mut self, params: &InitializeParams) -> InitializeResult {
        self.workspace.editor = Editor::of(&params.capabilities);
        self.is_traced = params.trace.is_some_and(|trace| trace != TraceValue::Off);
        #[expect(deprecated, reason = "editors without workspace folders send only this")]
        let only_root = params.root_uri.iter().filter(|_| params.workspace_folders.is_none());
        self.workspace.roots.extend(only_root.filter_map(Root::of));
        self.change_roots(params.workspace_folders.as_deref().unwrap_or_default(), &[]);
        self.workspace.editor.offer()
    }

    pub(crate) fn watch_files(&self) {
        if !self.workspace.editor.watches_files {
            return;
        }
        let watcher = |pattern: &str| FileSystemWatcher {
            glob_pattern: GlobPattern::String(pattern.into()),
            kind: (pattern == "**").then_some(WatchKind::Create | WatchKind::Delete),
        };
        let mut watchers = Vec::from(WATCHED.map(watcher));
        let cache = self
            .workspace
            .engine
            .config
            .cache
            .iter()
            .filter(|_| self.workspace.editor.watches_outside_workspace);
        for base in cache.filter_map(|cache| Uri::from_file_path(folder_of(cache.folder()))) {
            let all = RelativePattern { base_uri: OneOf::Right(base), pattern: "**/*".into() };
            watchers
                .push(FileSystemWatcher { glob_pattern: GlobPattern::Relative(all), kind: None });
        }
        let registration = Registration {
            id: "files".into(),
            method: "workspace/didChangeWatchedFiles".into(),
            register_options: Some(serde_json::json!({ "watchers": watchers })),
        };
        let registrations = vec![registration];
        self.outbox.request::<RegisterCapability>(RegistrationParams { registrations }, drop);
    }

    pub(crate) fn change_roots(&mut self, added: &[WorkspaceFolder], removed: &[WorkspaceFolder]) {
        let removed: Vec<_> = removed.iter().filter_map(|folder| Root::of(&folder.uri)).collect();
        self.workspace.roots.retain(|root| !removed.contains(root));
        self.workspace.roots.extend(added.iter().filter_map(|folder| Root::of(&folder.uri)));
        self.scan_again();
    }

    /// The actions come from the findings, so those are brought up to date first.
    pub(crate) fn code_actions(&mut self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let path = document_path(&params.text_document.uri);
        self.at_hand();
        self.check_now(folder_of(&path));
        let report = &self.results.of_folder(folder_of(&path))?.report;
        crate::features::actions::code_actions(&self.workspace, &self.outbox, report, params)
    }

    pub(crate) fn open(&mut self, document: TextDocumentItem) {
        let TextDocumentItem { uri, version, text, .. } = document;
        let path = document_path(&uri);
        for name in [&path, &real(&path)] {
            self.schedule.versions.note_opened(name, &text);
        }
        self.workspace.files.open(path.clone(), uri, version, text);
        self.allow_scan();
        self.look_at_disk();
        self.text_changed(&path);
    }

    pub(crate) fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let path = document_path(&params.text_document.uri);
        let Some(document) = self.workspace.files.revise(&path) else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let span = |range| {
                Lines::new(&document.text, self.workspace.editor.encoding).span(range).range()
            };
            let replaced = change.range.map_or(0..document.text.len(), span);
            document.text.replace_range(replaced, &change.text);
        }
        if !is_of_module(&path) {
            self.schedule.reshaped.insert(folder_of(&path).to_owned());
        }
        self.text_changed(&path);
    }

    pub(crate) fn save(&mut self, uri: &Uri) {
        let path = document_path(uri);
        self.schedule.versions.note_written(&path);
        // Which module a unit runs is known only from a scan.
        if FileKind::may_be_terragrunt(&path) {
            self.scan_again();
        }
        self.look_at_disk();
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        let path = document_path(uri);
        self.workspace.files.close(&path);
        let folder = folder_of(&path);
        if self.workspace.files.open_folders().all(|open| open != folder) {
            self.workspace.secret_setters.remove(folder);
        }
        let files = &self.workspace.files;
        self.schedule.reshaped.retain(|it| files.folders_with_buffers().any(|open| open == it));
        self.text_changed(&path);
    }

    /// Runs on open and save, because not every editor reports changes on disk.
    fn look_at_disk(&mut self) {
        let has_new_schemas = self.workspace.engine.reload_schemas();
        let is_told = self.workspace.editor.watches_files;
        self.results.outdate(|checked| {
            has_new_schemas || checked.is_open || !is_told && !checked.by_file.is_empty()
        });
        self.review_after_pause();
    }

    pub(crate) fn check_all_again(&mut self) {
        self.results.outdate(|_| true);
        self.look_at_disk();
    }

    pub(crate) fn files_changed(&mut self, events: &[FileEvent]) {
        let mut matters_to_all = false;
        for path in events.iter().map(|event| document_path(&event.uri)) {
            self.workspace.files.forget(&path);
            self.schedule.versions.note_written(&path);
            // The editor also reports what it has saved itself.
            if self.workspace.files.document(&path).is_none() {
                matters_to_all |= self.note_change_on_disk(&path);
            }
        }
        if matters_to_all { self.check_all_again() } else { self.look_at_disk() }
    }

    /// Returns whether any module may be affected.
    fn note_change_on_disk(&mut self, path: &Path) -> bool {
        if path.components().any(|part| part.as_os_str() == ".terraform") {
            return true;
        }
        if self.comparison_covers(path) {
            self.text_changed(path);
            return false;
        }
        let Workspace { index, files, .. } = &mut self.workspace;
        let (is_code, may_be_unit) =
            (FileKind::of_path(path).is_some(), FileKind::may_be_terragrunt(path));
        if is_code {
            index.update(files, folder_of(path));
        }
        let is_folder = !is_code
            && (path.is_dir() || index.folders().any(|known| known.starts_with(path)))
            && self.workspace.root_of(path).is_some();
        if is_folder || may_be_unit || is_code && matches!(self.scan, Scan::Running(_)) {
            self.scan_again();
        }
        is_code || may_be_unit || is_folder
    }
}
