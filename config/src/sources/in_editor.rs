//! Loading for an editor, which checks one module at a time and keeps track of its callers.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use tfhint_providers::is_local;

use super::discover::{self, Discovered};
use super::folder::{self, Role};
use super::kind::FileKind;
use super::preferences::Preferences;
use super::{Extent, Sources, local_path};
use crate::files::file_system::FileSystem;

impl<'d> Sources<'d> {
    /// Loads the module in `folder` to be checked as part of a tree that holds `others`. All paths
    /// are real. Outside a repository, `workspace` is what the current folder is to a command.
    pub fn of_module(
        disk: &'d dyn FileSystem,
        folder: &Path,
        others: &BTreeSet<PathBuf>,
        workspace: Option<&Path>,
        preferences: impl Preferences,
    ) -> Self {
        let top = discover::repository_root(folder).or(workspace).unwrap_or(folder).to_owned();
        let (roots, places) = (vec![folder.to_owned()], preferences.module_places());
        let mut sources = Self::empty(disk, Extent::Tree, roots, vec![top], places);
        let others = others.iter().filter(|other| *other != folder);
        // A root module's manifest also lists what was installed for the modules below it.
        let all = std::iter::once(folder).chain(others.clone().map(PathBuf::as_path));
        sources.read_installed(&all.collect::<Vec<_>>());
        let mut wanted = vec![(folder.to_owned(), Role::Checked)];
        wanted.extend(others.map(|other| (other.clone(), Role::Called)));
        sources.load_with_callees(wanted, &preferences, &HashSet::new());
        sources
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
