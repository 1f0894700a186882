//! Which folder of the workspace calls which. This is all that is kept of a module that is not open.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_config::{FileSystem, called_folders, terraform_folders};

use super::engine::Engine;
use super::unit_index::{UnitIndex, has_unit};

#[derive(Clone, Default, PartialEq)]
pub(crate) struct CallIndex {
    /// For each folder with Terraform files, the folders it calls; `None` if it holds no module.
    calls: BTreeMap<PathBuf, Option<BTreeSet<PathBuf>>>,
    /// The same calls, by the called folder.
    callers: HashMap<PathBuf, BTreeSet<PathBuf>>,
    pub(crate) units: UnitIndex,
    /// Until the first scan ends, only the open folders are known.
    pub(crate) is_scanned: bool,
}

impl CallIndex {
    pub(crate) fn scan(disk: &dyn FileSystem, roots: &[PathBuf], engine: &Engine) -> Self {
        let mut index = Self { is_scanned: true, ..Self::default() };
        for root in roots {
            let mut folders = terraform_folders(root);
            for folder in &folders {
                index.set_calls(folder, called_folders(disk, folder));
            }
            folders.retain(|folder| has_unit(disk, folder));
            index.units.read(disk, root, folders, engine);
        }
        index
    }

    /// Returns the folders that have gained or lost this one as a caller. A copy of the index that
    /// background work holds stays as it is.
    pub(crate) fn update(
        self: &mut Arc<Self>,
        disk: &dyn FileSystem,
        folder: &Path,
    ) -> Vec<PathBuf> {
        if !self.units.folders.contains(folder) && has_unit(disk, folder) {
            Arc::make_mut(self).units.folders.insert(folder.to_owned());
        }
        let called = called_folders(disk, folder);
        if self.calls.get(folder) == Some(&called) {
            return Vec::new();
        }
        Arc::make_mut(self).set_calls(folder, called)
    }

    fn set_calls(&mut self, folder: &Path, called: Option<BTreeSet<PathBuf>>) -> Vec<PathBuf> {
        let old = self.calls.insert(folder.to_owned(), called.clone()).flatten();
        let (old, new) = (old.unwrap_or_default(), called.unwrap_or_default());
        let changed: Vec<_> = old.symmetric_difference(&new).cloned().collect();
        for callee in &changed {
            let callers = self.callers.entry(callee.clone()).or_default();
            if !callers.remove(folder) {
                callers.insert(folder.to_owned());
            }
        }
        changed
    }

    pub(crate) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.calls.keys().map(PathBuf::as_path)
    }

    /// The nearest module at or above `folder`.
    fn owner<'f>(&self, folder: &'f Path) -> Option<&'f Path> {
        folder.ancestors().find(|folder| self.calls.get(*folder).is_some_and(Option::is_some))
    }

    /// The folders below a module that hold only its variables files or tests.
    pub(crate) fn loose_folders<'i>(&'i self, module: &'i Path) -> impl Iterator<Item = &'i Path> {
        let from_module = self.calls.range(module.to_owned()..);
        let below = from_module.take_while(move |(folder, _)| folder.starts_with(module));
        let loose = below.filter(|(_, called)| called.is_none()).map(|(folder, _)| &**folder);
        loose.filter(move |&it| self.owner(it) == Some(module) && !self.units.folders.contains(it))
    }

    /// The folders from which a chain of calls leads to `folder`. Each chain is followed to its
    /// root before the next, so the first few callers already tell which providers are in use.
    pub(crate) fn callers<'i>(&'i self, folder: &'i Path) -> impl Iterator<Item = &'i Path> {
        let direct = move |callee: &Path| self.callers.get(callee).into_iter().flatten();
        let (mut seen, mut chain) = (HashSet::from([folder]), vec![direct(folder)]);
        std::iter::from_fn(move || {
            loop {
                match chain.last_mut()?.next() {
                    Some(caller) if seen.insert(caller) => {
                        chain.push(direct(caller));
                        return Some(&**caller);
                    }
                    Some(_) => {}
                    None => _ = chain.pop(),
                }
            }
        })
    }

    /// The folders to which a chain of calls leads from `folder`.
    pub(crate) fn callees(&self, folder: &Path) -> HashSet<&Path> {
        let direct = |caller: &Path| self.calls.get(caller).into_iter().flatten().flatten();
        let (mut found, mut pending) = (HashSet::new(), Vec::from_iter(direct(folder)));
        while let Some(callee) = pending.pop() {
            if found.insert(callee.as_path()) {
                pending.extend(direct(callee));
            }
        }
        found
    }

    /// The folders whose findings can follow from a change in `folder`: its callers, its tests, and
    /// the Terragrunt units that use any of these.
    pub(crate) fn dependents<'i>(&'i self, folder: &'i Path) -> HashSet<&'i Path> {
        let mut found: HashSet<_> = self.callers(folder).chain([folder]).collect();
        found.extend(self.units.users(&found));
        found.extend(self.loose_folders(folder));
        found.remove(folder);
        found
    }
}
