//! The file that holds one schema, or its limits: a header, the index, then the JSON of each
//! resource type. Opening it reads only the first two. Every part has a checksum.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::Mutex;

use tfhint_syntax::MAX_FILE_BYTES;

use crate::schema::Section;
use crate::schema::index::{Extent, Index, Storage};

const MAGIC: [u8; 4] = *b"tfhS";
/// The magic, the lengths of the table, the names and the JSON, and the checksum of the index.
const HEADER_BYTES: usize = 20;

/// `entries` must be sorted.
pub(super) fn write<'e>(
    entries: impl Iterator<Item = io::Result<(Section, &'e str, Cow<'e, [u8]>)>>,
    output: &mut impl Write,
) -> io::Result<()> {
    let length = |bytes: &[u8]| u32::try_from(bytes.len()).map_err(io::Error::other);
    let (mut index, mut body) = (Index::default(), Vec::new());
    for entry in entries {
        let (section, name, json) = entry?;
        let checksum = crc32fast::hash(&json);
        index.push(
            section,
            name,
            Extent { start: length(&body)?, length: length(&json)?, checksum },
        );
        body.extend_from_slice(&json);
    }
    let (table, names) = (index.table, index.names.as_bytes());
    let header = [length(&table)?, length(names)?, length(&body)?, checksum(&table, names)];
    let parts =
        [&MAGIC, header.map(u32::to_le_bytes).as_flattened(), &table, names, &body].concat();
    output.write_all(&parts)
}

pub(super) fn read(mut file: File) -> io::Result<(Index, Storage)> {
    let mut header = [[0; 4]; HEADER_BYTES / 4];
    file.read_exact(header.as_flattened_mut())?;
    let [magic, numbers @ ..] = header;
    let [table_bytes, name_bytes, body_bytes, expected] = numbers.map(u32::from_le_bytes);
    if magic != MAGIC {
        return Err(io::Error::other("it is not a schema"));
    }
    let offset = HEADER_BYTES as u64 + u64::from(table_bytes) + u64::from(name_bytes);
    if file.metadata()?.len() != offset + u64::from(body_bytes) {
        return Err(io::Error::other("its length is wrong"));
    }
    if offset > MAX_FILE_BYTES as u64 {
        return Err(io::Error::other("its index is larger than 64 MiB"));
    }
    let (mut table, mut names) = (vec![0; table_bytes as usize], vec![0; name_bytes as usize]);
    file.read_exact(&mut table)?;
    file.read_exact(&mut names)?;
    if checksum(&table, &names) != expected {
        return Err(io::Error::other("the checksum of its index is wrong"));
    }
    let index = Index { table, names: String::from_utf8(names).map_err(io::Error::other)? };
    Ok((index, Storage::File { file: Mutex::new(file).into(), offset }))
}

fn checksum(table: &[u8], names: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(table);
    hasher.update(names);
    hasher.finalize()
}
