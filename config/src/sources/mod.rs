//! Finds, reads and parses the files of a run: the folders asked for, and the modules they call.

mod companions;
pub(crate) mod discover;
pub(crate) mod folder;
pub(crate) mod in_editor;
mod installed;
pub(crate) mod kind;
pub(crate) mod outline;
pub(crate) mod parts;
pub(crate) mod preferences;
pub(crate) mod remote;
pub mod terragrunt;
pub(crate) mod test_folders;
mod ties;
mod twins;
pub(crate) mod wanted;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_providers::is_local;
use tfhint_syntax::File;

use crate::files::file_system::FileSystem;
use crate::files::isolation::Failures;
use folder::{Folder, Loader, Role, SourceFile};
use installed::Installed;
use kind::FileKind;
use outline::Outline;
use preferences::Preferences;
use remote::{
    CallSource, ComputedSources, InPackage, KnownCalls, MAX_MODULE_DEPTH, ModulePlaces, Target,
    Unfollowed,
};
use terragrunt::Terragrunt;
use twins::Twins;

#[derive(Debug)]
pub struct ReadFailure {
    pub path: PathBuf,
    pub error: io::Error,
}

impl Clone for ReadFailure {
    fn clone(&self) -> Self {
        let error = io::Error::new(self.error.kind(), self.error.to_string());
        Self { path: self.path.clone(), error }
    }
}

/// How far from the given paths to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// One root module and all the local modules it calls, as `terraform validate` checks.
    Configuration,
    /// Every module below a folder; for a file, its module.
    Tree,
    /// As `Tree`, and the rest of the repository is read too, to find callers.
    TreeWithCallers,
}

/// Everything that a [`ModuleTree`](crate::tree::ModuleTree) is built from.
pub struct Sources<'d> {
    disk: &'d dyn FileSystem,
    extent: Extent,
    folders: Vec<Folder>,
    by_path: FxHashMap<PathBuf, usize>,
    /// The real path of each folder that a local source names, or why there is none.
    local_sources: HashMap<PathBuf, Result<PathBuf, Unfollowed>>,
    installed: HashMap<(PathBuf, String), Installed>,
    /// The `.terraform/modules` folders that `installed` is from.
    installation_folders: HashSet<PathBuf>,
    places: ModulePlaces,
    /// What the cache has for each remote source that is not installed.
    cached: HashMap<CallSource, Target>,
    computed: ComputedSources,
    /// Whether the source or the version of any call is not a plain string.
    has_computed_calls: bool,
    test_folders: test_folders::TestFolders,
    /// The real paths that were asked for.
    roots: Vec<PathBuf>,
    /// The top folders of the repositories that contain `roots`.
    tops: Vec<PathBuf>,
    knows_all_callers: bool,
    /// Whether the callers of the modules under check were looked for at all.
    pub(crate) sees_callers: bool,
    /// Whether more evidence may be sought in the whole project. An editor cannot wait for that.
    pub may_search_project: bool,
    walk_failures: Vec<ReadFailure>,
    /// Variables files that were named explicitly, and the tests in folders above the roots.
    extra_files: Vec<SourceFile>,
    /// Those of `roots` that were searched with all folders below them.
    trees: Vec<PathBuf>,
    terragrunt: Terragrunt,
    /// In one part of a tree, the variables that any part sets for a module that is not known.
    strays_of_tree: Option<Arc<FxHashSet<String>>>,
    pub failures: Failures,
}

impl<'d> Sources<'d> {
    /// Fails only if one of `paths` is unusable.
    pub fn load(
        disk: &'d dyn FileSystem,
        paths: &[PathBuf],
        extent: Extent,
        preferences: impl Preferences,
    ) -> Result<Self, ReadFailure> {
        Self::load_within(disk, paths, extent, &[], preferences)
    }

    /// The real paths in `workspace` count as part of the project, repositories or not.
    pub fn load_within(
        disk: &'d dyn FileSystem,
        paths: &[PathBuf],
        extent: Extent,
        workspace: &[PathBuf],
        preferences: impl Preferences,
    ) -> Result<Self, ReadFailure> {
        Ok(Outline::new(disk, paths, extent, workspace, &preferences)?.load(&preferences))
    }

