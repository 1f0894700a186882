//! The one way files are read, so that unsaved or rewritten content can stand in for the disk.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::fs::FileType;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_syntax::{File, MAX_FILE_BYTES};

use super::content::FileContent;

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    /// Also true for a symbolic link to a folder.
    pub is_folder: bool,
    pub is_link: bool,
    /// Whether it is known to be a plain file, and not a link, a pipe or a device.
    pub is_regular: bool,
}

impl Entry {
    pub(crate) fn new(name: &OsStr, kind: FileType, leads_to_folder: impl Fn() -> bool) -> Self {
        Self {
            name: name.to_string_lossy().into_owned(),
            is_folder: kind.is_dir() || kind.is_symlink() && leads_to_folder(),
            is_link: kind.is_symlink(),
            is_regular: kind.is_file(),
        }
    }
}

pub trait FileSystem: Sync {
    /// Reads at most one byte more than [`MAX_FILE_BYTES`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// As [`Self::read`], for an entry that [`is_regular`](Entry::is_regular). `buffer` serves one
    /// file after another.
    fn read_regular<'b>(&self, path: &Path, buffer: &'b mut Vec<u8>) -> io::Result<&'b [u8]> {
        *buffer = self.read(path)?;
        Ok(buffer)
    }

    /// The entries of a folder, in any order.
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>>;

    /// The absolute path, without symbolic links.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;

    /// Reads and parses a file. A long-lived implementation may cache the trees of unchanged files.
    fn parsed(&self, path: &Path, parse: &dyn Fn(FileContent) -> File) -> io::Result<Arc<File>> {
        Ok(Arc::new(parse(FileContent::of(&self.read(path)?))))
    }
}

pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Opening a pipe would block, and a device may never end.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            let kind = if metadata.is_dir() {
                io::ErrorKind::IsADirectory
            } else {
                io::ErrorKind::InvalidInput
            };
            return Err(io::Error::new(kind, "not a regular file"));
        }
        let mut bytes = Vec::new();
        let length = read_whole(std::fs::File::open(path)?, metadata.len(), &mut bytes)?;
        bytes.truncate(length);
        Ok(bytes)
    }

    fn read_regular<'b>(&self, path: &Path, buffer: &'b mut Vec<u8>) -> io::Result<&'b [u8]> {
        let file = std::fs::File::open(path)?;
        let size = file.metadata()?.len();
        let length = read_whole(file, size, buffer)?;
        Ok(&buffer[..length])
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let describe = |entry: io::Result<std::fs::DirEntry>| {
            let entry = entry?;
            Ok(Entry::new(&entry.file_name(), entry.file_type()?, || entry.path().is_dir()))
        };
        std::fs::read_dir(folder)?.map(describe).collect()
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        dunce::canonicalize(path)
    }
}

/// Reads to the start of `buffer`, and returns the length.
fn read_whole(file: std::fs::File, size: u64, buffer: &mut Vec<u8>) -> io::Result<usize> {
    let limit = MAX_FILE_BYTES as u64 + 1;
    let (mut file, room) = (file.take(limit), size.min(limit) as usize + 1);
    if buffer.len() < room {
        *buffer = vec![0; room];
    }
    let length = file.read(buffer)?;
    // Nearly always one call reads just what was there, and a second would only confirm that.
    if length as u64 == size {
        return Ok(length);
    }
    buffer.truncate(length);
    file.read_to_end(buffer)?;
    Ok(buffer.len())
}

/// The disk, with the content of some files replaced or added. Keys are real paths.
#[derive(Default)]
pub struct Overlay(pub BTreeMap<PathBuf, Vec<u8>>);

impl FileSystem for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let replaced = self.real_path(path).ok().and_then(|real| self.0.get(&real));
        replaced.map_or_else(|| Disk.read(path), |bytes| Ok(bytes.clone()))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = Disk.list(folder)?;
        let saved: HashSet<_> = entries.iter().map(|entry| &*entry.name).collect();
        let below = self.0.range(folder.to_owned()..).map(|(path, _)| path);
        let added: Vec<_> = below
            .take_while(|path| path.starts_with(folder))
            .filter(|path| path.parent() == Some(folder))
            .filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned()))
            .filter(|name| !saved.contains(&**name))
            .collect();
        entries.extend(added.into_iter().map(|name| Entry {
            name,
            is_folder: false,
            is_link: false,
            is_regular: true,
        }));
        Ok(entries)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        if self.0.contains_key(path) { Ok(path.to_owned()) } else { Disk.real_path(path) }
    }
}
