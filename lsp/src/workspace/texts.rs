//! A copy of the files of one folder that other folders can depend on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_config::{FileKind, FileSystem};

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Texts(BTreeMap<PathBuf, Arc<[u8]>>);

impl Texts {
    pub(crate) fn read(disk: &dyn FileSystem, folder: &Path) -> Self {
        let mut texts = Self::default();
        let files = disk.list(folder).into_iter().flatten().filter(|entry| !entry.is_folder);
        for path in files.map(|entry| folder.join(entry.name)).filter(|path| Self::covers(path)) {
            if let Ok(text) = disk.read(&path) {
                texts.set(&path, &text);
            }
        }
        texts
    }

    /// Hidden files, such as the lock file, are no code.
    pub(crate) fn covers(path: &Path) -> bool {
        let is_hidden = path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
        !is_hidden
            && (FileKind::may_be_terragrunt(path)
                || matches!(FileKind::of_path(path), Some(FileKind::Configuration { .. })))
    }

    /// Evens out what an editor may change as it opens a file: the byte-order mark and line ends.
    pub(crate) fn set(&mut self, path: &Path, text: &[u8]) {
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        let mut even = Vec::with_capacity(text.len() + 1);
        for line in text.strip_suffix(b"\n").unwrap_or(text).split(|&byte| byte == b'\n') {
            even.extend_from_slice(line.strip_suffix(b"\r").unwrap_or(line));
            even.push(b'\n');
        }
        self.0.insert(path.to_owned(), even.into());
    }

    pub(crate) fn get(&self, path: &Path) -> Option<&[u8]> {
        self.0.get(path).map(Arc::as_ref)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    pub(crate) fn overlaid_with(&self, others: &Self) -> Self {
        Self(self.0.clone().into_iter().chain(others.0.clone()).collect())
    }

    pub(crate) fn of_terragrunt(&self) -> impl Iterator<Item = (&PathBuf, &Arc<[u8]>)> {
        self.0.iter().filter(|(path, _)| FileKind::may_be_terragrunt(path))
    }
}
