//! When the workspace is scanned for callers and Terragrunt units.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_config::{Disk, FileKind, FileSystem, repository_root};

use super::Server;
use super::background::Lane;
use crate::workspace::Workspace;
use crate::workspace::call_index::CallIndex;
use crate::workspace::priority::Ticket;

/// A workspace with no more files and folders is scanned in less time than anyone notices.
const SMALL: usize = 200;

pub(super) enum Scan {
    /// No file is open yet. The first diagnostics are to have the machine to themselves.
    Deferred,
    Due,
    Running(Ticket),
    Done,
}

impl Server {
    pub(super) fn scan_again(&mut self) {
        match &self.scan {
            Scan::Deferred => return,
            Scan::Running(ticket) => ticket.cancel(),
            Scan::Due | Scan::Done => {}
        }
        self.scan = Scan::Due;
    }

    pub(super) fn allow_scan(&mut self) {
        if matches!(self.scan, Scan::Deferred) {
            self.scan = Scan::Due;
        }
    }

    /// On threads of its own, so that no check waits for it.
    pub(super) fn start_scan(&mut self) {
        let work = |workspace: &Workspace| Some(scan(workspace));
        let finish = |server: &mut Server, index: Option<CallIndex>| {
            server.set_index(index.unwrap_or_else(|| CallIndex::clone(&server.workspace.index)));
        };
        self.scan = Scan::Running(Lane::default().start(self, work, finish));
    }

    /// Scans the workspace again, for requests that must not miss a file the editor did not report.
    pub(crate) fn scanned_anew(&mut self) -> &Workspace {
        self.scan_again();
        self.set_index(scan(&self.workspace));
        &self.workspace
    }

    /// The workspace, for requests that need all of it.
    pub(crate) fn scanned(&mut self) -> &Workspace {
        if matches!(self.scan, Scan::Done) { &self.workspace } else { self.scanned_anew() }
    }

    /// The workspace, for requests that must not wait. It is scanned first only if it is small.
    pub(crate) fn at_hand(&mut self) -> &Workspace {
        self.allow_scan();
        let is_quick =
            !matches!(self.scan, Scan::Done) && entries_if_small(&self.workspace).is_some();
        if is_quick { self.scanned_anew() } else { &self.workspace }
    }

    fn set_index(&mut self, index: CallIndex) {
        self.trace(|| format!("Scanned {} folders.", index.folders().count()));
        let mut index = Arc::new(index);
        let open: BTreeSet<_> = self.workspace.files.open_folders().collect();
        open.into_iter().for_each(|folder| _ = index.update(&self.workspace.files, folder));
        self.scan = Scan::Done;
        if index != self.workspace.index {
            self.workspace.index = index;
            self.results.outdate(|_| true);
        }
        self.review_after_pause();
    }
}

fn scan(workspace: &Workspace) -> CallIndex {
    CallIndex::scan(&workspace.files.saved(), &workspace.root_paths(), &workspace.engine)
}

fn entries_if_small(workspace: &Workspace) -> Option<Vec<PathBuf>> {
    let (mut pending, mut found) = (workspace.root_paths(), Vec::new());
    while let Some(folder) = pending.pop() {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            if found.len() == SMALL {
                return None;
            }
            found.push(entry.path());
            let is_searched = entry.file_name() != ".git" && entry.file_name() != ".terraform";
            if is_searched && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(entry.path());
            }
        }
    }
    Some(found)
}

/// Whether Terragrunt is seen to be in use, without a scan. In a large workspace, that goes by the
/// files that Git tracks in the repository around `folder`.
pub(super) fn has_sign_of_units(workspace: &Workspace, folder: &Path) -> bool {
    if let Some(entries) = entries_if_small(workspace) {
        return entries.iter().any(|path| FileKind::of_path(path) == Some(FileKind::Terragrunt));
    }
    let index = repository_root(folder).and_then(|top| Disk.read(&top.join(".git/index")).ok());
    index.is_some_and(|index| memchr::memmem::find(&index, b"grunt.").is_some())
}
