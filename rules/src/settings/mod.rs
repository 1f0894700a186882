//! `.tfhint.hcl`: found in a folder and those above it, and merged.

mod from_tflint;
mod layer;
mod native;
pub(crate) mod policies;
mod policy_search;
pub(crate) mod profile;
mod units;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use tfhint_config::language::Dialect;
use tfhint_config::{
    ComputedSources, Diagnostic, FileSystem, Location, ModulePlaces, Preferences, Role, Sources,
    repository_root,
};
use tfhint_syntax::{File, Span};

use crate::options::reader::Notes;
use crate::selection::Selection;
use layer::Layer;
use policies::PolicyChoices;
use profile::Profile;

const OWN_FILE: &str = ".tfhint.hcl";
const TFLINT_FILE: &str = ".tflint.hcl";
pub const SETTINGS_FILES: [&str; 2] = [OWN_FILE, TFLINT_FILE];
/// Choices from the command line, which win over settings files.
#[derive(Clone, Copy)]
pub struct Choices {
    /// Exactly these rules.
    pub select: Option<Selection>,
    /// Whether `--select` has the very name `untyped-variable`, which asks for all that it can find.
    pub reports_any: bool,
    pub add: Selection,
    pub ignore: Selection,
    pub dialect: Option<Dialect>,
    /// For the commands that stand in for Terraform's: nothing is excluded, no severity changes,
    /// and tflint's file is not read.
    pub is_like_terraform: bool,
}

impl Default for Choices {
    fn default() -> Self {
        let none = Selection::NONE;
        Self {
            select: None,
            reports_any: false,
            add: none,
            ignore: none,
            dialect: None,
            is_like_terraform: false,
        }
    }
}

/// The mistakes and the unsupported settings of one file.
#[derive(Clone)]
pub struct Remarks {
    pub file: Arc<File>,
    /// If there is any mistake, the file was only partly understood and must not be used.
    pub mistakes: Vec<Diagnostic>,
    /// The parts of a `.tflint.hcl` that have no counterpart.
    pub passed_over: Vec<String>,
}

/// The settings of every folder. Each file is read once, when first needed.
pub struct Settings<'d> {
    disk: Option<&'d dyn FileSystem>,
    choices: Choices,
    modules: ModulePlaces,
    tests_folder: Option<String>,
    policy_choices: PolicyChoices,
    /// By the bytes of each path, which are much quicker to hash than its components.
    by_folder: RwLock<FxHashMap<OsString, Arc<Chain>>>,
    remarks: Mutex<Vec<Remarks>>,
}

/// The files that apply to a folder, outermost first.
struct Chain {
    layers: Vec<Arc<Layer>>,
    /// For the paths that no override matches.
    profile: Arc<Profile>,
}

impl<'d> Settings<'d> {
    pub fn new(disk: &'d dyn FileSystem, choices: Choices) -> Self {
        Self::reading(Some(disk), choices)
    }

    fn reading(disk: Option<&'d dyn FileSystem>, choices: Choices) -> Self {
        let (modules, tests_folder, policy_choices, by_folder, remarks) = Default::default();
        Self { disk, choices, modules, tests_folder, policy_choices, by_folder, remarks }
    }

    /// Remote modules are also looked for in these places.
    pub fn with_modules(self, modules: ModulePlaces) -> Self {
        Self { modules, ..self }
    }

    /// Exactly these rules, with no file read and no fix held back for an old release.
    pub fn fixed(selection: Selection) -> Self {
        let choices = Choices { select: Some(selection), ..Choices::default() };
        Self::reading(None, choices)
    }

    /// Makes the tests in this folder of a root module, and those beside it, part of it.
    pub fn with_tests(self, tests_folder: Option<String>) -> Self {
        Self { tests_folder, ..self }
    }

