//! The state of reading one unit, over all the files that this takes.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_config::terragrunt::{Checkout, Found, OutputUse, Unit, VALUES_FILE};
use tfhint_config::{FileKind, Findings, Location, Reason, local_path};
use tfhint_syntax::{Expr, File, Span};
use tfhint_values::Value;

use super::configuration::{Configuration, Origin};
use super::dependencies::Dependency;
use super::scope::FileScope;
use crate::walk::approximate::UNKNOWN_TO_US;

/// How many files are evaluated for one unit, and how deeply they may read each other.
const MAX_EVALUATIONS: usize = 1000;
const MAX_DEPTH: usize = 32;
pub(super) const STACK_FOLDER: &str = ".terragrunt-stack";
/// What a stack writes for the `autoinclude` block of a unit.
const ADDITIONS_FILE: &str = "terragrunt.autoinclude.hcl";

/// Where a unit or a stack is run.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) folder: PathBuf,
    /// Each folder that a stack generates on the way here, innermost last, with the one that it is
    /// a copy of.
    pub(super) copies: Vec<(PathBuf, PathBuf)>,
    /// What a stack passes as `values`.
    pub(super) values: Option<Value>,
    pub(super) component: Option<Location>,
    /// Whether the stack adds blocks to the unit.
    pub(super) has_additions: bool,
    /// Whether it is copied to an unknown place before it is run.
    pub(super) is_pattern: bool,
}

impl Site {
    pub(super) fn in_place(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            copies: Vec::new(),
            values: None,
            component: None,
            has_additions: false,
            is_pattern: false,
        }
    }

    /// The folder that holds its files now.
    pub(super) fn home(&self) -> &Path {
        self.copies.last().map_or(&self.folder, |(_, original)| original)
    }

    /// Where the file is now that will be at `path`.
    pub(super) fn original(&self, path: &Path) -> PathBuf {
        let mut copies = self.copies.iter().rev();
        let original =
            copies.find_map(|(copy, from)| Some(from.join(path.strip_prefix(copy).ok()?)));
        original.unwrap_or_else(|| path.to_owned()).components().collect()
    }
}

pub(super) struct Reading<'c> {
    pub(super) checkout: &'c Checkout<'c>,
    pub(super) site: Site,
    pub(super) findings: Findings,
    pub(super) gaps: BTreeSet<Reason>,
    pub(super) links: Vec<(Location, Arc<Path>)>,
    pub(super) files: BTreeSet<Arc<Path>>,
    pub(super) output_uses: Vec<OutputUse>,
    /// Every dependency so far, by its folder.
    pub(super) dependencies: HashMap<PathBuf, Dependency>,
    /// The Terraform files that `file` has read.
    pub(super) quoted: BTreeSet<PathBuf>,
    pub(super) templates: BTreeSet<PathBuf>,
    pub(super) included: Vec<PathBuf>,
    /// The results of `read_terragrunt_config`.
    pub(super) results: HashMap<PathBuf, Value>,
    /// The files that are being evaluated, outermost first.
    pub(super) open: Vec<Arc<Path>>,
    /// Whether `get_repo_root` was answered without a repository.
    pub(super) has_guessed_root: bool,
    pub(super) assumption: Option<String>,
    evaluations: usize,
}

pub(super) struct ReadUnit {
    pub(super) unit: Unit,
    pub(super) included: Vec<PathBuf>,
    pub(super) templates: BTreeSet<PathBuf>,
}

impl<'c> Reading<'c> {
    /// `file` is the one that is run at `site`.
    pub(super) fn new(checkout: &'c Checkout<'c>, site: Site, file: &File) -> Self {
        let mut reading = Self {
            checkout,
            site,
            findings: Findings::default(),
            gaps: BTreeSet::new(),
            links: Vec::new(),
            files: BTreeSet::new(),
            output_uses: Vec::new(),
            dependencies: HashMap::new(),
            quoted: BTreeSet::new(),
            templates: BTreeSet::new(),
            included: Vec::new(),
            results: HashMap::new(),
            open: Vec::new(),
            has_guessed_root: false,
            assumption: None,
            evaluations: 0,
        };
        reading.site.has_additions |= checkout.exists(&reading.site.home().join(ADDITIONS_FILE));
        if reading.site.values.is_none() {
            reading.site.values = reading.values_in(&reading.site.folder.clone());
            reading.site.is_pattern |= reading.site.values.is_none() && needs_values(file);
        }
        reading.site.has_additions |= reading.site.is_pattern;
        reading
    }

