//! The files that Terragrunt's functions may see.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ignore::gitignore::Gitignore;
use tfhint_syntax::File;

use crate::files::content::FileContent;
use crate::files::encryption::is_encrypted;
use crate::files::file_system::FileSystem;
use crate::sources::folder::{self, SourceFile};
use crate::sources::kind::FileKind;
use crate::sources::preferences::Preferences;
use crate::sources::{Sources, discover};

/// Reads each file once, and none outside the project: a finding could quote it.
pub struct Checkout<'s> {
    sources: &'s Sources<'s>,
    preferences: &'s dyn Preferences,
    files: Mutex<HashMap<PathBuf, SourceFile>>,
    /// Those of the `.gitignore` in each folder.
    rules: Mutex<HashMap<PathBuf, Gitignore>>,
}

/// What is at a path.
#[derive(Debug, PartialEq, Eq)]
pub enum Found {
    /// With its real path.
    File(PathBuf),
    Folder(PathBuf),
    /// Outside the project, or not readable.
    OutOfReach,
    /// Not there, but Git ignores it, so it may well be there when Terragrunt runs.
    Ignored,
    Nothing,
}

impl<'s> Checkout<'s> {
    pub(super) fn new(sources: &'s Sources<'s>, preferences: &'s dyn Preferences) -> Self {
        Self { sources, preferences, files: Mutex::default(), rules: Mutex::default() }
    }

    pub fn disk(&self) -> &'s dyn FileSystem {
        self.sources.disk
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.disk().real_path(path).is_ok()
    }

    pub fn find(&self, path: &Path) -> Found {
        match self.disk().real_path(path) {
            Ok(real) if !self.sources.is_in_project(&real) => Found::OutOfReach,
            Ok(real) if real.is_dir() => Found::Folder(real),
            Ok(real) => Found::File(real),
            Err(error) => match (error.kind(), self.top(path)) {
                (io::ErrorKind::NotFound | io::ErrorKind::NotADirectory, Some(top)) => {
                    if self.would_be_ignored(top, path) { Found::Ignored } else { Found::Nothing }
                }
                _ => Found::OutOfReach,
            },
        }
    }

    /// Whether Git would ignore a file or a folder at `path`, which lies below `top`.
    fn would_be_ignored(&self, top: &Path, path: &Path) -> bool {
        let mut all = self.rules.lock().unwrap_or_else(PoisonError::into_inner);
        path.ancestors().skip(1).take_while(|folder| folder.starts_with(top)).any(|folder| {
            let read = || discover::read_rules(folder, &folder.join(".gitignore"));
            let rules = all.entry(folder.to_owned()).or_insert_with(read);
            [false, true].iter().any(|&it| rules.matched_path_or_any_parents(path, it).is_ignore())
        })
    }

    /// Whether the files in the folder are templates for `terragrunt scaffold`, which are not HCL.
    pub fn is_scaffold(&self, folder: &Path) -> bool {
        let mut above = folder.ancestors().take_while(|above| self.sources.is_in_project(above));
        folder.to_string_lossy().contains("{{")
            || above.any(|it| it.join("boilerplate.yml").exists())
    }

    /// `None` if `work` panics, which the run then reports for `path`.
    pub fn isolate<T>(&self, path: &Path, work: impl FnOnce() -> T) -> Option<T> {
        self.sources.failures.isolate(path, work)
    }

    /// The top folder of the project that holds `path`.
    pub fn top(&self, path: &Path) -> Option<&'s Path> {
        self.sources.tops.iter().map(PathBuf::as_path).find(|top| path.starts_with(top))
    }

    /// Parses a file that [`Checkout::find`] has found, and keeps it for findings to point at.
    pub fn load(&self, path: &Path, kind: FileKind) -> Option<Arc<File>> {
        let files = || self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = files().get(path) {
            return Some(known.file.clone());
        }
        let Found::File(real_path) = self.find(path) else { return None };
        let source = self.sources.source(path).cloned().or_else(|| {
            let parse = |content: FileContent| folder::parse(path, content.bytes().into(), kind);
            let file = self.disk().parsed(path, &parse).ok()?;
            let is_excluded = self.preferences.excludes(path, false);
            Some(SourceFile {
                file,
                kind,
                real_path: real_path.into(),
                is_hidden: false,
                is_excluded,
            })
        });
        let source = source.filter(|source| !is_encrypted(source.file.bytes()))?;
        Some(files().entry(path.to_owned()).or_insert(source).file.clone())
    }

    /// Parses the text of a file that Terragrunt generates at `path`, which is not on the disk.
    pub fn parse_generated(path: &Path, text: &str) -> Option<File> {
        Some(folder::parse(path, text.into(), FileKind::of_path(path)?))
    }

    pub(super) fn into_files(self) -> HashMap<PathBuf, SourceFile> {
        self.files.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
