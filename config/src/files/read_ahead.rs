//! Keeps what a first look at the files has read, so that loading need not read it again.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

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
    contents: FxHashMap<OsString, Vec<u8>>,
    bytes: usize,
}

impl<'d> ReadAhead<'d> {
    pub(crate) fn new(disk: &'d dyn FileSystem, listings: Vec<(PathBuf, Vec<Entry>)>) -> Self {
        let listings = listings.into_iter().map(|(path, entries)| (path.into(), entries)).collect();
        Self { disk, kept: Mutex::new(Kept { listings, ..Kept::default() }) }
    }

    /// Keeps a folder's entries and the content of its files, if there is room.
    pub(crate) fn keep(
        &self,
        folder: &Path,
        entries: Vec<Entry>,
        contents: Vec<(PathBuf, Vec<u8>)>,
    ) {
        let bytes: usize = contents.iter().map(|(_, content)| content.len()).sum();
        let mut kept = self.kept();
        if kept.bytes + bytes <= MAX_BYTES {
            kept.bytes += bytes;
            kept.listings.insert(folder.into(), entries);
            kept.contents.extend(contents.into_iter().map(|(path, bytes)| (path.into(), bytes)));
        }
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for ReadAhead<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let content = self.kept().contents.remove(path.as_os_str());
        content.map_or_else(|| self.disk.read(path), Ok)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let entries = self.kept().listings.remove(folder.as_os_str());
        entries.map_or_else(|| self.disk.list(folder), Ok)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.disk.real_path(path)
    }
}
