//! Writes the files of an archive, so that none leaves the package and the total is bounded.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::error::ModuleError;

/// Packed or unpacked.
pub(super) const LARGEST_MODULE: u64 = 1 << 30;
const MOST_ENTRIES: usize = 100_000;
const LONGEST_PATH: u64 = 4096;
/// The long name and other headers of one entry of a tar archive, which are read into memory.
const LARGEST_HEADERS: u64 = 1 << 20;

/// A package that is unpacked, and ready to be stored.
pub(super) struct Fetched {
    pub(super) revision: String,
    pub(super) is_pinned: bool,
    pub(super) left_out: BTreeSet<String>,
}

pub(super) struct Unpacker {
    top: PathBuf,
    bytes_left: u64,
    entries: usize,
    /// A folder counts as an entry even where only the paths below it name it.
    seen_folders: BTreeSet<String>,
    folders: Vec<String>,
    /// Made last, so that nothing is ever written through a link.
    links: Vec<(String, PathBuf)>,
}

impl Unpacker {
    pub(super) fn new(top: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&top)?;
        let (seen_folders, folders, links) = Default::default();
        Ok(Self { top, bytes_left: LARGEST_MODULE, entries: 0, seen_folders, folders, links })
    }

    pub(super) fn tar(&mut self, input: impl Read) -> Result<(), ModuleError> {
        // Long names and other headers count too, which the entries do not show.
        let input = input.take(2 * LARGEST_MODULE);
        let allowed = Cell::new(LARGEST_HEADERS);
        let mut archive = tar::Archive::new(Rationed { input, allowed: &allowed });
        for entry in archive.entries().map_err(broken)? {
            let entry = entry.map_err(broken)?;
            let kind = entry.header().entry_type();
            if kind.is_pax_global_extensions() {
                continue;
            }
            let name = self.admit(&String::from_utf8_lossy(&entry.path_bytes()))?;
            let target = entry.link_name().map_err(broken)?.map(|path| path.into_owned());
            match target {
                _ if kind.is_dir() => self.folder(name)?,
                Some(target) if kind.is_symlink() => self.links.push((name, target)),
                // A hard link names its target from the top of the archive.
                Some(target) if kind.is_hard_link() => {
                    let up = "../".repeat(name.matches('/').count());
                    self.links.push((name, Path::new(&up).join(target)));
                }
                _ if kind.is_file() || kind.is_gnu_sparse() => {
                    allowed.set(u64::MAX);
                    self.file(&name, entry.size(), entry)?
                }
                _ => {}
            }
            allowed.set(LARGEST_HEADERS);
        }
        Ok(())
    }

    pub(super) fn zip(&mut self, input: impl Read + Seek) -> Result<(), ModuleError> {
        let mut archive = zip::ZipArchive::new(input).map_err(broken)?;
        for position in 0..archive.len() {
            let entry = archive.by_index(position).map_err(broken)?;
            let name = self.admit(&entry.name().map_err(broken)?)?;
            if entry.is_dir() {
                self.folder(name)?;
            } else if entry.is_symlink() {
                let target = io::read_to_string(entry.take(LONGEST_PATH)).map_err(broken)?;
                self.links.push((name, target.into()));
            } else {
                self.file(&name, entry.size(), entry)?;
            }
        }
        Ok(())
    }

    /// The folders that hold nothing. From Git, these are the submodules.
    pub(super) fn empty_folders(&self) -> BTreeSet<String> {
        let is_empty = |name: &&String| {
            fs::read_dir(self.top.join(name)).is_ok_and(|mut inside| inside.next().is_none())
                && !self.links.iter().any(|(link, _)| Path::new(link).starts_with(name))
        };
        self.folders.iter().filter(is_empty).cloned().collect()
    }

    /// Makes the links, and returns those that were left out because they do not stay inside.
    pub(super) fn finish(self) -> io::Result<BTreeSet<String>> {
        let top = dunce::canonicalize(&self.top)?;
        for (name, _) in &self.links {
            top.join(name).parent().map(fs::create_dir_all).transpose()?;
        }
        let (made, refused): (Vec<_>, Vec<_>) =
            self.links.into_iter().partition(|(name, target)| {
                target.is_relative() && link(target, &top.join(name)).is_ok()
            });
        // A link can lead through other links, so where it ends is known only now.
        let leaves = |(name, _): &(String, PathBuf)| {
            !dunce::canonicalize(top.join(name)).is_ok_and(|real| real.starts_with(&top))
        };
        let leaving: Vec<_> = made.into_iter().filter(leaves).collect();
        leaving.iter().try_for_each(|(name, _)| fs::remove_file(top.join(name)))?;
        Ok(leaving.into_iter().chain(refused).map(|(name, _)| name).collect())
    }

    /// The name in normal form. It is judged by the rules of every platform.
    fn admit(&mut self, name: &str) -> Result<String, ModuleError> {
        let parts: Vec<_> =
            name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
        let has_drive =
            if cfg!(windows) { name.contains(':') } else { name.get(1..2) == Some(":") };
        if name.starts_with(['/', '\\']) || has_drive || parts.contains(&"..") {
            return Err(ModuleError::Refused(format!("the path {name:?} leaves the package")));
        }
        let name = parts.join("/");
        if name.len() as u64 > LONGEST_PATH {
            return Err(ModuleError::Refused("a path in it is longer than 4,096 bytes".into()));
        }
        let above = name.rmatch_indices('/').map(|(end, _)| &name[..end]);
        self.entries += 1 + above.take_while(|&it| self.seen_folders.insert(it.into())).count();
        if self.entries > MOST_ENTRIES {
            let reason = "the package has more than 100,000 files and folders";
            return Err(ModuleError::Refused(reason.into()));
        }
        Ok(name)
    }

    fn folder(&mut self, name: String) -> io::Result<()> {
        fs::create_dir_all(self.top.join(&name))?;
        self.seen_folders.insert(name.clone());
        self.folders.push(name);
        Ok(())
    }

    fn file(&mut self, name: &str, size: u64, content: impl Read) -> Result<(), ModuleError> {
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(too_large)?;
        let path = self.top.join(name);
        path.parent().map(fs::create_dir_all).transpose()?;
        // An archive may hold a name twice, and then the later one counts.
        _ = fs::remove_file(&path);
        let mut file = File::create_new(&path)?;
        io::copy(&mut content.take(size), &mut file)?;
        // An editor that jumps to a definition here then shows that the file is not the user's.
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(true);
        Ok(file.set_permissions(permissions)?)
    }
}

