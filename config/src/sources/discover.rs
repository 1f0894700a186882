//! Finds the folders that hold Terraform files.

use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ignore::gitignore::Gitignore;
use rayon::Scope;
use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::ReadFailure;
use super::kind::FileKind;
use crate::files::file_system::{Disk, Entry, FileSystem};
use crate::files::git_ignore;

const SKIPPED_FOLDERS: [&str; 5] =
    [".git", ".hg", ".terraform", ".terragrunt-cache", ".terragrunt-stack"];

#[derive(Default)]
pub(super) struct Discovered {
    pub(super) folders: BTreeSet<PathBuf>,
    /// The entries of each of `folders` that was walked.
    pub(super) listings: Vec<(PathBuf, Vec<Entry>)>,
    pub(super) terragrunt_folders: BTreeSet<PathBuf>,
    /// Terraform reads these like any other, so they are loaded but not reported on.
    pub(super) ignored_files: FxHashSet<OsString>,
    pub(super) failures: Vec<ReadFailure>,
}

/// The top of the Git repository that holds `folder`.
pub fn repository_root(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|ancestor| ancestor.join(".git").exists())
}

/// The folders below `root` that hold variables files but no module, whether Git ignores them or not.
pub fn folders_with_variables_files(root: &Path) -> BTreeSet<PathBuf> {
    let (mut with_values, mut modules) = (BTreeSet::new(), BTreeSet::new());
    let is_entered = |entry: &walkdir::DirEntry| is_searched(&entry.file_name().to_string_lossy());
    for entry in WalkDir::new(root).into_iter().filter_entry(is_entered).flatten() {
        let folder = || entry.path().parent().map(Path::to_owned);
        match FileKind::of_path(entry.path()) {
            Some(FileKind::Variables) => with_values.extend(folder()),
            Some(FileKind::Configuration { .. }) => modules.extend(folder()),
            _ => {}
        }
    }
    &with_values - &modules
}

pub(super) fn is_searched(name: &str) -> bool {
    !SKIPPED_FOLDERS.contains(&name) && name != "node_modules"
}

/// Walks `root`, a real path. Links to folders are not followed, so there are no loops.
pub(super) fn walk(root: &Path, found: &mut Discovered) {
    let inherited: Vec<_> = inherited_rules(root).into_iter().map(Arc::new).collect();
    let shared = Mutex::new(found);
    rayon::scope(|scope| visit(root.to_owned(), inherited, &shared, scope));
    shared
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .failures
        .sort_by(|a, b| a.path.cmp(&b.path));
}

/// Reads one folder, and starts a task for each below it.
fn visit<'s>(
    folder: PathBuf,
    mut rules: Vec<Arc<Gitignore>>,
    found: &'s Mutex<&mut Discovered>,
    scope: &Scope<'s>,
) {
    let found_so_far = || found.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut entries, mut is_whole) = (Vec::new(), true);
    let mut fail = |error| {
        is_whole = false;
        found_so_far().failures.push(ReadFailure { path: folder.clone(), error });
    };
    for entry in std::fs::read_dir(&folder).map_err(&mut fail).into_iter().flatten() {
        let described = entry.and_then(|it| Ok((it.file_name(), it.file_type()?)));
        entries.extend(described.map_err(&mut fail));
    }
    if entries.iter().any(|(name, _)| name == ".gitignore") {
        rules.push(Arc::new(read_rules(&folder, &folder.join(".gitignore"))));
    }
    let mut has_files = false;
    for (name, file_type) in &entries {
        let text = name.to_string_lossy();
        if file_type.is_dir() {
            let path = folder.join(name);
            if !SKIPPED_FOLDERS.contains(&&*text) && !is_ignored(&rules, &path, true) {
                let rules = rules.clone();
                scope.spawn(move |scope| visit(path, rules, found, scope));
            }
        } else if let Some(kind) = FileKind::of(&text) {
            has_files = true;
            if kind == FileKind::Terragrunt {
                found_so_far().terragrunt_folders.insert(folder.clone());
            }
            let path = folder.join(name);
            if is_ignored(&rules, &path, false) {
                found_so_far().ignored_files.insert(path.into());
            }
        }
    }
    if has_files {
        let describe =
            |(name, kind): &(OsString, _)| Entry::new(name, *kind, || folder.join(name).is_dir());
        let listing = is_whole.then(|| (folder.clone(), entries.iter().map(describe).collect()));
        let mut found = found_so_far();
        found.listings.extend(listing);
        found.folders.insert(folder);
    }
}

/// The rules of the folders between the top of the repository and `root`, outermost first.
fn inherited_rules(root: &Path) -> Vec<Gitignore> {
    let Some(top) = repository_root(root) else { return Vec::new() };
    let above = root.ancestors().skip(1).take_while(|folder| folder.starts_with(top));
    let mut rules: Vec<_> =
        above.map(|folder| read_rules(folder, &folder.join(".gitignore"))).collect();
    rules.push(read_rules(top, &top.join(".git/info/exclude")));
    rules.reverse();
    // A folder that was asked for by name is checked even if Git ignores all of it.
    let mut enclosing = root.ancestors().take_while(|folder| *folder != top);
    let hides = |folder: &Path| {
        let depth = folder.components().count() - top.components().count();
        is_ignored(&rules[..=depth], folder, true)
    };
    if enclosing.any(hides) { Vec::new() } else { rules }
}

pub(super) fn read_rules(folder: &Path, file: &Path) -> Gitignore {
    git_ignore::rules(folder, &Disk.read(file).unwrap_or_default(), |_| true)
}

fn is_ignored(rules: &[impl Borrow<Gitignore>], path: &Path, is_folder: bool) -> bool {
    let mut verdicts = rules.iter().rev().map(|rules| rules.borrow().matched(path, is_folder));
    verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
}
