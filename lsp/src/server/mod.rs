//! The state of the server, and the events that change it.

mod backend;
mod commands;
mod publishing;
pub(crate) mod transport;
pub(crate) mod worker;

use std::collections::BTreeSet;
use std::path::PathBuf;

use tfhint_config::FileKind;
use tower_lsp_server::ls_types::request::RegisterCapability;
use tower_lsp_server::ls_types::*;

use crate::protocol::capabilities::Editor;
use crate::protocol::outbox::Outbox;
use crate::protocol::positions::Lines;
use crate::protocol::uris::{Root, document_path, folder_of};
use crate::workspace::Workspace;
use crate::workspace::call_index::CallIndex;
use crate::workspace::config::Config;
use publishing::{Results, Schedule};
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
    /// The number of the latest scan, and whether it is still running.
    scan: (u64, bool),
    /// The open modules that were edited. Their callers are checked too.
    pub(crate) edited: BTreeSet<PathBuf>,
    pub(crate) schedule: Schedule,
    pub(crate) results: Results,
    pub(crate) queue: Queue,
    pub(crate) outbox: Outbox,
}

impl Server {
    pub(crate) fn new(config: Config, queue: Queue, outbox: Outbox) -> Self {
        Self {
            workspace: Workspace::new(config),
            scan: (0, false),
            edited: BTreeSet::new(),
            schedule: Schedule::default(),
            results: Results::default(),
            queue,
            outbox,
        }
    }

    pub(crate) fn initialize(&mut self, params: &InitializeParams) -> InitializeResult {
        self.workspace.editor = Editor::of(&params.capabilities);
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
        self.scan_in_background();
    }

    fn scan_in_background(&mut self) {
        self.scan = (self.scan.0 + 1, true);
        let (number, roots, queue) = (self.scan.0, self.workspace.root_paths(), self.queue.clone());
        std::thread::spawn(move || {
            let index = CallIndex::scan(&roots);
            queue.tell(move |server| {
                if server.scan.0 == number {
                    server.set_index(index);
                }
            });
        });
    }

    /// Scans the workspace again, for requests that must not miss a file the editor did not report.
    pub(crate) fn scanned_anew(&mut self) -> &Workspace {
        self.scan.0 += 1;
        self.set_index(CallIndex::scan(&self.workspace.root_paths()));
        &self.workspace
    }

    /// The workspace, once the scan that is running has ended.
    pub(crate) fn scanned(&mut self) -> &Workspace {
        if self.scan.1 { self.scanned_anew() } else { &self.workspace }
    }

    /// The actions come from the findings, so those are brought up to date first.
    pub(crate) fn code_actions(&mut self, params: &CodeActionParams) -> Option<CodeActionResponse> {
        let path = document_path(&params.text_document.uri);
        self.check_for_request(&path);
        crate::features::actions::code_actions(
            &self.workspace,
            &self.outbox,
            self.results.report(folder_of(&path))?,
            params,
        )
    }

    fn set_index(&mut self, index: CallIndex) {
        (self.workspace.index, self.scan.1) = (index, false);
        let open: BTreeSet<_> = self.workspace.files.open_folders().collect();
        open.into_iter()
            .for_each(|folder| _ = self.workspace.index.update(&self.workspace.files, folder));
        self.check_all_again();
    }

    pub(crate) fn open(&mut self, document: TextDocumentItem) {
        let TextDocumentItem { uri, version, text, .. } = document;
        let path = document_path(&uri);
        self.workspace.files.open(path.clone(), uri, version, text);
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
        self.edited.insert(folder_of(&path).to_owned());
        self.text_changed(&path);
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        let path = document_path(uri);
        self.workspace.files.close(&path);
        self.edited.retain(|folder| self.workspace.files.open_folders().any(|open| open == folder));
        self.text_changed(&path);
    }

    /// Checks for changes on disk. Runs on open and save, because not every editor reports changes.
    pub(crate) fn look_at_disk(&mut self) {
        self.workspace.engine.reload_schemas();
        self.check_all_again();
    }

    pub(crate) fn files_changed(&mut self, events: &[FileEvent]) {
        let (mut folders, mut has_moved_folder) = (BTreeSet::new(), false);
        for path in events.iter().map(|event| document_path(&event.uri)) {
            self.workspace.files.forget(&path);
            if path.components().any(|part| part.as_os_str() == ".terraform") {
                continue;
            }
            if FileKind::of_path(&path).is_some() {
                folders.insert(folder_of(&path).to_owned());
            } else if self.workspace.root_of(&path).is_some() {
                has_moved_folder |= path.is_dir()
                    || self.workspace.index.folders().any(|known| known.starts_with(&path));
            }
        }
        folders
            .iter()
            .for_each(|folder| _ = self.workspace.index.update(&self.workspace.files, folder));
        if has_moved_folder || self.scan.1 && !folders.is_empty() {
            self.scan_in_background();
        }
        self.look_at_disk();
    }
}
