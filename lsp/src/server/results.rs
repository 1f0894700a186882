//! The latest check of each module whose findings are shown.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use tower_lsp_server::ls_types::Diagnostic;

use crate::protocol::uris::folder_of;
use crate::workspace::check::{Checked, State};

#[derive(Default)]
pub(super) struct Results {
    /// No folder is in two of them.
    checks: Vec<Checked>,
    /// The files whose diagnostics may differ from what the editor was sent.
    pub(super) touched: BTreeSet<PathBuf>,
    /// Such files of outdated modules. They wait for the next result.
    pub(super) held_back: BTreeSet<PathBuf>,
}

impl Results {
    pub(super) fn all(&self) -> &[Checked] {
        &self.checks
    }

    pub(super) fn of_folder(&self, folder: &Path) -> Option<&Checked> {
        self.checks.iter().find(|checked| checked.folders.contains(folder))
    }

    /// The check of a caller can find something in the file too.
    pub(super) fn of_file(&self, path: &Path) -> Vec<Diagnostic> {
        let own = self.of_folder(folder_of(path)).and_then(|own| own.by_file.get(path));
        let mut all = own.cloned().unwrap_or_default();
        let others = self.checks.iter().filter(|checked| {
            !checked.folders.contains(folder_of(path))
                && (checked.state != State::Outdated || own.is_none())
        });
        for found in others.filter_map(|checked| checked.by_file.get(path)).flatten() {
            if !all.contains(found) {
                all.push(found.clone());
            }
        }
        all
    }

    pub(super) fn outdate(&mut self, is_outdated: impl Fn(&Checked) -> bool) {
        for checked in self.checks.iter_mut().filter(|checked| is_outdated(checked)) {
            checked.state = State::Outdated;
        }
    }

    pub(super) fn insert(&mut self, mut new: Checked) {
        // What only the whole check can find in other folders must not vanish at each keystroke.
        let last = self.checks.iter().find(|old| old.folders == new.folders);
        if let Some(last) = last.filter(|_| new.state == State::Provisional) {
            let unread = last.by_file.iter().filter(|(it, _)| !new.inputs.contains(folder_of(it)));
            for (path, found) in unread {
                new.by_file.entry(path.clone()).or_insert_with(|| found.clone());
            }
        }
        self.keep_only(|folder| !new.folders.contains(folder));
        self.touched.extend(new.by_file.keys().cloned());
        self.checks.push(new);
    }

    pub(super) fn keep_only(&mut self, is_kept: impl Fn(&Path) -> bool) {
        for Checked { folders, by_file, .. } in &mut self.checks {
            let gone: HashSet<_> = folders.extract_if(|folder| !is_kept(folder)).collect();
            if !gone.is_empty() {
                let is_gone = |path: &Path| folders.is_empty() || gone.contains(folder_of(path));
                let files = by_file.extract_if(.., |path, _| is_gone(path));
                self.touched.extend(files.map(|(path, _)| path));
            }
        }
        self.checks.retain(|checked| !checked.folders.is_empty());
        self.touched.append(&mut self.held_back);
    }
}