    fn empty(
        disk: &'d dyn FileSystem,
        extent: Extent,
        roots: Vec<PathBuf>,
        tops: Vec<PathBuf>,
        places: ModulePlaces,
    ) -> Self {
        Self {
            disk,
            extent,
            folders: Vec::new(),
            by_path: FxHashMap::default(),
            local_sources: HashMap::new(),
            installed: HashMap::new(),
            installation_folders: HashSet::new(),
            places,
            cached: HashMap::new(),
            computed: ComputedSources::new(),
            has_computed_calls: false,
            test_folders: Default::default(),
            roots,
            tops,
            knows_all_callers: false,
            sees_callers: true,
            may_search_project: true,
            walk_failures: Vec::new(),
            extra_files: Vec::new(),
            trees: Vec::new(),
            terragrunt: Terragrunt::default(),
            strays_of_tree: None,
            failures: Failures::default(),
        }
    }

    /// The same paths read again, with every caller that the project has.
    pub fn with_callers(&self, preferences: impl Preferences) -> Result<Self, ReadFailure> {
        Self::load_within(self.disk, &self.roots, Extent::TreeWithCallers, &self.tops, preferences)
    }

    /// Other paths of the same project.
    pub fn for_paths(
        &self,
        paths: &[PathBuf],
        preferences: impl Preferences,
    ) -> Result<Self, ReadFailure> {
        Self::load_within(self.disk, paths, Extent::Tree, &self.tops, preferences)
    }

    fn load_with_callees(
        &mut self,
        mut wanted: Vec<(PathBuf, Role)>,
        disk: &dyn FileSystem,
        preferences: &dyn Preferences,
        ignored_files: &FxHashSet<OsString>,
    ) {
        let (tops, twins) = (&self.tops.clone(), &Twins::default());
        let loader = Loader { disk, preferences, ignored_files, tops, twins };
        while !wanted.is_empty() {
            wanted = self.load_folders(wanted, &loader);
        }
        self.load_computed(&loader, &|sources| preferences.computed_sources(sources));
        if self.extent != Extent::Configuration {
            self.load_tests_above(&loader);
        }
        self.load_for_tests(&loader);
    }