    pub(super) fn unit(checkout: &'c Checkout<'c>, site: Site, file: &File) -> ReadUnit {
        let mut reading = Self::new(checkout, site, file);
        let folder = reading.site.folder.clone();
        let mut merged = reading.configuration(file, &folder, Origin::Unit);
        reading.check_dependencies(&merged);
        let start = Location::new(file, Span::default());
        let at = merged.source.as_ref().map_or(start, |source| source.at.clone());
        let source = reading.module_source(&merged);
        let generated = reading.generated_files(&mut merged);
        reading.note_linked_code();
        let Self { site, findings, mut gaps, .. } = reading;
        if site.is_pattern {
            gaps.insert(Reason::new(
                "a pattern that no stack here places",
                "use it in a `terragrunt.stack.hcl`",
            ));
        }
        let settings = merged.arguments.values();
        let unit = Unit {
            dependencies: merged.dependency_folders(),
            has_unknown_inputs: merged.is_open
                || merged.inputs.is_open
                || settings.clone().any(|settings| settings.is_open),
            has_unknown_overrides: merged.is_open || settings.clone().any(|it| it.is_open),
            named_dependencies: merged
                .dependencies
                .iter()
                .map(|(name, it)| (name.clone(), it.folder()))
                .collect(),
            links: reading.links,
            assumption: reading.assumption,
            overrides: settings.flat_map(|settings| settings.known.clone()).collect(),
            has_unknown_files: merged.is_open || merged.copies_files,
            is_idle: site.is_pattern || merged.is_skipped == Some(true),
            inputs: merged.inputs.known,
            file: file.path().clone(),
            component: site.component,
            output_uses: reading.output_uses,
            files: reading.files,
            findings: findings.0,
            is_checked: false,
            folder,
            source,
            at,
            generated,
            gaps,
        };
        ReadUnit { unit, included: reading.included, templates: reading.templates }
    }

    /// Evaluates a file for the unit in `folder`, and merges what it includes.
    pub(super) fn configuration(
        &mut self,
        file: &File,
        folder: &Path,
        origin: Origin<'_>,
    ) -> Configuration {
        self.files.insert(file.path().clone());
        self.evaluations += 1;
        if self.evaluations > MAX_EVALUATIONS || self.open.len() >= MAX_DEPTH {
            self.gaps.insert(Reason::new("too many files read each other", "read fewer files"));
            return Configuration::unknown();
        }
        let earlier = self.findings.0.len();
        self.open.push(file.path().clone());
        let mut result = FileScope::new(self, file, folder).configuration(origin);
        self.open.pop();
        // The syntax error is reported by itself, and would only cause others.
        if !file.errors().is_empty() {
            self.findings.0.truncate(earlier);
            (result.is_open, result.locals) = (true, UNKNOWN_TO_US.clone());
        }
        result
    }

    /// A Terraform file that is linked into a unit is a part of its module, not one by itself.
    fn note_linked_code(&mut self) {
        let (disk, home) = (self.checkout.disk(), self.site.home());
        let entries = disk.list(home).unwrap_or_default().into_iter().filter(|entry| {
            entry.is_link
                && matches!(FileKind::of(&entry.name), Some(FileKind::Configuration { .. }))
        });
        self.templates.extend(entries.filter_map(|it| disk.real_path(&home.join(it.name)).ok()));
    }

    /// The content of the `terragrunt.values.hcl` in `folder`.
    pub(super) fn values_in(&mut self, folder: &Path) -> Option<Value> {
        let path = self.site.original(&folder.join(VALUES_FILE));
        let file =
            self.checkout.exists(&path).then(|| self.checkout.load(&path, FileKind::Terragrunt))?;
        let Some(file) = file.filter(|file| file.errors().is_empty()) else {
            return Some(UNKNOWN_TO_US.clone());
        };
        self.files.insert(file.path().clone());
        let mut scope = FileScope::new(self, &file, folder);
        let values = file.body().attributes().map(|it| (it.name().text(), scope.value(it.value())));
        Some(Value::object(values))
    }

    /// What is at a path, which need not be generated yet.
    pub(super) fn find(&self, path: &Path) -> Found {
        let original = self.site.original(path);
        let is_generated = original.iter().any(|name| name == STACK_FOLDER)
            || original != path && original.ends_with(VALUES_FILE);
        match self.checkout.find(&original) {
            Found::Nothing if self.site.is_pattern || is_generated => Found::Ignored,
            found => found,
        }
    }

    /// Reports a path that leads nowhere. That is no error if the path rests on a guess.
    pub(super) fn report_missing(
        &mut self,
        rule: &'static str,
        at: &Location,
        summary: String,
        detail: String,
    ) {
        match self.has_guessed_root {
            true => self.findings.warning(rule, at.clone(), summary).detail(detail),
            false => self.findings.error(rule, at.clone(), summary).detail(detail),
        };
    }

    /// A path as a message shows it.
    pub(super) fn shown(&self, path: &Path) -> String {
        let inner = self.checkout.top(path).and_then(|top| path.strip_prefix(top).ok());
        inner.unwrap_or(path).to_string_lossy().replace('\\', "/")
    }
}

/// Terragrunt resolves `..` in the text of a path.
pub(super) fn resolved(folder: &Path, path: &str) -> PathBuf {
    let start = Path::new(path).ancestors().last().filter(|_| Path::new(path).is_absolute());
    local_path(start.unwrap_or(folder), path)
}

/// Whether the file reads `values`, which only a stack gives.
fn needs_values(file: &File) -> bool {
    let mut names = file.root().subtree().filter_map(Expr::cast);
    names.any(|name| name.as_variable() == Some("values") && name.for_binding().is_none())
}
