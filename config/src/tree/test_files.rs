//! Which modules each test file runs, and which mock data it loads.

use std::io::ErrorKind::{NotADirectory, NotFound};
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_syntax::{Block, File};

use super::ModuleTree;
use crate::module::{Module, ModuleId};
use crate::sources::folder::SourceFile;
use crate::sources::kind::{FileKind, is_mock_data};
use crate::sources::test_folders::source_of;
use crate::sources::{Extent, local_path};

/// A test file or its mock data, as `terraform test` reads it in one folder.
#[derive(Clone)]
pub struct Test<'a> {
    pub source: &'a SourceFile,
    /// The folder that the command is run in, which the sources in the file are relative to.
    pub home: &'a Path,
    /// The module in that folder, then those that `run` blocks name.
    pub subjects: Vec<ModuleId>,
}

#[derive(Default)]
pub(crate) struct TestFiles<'a> {
    all: Vec<Test<'a>>,
    by_module: FxHashMap<ModuleId, Vec<usize>>,
}

impl<'a> Test<'a> {
    fn new(tree: &ModuleTree<'a>, source: &'a SourceFile, home: &'a Path) -> Self {
        let mut test = Self { source, home, subjects: Vec::new() };
        let named = test.runs().filter_map(|run| test.module_of(tree, run));
        let mut seen = FxHashSet::default();
        let ids = tree.module_in(home).into_iter().chain(named).map(|module| module.id);
        test.subjects = ids.filter(|&id| seen.insert(id)).collect();
        test
    }

    pub fn runs(&self) -> impl Iterator<Item = Block<'a>> + use<'a> {
        self.source.file.body().blocks().filter(|block| block.is("run"))
    }

    /// The module that a `run` block runs, if it is at hand.
    pub fn module_of<'p>(
        &self,
        tree: &'p ModuleTree<'a>,
        run: Block<'_>,
    ) -> Option<&'p Module<'a>> {
        if !run.body().blocks().any(|inner| inner.is("module")) {
            return tree.module_in(self.home);
        }
        tree.module_in(tree.sources().named_by(self.home, run)?.ok()?)
    }

    pub(crate) fn module_of_run<'p>(
        &self,
        tree: &'p ModuleTree<'a>,
        name: &str,
    ) -> Option<&'p Module<'a>> {
        let run = self.runs().find(|run| run.label(0).is_some_and(|own| own.text() == name))?;
        self.module_of(tree, run)
    }

    /// The files that the `source` of a `mock_provider` block loads.
    pub fn mock_data(&self, tree: &ModuleTree<'a>, block: Block<'_>) -> Vec<&'a SourceFile> {
        let sources = tree.sources();
        let path = sources.named_by(self.home, block).filter(|_| block.is("mock_provider"));
        let folder = path.and_then(|path| sources.folder(path.ok()?));
        let files = folder.into_iter().flat_map(|folder| folder.of_kind(FileKind::Test));
        files.filter(|source| is_mock_data(source.file.path())).collect()
    }

    /// Whether the folder that a block names is missing, wherever the test may be run from.
    pub fn lacks_source(&self, tree: &ModuleTree<'a>, block: Block<'_>) -> bool {
        let sources = tree.sources();
        let is_found_above = || {
            let text = source_of(block).and_then(|source| source.as_string()).unwrap_or_default();
            let mut above = self.source.file.path().ancestors().skip(1);
            above.any(|folder| sources.disk().real_path(&local_path(folder, text)).is_ok())
        };
        matches!(sources.named_by(self.home, block), Some(Err(NotFound | NotADirectory)))
            && (self.is_home_certain(tree) || !is_found_above())
    }

    /// Whether the file lies where Terraform looks for the tests of a module by default.
    fn is_home_certain(&self, tree: &ModuleTree<'a>) -> bool {
        let folder = self.source.file.path().parent().unwrap_or(self.home);
        tree.sources().extent() == Extent::Configuration
            || (folder == self.home || folder == self.home.join("tests"))
                && tree.module_in(self.home).is_some_and(|module| module.folder.is_module())
    }
}

impl<'a> TestFiles<'a> {
    fn of(tree: &ModuleTree<'a>) -> Self {
        let (mut tests, sources) = (Self::default(), tree.sources());
        let mut loaded_mocks = Vec::new();
        for (source, home) in sources.tests() {
            let test = Test::new(tree, source, home);
            let mocks = source.file.body().blocks().flat_map(|block| test.mock_data(tree, block));
            loaded_mocks.extend(mocks.map(|source| Test { source, ..test.clone() }));
            tests.add(test);
        }
        // Mock data that no test here loads is taken to be for the module above it.
        let loaded: FxHashSet<_> = loaded_mocks.iter().map(|it| it.source.file.path()).collect();
        let is_spare = |source: &&SourceFile| {
            let path = source.file.path();
            source.kind == FileKind::Test && is_mock_data(path) && !loaded.contains(path)
        };
        for source in sources.files().filter(is_spare) {
            let homes = sources.homes(&source.file).into_iter();
            let homes = homes.filter(|_| sources.extent() != Extent::Configuration);
            homes.for_each(|home| tests.add(Test::new(tree, source, home)));
        }
        loaded_mocks.sort_by_key(|mock| mock.source.file.path());
        loaded_mocks.into_iter().for_each(|mock| tests.add(mock));
        tests
    }

    fn add(&mut self, test: Test<'a>) {
        for &subject in &test.subjects {
            self.by_module.entry(subject).or_default().push(self.all.len());
        }
        self.all.push(test);
    }

    pub(crate) fn in_file(&self, file: &File) -> impl Iterator<Item = &Test<'a>> {
        self.all.iter().filter(move |test| std::ptr::eq(&*test.source.file, file))
    }

    pub(crate) fn of_module(&self, module: ModuleId) -> impl Iterator<Item = &Test<'a>> {
        self.by_module.get(&module).into_iter().flatten().map(|&index| &self.all[index])
    }
}

impl<'a> ModuleTree<'a> {
    pub(crate) fn tests(&self) -> &TestFiles<'a> {
        self.test_files.get_or_init(|| TestFiles::of(self))
    }

    /// Each test file and mock data file, with every way in which it may be read.
    pub fn tests_by_file(&self) -> impl Iterator<Item = &[Test<'a>]> {
        self.tests().all.chunk_by(|a, b| std::ptr::eq(a.source, b.source))
    }

    /// A module's own test files, those of other modules that name it in a `run` block, and the
    /// mock data of both.
    pub fn test_files(&self, module: &Module<'a>) -> impl Iterator<Item = &'a SourceFile> {
        self.tests().of_module(module.id).map(|test| test.source)
    }
}