    /// Follows the sources that are not plain strings again, with the values that `evaluate` gives.
    pub fn follow_computed(
        &mut self,
        preferences: &dyn Preferences,
        evaluate: &dyn Fn(&Sources<'_>) -> ComputedSources,
    ) {
        let (tops, (ignored_files, twins)) = (&self.tops.clone(), &Default::default());
        let loader = Loader { disk: self.disk, preferences, ignored_files, tops, twins };
        self.load_computed(&loader, evaluate);
    }

    /// A module that is loaded this way may have a computed source of its own.
    fn load_computed(
        &mut self,
        loader: &Loader<'_>,
        evaluate: &dyn Fn(&Sources<'_>) -> ComputedSources,
    ) {
        if !self.has_computed_calls {
            return;
        }
        for _ in 0..MAX_MODULE_DEPTH {
            let computed = evaluate(self);
            if computed == self.computed {
                return;
            }
            self.computed = computed;
            let calls = self.folders.par_iter().map(|it| self.calls_in(it)).collect();
            let mut wanted = self.needed_from(0, calls, loader);
            while !wanted.is_empty() {
                wanted = self.load_folders(wanted, loader);
            }
        }
    }

    /// Loads the tests of folders above the roots, whose `run` blocks can name a module under
    /// check.
    fn load_tests_above(&mut self, loader: &Loader<'_>) {
        let above = self.roots.iter().flat_map(|root| root.ancestors().skip(1));
        let places: BTreeSet<_> = above
            .filter(|folder| is_below(&self.tops, folder))
            .flat_map(|folder| [folder.to_owned(), folder.join("tests")])
            .filter(|folder| !self.by_path.contains_key(folder))
            .collect();
        self.extra_files.extend(places.iter().flat_map(|folder| loader.test_files(folder)));
    }

    /// Returns the folders that these call and that are not loaded yet.
    fn load_folders(
        &mut self,
        wanted: Vec<(PathBuf, Role)>,
        loader: &Loader<'_>,
    ) -> Vec<(PathBuf, Role)> {
        let load = |(path, role): (PathBuf, Role)| {
            self.failures.isolate(&path, || match self.package_around(&path) {
                Some(top) => {
                    let dialect =
                        self.first_root().and_then(|root| loader.preferences.dialect(root));
                    let (preferences, tops) = (&InPackage(dialect), &[top.to_owned()]);
                    Loader { preferences, tops, ..*loader }.load(path.clone(), role)
                }
                None => loader.load(path.clone(), role),
            })
        };
        let loaded = wanted.into_par_iter().with_max_len(4).filter_map(load);
        // The calls are found at once, while the files are still in the processor's cache.
        let (calls, loaded): (Vec<_>, Vec<_>) = loaded.map(|it| (self.calls_in(&it), it)).unzip();
        let may_have_manifest = |folder: &&Folder| {
            folder.role == Role::Checked
                && (folder.is_initialized || self.places.data_folder.is_some())
        };
        let roots: Vec<_> = loaded.iter().filter(may_have_manifest).map(|it| &*it.path).collect();
        self.read_installed(&roots);
        let first = self.folders.len();
        for folder in loaded {
            self.by_path.insert(folder.path.clone(), self.folders.len());
            self.folders.push(folder);
        }
        self.needed_from(first, calls, loader)
    }

    /// The folders that `self.folders[first..]` need and that are not loaded yet.
    /// `calls` has what [`Self::calls_in`] gives for each of them.
    fn needed_from(
        &mut self,
        first: usize,
        calls: Vec<(KnownCalls, bool)>,
        loader: &Loader<'_>,
    ) -> Vec<(PathBuf, Role)> {
        let (calls, is_computed): (Vec<_>, Vec<_>) = calls.into_iter().unzip();
        self.has_computed_calls |= is_computed.contains(&true);
        self.resolve_calls(first, &calls, loader);
        let mut called: HashMap<PathBuf, Role> = HashMap::new();
        let with_calls = self.folders[first..].par_iter().zip(calls);
        let needed = with_calls.flat_map_iter(|(folder, calls)| self.needed_by(folder, calls));
        for (target, role) in needed.collect::<Vec<_>>() {
            let known = called.entry(target).or_insert(role);
            *known = role.max(*known);
        }
        let failed = self.failures.sorted();
        called.retain(|path, _| failed.iter().all(|(folder, _)| folder != path));
        let mut called: Vec<_> = called.into_iter().collect();
        called.sort();
        called
    }

    /// The folders that `folder` calls or keeps its tests in, and that are not loaded yet.
    fn needed_by<'s>(
        &'s self,
        folder: &'s Folder,
        calls: KnownCalls,
    ) -> impl Iterator<Item = (PathBuf, Role)> {
        let is_checked = self.extent == Extent::Configuration && folder.role == Role::Checked;
        let has_tests = folder.has_tests_folder && folder.role == Role::Checked;
        let called = calls.into_iter().filter_map(move |(name, call)| {
            let is_own = is_checked && is_local(&call.source) && !call.is_assumed;
            let path = self.target(folder, &name, &call).folder.ok()?;
            Some((path, if is_own { Role::Checked } else { Role::Called }))
        });
        let tests = has_tests.then(|| (folder.path.join("tests"), Role::Surrounding));
        called.chain(tests).filter(|(path, _)| !self.by_path.contains_key(path))
    }

    pub fn folders(&self) -> &[Folder] {
        &self.folders
    }

    pub fn disk(&self) -> &'d dyn FileSystem {
        self.disk
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    pub fn folder(&self, path: &Path) -> Option<&Folder> {
        self.by_path.get(path).map(|&index| &self.folders[index])
    }

    pub fn position(&self, folder: &Path) -> Option<usize> {
        self.by_path.get(folder).copied()
    }

    /// Every file that was read.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        let read_by_units = self.terragrunt.files().filter(|source| {
            self.source_in_folder(source.file.path()).is_none()
                && !matches!(source.kind, FileKind::Configuration { .. })
        });
        let in_folders = self.folders.iter().flat_map(|folder| &folder.files);
        in_folders.chain(&self.extra_files).chain(read_by_units)
    }

    /// The file that a [`Location`](crate::findings::diagnostic::Location) is in.
    pub fn source(&self, path: &Path) -> Option<&SourceFile> {
        self.source_in_folder(path)
            .or_else(|| self.terragrunt.source(path))
            .or_else(|| self.extra_files.iter().find(|source| **source.file.path() == *path))
    }

    fn source_in_folder(&self, path: &Path) -> Option<&SourceFile> {
        let files = &self.folder(path.parent()?)?.files;
        // Comparing the bytes is much quicker, but misses a path that is spelt otherwise.
        let by_bytes = |it: &SourceFile| it.file.path().as_os_str().cmp(path.as_os_str());
        let by_name = |it: &SourceFile| it.file.path().file_name().cmp(&path.file_name());
        let found = files.binary_search_by(by_bytes).or_else(|_| files.binary_search_by(by_name));
        files.get(found.ok()?)
    }

    pub fn file(&self, path: &Path) -> Option<&File> {
        self.source(path).map(|source| &*source.file)
    }

    /// Reads a variables file from anywhere, and returns the path under which it is known.
    pub fn add_variables_file(&mut self, path: &Path) -> io::Result<PathBuf> {
        let path = self.disk.real_path(path)?;
        if self.source(&path).is_none() {
            let file = Arc::new(folder::parse(&path, self.disk.read(&path)?, FileKind::Variables));
            let real_path = file.path().clone();
            self.extra_files.push(SourceFile {
                file,
                kind: FileKind::Variables,
                real_path,
                is_hidden: false,
                is_excluded: false,
            });
        }
        Ok(path)
    }

    /// Those from [`Sources::add_variables_file`] that are in no loaded folder.
    pub fn named_variables_files(&self) -> &[SourceFile] {
        &self.extra_files
    }

    /// The folders that could not be searched for modules.
    pub fn unsearched(&self) -> &[ReadFailure] {
        &self.walk_failures
    }

    /// The real paths of the folders that were asked for.
    pub fn roots(&self) -> &[PathBuf] {
        &self.roots
    }

    /// Whether a real path lies below one of the paths that were asked for.
    pub fn covers(&self, real_path: &Path) -> bool {
        is_below(&self.roots, real_path)
    }

    /// Whether the whole repository was searched, so that no caller in it can be missing.
    pub fn knows_all_callers(&self) -> bool {
        self.knows_all_callers
    }

    /// Whether the callers of the modules under check were looked for at all.
    pub fn sees_callers(&self) -> bool {
        self.sees_callers
    }

    /// Whether these are only one [`TreePart`](parts::TreePart) of the folders under check.
    pub fn is_part(&self) -> bool {
        self.strays_of_tree.is_some()
    }

    /// Whether another part of the tree may set a variable of this name for a module of this one.
    pub fn may_be_set_elsewhere(&self, name: &str) -> bool {
        self.strays_of_tree.as_ref().is_some_and(|names| names.contains(name))
    }

    /// Gives files new content, under every name they have. The keys are real paths.
    pub fn replace(&mut self, contents: &HashMap<Arc<Path>, Vec<u8>>) {
        self.folders.par_iter_mut().flat_map_iter(|folder| &mut folder.files).for_each(|source| {
            if let Some(bytes) = contents.get(&source.real_path) {
                source.file =
                    Arc::new(folder::parse(source.file.path(), bytes.clone(), source.kind));
            }
        });
    }

    /// Whether a real path is in one of the repositories, or without one below the current folder.
    pub fn is_in_project(&self, real_path: &Path) -> bool {
        is_below(&self.tops, real_path)
    }

    pub(crate) fn first_root(&self) -> Option<&Path> {
        self.roots.first().map(PathBuf::as_path)
    }

    pub(crate) fn is_given(&self, folder: &Folder) -> bool {
        self.roots.contains(&folder.path)
    }
}

/// Whether `path` is one of `folders`, or lies below one.
fn is_below(folders: &[PathBuf], path: &Path) -> bool {
    // Comparing the bytes is much quicker than comparing the components.
    let is_spelt_so = |folder: &PathBuf| {
        let [path, folder] = [path, folder].map(|it| it.as_os_str().as_encoded_bytes());
        matches!(path.strip_prefix(folder), Some([] | [b'/', ..]))
    };
    folders.iter().any(|folder| is_spelt_so(folder) || path.starts_with(folder))
}

fn real_folder(disk: &dyn FileSystem, path: &Path) -> Result<PathBuf, io::ErrorKind> {
    let real = disk.real_path(path).map_err(|error| error.kind())?;
    if real.is_file() { Err(io::ErrorKind::NotADirectory) } else { Ok(real) }
}

/// Terraform resolves `..` in the text of the path, before it follows any link.
pub fn local_path(caller: &Path, source: &str) -> PathBuf {
    let mut path = caller.to_owned();
    for component in Path::new(&source.replace('\\', "/")).components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            Component::Normal(name) => path.push(name),
            _ => {}
        }
    }
    path
}
