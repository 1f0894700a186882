//! The list of a cached package's files, by which damage is found.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;
use std::{fs, io};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tfhint_syntax::MAX_FILE_BYTES;

use crate::cache::names_in;

/// Beside the folder that holds the files.
const LIST_FILE: &str = "contents.json";
pub(super) const FILES_FOLDER: &str = "files";

/// Paths are relative to the top of the package, with `/` between their parts.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Contents {
    /// For each folder, the CRC-32 of each file in it.
    folders: BTreeMap<String, BTreeMap<String, u32>>,
    /// Git submodules, and links that lead out of the package.
    left_out: BTreeSet<String>,
}

/// The lists that have been read, since one package may hold hundreds of modules.
#[derive(Debug, Default)]
pub(super) struct KnownContents(Mutex<HashMap<PathBuf, (SystemTime, Arc<Contents>)>>);

impl KnownContents {
    /// Reads the list again if it has changed, as it may while an editor is open.
    pub(super) fn of(&self, package: &Path) -> Result<Arc<Contents>, Flaw> {
        let changed = fs::metadata(package.join(LIST_FILE)).and_then(|found| found.modified());
        let changed = changed.map_err(|_| Flaw::Damaged)?;
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = all().get(package).filter(|(time, _)| *time == changed) {
            return Ok(known.clone());
        }
        let contents = Arc::new(Contents::read(package)?);
        all().insert(package.into(), (changed, contents.clone()));
        Ok(contents)
    }
}

/// Why a folder of a cached package cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The package never had it.
    Absent,
    /// It is, or holds, a Git submodule or a link that leads out of the package.
    LeftOut,
    Damaged,
}

impl Contents {
    /// Lists the files of the package in `package`, and stores that list with them.
    pub(super) fn write(package: &Path, left_out: BTreeSet<String>) -> io::Result<()> {
        let mut contents = Self { left_out, ..Self::default() };
        let mut pending = vec![String::new()];
        while let Some(folder) = pending.pop() {
            let path = package.join(FILES_FOLDER).join(&folder);
            let is_folder =
                |name: &String| fs::symlink_metadata(path.join(name)).is_ok_and(|it| it.is_dir());
            pending.extend(names_in(&path).filter(is_folder).map(|name| joined(&folder, &name)));
            contents.folders.insert(folder, checksums(&path)?);
        }
        let json = serde_json::to_vec(&contents)?;
        if json.len() > MAX_FILE_BYTES {
            return Err(io::Error::other("the list of its files is larger than 64 MiB"));
        }
        fs::write(package.join(LIST_FILE), json)
    }

    pub(super) fn read(package: &Path) -> Result<Self, Flaw> {
        read_json(&package.join(LIST_FILE)).ok_or(Flaw::Damaged)
    }

    /// Whether every file of the package is as it was stored.
    pub(super) fn are_intact(&self, package: &Path) -> bool {
        self.folders.keys().all(|folder| self.is_intact(package, folder))
    }

    fn is_intact(&self, package: &Path, folder: &str) -> bool {
        let path = package.join(FILES_FOLDER).join(folder);
        // Other programs leave hidden files, such as `.DS_Store`, which Terraform does not read.
        let is_listed = |name: &String| {
            !name.starts_with('.')
                || self.folders.get(folder).is_some_and(|it| it.contains_key(name))
        };
        let found = checksums(&path).ok().filter(|_| path.is_dir()).map(|mut found| {
            found.retain(|name, _| is_listed(name));
            found
        });
        found.is_some() && found.as_ref() == self.folders.get(folder)
    }

    /// The real path of the module in `subfolder`, if its files are as they were stored.
    pub(super) fn module(&self, package: &Path, subfolder: &str) -> Result<PathBuf, Flaw> {
        let top = package.join(FILES_FOLDER);
        let subfolder = self.matching(subfolder).ok_or(Flaw::Absent)?;
        let is_at_or_above = |path: &String| Path::new(&subfolder).starts_with(path);
        if self.left_out.iter().any(is_at_or_above) {
            return Err(Flaw::LeftOut);
        }
        let Ok(real) = dunce::canonicalize(top.join(&subfolder)) else {
            return Err(if self.folders.contains_key(&subfolder) || !self.are_intact(package) {
                Flaw::Damaged
            } else {
                Flaw::Absent
            });
        };
        let inner = real.strip_prefix(&top).map_err(|_| Flaw::Absent)?;
        let folder = inner.to_string_lossy().replace('\\', "/");
        let is_configuration = |path: &String| {
            Path::new(path).parent() == Some(inner)
                && [".tf", ".tofu"].iter().any(|end| path.trim_end_matches(".json").ends_with(end))
        };
        if real.is_file() {
            Err(Flaw::Absent)
        } else if self.left_out.iter().any(is_configuration) {
            Err(Flaw::LeftOut)
        } else if self.is_intact(package, &folder) {
            Ok(real)
        } else {
            Err(Flaw::Damaged)
        }
    }

    /// Expands `*` and `[…]`, which Terraform allows where they match exactly one folder.
    fn matching(&self, pattern: &str) -> Option<String> {
        let Some(star) = pattern.rfind(['*', ']']) else { return Some(pattern.into()) };
        let end = pattern[star..].find('/').map_or(pattern.len(), |at| star + at);
        let (starred, rest) = pattern.split_at(end);
        let glob = globset::GlobBuilder::new(starred).literal_separator(true).build().ok()?;
        let glob = glob.compile_matcher();
        let mut matches = self.folders.keys().filter(|it| !it.is_empty() && glob.is_match(it));
        let first = matches.next()?;
        matches.next().is_none().then(|| format!("{first}{rest}"))
    }
}

/// `None` if the file is missing, damaged, too large, or a pipe.
pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    fs::metadata(path).ok().filter(|it| it.is_file() && it.len() <= MAX_FILE_BYTES as u64)?;
    serde_json::from_str(fs::read_to_string(path).ok()?.trim_start_matches('\u{feff}')).ok()
}

pub(super) fn joined(folder: &str, name: &str) -> String {
    format!("{folder}/{name}").trim_matches('/').into()
}

/// Of the files directly in a folder, also those that are links.
fn checksums(folder: &Path) -> io::Result<BTreeMap<String, u32>> {
    let files = names_in(folder).filter(|name| folder.join(name).is_file());
    let sum = |name: String| Ok((name.clone(), crc32fast::hash(&fs::read(folder.join(name))?)));
    files.map(sum).collect()
}
