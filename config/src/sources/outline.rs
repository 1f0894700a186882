//! The folders that a run is about, before any file in them is read.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::discover::{self, Discovered};
use super::folder::{Folder, Role};
use super::kind::FileKind;
use super::preferences::Preferences;
use super::{Extent, ReadFailure, Sources};
use crate::files::file_system::FileSystem;
use crate::files::read_ahead::ReadAhead;

pub struct Outline<'d> {
    /// Their folders have no files.
    pub(super) sources: Sources<'d>,
    ignored_files: FxHashSet<OsString>,
    pub(super) read_ahead: ReadAhead<'d>,
    /// Whether the search came across a file of Terragrunt.
    pub(super) has_units: bool,
}

impl<'d> Outline<'d> {
    /// Fails only if one of `paths` is unusable. The real paths in `workspace` count as part of the
    /// project, repositories or not.
    pub fn new(
        disk: &'d dyn FileSystem,
        paths: &[PathBuf],
        extent: Extent,
        workspace: &[PathBuf],
        preferences: &dyn Preferences,
    ) -> Result<Self, ReadFailure> {
        let mut found = Discovered::default();
        let (mut roots, mut trees) = (Vec::new(), Vec::new());
        for path in paths {
            let failure = |error| ReadFailure { path: path.clone(), error };
            let is_tree = path.is_dir() && extent != Extent::Configuration;
            let root = module_folder(disk, path).map_err(failure)?;
            if is_tree {
                discover::walk(&root, &mut found);
                trees.push(root.clone());
            } else {
                found.folders.insert(root.clone());
            }
            roots.push(root);
        }
        let places = preferences.module_places();
        found.folders.retain(|path| !places.hold(path));
        let (excluded, checked): (Vec<_>, Vec<_>) =
            found.folders.par_iter().partition(|path| preferences.excludes(path, true));
        let mut folders: Vec<_> =
            checked.into_iter().map(|path| Folder::outlined(path.clone(), Role::Checked)).collect();

        let mut distinct = HashSet::new();
        roots.retain(|root| distinct.insert(root.clone()));
        let mut tops: Vec<_> = roots.iter().map(|root| project_top(disk, root)).collect();
        tops.extend_from_slice(workspace);
        tops.sort();
        tops.dedup();
        let mut unsearched = tops.clone();
        unsearched.retain(|top| !trees.iter().any(|tree| top.starts_with(tree)));
        if extent == Extent::TreeWithCallers {
            let mut around = Discovered::default();
            unsearched.iter().for_each(|top| discover::walk(top, &mut around));
            around.folders.retain(|path| !places.hold(path));
            let others = around.folders.difference(&found.folders).chain(excluded.iter().copied());
            folders.extend(others.map(|path| Folder::outlined(path.clone(), Role::Surrounding)));
        }

        let sources = Sources {
            knows_all_callers: extent == Extent::TreeWithCallers
                || unsearched.is_empty() && excluded.is_empty(),
            sees_callers: extent == Extent::TreeWithCallers || unsearched.is_empty(),
            walk_failures: found.failures,
            by_path: folders.iter().map(|folder| folder.path.clone()).zip(0..).collect(),
            folders,
            trees,
            ..Sources::empty(disk, extent, roots, tops, places)
        };
        let has_units = !found.terragrunt_folders.is_empty();
        Ok(Self {
            sources,
            ignored_files: found.ignored_files,
            read_ahead: ReadAhead::new(disk, found.listings),
            has_units,
        })
    }

    /// Sources that know the folders, but have no files.
    pub fn without_files(&self) -> &Sources<'d> {
        &self.sources
    }

    /// Reads all the folders, and the modules that they call.
    pub fn load(&self, preferences: &dyn Preferences) -> Sources<'d> {
        self.load_only(self.sources.folders.iter(), self.sources.disk, preferences)
    }

    pub(super) fn load_only<'f>(
        &self,
        folders: impl Iterator<Item = &'f Folder>,
        disk: &dyn FileSystem,
        preferences: &dyn Preferences,
    ) -> Sources<'d> {
        let all = &self.sources;
        let (roots, tops) = (all.roots.clone(), all.tops.clone());
        let mut sources = Sources {
            knows_all_callers: all.knows_all_callers,
            sees_callers: all.sees_callers,
            walk_failures: all.walk_failures.clone(),
            trees: all.trees.clone(),
            ..Sources::empty(all.disk, all.extent, roots, tops, all.places.clone())
        };
        let wanted = folders.map(|folder| (folder.path.clone(), folder.role)).collect();
        sources.load_with_callees(wanted, disk, preferences, &self.ignored_files);
        sources
    }
}

/// The real path of `path` if it is a folder, else of the folder that the file is in.
fn module_folder(disk: &dyn FileSystem, path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    let real = disk.real_path(&absolute)?;
    if real.is_dir() {
        return Ok(real);
    }
    if FileKind::of_path(path).is_none() && !FileKind::may_be_terragrunt(path) {
        let problem = "not a .tf, .tofu, .tfvars or .hcl file, or the JSON form of one";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
    }
    disk.real_path(absolute.parent().unwrap_or(&absolute))
}

/// The repository around `root`; without one, the current folder if `root` is below it.
fn project_top(disk: &dyn FileSystem, root: &Path) -> PathBuf {
    let current =
        || disk.real_path(Path::new(".")).ok().filter(|current| root.starts_with(current));
    discover::repository_root(root).map(Path::to_owned).or_else(current).unwrap_or(root.to_owned())
}
