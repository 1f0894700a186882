//! The parsed files of one folder.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_syntax::File;

use super::companions::Companions;
use super::kind::{FileKind, is_mock_data, may_dangle, tofu_twin};
use super::preferences::Preferences;
use super::twins::Twins;
use super::{ReadFailure, is_below};
use crate::files::encryption::is_encrypted;
use crate::files::file_system::{Entry, FileSystem};
use crate::language;
use crate::language::blocks::VARIABLES_FILE;
use crate::language::dialect::Dialect;
use crate::language::terragrunt;

/// Why a folder was loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Only to see whether it calls, or sets variables of, a module under check.
    Surrounding,
    /// Because a module calls it.
    Called,
    /// To be reported on.
    Checked,
}

#[derive(Clone)]
pub struct SourceFile {
    pub file: Arc<File>,
    pub kind: FileKind,
    /// Where the bytes are: differs from the file's path if that is a symbolic link.
    pub real_path: Arc<Path>,
    /// Not read in the folder's dialect: a `.tf` file with a `.tofu` twin, or the reverse.
    pub is_hidden: bool,
    /// By Git or by the settings: read as Terraform reads it, but neither reported on nor changed.
    pub is_excluded: bool,
}

pub struct Folder {
    /// Absolute, without symbolic links.
    pub path: PathBuf,
    pub role: Role,
    pub dialect: Dialect,
    /// Sorted by name.
    pub files: Vec<SourceFile>,
    pub failures: Vec<ReadFailure>,
    /// Links to files outside the project, which are not read.
    pub links_out: Vec<PathBuf>,
    /// Files that are encrypted, and so are not among `files`.
    pub encrypted: Vec<PathBuf>,
    /// Whether there is a `.terraform` folder.
    pub is_initialized: bool,
    pub(super) has_tests_folder: bool,
    pub companions: Companions,
}

/// Reads folders, each in the same way.
pub(super) struct Loader<'l> {
    pub(super) disk: &'l dyn FileSystem,
    pub(super) preferences: &'l dyn Preferences,
    pub(super) ignored_files: &'l FxHashSet<OsString>,
    /// The folders that make up the project.
    pub(super) tops: &'l [PathBuf],
    pub(super) twins: &'l Twins,
}

impl Loader<'_> {
    pub(super) fn load(&self, path: PathBuf, role: Role) -> Folder {
        let (mut files, mut failures, mut links_out) = (Vec::new(), Vec::new(), Vec::new());
        let mut encrypted = Vec::new();
        let mut entries = self.disk.list(&path).unwrap_or_else(|error| {
            failures.push(ReadFailure { path: path.clone(), error });
            Vec::new()
        });
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        let has = |name: &str| entries.binary_search_by(|entry| (*entry.name).cmp(name)).is_ok();
        let dialect = self.preferences.dialect(&path);

        let load = |entry: &Entry| {
            let kind = FileKind::of(&entry.name).filter(|_| !entry.is_folder)?;
            let is_hidden = match (kind, dialect) {
                (FileKind::Configuration { is_tofu, .. }, Some(Dialect::Terraform)) => is_tofu,
                _ => tofu_twin(&entry.name).is_some_and(|twin| has(&twin)),
            };
            let path = path.join(&entry.name);
            Some((self.file(&path, entry.is_link, kind, is_hidden), path))
        };
        for (loaded, path) in entries.par_iter().filter_map(load).collect::<Vec<_>>() {
            match loaded {
                Ok(Some(source)) if is_encrypted(source.file.bytes()) => encrypted.push(path),
                Ok(Some(file)) => files.push(file),
                Ok(None) => links_out.push(path),
                Err(error) if error.kind() == io::ErrorKind::NotFound && may_dangle(&path) => {}
                Err(error) => failures.push(ReadFailure { path, error }),
            }
        }
        let dialect = dialect.unwrap_or_else(|| dialect_of(&files));
        let (is_initialized, has_tests_folder) = (has(".terraform"), has("tests"));
        Folder {
            is_initialized,
            has_tests_folder,
            path,
            role,
            dialect,
            files,
            failures,
            links_out,
            encrypted,
            companions: Companions::default(),
        }
    }

    /// The test files of a folder that is not loaded otherwise.
    pub(super) fn test_files(&self, folder: &Path) -> Vec<SourceFile> {
        let is_real = self.disk.real_path(folder).is_ok_and(|real| real == folder);
        let mut entries =
            if is_real { self.disk.list(folder).unwrap_or_default() } else { Vec::new() };
        entries.retain(|entry| FileKind::of(&entry.name) == Some(FileKind::Test));
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        let load = |entry: Entry| {
            self.file(&folder.join(entry.name), entry.is_link, FileKind::Test, false).ok()?
        };
        entries.into_iter().filter_map(load).collect()
    }

    /// `None` for a link that leads out of the project.
    fn file(
        &self,
        path: &Path,
        is_link: bool,
        kind: FileKind,
        is_hidden: bool,
    ) -> io::Result<Option<SourceFile>> {
        let target = is_link.then(|| self.disk.real_path(path)).transpose()?;
        if target.as_ref().is_some_and(|target| self.leads_out(path, target)) {
            return Ok(None);
        }
        let file = self.disk.parsed(path, &|content| self.twins.parse(path, content, kind))?;
        let real_path = target.map_or_else(|| file.path().clone(), Arc::from);
        let is_excluded =
            self.ignored_files.contains(path.as_os_str()) || self.preferences.excludes(path, false);
        Ok(Some(SourceFile { file, kind, real_path, is_hidden, is_excluded }))
    }

    /// The real path of a called folder, unless a link on the way to it leads out of the project.
    pub(super) fn followable(
        &self,
        written: &Path,
        real: PathBuf,
    ) -> Result<PathBuf, io::ErrorKind> {
        if written != real && self.leads_out(written, &real) {
            Err(io::ErrorKind::Other)
        } else {
            Ok(real)
        }
    }

    /// Whether a link leads out of the project. Such a link is not followed: a checkout could link
    /// to any of the user's files, and a finding would quote it.
    fn leads_out(&self, link: &Path, target: &Path) -> bool {
        !is_below(self.tops, target) && link.parent() != target.parent()
    }
}

