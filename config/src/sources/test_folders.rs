//! Loads what test files need: the module that they test, other modules, and mock data.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::{Path, PathBuf};

use tfhint_providers::is_local;
use tfhint_syntax::{Block, Expr, File};

use super::folder::{Loader, Role, SourceFile};
use super::kind::{FileKind, is_mock_data};
use super::remote::{CallSource, Unfollowed};
use super::{Extent, Sources, local_path, real_folder};
use crate::findings::unchecked::{Omitted, Reason, Unchecked};

#[derive(Default)]
pub(super) struct TestFolders {
    /// For one configuration, the folder of its tests. `None` if they are not read.
    chosen: Option<PathBuf>,
    /// The real path of each folder that a test names, or why there is none.
    named: HashMap<PathBuf, Result<PathBuf, io::ErrorKind>>,
}

/// The `source` of a `run` block's module, or of the data of a `mock_provider` block.
pub fn source_of(block: Block<'_>) -> Option<Expr<'_>> {
    let holder = match block.keyword().text() {
        "run" => block.body().blocks().find(|inner| inner.is("module"))?,
        "mock_provider" => block,
        _ => return None,
    };
    Some(holder.body().attribute("source")?.value())
}

/// The folder that [`source_of`] names, if it is a local one.
fn named_folder(home: &Path, block: Block<'_>) -> Option<PathBuf> {
    let text = source_of(block)?.as_string()?;
    let is_folder = is_local(text) || block.is("mock_provider") && Path::new(text).is_relative();
    is_folder.then(|| local_path(home, text))
}

/// The source and version of a `run` block's module, if that is a remote one.
fn remote_module(run: Block<'_>) -> Option<CallSource> {
    let module = run.body().blocks().find(|inner| inner.is("module") && run.is("run"))?;
    let value = |name| module.body().attribute(name).map(|found| found.value());
    CallSource::written(value("source")?, value("version")).filter(|call| !is_local(&call.source))
}

impl Sources<'_> {
    pub(super) fn load_for_tests(&mut self, loader: &Loader<'_>) {
        if self.extent == Extent::Configuration {
            let chosen = self.first_root().zip(loader.preferences.tests_folder());
            let Some(written) = chosen.map(|(root, name)| local_path(root, name)) else { return };
            let real = self.find_for_test(&written, loader).ok();
            self.test_folders.chosen = Some(real.clone().unwrap_or(written));
            self.load_missing(
                real.into_iter().map(|path| (path, Role::Surrounding)).collect(),
                loader,
            );
        }
        let homes = self.tests().map(|(_, home)| (home.to_owned(), Role::Called));
        let mut wanted: BTreeMap<_, _> = homes.collect();
        wanted.retain(|home, _| self.is_in_project(home) && self.folder(home).is_none());
        self.load_missing(wanted, loader);

        let own = self.tests().filter(|(_, home)| self.is_in_project(home));
        let named = own.flat_map(|(source, home)| {
            let blocks = source.file.body().blocks();
            blocks.filter_map(move |block| Some((named_folder(home, block)?, block.is("run"))))
        });
        let mut wanted = BTreeMap::new();
        for (written, is_module) in named.collect::<Vec<_>>() {
            let is_validated = is_module && self.extent == Extent::Configuration;
            let role = if is_validated { Role::Checked } else { Role::Called };
            let real = self.find_for_test(&written, loader);
            wanted.extend(real.clone().map(|real| (real, role)));
            self.test_folders.named.insert(written, real);
        }
        let calls = self.remote_runs().map(|(_, _, call)| call).collect();
        self.look_up_all(calls);
        let cached = self.remote_runs().filter_map(|(_, _, call)| self.cached_for_run(&call).ok());
        wanted.extend(cached.map(|path| (path.to_owned(), Role::Called)));
        self.load_missing(wanted, loader);
    }

    /// Each `run` block of a remote module in the tests under check, with the folder it is run in.
    pub(super) fn remote_runs(&self) -> impl Iterator<Item = (&Path, Block<'_>, CallSource)> {
        let is_checked = |home: &Path| self.folder(home).is_some_and(|it| it.role == Role::Checked);
        let tests =
            self.tests().filter(move |(source, home)| !source.is_excluded && is_checked(home));
        tests.flat_map(|(source, home)| {
            source
                .file
                .body()
                .blocks()
                .filter_map(move |run| Some((home, run, remote_module(run)?)))
        })
    }

    /// The checks of tests cannot say what they assume, so a range of versions is not followed.
    fn cached_for_run(&self, call: &CallSource) -> Result<&Path, Reason> {
        let target = self.cached.get(call).ok_or_else(|| Unfollowed::NotSynced.reason())?;
        if target.assumption.is_some() {
            return Err(Reason::new("a test allows several versions", "give its module one"));
        }
        target.folder.as_deref().map_err(|unfollowed| unfollowed.reason())
    }

    /// Lists the `run` blocks whose remote module is not at hand.
    pub fn add_unchecked_runs(&self, unchecked: &mut Unchecked) {
        for (_, run, call) in self.remote_runs() {
            let reason = self.cached_for_run(&call).err();
            unchecked.module_calls.count(reason.is_none());
            if let Some((reason, name)) = reason.zip(run.label(0)) {
                let omitted = Omitted::ModuleCall(format!("run.{}", name.text()));
                unchecked.add(omitted, [run.into()], reason);
            }
        }
    }

    fn find_for_test(&self, written: &Path, loader: &Loader<'_>) -> Result<PathBuf, io::ErrorKind> {
        real_folder(self.disk, written).and_then(|real| loader.followable(written, real))
    }

    fn load_missing(&mut self, wanted: BTreeMap<PathBuf, Role>, loader: &Loader<'_>) {
        let mut missing = Vec::new();
        for (path, role) in wanted {
            match self.position(&path) {
                Some(index) if role == Role::Checked => self.folders[index].role = role,
                Some(_) => {}
                None => missing.push((path, role)),
            }
        }
        while !missing.is_empty() {
            missing = self.load_folders(missing, loader);
        }
    }

    /// Each test file, with each folder that `terraform test` may be run in to read it.
    pub(crate) fn tests(&self) -> impl Iterator<Item = (&SourceFile, &Path)> {
        let files = self.files().filter(|source| source.kind == FileKind::Test);
        let tests = files.filter(|source| !is_mock_data(source.file.path()));
        // Files come folder by folder, and those of one have the same homes.
        let mut last = (None, Vec::new());
        tests.flat_map(move |source| {
            let folder = source.file.path().parent();
            if folder != last.0 {
                last = (folder, self.homes(&source.file));
            }
            last.1.clone().into_iter().map(move |at| (source, at))
        })
    }

    /// The nearest module at or above the file, and the folder that holds its `tests` folder.
    pub(crate) fn homes<'s>(&'s self, file: &'s File) -> Vec<&'s Path> {
        let Some(folder) = file.path().parent() else { return Vec::new() };
        if self.extent == Extent::Configuration {
            let is_read = |root: &&Path| {
                self.test_folders
                    .chosen
                    .as_ref()
                    .is_some_and(|tests| folder == *root || folder == tests)
            };
            return self.first_root().filter(is_read).into_iter().collect();
        }
        let is_module = |path: &&Path| self.folder(path).is_some_and(|it| it.is_module());
        let mut homes = Vec::from_iter(folder.parent().filter(|_| folder.ends_with("tests")));
        if homes.is_empty() || is_module(&folder) {
            homes.push(folder.ancestors().find(is_module).unwrap_or(folder));
        }
        homes
    }

    /// The real path of the folder that a block of a test names, or why there is none. `None` if
    /// it names neither a local folder nor a cached module.
    pub(crate) fn named_by(
        &self,
        home: &Path,
        block: Block<'_>,
    ) -> Option<Result<&Path, io::ErrorKind>> {
        if let Some(call) = remote_module(block) {
            return self.cached_for_run(&call).ok().map(Ok);
        }
        let real = self.test_folders.named.get(&named_folder(home, block)?)?;
        Some(real.as_deref().map_err(|kind| *kind))
    }
}