/// Fails once more than `allowed` bytes are read.
struct Rationed<'a, R> {
    input: R,
    allowed: &'a Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let left = self.allowed.get().checked_sub(count as u64);
        self.allowed.set(left.ok_or_else(|| io::Error::other("a header is larger than 1 MiB"))?);
        Ok(count)
    }
}

pub(super) fn too_large() -> ModuleError {
    ModuleError::Refused("the package is larger than 1 GiB".into())
}

fn broken(reason: impl ToString) -> ModuleError {
    ModuleError::Refused(format!("the package cannot be unpacked: {}", reason.to_string()))
}

#[cfg(unix)]
fn link(target: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

/// Only some users may make links on Windows.
#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The entries are links, which are not written before [`Unpacker::finish`].
    fn refusal(names: impl Iterator<Item = String>) -> String {
        let mut archive = tar::Builder::new(Vec::new());
        for name in names {
            let mut header = tar::Header::new_gnu();
            header.set_entry_type(tar::EntryType::Symlink);
            header.set_size(0);
            archive.append_link(&mut header, name, "target").unwrap();
        }
        let folder = tempfile::tempdir().unwrap();
        let mut unpacker = Unpacker::new(folder.path().into()).unwrap();
        match unpacker.tar(&*archive.into_inner().unwrap()) {
            Err(ModuleError::Refused(reason)) => reason,
            _ => String::new(),
        }
    }

    #[test]
    fn folders_count_even_if_they_are_not_listed() {
        let deep = |count| (0..count).map(|n| format!("{n}/{}file", "a/".repeat(98)));
        assert_eq!(refusal(deep(1000)), "");
        assert_eq!(refusal(deep(1001)), "the package has more than 100,000 files and folders");
    }

    #[test]
    fn a_long_name_is_refused_before_it_fills_the_memory() {
        let named = |length| refusal(std::iter::once("a".repeat(length)));
        assert_eq!(named(4096), "");
        assert_eq!(named(4097), "a path in it is longer than 4,096 bytes");
        assert!(named(2 << 20).ends_with("a header is larger than 1 MiB"));
    }
}