impl Folder {
    /// A folder of which only the place is known yet.
    pub(super) fn outlined(path: PathBuf, role: Role) -> Self {
        Self {
            path,
            role,
            dialect: Dialect::Either,
            files: Vec::new(),
            failures: Vec::new(),
            links_out: Vec::new(),
            encrypted: Vec::new(),
            is_initialized: false,
            has_tests_folder: false,
            companions: Companions::default(),
        }
    }

    /// The files that make up the module, in the order Terraform reads them.
    pub fn configuration(&self) -> impl Iterator<Item = &SourceFile> {
        let files = move |overrides: bool| {
            self.files.iter().filter(move |source| {
                matches!(source.kind, FileKind::Configuration { is_override, .. } if is_override == overrides)
                    && !source.is_hidden
            })
        };
        files(false).chain(files(true))
    }

    pub fn of_kind(&self, kind: FileKind) -> impl Iterator<Item = &SourceFile> + Clone {
        self.files.iter().filter(move |source| source.kind == kind)
    }

    /// The files that could not be read, are encrypted, or are links out of the project.
    fn unread(&self) -> impl Iterator<Item = &Path> {
        let failed = self.failures.iter().map(|failure| &failure.path);
        failed.chain(&self.links_out).chain(&self.encrypted).map(|path| &**path)
    }

    /// Whether a declaration or a use may be in a file that was not read.
    pub fn has_unread_configuration(&self) -> bool {
        self.unread().any(|path| {
            path == self.path
                || matches!(FileKind::of_path(path), Some(FileKind::Configuration { .. }))
        })
    }

    /// The files that were not read, and may set variables.
    pub fn unread_setters(&self) -> impl Iterator<Item = &Path> {
        let sets = |kind| matches!(kind, FileKind::Variables | FileKind::Test);
        self.unread().filter(move |path| FileKind::of_path(path).is_some_and(sets))
    }

    /// Its own, or else that of a Terragrunt unit that runs it.
    pub fn lock_file(&self) -> Option<&Arc<File>> {
        let own = self.of_kind(FileKind::Lock).next().map(|source| &source.file);
        own.or(self.companions.lock.as_ref())
    }

    pub(super) fn copy(&self, role: Role) -> Self {
        Self {
            path: self.path.clone(),
            files: self.files.clone(),
            failures: self.failures.clone(),
            links_out: self.links_out.clone(),
            encrypted: self.encrypted.clone(),
            companions: self.companions.clone(),
            role,
            ..*self
        }
    }

    /// Brings the module's files into the processor's cache.
    pub(crate) fn prefetch(&self) {
        self.configuration().for_each(|source| source.file.prefetch());
    }

    pub fn is_module(&self) -> bool {
        self.configuration().next().is_some()
    }
}

pub(super) fn parse(path: &Path, bytes: Vec<u8>, kind: FileKind) -> File {
    match (path.extension().is_some_and(|extension| extension == "json"), kind) {
        (false, _) => File::parse(path, bytes),
        (true, FileKind::Configuration { .. }) => File::parse_json(path, bytes, &language::FILE),
        (true, FileKind::Terragrunt) => {
            let bare = File::parse_json(path, bytes.clone(), &terragrunt::BareInclude);
            let is_bare = bare
                .body()
                .blocks()
                .any(|it| it.is("include") && it.body().attribute("path").is_some());
            if is_bare {
                bare
            } else {
                File::parse_json(path, bytes, terragrunt::spec_of_file(path))
            }
        }
        (true, FileKind::Test) if is_mock_data(path) => {
            File::parse_json(path, bytes, &language::MOCK_FILE)
        }
        (true, FileKind::Test) => File::parse_json(path, bytes, &language::TEST_FILE),
        (true, FileKind::Variables | FileKind::Lock | FileKind::Stack) => {
            File::parse_json(path, bytes, &VARIABLES_FILE)
        }
    }
}

fn dialect_of(files: &[SourceFile]) -> Dialect {
    let locks = |host: &str| {
        files
            .iter()
            .any(|source| source.kind == FileKind::Lock && source.file.text().contains(host))
    };
    let is_tofu =
        |source: &SourceFile| matches!(source.kind, FileKind::Configuration { is_tofu: true, .. });
    match (
        files.iter().any(is_tofu),
        locks("\"registry.opentofu.org/"),
        locks("\"registry.terraform.io/"),
    ) {
        (true, ..) | (_, true, false) => Dialect::Tofu,
        // OpenTofu can also lock providers from Terraform's registry, but then the lock file's
        // header says `tofu init`.
        (_, false, true) if !locks("tofu init") => Dialect::Terraform,
        _ => Dialect::Either,
    }
}
