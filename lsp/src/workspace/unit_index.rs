//! Which folders each Terragrunt unit of the workspace uses.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use tfhint_analyzer::read_units_in;
use tfhint_config::terragrunt::{Unit, UnitSource};
use tfhint_config::{FileKind, FileSystem, Sources};

use super::engine::Engine;
use crate::protocol::uris::folder_of;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct UnitIndex {
    /// Those with a unit or a stack.
    pub(crate) folders: BTreeSet<PathBuf>,
    units: Vec<Uses>,
}

#[derive(Clone, PartialEq)]
struct Uses {
    /// Where Terragrunt runs the unit.
    folder: PathBuf,
    /// The folder that is read to get the unit: its own, or that of its stack.
    entry: PathBuf,
    module: Option<PathBuf>,
    /// How the path ends of a folder that may be another version of the module.
    ending: Option<PathBuf>,
    /// The folders of the Terragrunt files that it reads.
    read: BTreeSet<PathBuf>,
    dependencies: Vec<PathBuf>,
}

impl Uses {
    fn of(unit: &Unit) -> Self {
        Self {
            folder: unit.folder.clone(),
            entry: unit.entry_points().last().map_or(unit.home(), folder_of).to_owned(),
            module: unit.module_folder().map(Path::to_owned),
            ending: match &unit.source {
                UnitSource::Remote { ending, .. } | UnitSource::Unknown { ending } => {
                    ending.clone()
                }
                UnitSource::Folder(_) | UnitSource::Missing => None,
            },
            read: unit.files.iter().map(|file| folder_of(file).to_owned()).collect(),
            dependencies: unit.dependencies.iter().map(|(folder, _)| folder.clone()).collect(),
        }
    }
}

impl UnitIndex {
    /// Adds the units in `folders`, which lie below `root`.
    pub(super) fn read(
        &mut self,
        disk: &dyn FileSystem,
        root: &Path,
        folders: BTreeSet<PathBuf>,
        engine: &Engine,
    ) {
        if folders.is_empty() {
            return;
        }
        let (settings, top) = (engine.settings(disk), [root.to_owned()]);
        let mut sources = Sources::of_modules(disk, &top, &BTreeSet::new(), Some(root), &settings);
        read_units_in(&mut sources, &folders, &settings);
        self.units.extend(sources.terragrunt().units.iter().map(Uses::of));
        self.folders.extend(folders);
    }

    /// The units that run or read one of `folders`, and those that depend on such a unit.
    pub(super) fn users(&self, folders: &HashSet<&Path>) -> Vec<&Path> {
        let uses =
            |unit: &&Uses| unit.module.iter().chain(&unit.read).any(|it| folders.contains(&**it));
        let direct: HashSet<_> = self.units.iter().filter(uses).map(|unit| &unit.folder).collect();
        let is_user = |unit: &&Uses| {
            std::iter::once(&unit.folder).chain(&unit.dependencies).any(|it| direct.contains(it))
        };
        self.units.iter().filter(is_user).map(|unit| &*unit.entry).collect()
    }

    /// The units that bear on what is found in `folder`, the most telling first. A module that no
    /// unit runs is taken to get the same generated files as those beside it.
    pub(super) fn around<'i>(&'i self, folder: &'i Path) -> impl Iterator<Item = &'i Path> {
        let ties: [fn(&Uses, &Path) -> bool; 4] = [
            |unit, folder| unit.module.as_deref().is_some_and(|it| it.as_os_str() == folder),
            |unit, folder| unit.read.iter().any(|it| it.as_os_str() == folder),
            |unit, folder| unit.ending.as_ref().is_some_and(|it| folder.ends_with(it)),
            |unit, folder| unit.module.as_deref().is_some_and(|it| it.parent() == folder.parent()),
        ];
        let tied = move |is_tied: fn(&Uses, &Path) -> bool| {
            self.units.iter().filter(move |unit| is_tied(unit, folder))
        };
        ties.into_iter().flat_map(tied).map(|unit| &*unit.entry)
    }

    /// The folder to read for the unit that Terragrunt runs in `folder`.
    pub(super) fn entry<'i>(&'i self, folder: &'i Path) -> &'i Path {
        let unit = self.units.iter().find(|unit| unit.folder.as_os_str() == folder);
        unit.map_or(folder, |unit| &unit.entry)
    }
}

pub(super) fn has_unit(disk: &dyn FileSystem, folder: &Path) -> bool {
    let mut entries = disk.list(folder).into_iter().flatten();
    entries.any(|entry| FileKind::of(&entry.name) == Some(FileKind::Terragrunt))
}
