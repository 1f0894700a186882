//! Which folder of the workspace calls which. This is all that is kept of a module that is not open.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use tfhint_config::{Disk, FileKind, FileSystem, called_folders, terraform_folders};

#[derive(Default)]
pub(crate) struct CallIndex {
    /// For each folder with Terraform files, the folders it calls; `None` if it holds no module.
    calls: BTreeMap<PathBuf, Option<BTreeSet<PathBuf>>>,
    /// Those with a Terragrunt unit or stack.
    units: BTreeSet<PathBuf>,
}

impl CallIndex {
    /// Reads the saved files below `roots`.
    pub(crate) fn scan(roots: &[PathBuf]) -> Self {
        let folders = roots.iter().flat_map(|root| terraform_folders(root));
        let mut index = Self::default();
        folders.for_each(|folder| _ = index.update(&Disk, &folder));
        index
    }

    /// Returns whether the folder's calls have changed.
    pub(crate) fn update(&mut self, disk: &dyn FileSystem, folder: &Path) -> bool {
        let called = called_folders(disk, folder);
        if has_unit(disk, folder) {
            self.units.insert(folder.to_owned());
        }
        self.calls.insert(folder.to_owned(), called.clone()).flatten() != called
    }

    /// The folders that may have Terragrunt files. `open` need not have been scanned yet.
    pub(crate) fn unit_folders(&self, disk: &dyn FileSystem, open: &Path) -> BTreeSet<PathBuf> {
        let own = has_unit(disk, open).then(|| open.to_owned());
        self.units.iter().cloned().chain(own).collect()
    }

    pub(crate) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.calls.keys().map(PathBuf::as_path)
    }

    /// The nearest module at or above `folder`.
    fn owner<'f>(&self, folder: &'f Path) -> Option<&'f Path> {
        folder.ancestors().find(|folder| self.calls.get(*folder).is_some_and(Option::is_some))
    }

    /// The folders below a module that hold only its variables files or tests.
    pub(crate) fn loose_folders(&self, module: &Path) -> impl Iterator<Item = PathBuf> {
        let loose =
            self.calls.iter().filter(|(_, called)| called.is_none()).map(|(folder, _)| folder);
        loose.filter(move |folder| self.owner(folder) == Some(module)).cloned()
    }

    /// The folders from which a chain of calls leads to `folder`.
    pub(crate) fn callers(&self, folder: &Path) -> BTreeSet<PathBuf> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![folder]);
        while let Some(callee) = pending.pop() {
            for (caller, called) in &self.calls {
                let is_call = called.iter().flatten().any(|path| path.as_os_str() == callee);
                if is_call && caller != folder && found.insert(caller.clone()) {
                    pending.push(caller);
                }
            }
        }
        found
    }
}

fn has_unit(disk: &dyn FileSystem, folder: &Path) -> bool {
    let mut entries = disk.list(folder).into_iter().flatten();
    entries.any(|entry| FileKind::of(&entry.name) == Some(FileKind::Terragrunt))
}
