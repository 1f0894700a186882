//! Terragrunt units, and how they join the folders of a run.
//!
//! Only evaluation can tell what a unit's module is, so the analyzer reads the units and hands them
//! to [`Sources::add_units`].

mod assemble;
mod checkout;
mod search;
mod unit;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_syntax::File;

use super::folder::{Folder, Loader, Role, SourceFile};
use super::preferences::Preferences;
use super::{Sources, local_path};
use crate::findings::diagnostic::{Diagnostic, Location};

pub use super::kind::UNIT_FILES;
pub use crate::language::terragrunt::{STACK_FILE, VALUES_FILE};
pub use checkout::{Checkout, Found};
pub use unit::{
    Contents, Generated, HOLE, IfExists, Input, OutputNeed, OutputUse, Unit, UnitSource,
};

#[derive(Default)]
pub struct Terragrunt {
    /// Every unit of the project, sorted by folder.
    pub units: Vec<Unit>,
    /// What was found in stack files.
    pub findings: Vec<Diagnostic>,
    /// The blocks of stacks whose sources are not at hand.
    pub unread: Vec<Location>,
    /// The Terraform files whose text a unit reads, to generate a file from it.
    pub templates: BTreeSet<PathBuf>,
    /// The files that the units read.
    files: BTreeMap<PathBuf, SourceFile>,
}

impl Terragrunt {
    pub fn new(
        units: Vec<Unit>,
        findings: Vec<Diagnostic>,
        unread: Vec<Location>,
        templates: BTreeSet<PathBuf>,
    ) -> Self {
        Self { units, findings, unread, templates, files: BTreeMap::new() }
    }

    pub fn units_reading(&self, file: &Path) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(move |unit| unit.files.contains(file))
    }

    pub fn unit_in(&self, folder: &Path) -> Option<&Unit> {
        let found = self.units.binary_search_by(|unit| unit.folder.as_path().cmp(folder));
        self.units.get(found.ok()?)
    }

    /// Those that the units read, whether their folders are loaded or not.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.values()
    }

    pub(super) fn source(&self, path: &Path) -> Option<&SourceFile> {
        self.files.get(path)
    }
}

