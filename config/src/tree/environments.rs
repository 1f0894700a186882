//! The variables files that a root module is run with, one environment at a time.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_syntax::File;

use super::ModuleTree;
use crate::language::address::Address;
use crate::module::{Module, ModuleId};
use crate::sources::kind::{FileKind, is_automatic};

/// Words in the name of a file that is passed along with that of each environment.
const SHARED_WORDS: [&str; 7] =
    ["base", "common", "defaults", "global", "secret", "secrets", "shared"];
/// Words in the name of a file that holds placeholders, or the settings of a backend.
const UNUSED_WORDS: [&str; 5] = ["backend", "dist", "example", "sample", "template"];

/// What one run of Terraform is given with `-var-file`.
pub struct Environment<'a> {
    /// The file or the folder that stands for it.
    pub path: &'a Path,
    /// A later one wins.
    pub files: Vec<&'a File>,
}

pub(super) type Environments<'a> = FxHashMap<ModuleId, Vec<Environment<'a>>>;

impl<'a> ModuleTree<'a> {
    /// Sorted by path. Empty if no variables file is seen to be meant for the module.
    pub fn environments(&self, root: &Module<'a>) -> &[Environment<'a>] {
        let all = self.environments.get_or_init(|| self.find_environments());
        all.get(&root.id).map_or(&[], Vec::as_slice)
    }

    fn find_environments(&self) -> Environments<'a> {
        let roots: Vec<_> = self.modules().iter().filter(|module| self.is_root(module)).collect();
        let mut files: FxHashMap<ModuleId, Vec<&'a File>> = FxHashMap::default();
        for folder in self.sources().folders() {
            for file in folder.of_kind(FileKind::Variables).map(|source| &*source.file) {
                let is_loaded = folder.is_module() && is_automatic(file.path());
                if !is_loaded
                    && file.errors().is_empty()
                    && !has_word(file, &UNUSED_WORDS)
                    && let Some(owner) = self.owner(file, &roots)
                {
                    files.entry(owner.id).or_default().push(file);
                }
            }
        }
        files.into_iter().map(|(id, files)| (id, group(self.module(id), files))).collect()
    }

    /// The nearest module at or above the file, if it declares most of the file's variables.
    /// Without such a module, the one root module that declares them all.
    fn owner<'p>(&'p self, file: &File, roots: &[&'p Module<'a>]) -> Option<&'p Module<'a>> {
        let declares =
            |module: &Module<'a>, name: &str| module.find(Address::Variable(name)).is_some();
        let names: Vec<_> = file.body().attributes().map(|setting| setting.name().text()).collect();
        let mut above = file.path().ancestors().filter_map(|path| self.module_in(path));
        let nearest = above.find(|module| module.folder.is_module());
        let top = nearest.map_or(Path::new(""), |module| &module.folder.path);
        let is_for_tests = |name: &str| matches!(name, "tests" | "examples" | "fixtures");
        let depth = file.path().strip_prefix(top).ok()?.components().count() - 1;
        if names.is_empty()
            || self.folder_names(file.path().parent()?).take(depth).any(is_for_tests)
        {
            return None;
        }
        if let Some(module) = nearest {
            let known = names.iter().filter(|name| declares(module, name)).count();
            return (2 * known > names.len()).then_some(module);
        }
        let mut fitting = roots.iter().filter(|root| names.iter().all(|name| declares(root, name)));
        fitting.next().copied().filter(|_| fitting.next().is_none())
    }
}

fn has_word(file: &File, words: &[&str]) -> bool {
    let name = file.path().file_name().unwrap_or_default().to_string_lossy();
    name.split(['.', '-', '_']).any(|word| words.contains(&word))
}

fn group<'a>(root: &Module<'a>, mut files: Vec<&'a File>) -> Vec<Environment<'a>> {
    files.sort_by_key(|file| (file.path().parent(), file.path()));
    let (mut shared, mut own): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| has_word(file, &SHARED_WORDS));
    if own.is_empty() {
        own = std::mem::take(&mut shared);
    }
    let mut environments = Vec::new();
    for siblings in own.chunk_by(|a, b| a.path().parent() == b.path().parent()) {
        let Some(folder) = siblings[0].path().parent() else { continue };
        let applies = |file: &&File| file.path().parent().is_some_and(|at| folder.starts_with(at));
        let mut add = |path: &'a Path, files: &[&'a File]| {
            let files = shared.iter().copied().filter(applies).chain(files.iter().copied());
            environments.push(Environment { path, files: files.collect() });
        };
        // The files of a folder such as `envs/prod` complete each other.
        if siblings.len() > 1 && !folder_lists_environments(root, folder) && are_disjoint(siblings)
        {
            add(folder, siblings);
        } else {
            siblings.iter().for_each(|&file| add(file.path(), &[file]));
        }
    }
    environments
}

/// Whether the folder is the root module's, or directly in it or beside it, as `envs` would be.
fn folder_lists_environments(root: &Module<'_>, folder: &Path) -> bool {
    let own = &*root.folder.path;
    folder.parent() == Some(own) || folder.parent() == own.parent()
}

fn are_disjoint(files: &[&File]) -> bool {
    let mut seen = FxHashSet::default();
    files.iter().flat_map(|file| file.body().attributes()).all(|it| seen.insert(it.name().text()))
}
