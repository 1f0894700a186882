//! Where in a file or a text the JSON of each resource type lies.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use tfhint_syntax::MAX_FILE_BYTES;

use super::Section;

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) start: u32,
    pub(crate) length: u32,
    /// Checked when the entry is read from a file.
    pub(crate) checksum: u32,
}

/// Little-endian numbers: the section, the start and end of the name, and the extent.
type Row = [[u8; 4]; 6];

/// Sorted by section, then by name. It is searched as the cache stores it, with no decoding.
#[derive(Default)]
pub(crate) struct Index {
    pub(crate) table: Vec<u8>,
    pub(crate) names: String,
}

impl Index {
    /// Entries must be added in order.
    pub(crate) fn push(&mut self, section: Section, name: &str, extent: Extent) {
        let name_start = self.names.len() as u32;
        self.names.push_str(name);
        let Extent { start, length, checksum } = extent;
        let row = [section as u32, name_start, self.names.len() as u32, start, length, checksum];
        self.table.extend(row.map(u32::to_le_bytes).as_flattened());
    }

    pub(crate) fn len(&self) -> usize {
        self.rows().len()
    }

    pub(crate) fn find(&self, section: Section, name: &str) -> Option<usize> {
        self.rows()
            .binary_search_by(|row| self.key(row).cmp(&(section as u32, name.as_bytes())))
            .ok()
    }

    pub(crate) fn positions(&self, section: Section) -> Range<usize> {
        let first_of = |section| self.rows().partition_point(|row| self.key(row).0 < section);
        first_of(section as u32)..first_of(section as u32 + 1)
    }

    pub(crate) fn name(&self, position: usize) -> &str {
        self.rows().get(position).and_then(|row| self.names.get(name_in(row))).unwrap_or_default()
    }

    pub(crate) fn extent(&self, position: usize) -> Extent {
        let row = self.rows().get(position).copied().unwrap_or_default();
        let [.., start, length, checksum] = row.map(u32::from_le_bytes);
        Extent { start, length, checksum }
    }

    fn rows(&self) -> &[Row] {
        self.table.as_chunks().0.as_chunks().0
    }

    /// Bytes are quicker to cut out than text.
    fn key(&self, row: &Row) -> (u32, &[u8]) {
        (u32::from_le_bytes(row[0]), self.names.as_bytes().get(name_in(row)).unwrap_or_default())
    }
}

fn name_in(row: &Row) -> Range<usize> {
    let [_, start, end, ..] = row.map(u32::from_le_bytes);
    start as usize..end as usize
}

#[derive(Clone)]
pub(crate) enum Storage {
    /// Shared by all providers of one schema file.
    Text(Arc<String>),
    /// Kept open, so that it stays the same file when another process replaces the cache entry.
    File { file: Arc<Mutex<File>>, offset: u64 },
}

impl Storage {
    pub(crate) fn read(&self, extent: Extent) -> io::Result<Cow<'_, [u8]>> {
        let (start, length) = (extent.start as usize, extent.length as usize);
        match self {
            Storage::Text(text) => {
                let json = text.as_bytes().get(start..).and_then(|rest| rest.get(..length));
                Ok(json.ok_or(io::ErrorKind::UnexpectedEof)?.into())
            }
            Storage::File { file, offset } => {
                if length > MAX_FILE_BYTES {
                    return Err(io::Error::other("it is larger than 64 MiB"));
                }
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(io::SeekFrom::Start(offset + u64::from(extent.start)))?;
                let mut json = vec![0; length];
                file.read_exact(&mut json)?;
                if crc32fast::hash(&json) != extent.checksum {
                    return Err(io::Error::other("its checksum is wrong"));
                }
                Ok(json.into())
            }
        }
    }
}
