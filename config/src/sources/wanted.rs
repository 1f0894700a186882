//! What `tfhint sync` has to get for the modules of a run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tfhint_providers::{ModuleRequest, is_local};

use super::Sources;
use super::folder::{Folder, Role};
use super::remote::{CallSource, written_calls};
use crate::language::dialect::Dialect;

#[derive(Default)]
pub struct Wanted {
    /// The remote modules that are not installed, each with the first call that needs it. Those that
    /// a missing one calls cannot be known yet.
    pub modules: BTreeMap<ModuleRequest, Caller>,
    /// The calls whose source depends on a value that is not known.
    pub unknown: Vec<Caller>,
}

/// A call in the user's own code, from which a module is reached.
#[derive(Clone)]
pub struct Caller {
    pub folder: PathBuf,
    /// Such as `module.vpc`.
    pub name: String,
    is_tofu: bool,
}

impl Wanted {
    fn add(&mut self, call: &CallSource, caller: impl FnOnce() -> Caller) {
        if let Some((request, _)) = call.remote() {
            self.modules.entry(request).or_insert_with(caller);
        }
    }

    /// Each module, and whether it is OpenTofu that asks for it.
    pub fn requests(&self) -> Vec<(ModuleRequest, bool)> {
        self.modules.iter().map(|(request, caller)| (request.clone(), caller.is_tofu)).collect()
    }
}

impl Sources<'_> {
    pub fn wanted(&self) -> Wanted {
        let mut wanted = Wanted::default();
        let is_checked = |folder: &Folder| folder.role == Role::Checked;
        let mut seen: Vec<_> = self.folders.iter().map(is_checked).collect();
        let mut unseen = |path: Option<&Path>| {
            let index = self.position(path?)?;
            (!std::mem::replace(&mut seen[index], true)).then(|| &self.folders[index])
        };
        let checked = self.folders.iter().rev().filter(|folder| is_checked(folder));
        let mut pending: Vec<(_, Option<Caller>)> = checked.map(|folder| (folder, None)).collect();
        for unit in self.terragrunt.units.iter().filter(|unit| unit.is_checked) {
            let caller = self.caller(unit.home(), "the unit".into());
            unit.remote_source().into_iter().for_each(|call| wanted.add(call, || caller.clone()));
            pending.extend(unseen(unit.module_folder()).map(|folder| (folder, Some(caller))));
        }
        for (home, _, call) in self.remote_runs() {
            let caller = self.caller(home, "a test".into());
            wanted.add(&call, || caller.clone());
            let path = self.cached.get(&call).and_then(|target| target.folder.as_deref().ok());
            pending.extend(unseen(path).map(|folder| (folder, Some(caller))));
        }
        while let Some((folder, above)) = pending.pop() {
            for (name, written) in written_calls(folder) {
                let own = || self.caller(&folder.path, format!("module.{name}"));
                let caller = || above.clone().unwrap_or_else(own);
                let Some(call) = written.or_else(|| self.computed_source(folder, name)) else {
                    wanted.unknown.push(caller());
                    continue;
                };
                if !is_local(&call.source) && self.installed_for(folder, name, &call).is_none() {
                    wanted.add(&call, caller);
                }
                let path = self.target(folder, name, &call).folder.ok();
                pending.extend(unseen(path.as_deref()).map(|folder| (folder, Some(caller()))));
            }
        }
        wanted
    }

    fn caller(&self, folder: &Path, name: String) -> Caller {
        let is_tofu = self.folder(folder).is_some_and(|it| it.dialect == Dialect::Tofu);
        Caller { folder: folder.into(), name, is_tofu }
    }
}
