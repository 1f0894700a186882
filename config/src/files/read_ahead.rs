//! Keeps what a first look at the files has read, so that loading need not read it again.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_syntax::File;

use super::content::{FileContent, Text};
use super::file_system::{Entry, FileSystem};

/// The most content that is kept.
const MAX_BYTES: usize = 16 << 20;

/// Gives out each thing that it keeps once, and otherwise asks the disk.
pub(crate) struct ReadAhead<'d> {
    disk: &'d dyn FileSystem,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    listings: FxHashMap<OsString, Vec<Entry>>,
    contents: FxHashMap<OsString, FileContent>,
    /// Those among `contents`, while files are still added.
    texts: FxHashSet<Text>,
    bytes: usize,
}

impl<'d> ReadAhead<'d> {
    pub(crate) fn new(disk: &'d dyn FileSystem, listings: Vec<(PathBuf, Vec<Entry>)>) -> Self {
        let listings = listings.into_iter().map(|(path, entries)| (path.into(), entries)).collect();
        Self { disk, kept: Mutex::new(Kept { listings, ..Kept::default() }) }
    }

    pub(crate) fn keep_listing(&self, folder: &Path, entries: Vec<Entry>) {
        self.kept().listings.insert(folder.into(), entries);
    }

    /// Keeps the content of a file if there is room, or another file has the same.
    pub(crate) fn keep(&self, path: PathBuf, mut content: FileContent) {
        let mut kept = self.kept();
        if let FileContent::Text(text) = &mut content
            && let Some(twin) = kept.texts.get(text)
        {
            *text = twin.clone();
        } else if kept.bytes + content.bytes().len() <= MAX_BYTES {
            kept.bytes += content.bytes().len();
            if let FileContent::Text(text) = &content {
                kept.texts.insert(text.clone());
            }
        } else {
            return;
        }
        kept.contents.insert(path.into(), content);
    }

    /// Ends the first look. From now on, a text is freed with the last file that has it.
    pub(crate) fn finish(&self) {
        self.kept().texts = FxHashSet::default();
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for ReadAhead<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.disk.read(path)
    }

    fn parsed(&self, path: &Path, parse: &dyn Fn(FileContent) -> File) -> io::Result<Arc<File>> {
        let content = self.kept().contents.remove(path.as_os_str());
        content.map_or_else(|| self.disk.parsed(path, parse), |it| Ok(Arc::new(parse(it))))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let entries = self.kept().listings.remove(folder.as_os_str());
        entries.map_or_else(|| self.disk.list(folder), Ok)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.disk.real_path(path)
    }
}