impl Sources<'_> {
    pub fn terragrunt(&self) -> &Terragrunt {
        &self.terragrunt
    }

    /// Adds the units that `read` finds, loads the modules that they need, and tells each folder
    /// which files they put beside its own.
    pub fn add_units(
        &mut self,
        preferences: &dyn Preferences,
        read: impl FnOnce(&Checkout<'_>) -> Terragrunt,
    ) {
        let checkout = Checkout::new(self, preferences);
        let mut terragrunt = read(&checkout);
        terragrunt.files.extend(checkout.into_files());
        let mut targets = HashMap::new();
        for unit in &mut terragrunt.units {
            let read = unit.files.iter().map(|file| &**file);
            let is_checked = read.chain(unit.entry_points()).any(|file| self.is_checked(file));
            unit.is_checked = is_checked;
            if let UnitSource::Remote { call, folder, .. } = &mut unit.source {
                let target = targets.entry(call.clone()).or_insert_with(|| self.look_up(call));
                *folder = target.clone().and_then(|target| target.folder);
                unit.assumption = target.as_ref().ok().and_then(|it| it.assumption.clone());
            }
        }
        let mut wanted = self.needed_by_units(&terragrunt);
        let tops = self.tops.clone();
        let (ignored_files, twins) = &Default::default();
        let loader = Loader { disk: self.disk, preferences, ignored_files, tops: &tops, twins };
        while !wanted.is_empty() {
            wanted = self.load_folders(wanted, &loader);
        }
        terragrunt.units.iter().for_each(|unit| self.add_companions(unit));
        self.allow_for_absent_units(&terragrunt);
        self.set_templates_aside(&mut terragrunt);
        self.terragrunt = terragrunt;
    }

    /// Whether a file is in a folder under check. One without Terraform files is not loaded.
    pub fn is_checked(&self, file: &Path) -> bool {
        let Some(folder) = file.parent() else { return false };
        self.folder(folder).is_some_and(|folder| folder.role == Role::Checked)
            || super::is_below(&self.trees, folder)
                && self.terragrunt.source(file).is_none_or(|source| !source.is_excluded)
    }

    /// The modules of the units under check and of their dependencies, and the folders of all
    /// units whose modules are loaded.
    fn needed_by_units(&self, terragrunt: &Terragrunt) -> Vec<(PathBuf, Role)> {
        let checked = terragrunt.units.iter().filter(|unit| unit.is_checked);
        let read = checked.clone().flat_map(|unit| &unit.output_uses);
        let named = checked.clone().flat_map(|unit| &unit.dependencies).map(|(folder, _)| folder);
        let needed = read.filter_map(|read| read.unit.as_ref()).chain(named);
        let units = checked.chain(needed.filter_map(|folder| terragrunt.unit_in(folder)));
        let mut wanted: BTreeMap<_, _> =
            units.filter_map(|unit| Some((unit.module_folder()?, Role::Called))).collect();
        for unit in &terragrunt.units {
            let is_loaded = |module| wanted.contains_key(module) || self.folder(module).is_some();
            if unit.is_checked || unit.module_folder().is_some_and(is_loaded) {
                wanted.entry(unit.home()).or_insert(Role::Surrounding);
            }
            if let Some(module) =
                unit.module_folder().filter(|_| self.folder(unit.home()).is_some())
            {
                wanted.entry(module).or_insert(Role::Surrounding);
            }
        }
        let missing = wanted.into_iter().filter(|(path, _)| self.folder(path).is_none());
        missing.map(|(path, role)| (path.to_owned(), role)).collect()
    }

    fn add_companions(&mut self, unit: &Unit) {
        let files_of = |path: Option<&Path>| -> Vec<Arc<File>> {
            let files = path.and_then(|path| self.folder(path)).map(Folder::configuration);
            files.into_iter().flatten().map(|source| source.file.clone()).collect()
        };
        let (own, of_module) = (files_of(Some(unit.home())), files_of(unit.module_folder()));
        let lock = self.folder(unit.home()).and_then(Folder::lock_file).cloned();
        let candidates: Vec<usize> = match &unit.source {
            UnitSource::Folder(module) => self.position(module).into_iter().collect(),
            _ => {
                (0..self.folders.len()).filter(|&it| unit.may_run(&self.folders[it].path)).collect()
            }
        };
        // A unit that could run any module at all would otherwise silence every module.
        let is_guess = matches!(unit.source, UnitSource::Unknown { ending: None });
        for index in candidates {
            let module = self.folders[index].path.clone();
            self.add_generated(unit, &module, !is_guess);
            let companions = &mut self.folders[index].companions;
            let is_run = unit.module_folder() == Some(&module);
            companions.has_unit |= is_run;
            if module != unit.home() {
                own.iter().for_each(|file| companions.add(file));
                companions.copied_folders.push(unit.home().to_owned());
                let lock = lock.clone().filter(|_| is_run);
                companions.lock = companions.lock.take().or(lock);
            }
        }
        let is_fragment = !own.is_empty() && unit.module_folder() != Some(unit.home());
        if let Some(index) = self.position(unit.home()).filter(|_| is_fragment) {
            self.add_generated(unit, unit.home(), true);
            let companions = &mut self.folders[index].companions;
            of_module.iter().for_each(|file| companions.add(file));
            companions.has_unknown |= unit.module_folder().is_none();
            companions.has_unit = true;
            companions.copied_folders.extend(unit.module_folder().map(Path::to_owned));
        }
    }

    /// A path such as `modules/a/provider.tf` puts the file in another folder than `module`.
    fn add_generated(&mut self, unit: &Unit, module: &Path, counts_unknown: bool) {
        let Some(home) = self.position(module) else { return };
        self.folders[home].companions.has_unknown |= counts_unknown && unit.has_unknown_files;
        for generated in &unit.generated {
            self.folders[home].companions.generated.insert(generated.path.clone());
            let path = local_path(module, &generated.path);
            let Some(index) =
                path.parent().and_then(|it| self.position(it)).filter(|_| generated.is_code())
            else {
                continue;
            };
            let companions = &mut self.folders[index].companions;
            match &generated.contents {
                Some(contents) => companions.add(&contents.file),
                None => companions.has_unknown |= counts_unknown,
            }
        }
    }

    /// A module that nothing runs or calls yet is written for the same generated files as the
    /// modules beside it.
    fn allow_for_absent_units(&mut self, terragrunt: &Terragrunt) {
        let called: HashSet<_> = self.local_sources.values().flatten().collect();
        let idle =
            self.folders.iter().filter(|it| !it.companions.has_unit && !called.contains(&it.path));
        let idle: Vec<_> = idle.filter(|it| it.is_module()).map(|it| it.path.clone()).collect();
        for unit in &terragrunt.units {
            let Some(module) = unit.module_folder().filter(|it| *it != unit.home()) else {
                continue;
            };
            for beside in idle.iter().filter(|path| path.parent() == module.parent()) {
                self.add_generated(unit, beside, false);
            }
        }
    }

    /// Takes the files that only serve to generate others out of their folders.
    fn set_templates_aside(&mut self, terragrunt: &mut Terragrunt) {
        let called = self.local_sources.values().flatten().map(PathBuf::as_path);
        let in_use: HashSet<_> =
            terragrunt.units.iter().filter_map(Unit::module_folder).chain(called).collect();
        let mut aside = HashMap::new();
        for path in &terragrunt.templates {
            let Some(parent) = path.parent().filter(|folder| !in_use.contains(folder)) else {
                continue;
            };
            let Some(&index) = self.by_path.get(parent) else { continue };
            let folder = &mut self.folders[index];
            for source in folder.files.extract_if(.., |source| **source.file.path() == **path) {
                folder.companions.add(&source.file);
                aside.insert(path.clone(), source);
            }
        }
        terragrunt.files.extend(aside);
    }
}
