//! Replaces a file so that it is at every moment either old or new, whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::file_system::{Disk, FileSystem};

/// Terraform skips names that start with a dot, should one ever be left behind.
const PREFIX: &str = ".tfhint-";

/// New content, written beside its file and ready to take its place.
/// Dropping it leaves the file as it was.
pub struct StagedWrite<'a> {
    target: PathBuf,
    /// `None` if there must be no such file yet.
    expected: Option<&'a [u8]>,
    /// The temporary file, closed so that many staged writes do not run out of file handles.
    staged: TempPath,
}

impl<'a> StagedWrite<'a> {
    /// `expected` is the content that `path` had when it was read. A link is followed and kept.
    pub fn new(path: &Path, expected: &'a [u8], content: &[u8]) -> io::Result<Self> {
        let target = Disk.real_path(path)?;
        let metadata = std::fs::metadata(&target)?;
        if metadata.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let staged = stage(&target, content, &metadata)?;
        Ok(Self { target, expected: Some(expected), staged })
    }

    /// A new file, with the owner and permissions of the file `like`.
    pub fn create(path: &Path, like: &Path, content: &[u8]) -> io::Result<Self> {
        let metadata = std::fs::metadata(like)?;
        let staged = stage(path, content, &metadata)?;
        Ok(Self { target: path.to_owned(), expected: None, staged })
    }

    /// A new file, with the permissions that new files get.
    pub fn create_plain(path: &Path, content: &[u8]) -> io::Result<Self> {
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut staged =
            tempfile::Builder::new().prefix(PREFIX).make_in(folder_of(path), create)?;
        staged.write_all(content)?;
        staged.as_file().sync_data()?;
        Ok(Self { target: path.to_owned(), expected: None, staged: staged.into_temp_path() })
    }

    /// Fails, and changes nothing, if the file is no longer as it was read.
    pub fn commit(self) -> io::Result<()> {
        let persisted = match self.expected {
            None => self.staged.persist_noclobber(&self.target),
            Some(bytes) if Disk.read(&self.target)? == bytes => self.staged.persist(&self.target),
            Some(_) => return Err(io::Error::other("the file changed after it was read")),
        };
        persisted.map_err(|failure| failure.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

fn stage(target: &Path, content: &[u8], like: &std::fs::Metadata) -> io::Result<TempPath> {
    let mut staged = NamedTempFile::with_prefix_in(PREFIX, folder_of(target))?;
    staged.as_file_mut().write_all(content)?;
    keep_owner(staged.as_file(), like);
    staged.as_file().set_permissions(like.permissions())?;
    staged.as_file().sync_data()?;
    Ok(staged.into_temp_path())
}

/// Keeps the file's owner when root, as in a container, fixes a user's files. For other users the
/// change may fail, which is harmless.
#[cfg(unix)]
fn keep_owner(file: &std::fs::File, original: &std::fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(original.uid()), Some(original.gid()));
}

#[cfg(not(unix))]
fn keep_owner(_: &std::fs::File, _: &std::fs::Metadata) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_a_file_that_changed_since_it_was_read() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("main.tf");
        std::fs::write(&path, "old").unwrap();
        let staged = StagedWrite::new(&path, b"old", b"fixed").unwrap();
        std::fs::write(&path, "edited").unwrap();

        assert!(staged.commit().unwrap_err().to_string().contains("changed"));
        assert_eq!(std::fs::read(&path).unwrap(), b"edited");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
