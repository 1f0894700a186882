//! Loading for an editor, which checks one module at a time and keeps track of its callers.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tfhint_providers::is_local;

use super::discover::{self, Discovered};
use super::folder::{self, Role};
use super::kind::FileKind;
use super::preferences::Preferences;
use super::{Extent, Sources, local_path};
use crate::files::file_system::FileSystem;

impl<'d> Sources<'d> {
    /// Loads the modules in `folders` to be checked as part of a tree that holds `others`. All paths
    /// are real. Outside a repository, `workspace` is what the current folder is to a command.
    pub fn of_modules(
        disk: &'d dyn FileSystem,
        folders: &[PathBuf],
        others: &BTreeSet<PathBuf>,
        workspace: Option<&Path>,
        preferences: impl Preferences,
    ) -> Self {
        let top = |it: &PathBuf| discover::repository_root(it).or(workspace).unwrap_or(it).into();
        let tops: BTreeSet<PathBuf> = folders.iter().map(top).collect();
        let (roots, places) = (folders.to_vec(), preferences.module_places());
        let mut sources = Self::empty(disk, Extent::Tree, roots, Vec::from_iter(tops), places);
        let others = others.iter().filter(|other| !folders.contains(other));
        // A root module's manifest also lists what was installed for the modules below it.
        let all = folders.iter().chain(others.clone()).map(PathBuf::as_path);
        sources.read_installed(&all.collect::<Vec<_>>());
        let mut wanted: Vec<_> = folders.iter().map(|it| (it.clone(), Role::Checked)).collect();
        wanted.extend(others.map(|other| (other.clone(), Role::Called)));
        sources.load_with_callees(wanted, disk, &preferences, &Default::default());
        sources
    }

    /// Notes that the modules under check have more callers than were loaded.
    pub fn note_unseen_callers(&mut self) {
        self.sees_callers = false;
    }
}

/// The folders below `root` in which `tfhint lint` finds files.
pub fn terraform_folders(root: &Path) -> BTreeSet<PathBuf> {
    let mut found = Discovered::default();
    discover::walk(root, &mut found);
    found.folders
}

/// The real paths of the local modules that the one in `folder` calls, or `None` if there is no
/// module. Parses only the files that may hold such a call, and keeps nothing.
pub fn called_folders(disk: &dyn FileSystem, folder: &Path) -> Option<BTreeSet<PathBuf>> {
    let mut called = None;
    for entry in disk.list(folder).ok()? {
        let Some(kind @ FileKind::Configuration { .. }) = FileKind::of(&entry.name) else {
            continue;
        };
        let (called, path) = (called.get_or_insert_with(BTreeSet::new), folder.join(&entry.name));
        let Some(bytes) = disk.read(&path).ok().filter(|bytes| may_call_local_module(bytes)) else {
            continue;
        };
        let file = folder::parse(&path, bytes, kind);
        let calls = file.body().blocks().filter(|block| block.is("module"));
        let sources = calls
            .filter_map(|call| call.body().attribute("source")?.value().unwrapped().as_string())
            .filter(|source| is_local(source));
        // A folder that is missing now may be created later.
        let real = |path: PathBuf| disk.real_path(&path).unwrap_or(path);
        called.extend(sources.map(|source| real(local_path(folder, source))));
    }
    called
}

fn may_call_local_module(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    text.contains("\".") && text.contains("module") && text.contains("source")
}
