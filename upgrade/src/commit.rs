//! Writes modules that belong together: all their files, or none.

use std::io;
use std::path::PathBuf;

use tfhint_config::{Disk, FileKind, FileSystem, StagedWrite};

pub struct Change {
    /// Absolute, without symbolic links.
    pub path: PathBuf,
    /// `None` for a new file.
    pub original: Option<Vec<u8>>,
    pub content: Vec<u8>,
}

/// The changes to modules that call each other or share files.
#[derive(Default)]
pub struct Group {
    pub changes: Vec<Change>,
}

#[derive(Debug)]
pub struct WriteFailure {
    pub path: PathBuf,
    pub error: io::Error,
    /// Files that were already replaced and could not be put back.
    pub unrestored: Vec<PathBuf>,
}

impl Group {
    /// Prepares every file before it replaces any, and on a failure puts back those it replaced.
    /// The caller must keep signals from ending the process meanwhile.
    pub fn write(&self) -> Result<(), WriteFailure> {
        let failure = |change: &Change, error, unrestored| WriteFailure {
            path: change.path.clone(),
            error,
            unrestored,
        };
        let staged = self
            .changes
            .iter()
            .map(|change| change.stage().map_err(|error| failure(change, error, Vec::new())));
        let staged: Vec<_> = staged.collect::<Result<_, _>>()?;
        for (position, (write, change)) in staged.into_iter().zip(&self.changes).enumerate() {
            if let Err(error) = write.commit() {
                let stuck = self.changes[..position].iter().filter(|done| done.undo().is_err());
                return Err(failure(change, error, stuck.map(|done| done.path.clone()).collect()));
            }
        }
        Ok(())
    }
}

impl Change {
    fn stage(&self) -> io::Result<StagedWrite<'_>> {
        match &self.original {
            Some(original) => StagedWrite::new(&self.path, original, &self.content),
            None => StagedWrite::create(&self.path, &self.neighbour()?, &self.content),
        }
    }

    /// The path of another file in the same module.
    fn neighbour(&self) -> io::Result<PathBuf> {
        let folder = self.path.parent().unwrap_or(&self.path);
        let names =
            Disk.list(folder)?.into_iter().filter(|entry| !entry.is_folder).map(|entry| entry.name);
        let is_configuration =
            |name: &String| matches!(FileKind::of(name), Some(FileKind::Configuration { .. }));
        Ok(folder.join(names.filter(is_configuration).min().ok_or(io::ErrorKind::NotFound)?))
    }

    fn undo(&self) -> io::Result<()> {
        match &self.original {
            Some(original) => StagedWrite::new(&self.path, &self.content, original)?.commit(),
            None => std::fs::remove_file(&self.path),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn puts_back_what_it_wrote_when_a_later_file_fails() {
        let folder = tempfile::tempdir().unwrap();
        let change = |name: &str, original: Option<&str>| Change {
            path: folder.path().join(name),
            original: original.map(Into::into),
            content: "new".into(),
        };
        std::fs::write(folder.path().join("a.tf"), "old").unwrap();
        std::fs::write(folder.path().join("c.tf"), "edited meanwhile").unwrap();
        let changes =
            vec![change("a.tf", Some("old")), change("b.tf", None), change("c.tf", Some("old"))];

        let failure = Group { changes }.write().unwrap_err();

        assert!(failure.path.ends_with("c.tf") && failure.unrestored.is_empty());
        assert_eq!(std::fs::read(folder.path().join("a.tf")).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
