//! The folder that Terraform really sees when a unit is run.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use super::unit::{Generated, IfExists, Unit};
use crate::sources::Sources;
use crate::sources::companions::Companions;
use crate::sources::folder::{Folder, Role, SourceFile};
use crate::sources::kind::FileKind;

/// How the first line of a file ends that Terragrunt has generated.
const SIGNATURE: &str = "Sig: nIlQXj57tbuaRZEa";

/// A unit's module with the unit's own files and the generated ones.
pub struct Assembled<'u> {
    pub folder: Folder,
    /// The files that cannot be generated, because another is in their way.
    pub clashes: Vec<&'u Generated>,
}

impl<'d> Sources<'d> {
    /// `None` if the unit's module is not at hand.
    pub fn assemble<'u>(&self, unit: &'u Unit) -> Option<Assembled<'u>> {
        let module = self.folder(unit.module_folder()?)?;
        let name = |source: &SourceFile| source.file.path().file_name().map(OsString::from);
        let own = self.folder(unit.home()).into_iter().flat_map(|home| &home.files);
        let set_aside = self.terragrunt.files().filter(|source| {
            matches!(source.kind, FileKind::Configuration { .. })
                && source.file.path().parent() == Some(unit.home())
        });
        let mut files: BTreeMap<_, _> = module
            .files
            .iter()
            .chain(own)
            .chain(set_aside)
            .map(|it| (name(it), it.clone()))
            .collect();
        let (mut companions, mut clashes) = (Companions::default(), Vec::new());
        let home_is_partial =
            self.folder(unit.home()).is_some_and(Folder::has_unread_configuration);
        companions.has_unknown = unit.has_unknown_files || home_is_partial;
        (companions.has_unit, companions.is_assembled) = (true, true);
        companions.copied_folders.push(unit.home().to_owned());
        for generated in &unit.generated {
            companions.generated.insert(generated.path.clone());
            let kind = FileKind::of(&generated.path).filter(|_| !generated.path.contains('/'));
            let Some(kind @ FileKind::Configuration { .. }) = kind else { continue };
            if let Some(contents) = generated.contents.as_ref().filter(|_| !generated.is_certain) {
                companions.add(&contents.file);
                if generated.if_exists == IfExists::Overwrite {
                    files.remove(&Some(OsString::from(&generated.path)));
                }
                continue;
            }
            let key = Some(OsString::from(&generated.path));
            match (files.get(&key), generated.if_exists) {
                (Some(_), IfExists::Skip) => continue,
                (Some(old), IfExists::Fail | IfExists::OverwriteOwn)
                    if !is_generated(old, unit) =>
                {
                    clashes.push(generated);
                    continue;
                }
                _ => _ = files.remove(&key),
            }
            companions.has_unknown |= generated.contents.is_none();
            files.extend(generated.contents.as_ref().map(|contents| {
                let (file, real_path) = (contents.file.clone(), contents.file.path().clone());
                (key, SourceFile { file, kind, real_path, is_hidden: false, is_excluded: false })
            }));
        }
        let files = files.into_values().collect();
        Some(Assembled {
            folder: Folder { files, companions, ..module.copy(Role::Called) },
            clashes,
        })
    }

    /// Sources that start with these assembled folders, and have all the modules that they call.
    pub fn of_assembled(&self, folders: Vec<Folder>) -> Sources<'d> {
        let (roots, tops) = (self.roots.clone(), self.tops.clone());
        let mut sources = Self {
            folders,
            local_sources: self.local_sources.clone(),
            installed: self.installed.clone(),
            installation_folders: self.installation_folders.clone(),
            cached: self.cached.clone(),
            computed: self.computed.clone(),
            extra_files: self.extra_files.clone(),
            ..Self::empty(self.disk, self.extent, roots, tops, self.places.clone())
        };
        let mut next = 0;
        while let Some(folder) = sources.folders.get(next) {
            let (calls, _) = sources.calls_in(folder);
            let needed: Vec<_> = sources.needed_by(folder, calls).map(|(path, _)| path).collect();
            for called in needed.iter().filter_map(|path| self.folder(path)) {
                if !sources.by_path.contains_key(&called.path) {
                    sources.by_path.insert(called.path.clone(), sources.folders.len());
                    sources.folders.push(called.copy(Role::Called));
                }
            }
            next += 1;
        }
        sources
    }
}

/// Whether Terragrunt wrote the file, in this run or an earlier one.
fn is_generated(source: &SourceFile, unit: &Unit) -> bool {
    let first_line = source.file.text().lines().next().unwrap_or_default();
    let mut contents = unit.generated.iter().filter_map(|it| it.contents.as_ref());
    let path: &Path = source.file.path();
    first_line.trim_end().ends_with(SIGNATURE) || contents.any(|it| **it.file.path() == *path)
}
