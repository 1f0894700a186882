//! A provider's package: checking its hashes, and unpacking it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use ring::digest::{Context, Digest, SHA256, digest};
use tfhint_providers::{hex, names_in};
use zip::ZipArchive;

use super::error::FetchError;
use crate::cleanup::Scratch;

/// Packed or unpacked. The largest real providers are under a quarter of this.
pub(super) const LARGEST_PACKAGE: u64 = 4 << 30;
const MOST_FILES: usize = 100_000;

/// The hashes of which a package must match one, if there are any, and where they come from.
pub(super) struct Expected<'a> {
    pub(super) hashes: &'a [String],
    pub(super) by: &'a str,
}

/// A package that has passed its checks.
pub(super) struct Package {
    pub(super) program: PathBuf,
    /// Holds the program, if it came from an archive.
    pub(super) unpacked: Option<Scratch>,
}

impl Package {
    /// `path` is an archive or a folder, and `label` is what to call it in a message.
    pub(super) fn open(
        path: &Path,
        label: &str,
        type_name: &str,
        expected: &[Expected<'_>],
    ) -> Result<Self, FetchError> {
        let refused = |reason: String| FetchError::Refused { package: label.into(), reason };
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::InvalidData => refused(error.to_string()),
            _ => FetchError::io("read or unpack", Path::new(label), &error),
        };
        let expected: Vec<_> =
            expected.iter().filter(|expected| !expected.hashes.is_empty()).collect();
        let unpacked = if path.is_dir() { None } else { Some(Scratch::new().map_err(failed)?) };
        let actual = match &unpacked {
            Some(scratch) => unpack(path, scratch.path()).map_err(failed)?,
            None if expected.is_empty() => Vec::new(),
            None => vec![hash_folder(path).map_err(failed)?],
        };
        if let Some(unmet) =
            expected.iter().find(|one| !actual.iter().any(|hash| one.hashes.contains(hash)))
        {
            let own = actual.first().map_or("", String::as_str);
            return Err(refused(format!(
                "its hash {own} matches none of the checksums in {}",
                unmet.by
            )));
        }

        let folder = unpacked.as_ref().map_or(path, Scratch::path);
        let stem = format!("terraform-provider-{type_name}");
        let is_program = |name: &String| {
            name.strip_prefix(&stem)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['_', '.']))
                && folder.join(name).is_file()
        };
        let name = names_in(folder)
            .find(is_program)
            .ok_or_else(|| refused(format!("it holds no program named {stem}")))?;
        Ok(Self { program: std::path::absolute(folder.join(name)).map_err(failed)?, unpacked })
    }
}

fn invalid(reason: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.to_string())
}

/// Copies at most `budget` bytes, and takes them off it.
fn copy_and_hash(
    mut input: impl Read,
    mut output: impl Write,
    budget: &mut u64,
) -> io::Result<Digest> {
    let (mut hash, mut buffer) = (Context::new(&SHA256), vec![0; 1 << 16]);
    loop {
        let count = input.read(&mut buffer)?;
        if count == 0 {
            return Ok(hash.finish());
        }
        *budget =
            budget.checked_sub(count as u64).ok_or_else(|| invalid("it is larger than 4 GiB"))?;
        hash.update(&buffer[..count]);
        output.write_all(&buffer[..count])?;
    }
}

/// The `h1:` scheme: a hash of the sorted listing of files and their hashes.
fn listing_hash<'a>(files: impl Iterator<Item = (&'a String, &'a Digest)>) -> io::Result<String> {
    let mut listing = String::new();
    for (name, hash) in files {
        if name.contains('\n') {
            return Err(invalid("a file name in it holds a line break"));
        }
        listing += &format!("{}  {name}\n", hex(hash.as_ref()));
    }
    Ok(format!(
        "h1:{}",
        base64::prelude::BASE64_STANDARD.encode(digest(&SHA256, listing.as_bytes()))
    ))
}

fn hash_folder(folder: &Path) -> io::Result<String> {
    let (mut files, mut budget) = (BTreeMap::new(), LARGEST_PACKAGE);
    for entry in walkdir::WalkDir::new(folder).min_depth(1) {
        let entry = entry?;
        if entry.file_type().is_dir() {
            continue;
        }
        let name = entry.path().strip_prefix(folder).map_err(invalid)?.to_string_lossy();
        // Opening a pipe would block.
        if !entry.path().is_file() {
            return Err(invalid(format!("{name:?} in it is not a regular file")));
        }
        let hash = copy_and_hash(File::open(entry.path())?, io::sink(), &mut budget)?;
        files.insert(name.replace(std::path::MAIN_SEPARATOR, "/"), hash);
    }
    listing_hash(files.iter())
}

/// Returns every hash by which the archive may be known.
fn unpack(archive: &Path, target: &Path) -> io::Result<Vec<String>> {
    let mut file = File::open(archive)?;
    let whole = copy_and_hash(&mut file, io::sink(), &mut LARGEST_PACKAGE.clone())?;
    let mut zip = ZipArchive::new(BufReader::new(file)).map_err(invalid)?;
    if zip.len() > MOST_FILES {
        return Err(invalid("it holds too many files"));
    }
    let (mut entries, mut budget) = (BTreeMap::new(), LARGEST_PACKAGE);
    for position in 0..zip.len() {
        let entry = zip.by_index(position).map_err(invalid)?;
        let name = entry.name().map_err(invalid)?.trim_start_matches("./").to_owned();
        if escapes(&name) || entry.is_symlink() {
            return Err(invalid(format!(
                "its entry {name:?} could escape the folder that it is unpacked in"
            )));
        }
        let hash = if entry.is_dir() {
            digest(&SHA256, b"")
        } else {
            copy_and_hash(entry, create_executable(&target.join(&name))?, &mut budget)?
        };
        entries.insert(name, hash);
    }
    // Terraform counts the entries for folders when it hashes an archive, and not once it is unpacked.
    let files = entries.iter().filter(|(name, _)| !name.is_empty() && !name.ends_with('/'));
    Ok(vec![
        listing_hash(files)?,
        listing_hash(entries.iter())?,
        format!("zh:{}", hex(whole.as_ref())),
    ])
}

/// By the rules of any platform, so that a package is refused on all or on none.
fn escapes(name: &str) -> bool {
    name.starts_with(['/', '\\'])
        || name.contains(':')
        || name.split(['/', '\\']).any(|part| part == "..")
}

fn create_executable(path: &Path) -> io::Result<File> {
    path.parent().map(fs::create_dir_all).transpose()?;
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o700);
    options.write(true).create_new(true).open(path)
}