    /// The remarks on every settings file that has been read.
    pub fn all_remarks(&self) -> Vec<Remarks> {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The remarks on every settings file that applies to a checked folder, sorted by path.
    pub fn remarks(&self, sources: &Sources<'_>) -> Vec<Remarks> {
        let mut all = self.all_remarks();
        let checked = sources.folders().iter().filter(|folder| folder.role == Role::Checked);
        let units = sources.terragrunt().units.iter().filter(|unit| unit.is_checked);
        let folders = checked.map(|folder| &folder.path).chain(sources.roots());
        let folders = folders.chain(units.map(|unit| &unit.folder));
        let applies = |above: &Path| folders.clone().any(|folder| folder.starts_with(above));
        all.retain(|remarks| remarks.file.path().parent().is_some_and(applies));
        all.sort_by(|a, b| a.file.path().cmp(b.file.path()));
        all.dedup_by(|a, b| a.file.path() == b.file.path());
        all
    }

    /// The variables files for a plan of the module in `folder`.
    pub fn variables_files(&self, folder: &Path) -> Vec<PathBuf> {
        self.profile(folder, true).variables_files.clone()
    }

    /// Whether the run fails if something at `path` could not be checked.
    pub fn fails_on_unchecked(&self, path: &Path, is_folder: bool) -> bool {
        self.profile(path, is_folder).fails_on_unchecked
    }

    /// The baseline that the nearest settings file names.
    pub fn baseline(&self, folder: &Path) -> Option<PathBuf> {
        self.chain(folder).layers.iter().rev().find_map(|layer| layer.baseline.clone())
    }

    /// Whether a `.tflint.hcl` applies to the folder.
    pub fn uses_tflint(&self, folder: &Path) -> bool {
        self.chain(folder).layers.iter().any(|layer| layer.is_from_tflint)
    }

    /// The files with the user's own recipes for provider upgrades.
    pub fn recipes(&self, folder: &Path) -> Vec<PathBuf> {
        self.profile(folder, true).recipes.clone()
    }

    /// Whether only the engine's findings are wanted, whatever the files say.
    pub(crate) fn ignores_lint_rules(&self) -> bool {
        let lint_rules = Selection::matching(|rule| !rule.is_from_engine());
        lint_rules.without(self.choices.ignore).rules().next().is_none()
    }

    pub(crate) fn respects_versions(&self) -> bool {
        self.disk.is_some()
    }

    pub(crate) fn profile(&self, path: &Path, is_folder: bool) -> Arc<Profile> {
        let chain = self.chain_for(path, is_folder);
        if chain.layers.iter().all(|layer| layer.overrides_for(path, is_folder).next().is_none()) {
            return chain.profile.clone();
        }
        let sections = chain.layers.iter().flat_map(|layer| {
            std::iter::once(&layer.section).chain(layer.overrides_for(path, is_folder))
        });
        Arc::new(Profile::merged(sections, &self.choices, &self.policy_choices))
    }

    fn chain_for(&self, path: &Path, is_folder: bool) -> Arc<Chain> {
        self.chain(path.parent().filter(|_| !is_folder).unwrap_or(path))
    }

    fn chain(&self, folder: &Path) -> Arc<Chain> {
        let known = self
            .by_folder
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(folder.as_os_str())
            .cloned();
        if let Some(chain) = known {
            return chain;
        }
        let chain = self.build_chain(folder);
        self.by_folder
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(folder.into(), chain.clone());
        chain
    }

    fn build_chain(&self, folder: &Path) -> Arc<Chain> {
        let above = || {
            folder.parent().map_or_else(|| self.chain_of(Vec::new()), |parent| self.chain(parent))
        };
        let read = |file: &Arc<File>, notes: &mut Notes| {
            native::read(file, notes, || above().policy_names())
        };
        let own = self.read(folder, OWN_FILE, read);
        let outer = if own.as_ref().is_some_and(|own| own.is_root) {
            self.chain_of(Vec::new())
        } else {
            above()
        };
        let (inherited, mut layers): (Vec<_>, Vec<_>) =
            outer.layers.iter().chain(&own).cloned().partition(|layer| layer.is_from_tflint);
        let uses_tflint = !self.choices.is_like_terraform
            && (layers.is_empty() || layers.iter().any(|layer| layer.uses_tflint));
        let nearest = uses_tflint
            .then(|| self.read(folder, TFLINT_FILE, |file, notes| from_tflint::read(file, notes)))
            .flatten();
        if own.is_none() && nearest.is_none() {
            return outer;
        }
        layers.splice(..0, nearest.or(inherited.into_iter().find(|_| uses_tflint)));
        self.chain_of(layers)
    }

    fn chain_of(&self, layers: Vec<Arc<Layer>>) -> Arc<Chain> {
        let profile = Profile::merged(
            layers.iter().map(|layer| &layer.section),
            &self.choices,
            &self.policy_choices,
        );
        Arc::new(Chain { layers, profile: Arc::new(profile) })
    }

    fn read(
        &self,
        folder: &Path,
        name: &str,
        read: impl Fn(&Arc<File>, &mut Notes) -> Layer,
    ) -> Option<Arc<Layer>> {
        let (path, mut notes) = (folder.join(name), Notes::default());
        let bytes = match content(self.disk?, folder, &path) {
            Ok(bytes) => bytes,
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                return None;
            }
            Err(error) => {
                let at = Location { path: path.as_path().into(), span: Span::default() };
                notes
                    .mistake(at, "This settings file cannot be read")
                    .detail(format!("Reading it failed: {error}."));
                Vec::new()
            }
        };
        let file = Arc::new(File::parse(&path, bytes));
        notes.mistakes.add_syntax_errors(&file);
        let layer =
            if file.errors().is_empty() { read(&file, &mut notes) } else { Layer::default() };
        if !notes.mistakes.0.is_empty() || !notes.passed_over.is_empty() {
            notes.mistakes.0.sort_by_key(|mistake| mistake.location.span);
            let remarks =
                Remarks { file, mistakes: notes.mistakes.0, passed_over: notes.passed_over };
            self.remarks.lock().unwrap_or_else(PoisonError::into_inner).push(remarks);
        }
        Some(Arc::new(layer))
    }
}

/// Reads a settings file. Errors quote its text, so a link out of the repository is followed only
/// to another settings file.
fn content(disk: &dyn FileSystem, folder: &Path, path: &Path) -> io::Result<Vec<u8>> {
    let bytes = disk.read(path)?;
    let real = disk.real_path(path)?;
    let repository = repository_root(folder).unwrap_or(folder);
    if real.starts_with(repository) || real.file_name() == path.file_name() {
        return Ok(bytes);
    }
    Err(io::Error::other("it is a link to another kind of file outside the repository"))
}

impl Preferences for Settings<'_> {
    fn dialect(&self, folder: &Path) -> Option<Dialect> {
        self.profile(folder, true).dialect
    }

    fn module_places(&self) -> ModulePlaces {
        self.modules.clone()
    }

    fn computed_sources(&self, sources: &Sources<'_>) -> ComputedSources {
        tfhint_analyzer::plan::computed_sources(sources, None)
    }

    fn tests_folder(&self) -> Option<&str> {
        self.tests_folder.as_deref()
    }

    fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        !self.choices.is_like_terraform
            && self
                .chain_for(path, is_folder)
                .layers
                .iter()
                .any(|layer| layer.exclude.matches(path, is_folder))
    }
}
