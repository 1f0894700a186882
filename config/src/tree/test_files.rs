//! Which modules each test file runs.

use std::path::Path;

use rustc_hash::FxHashMap;
use tfhint_providers::is_local;
use tfhint_syntax::{Block, Expr, File, ObjectItem};

use super::ModuleTree;
use crate::module::{Module, ModuleId};
use crate::sources::folder::SourceFile;
use crate::sources::kind::FileKind;
use crate::sources::local_path;

/// A test file, as `terraform test` reads it in one folder.
pub(crate) struct Test<'a> {
    source: &'a SourceFile,
    /// The folder that the command is run in, which the sources of `run` blocks are relative to.
    home: &'a Path,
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
        // Blocks cannot be told from arguments in a JSON test, so there any `source` counts.
        let file = &source.file;
        let in_json = file.root().subtree().filter(|_| file.is_json()).filter_map(ObjectItem::cast);
        let in_json = in_json.filter(|item| item.key_text() == Some("source"));
        let named =
            file.body().blocks().filter_map(source_of).chain(in_json.map(ObjectItem::value));
        let named = named.filter_map(|source| test.module_at(tree, source));
        let mut subjects = Vec::new();
        for module in tree.module_in(home).into_iter().chain(named) {
            if !subjects.contains(&module.id) {
                subjects.push(module.id);
            }
        }
        test.subjects = subjects;
        test
    }

    fn module_at<'p>(&self, tree: &'p ModuleTree<'a>, source: Expr<'_>) -> Option<&'p Module<'a>> {
        let path = local_path(self.home, source.as_string().filter(|text| is_local(text))?);
        tree.module_in(&tree.sources().disk().real_path(&path).ok()?)
    }

    pub(crate) fn module_of<'p>(
        &self,
        tree: &'p ModuleTree<'a>,
        run: Block<'_>,
    ) -> Option<&'p Module<'a>> {
        source_of(run)
            .map_or_else(|| tree.module_in(self.home), |source| self.module_at(tree, source))
    }

    pub(crate) fn module_of_run<'p>(
        &self,
        tree: &'p ModuleTree<'a>,
        name: &str,
    ) -> Option<&'p Module<'a>> {
        let mut runs = self.source.file.body().blocks().filter(|block| block.is("run"));
        self.module_of(tree, runs.find(|run| run.label(0).is_some_and(|own| own.text() == name))?)
    }
}

fn source_of(run: Block<'_>) -> Option<Expr<'_>> {
    let module = run.body().blocks().find(|inner| run.is("run") && inner.is("module"))?;
    Some(module.body().attribute("source")?.value())
}

impl<'a> TestFiles<'a> {
    fn of(tree: &ModuleTree<'a>) -> Self {
        let mut tests = Self::default();
        for source in tree.sources().files().filter(|source| source.kind == FileKind::Test) {
            for home in homes(tree, &source.file) {
                let test = Test::new(tree, source, home);
                for &subject in &test.subjects {
                    tests.by_module.entry(subject).or_default().push(tests.all.len());
                }
                tests.all.push(test);
            }
        }
        tests
    }

    pub(crate) fn in_file(&self, file: &File) -> impl Iterator<Item = &Test<'a>> {
        self.all.iter().filter(move |test| std::ptr::eq(&*test.source.file, file))
    }

    pub(crate) fn of_module(&self, module: ModuleId) -> impl Iterator<Item = &Test<'a>> {
        self.by_module.get(&module).into_iter().flatten().map(|&index| &self.all[index])
    }
}

/// The nearest module at or above the file, and the folder that holds its `tests` folder.
fn homes<'a>(tree: &ModuleTree<'a>, file: &'a File) -> Vec<&'a Path> {
    let Some(folder) = file.path().parent() else { return Vec::new() };
    let is_module = |path: &&Path| tree.sources().folder(path).is_some_and(|it| it.is_module());
    let mut homes = Vec::from_iter(folder.parent().filter(|_| folder.ends_with("tests")));
    if homes.is_empty() || is_module(&folder) {
        homes.push(folder.ancestors().find(is_module).unwrap_or(folder));
    }
    homes
}

impl<'a> ModuleTree<'a> {
    pub(crate) fn tests(&self) -> &TestFiles<'a> {
        self.test_files.get_or_init(|| TestFiles::of(self))
    }

    /// A module's own test files, and those of other modules that name it in a `run` block.
    pub fn test_files(&self, module: &Module<'a>) -> impl Iterator<Item = &'a SourceFile> {
        self.tests().of_module(module.id).map(|test| test.source)
    }
}
