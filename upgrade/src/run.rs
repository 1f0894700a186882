//! The steps of an upgrade, each of which reads what the one before it left.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use petgraph::unionfind::UnionFind;
use tfhint_analyzer::{Project, Report};
use tfhint_config::names::DEPRECATED;
use tfhint_config::{
    Applicability, Diagnostic, Failures, Location, Module, Overlay, ReadFailure, Severity, Sources,
};
use tfhint_rules::{Selection, Settings, fix, lint};
use tfhint_syntax::{File, Span, apply_edits, format, lay_out};

use crate::commit::{Change, Group};
use crate::current::edits::Edits;
use crate::current::values;
use crate::current::values::samples::Samples;
use crate::current::{
    defaults, null_resource, providers, removed, required_version, sensitive, settings,
    template_file, templates,
};
use crate::dialect::Verdict;
use crate::dialect::decision::LATE_ERRORS;
use crate::era::Era;
use crate::from_legacy::{Contents, first_step};
use crate::migrate::recipe::library::Recipes;
use crate::migrate::steps::Steps;
use crate::migrate::target::{Migration, Outcome, Target};
use crate::names::{NOT_UPGRADED, UPGRADE_TODO};
use crate::release::MinorRelease;
use crate::request::Request;
use crate::{todo, units};

/// The lint rules whose safe fixes replace old syntax.
pub const LEGACY_SYNTAX_RULES: [&str; 8] = [
    "interpolation-only",
    "legacy-index",
    "legacy-splat",
    "lookup-without-default",
    "quoted-keyword",
    "quoted-type",
    "removed-function",
    "splat-then-index",
];

/// A finished upgrade, of which nothing is written yet.
pub struct Upgrade {
    /// By folder.
    pub verdicts: BTreeMap<PathBuf, Verdict>,
    /// The providers whose blocks were rewritten by their syntax alone.
    pub without_schema: BTreeSet<String>,
    /// One for each provider that was upgraded, in their order.
    pub outcomes: Vec<Outcome>,
    /// The files as they will be after the upgrade.
    pub result: Overlay,
    /// The content before the upgrade, of each file in `result` that existed.
    originals: HashMap<PathBuf, Vec<u8>>,
    /// By folder, the oldest release that can read a module, where the upgrade has changed that.
    needed: HashMap<PathBuf, MinorRelease>,
    /// The modules that ask for a later major version of a provider than the upgrade goes to.
    ahead: BTreeSet<PathBuf>,
    diagnostics: Vec<Diagnostic>,
    /// Those that are reported already.
    reported_todos: BTreeSet<(Location, String)>,
    /// Nothing is written for these modules, or for those linked to them.
    failures: Failures,
}

impl Request<'_> {
    /// Reports only what Terraform would refuse, and what the new versions of `targets` deprecate.
    fn validate(&self, sources: &Sources<'_>, targets: &[Target]) -> Report {
        let selection =
            Selection::matching(|rule| LATE_ERRORS.contains(&rule.name) || rule.name == DEPRECATED);
        let mut report = lint(sources, self.options, &Settings::fixed(selection));
        // A finding names the previewed version that it depends on.
        let names: Vec<_> = targets
            .iter()
            .map(|new| format!("{} {}", new.address.type_name(), new.version))
            .collect();
        report.diagnostics.retain(|found| {
            found.rule != DEPRECATED || names.iter().any(|name| found.detail.contains(name))
        });
        report.diagnostics.retain(|found| !units::is_for_terragrunt(sources, &found.location.path));
        report
    }

    pub fn run(&self) -> Result<Upgrade, ReadFailure> {
        self.run_on(&Overlay::default())
    }

    /// Also takes providers to new versions.
    pub fn run_with(&self, migration: Migration<'_>) -> Result<Upgrade, ReadFailure> {
        self.start(&Overlay::default(), migration)
    }

    /// Starts from an editor's unsaved buffers, which [`Upgrade::result`] then holds too.
    pub fn run_on(&self, unsaved: &Overlay) -> Result<Upgrade, ReadFailure> {
        self.start(unsaved, Migration { targets: &[], recipes: &Recipes::default() })
    }

    fn start(&self, unsaved: &Overlay, migration: Migration<'_>) -> Result<Upgrade, ReadFailure> {
        let sources = self.load(unsaved)?;
        let first = first_step(&sources, self);
        let legacy = first.verdicts.iter().filter(|(_, verdict)| **verdict == Verdict::Legacy);
        let files = sources.folders().iter().flat_map(|folder| &folder.files);
        let mut upgrade = Upgrade {
            needed: legacy.map(|(path, _)| (path.clone(), MinorRelease::NEW_LANGUAGE)).collect(),
            verdicts: first.verdicts,
            without_schema: first.without_schema,
            outcomes: Vec::new(),
            ahead: BTreeSet::new(),
            result: Overlay(unsaved.0.clone().into_iter().chain(first.contents).collect()),
            originals: files
                .map(|source| (source.real_path.to_path_buf(), source.file.bytes().to_vec()))
                .collect(),
            diagnostics: first.diagnostics,
            reported_todos: BTreeSet::new(),
            failures: first.failures,
        };
        drop(sources);
        self.take_steps(&mut upgrade, &first.eras, migration)?;
        Ok(upgrade)
    }

    /// Runs the steps from 0.12 on. `eras` gives each folder's releases from before the upgrade.
    fn take_steps(
        &self,
        upgrade: &mut Upgrade,
        eras: &BTreeMap<PathBuf, Era>,
        migration: Migration<'_>,
    ) -> Result<(), ReadFailure> {
        let target = self.to;
        let era = |module: &Module<'_>| {
            eras.get(&module.folder.path).copied().unwrap_or_else(|| Era::of(module.folder))
        };
        // The translation from 0.11 already writes what has the old value today.
        let verdicts = upgrade.verdicts.clone();
        let is_translated = |folder: &Path| verdicts.get(folder) == Some(&Verdict::Legacy);

        upgrade.edit(self, |project, module, edits| {
            removed::replace_removed(module, edits);
            settings::update_settings(module, target, edits);
            if !is_translated(&module.folder.path) {
                required_version::check_callees(project, module, era(module), target, edits);
            }
        })?;
        if target >= MinorRelease::OPTIONAL_ATTRIBUTES {
            upgrade.edit(self, defaults::replace_defaults)?;
        }
        if self.to_templatefile {
            upgrade.edit(self, template_file::to_templatefile)?;
        }
        if self.to_terraform_data {
            upgrade.edit(self, null_resource::to_terraform_data)?;
        }
        if target >= MinorRelease::PROVIDER_SOURCES {
            upgrade.edit(self, |project, module, edits| {
                providers::declare_providers(project, module, era(module), target, edits);
            })?;
        }
        for provider in migration.targets {
            upgrade.migrate(self, provider, migration.recipes)?;
        }
        let needed = upgrade.needed.clone();
        upgrade.edit(self, |project, module, edits| {
            if target >= MinorRelease::WITHOUT_OLD_SYNTAX {
                templates::check_templates(project, module, edits);
            }
            if target >= MinorRelease::SENSITIVE_VALUES {
                let schemas = &self.options.schemas;
                sensitive::declare_sensitive(project, module, schemas, era(module), edits);
            }
            let needed = needed.get(&module.folder.path).copied();
            required_version::require_version(project, module, needed, target, edits);
        })?;
        // Evaluation and the rules pass over a module whose `required_version` still asks for 0.11.
        let may_change = |folder: &Path| {
            !is_translated(folder) && eras.get(folder).is_some_and(|&era| values::may_change(era))
        };
        if verdicts.keys().any(|folder| may_change(folder)) {
            upgrade.edit_project(self, |project, each_module| {
                let samples = Samples::new(project);
                each_module(&mut |module, edits| {
                    if may_change(&module.folder.path) {
                        values::keep_values(&samples, module, era(module), target, edits);
                    }
                });
            })?;
        }
        upgrade.fix_syntax(self)?;
        upgrade.mark_errors(self, migration.targets)
    }
}

/// Runs a step on every module that is being upgraded.
type EachModule<'e, 'a> = dyn FnMut(&mut dyn FnMut(&Module<'a>, &mut Edits)) + 'e;

impl Upgrade {
    fn is_upgraded(&self, folder: &Path) -> bool {
        self.verdicts.get(folder).is_some_and(|verdict| *verdict != Verdict::Unreadable)
    }

    fn changed(&self) -> impl Iterator<Item = &PathBuf> {
        let changed = self
            .result
            .0
            .iter()
            .filter(|(path, content)| self.originals.get(*path) != Some(content));
        changed.map(|(path, _)| path)
    }

    /// Runs one step on every module that is being upgraded.
    fn edit(
        &mut self,
        request: &Request<'_>,
        mut step: impl for<'a> FnMut(&Project<'a>, &Module<'a>, &mut Edits),
    ) -> Result<(), ReadFailure> {
        self.edit_project(request, |project, each_module| {
            each_module(&mut |module, edits| step(project, module, edits));
        })
    }

    /// As [`Upgrade::edit`], for a step that first learns something about the whole project.
    fn edit_project(
        &mut self,
        request: &Request<'_>,
        work: impl for<'a> FnOnce(&Project<'a>, &mut EachModule<'_, 'a>),
    ) -> Result<(), ReadFailure> {
        let sources = request.load(&self.result)?;
        let project = Project::new(&sources, &request.options.schemas);
        let mut edited = Vec::new();
        work(&project, &mut |step| {
            for module in project.modules().iter().filter(|m| self.is_upgraded(&m.folder.path)) {
                let done = self.failures.isolate(&module.folder.path, || {
                    let mut edits = Edits::default();
                    step(module, &mut edits);
                    (applied(&sources, &edits), edits)
                });
                edited.extend(done.map(|done| (module.folder.path.clone(), done)));
            }
        });
        drop(project);
        drop(sources);

        let mut contents = Contents::new();
        for (folder, (new, edits)) in edited {
            self.report_todos(&edits);
            match new.and_then(|new| fitting(new, &contents)) {
                Ok(new) => contents.extend(new),
                Err(refusal) => {
                    self.diagnostics.push(*refusal);
                    continue;
                }
            }
            if let Some(release) = edits.needed {
                let oldest = self.needed.entry(folder).or_insert(release);
                *oldest = release.max(*oldest);
            }
        }
        self.result.0.extend(contents);
        Ok(())
    }

    /// Reports the TODOs whose place takes no comment.
    fn report_todos(&mut self, edits: &Edits) {
        let in_files = edits.json_todos.iter().map(|todo| match todo.0.path.extension() {
            Some(ending) if ending == "json" => {
                (todo, "The upgrade leaves JSON files alone, and this one needs a change")
            }
            _ => (todo, "This file needs a change, but is excluded or is not UTF-8"),
        });
        let generated = edits.generated_todos.iter();
        let generated =
            generated.map(|todo| (todo, "The code that Terragrunt generates here is not upgraded"));
        let in_units = edits.unit_todos.iter().map(|todo| {
            (todo, "This file of a Terragrunt unit needs a change, but is not part of this upgrade")
        });
        // Several modules may get the same generated code, and several recipes the same change.
        let all = in_files.chain(generated).chain(in_units);
        let new = all.filter(|&(todo, _)| self.reported_todos.insert(todo.clone()));
        for ((at, message), summary) in new {
            let todo = Diagnostic::new(Severity::Warning, UPGRADE_TODO, at.clone(), summary);
            self.diagnostics.push_mut(todo).detail(message);
        }
    }

    /// Takes the modules to a new version of one provider.
    fn migrate(
        &mut self,
        request: &Request<'_>,
        target: &Target,
        recipes: &Recipes,
    ) -> Result<(), ReadFailure> {
        let schemas = &request.options.schemas;
        let sources = request.load(&self.result)?;
        let was_legacy = |folder: &Path| self.verdicts.get(folder) == Some(&Verdict::Legacy);
        let mut steps = Steps::new(
            &Project::new(&sources, schemas),
            target,
            recipes.of(&target.address),
            was_legacy,
        );
        let ahead = steps.ahead.iter().filter(|folder| self.is_upgraded(folder));
        let first_files = ahead.filter_map(|folder| sources.folder(folder)?.configuration().next());
        let reason = format!(
            "It already asks for a later major version of {} than {}.",
            target.address, target.version
        );
        let left: Vec<_> =
            first_files.map(|source| *left_out(source.file.path(), &reason)).collect();
        drop(sources);
        self.diagnostics.extend(left);
        self.ahead.extend(steps.ahead.iter().cloned());

        for recipe in steps.recipes.clone() {
            self.edit(request, |project, module, edits| {
                steps.follow_recipe(recipe, project, module, edits)
            })?;
        }
        self.edit(request, |project, module, edits| {
            steps.follow_schemas(schemas, project, module, edits)
        })?;
        self.edit(request, |project, module, edits| {
            steps.raise_constraints(project, module, edits)
        })?;
        self.outcomes.push(steps.outcome);
        Ok(())
    }

    fn fix_syntax(&mut self, request: &Request<'_>) -> Result<(), ReadFailure> {
        let mut sources = request.load(&self.result)?;
        let selection = Selection::matching(|rule| LEGACY_SYNTAX_RULES.contains(&rule.name));
        let mut changes =
            fix(&mut sources, request.options, &Settings::fixed(selection), Applicability::Safe)
                .changes;
        changes.retain(|_, change| {
            let path = change.original.path();
            self.is_upgraded(folder_of(path)) && !units::is_for_terragrunt(&sources, path)
        });
        drop(sources);
        for (path, change) in changes {
            self.result.0.extend(
                formatted(&path, change.content).map(|content| (path.to_path_buf(), content)),
            );
        }
        Ok(())
    }

    /// Marks what today's Terraform would still refuse, and what `targets` deprecate.
    fn mark_errors(
        &mut self,
        request: &Request<'_>,
        targets: &[Target],
    ) -> Result<(), ReadFailure> {
        let mut remaining: HashMap<PathBuf, Vec<Diagnostic>> = HashMap::new();
        for error in request.validate(&request.load(&self.result)?, targets).diagnostics {
            let folder = folder_of(&error.location.path);
            // The error may not be real for an earlier target release, or for another provider
            // version.
            let is_certain = (request.to == MinorRelease::CURRENT || !targets.is_empty())
                && !self.ahead.contains(folder)
                && (error.severity == Severity::Error
                    || LATE_ERRORS.contains(&error.rule)
                    || error.rule == DEPRECATED);
            if is_certain || self.verdicts.get(folder) == Some(&Verdict::Legacy) {
                remaining.entry(folder.to_owned()).or_default().push(error);
            }
        }
        if remaining.is_empty() {
            return Ok(());
        }
        let verdicts = self.verdicts.clone();
        self.edit(request, |project, module, edits| {
            let is_legacy =
                targets.is_empty() && verdicts.get(&module.folder.path) == Some(&Verdict::Legacy);
            for error in remaining.get(&module.folder.path).into_iter().flatten() {
                let Location { path, span } = &error.location;
                let is_markable = |file: &&File| {
                    // Skip places where an earlier step left a more specific TODO.
                    file.errors().is_empty()
                        && !file.is_json()
                        && (is_legacy || !todo::is_marked(file, span.start))
                };
                if let Some(file) = project.sources().file(path).filter(is_markable) {
                    edits.todo_at(file, *span, &format!("{}. {}", error.summary, error.detail));
                }
            }
        })
    }

    /// What was left undone or must be decided, and the errors that remain.
    /// `sources` are loaded from [`Upgrade::result`].
    pub fn report(&self, request: &Request<'_>, sources: &Sources<'_>) -> Report {
        let mut report = request.validate(sources, &[]);
        report.diagnostics.retain(|found| {
            let folder = folder_of(&found.location.path);
            self.is_upgraded(folder) && !self.ahead.contains(folder)
        });
        report.diagnostics.extend(self.diagnostics.iter().cloned());
        for file in self.changed().filter_map(|path| sources.file(path)) {
            report.diagnostics.extend(todo::warnings(file));
        }
        report.failures.extend(self.failures.sorted());
        report.failures.dedup();
        report.diagnostics.sort_by(|a, b| a.location.cmp(&b.location));
        report
    }

    /// The changes, in groups that only make sense whole: a caller's arguments are written for the
    /// types that its callee was given.
    pub fn groups(&self, request: &Request<'_>, sources: &Sources<'_>) -> Vec<Group> {
        let project = Project::new(sources, &request.options.schemas);
        let mut sets = UnionFind::new(project.modules().len());
        let mut owners: HashMap<&Path, usize> = HashMap::new();
        for (index, module) in project.modules().iter().enumerate() {
            let callers = project.callers(module).map(|(caller, _)| caller);
            let mut above = module.folder.path.ancestors().filter_map(|path| sources.folder(path));
            let owner = above.find(|folder| folder.is_module());
            let owner = owner.and_then(|owner| sources.folders().element_offset(owner));
            let linked = callers.chain(units::partners(&project, module));
            for other in linked.map(|other| other.id.index()).chain(owner) {
                sets.union(index, other);
            }
            for source in &module.folder.files {
                sets.union(index, *owners.entry(&source.real_path).or_insert(index));
            }
        }
        let mut groups: BTreeMap<Option<usize>, Group> = BTreeMap::new();
        for path in self.changed().collect::<BTreeSet<_>>() {
            let change = Change {
                path: path.clone(),
                original: self.originals.get(path).cloned(),
                content: self.result.0[path].clone(),
            };
            groups
                .entry(owners.get(path.as_path()).map(|&owner| sets.find(owner)))
                .or_default()
                .changes
                .push(change);
        }
        for (folder, _) in self.failures.sorted() {
            let index = sources.folder(&folder).and_then(|f| sources.folders().element_offset(f));
            groups.remove(&index.map(|index| sets.find(index)));
        }
        groups.into_values().collect()
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

fn formatted(path: &Path, content: Vec<u8>) -> Option<Vec<u8>> {
    let file = File::parse(path, content);
    // If the first step was skipped, formatting would turn `"list"` into `list(string)`, which is
    // wrong.
    let mut types = file.body().blocks().filter_map(|block| block.body().attribute("type"));
    let has_quoted_type = types.any(|ty| matches!(ty.value().as_string(), Some("list" | "map")));
    if has_quoted_type { lay_out(&file) } else { format(&file) }
}

fn left_out(file: &Path, reason: &str) -> Box<Diagnostic> {
    let at = Location { path: file.into(), span: Span::empty(0) };
    let summary = "One step of the upgrade was left out for this module";
    let mut refusal = Diagnostic::new(Severity::Warning, NOT_UPGRADED, at, summary);
    refusal.detail(reason);
    refusal.into()
}

/// `new`, unless another module has written one of these files differently in the same step.
fn fitting(new: Contents, written: &Contents) -> Result<Contents, Box<Diagnostic>> {
    let differs = |(path, content): &(&PathBuf, &Vec<u8>)| {
        written.get(*path).is_some_and(|other| other != *content)
    };
    let reason = "This file is linked into several modules that need it written differently. Run \
                  the upgrade again, or give each module a copy.";
    match new.iter().find(differs) {
        Some((path, _)) => Err(left_out(path, reason)),
        None => Ok(new),
    }
}

/// The files of a module after `edits`, if they can all be made.
fn applied(sources: &Sources<'_>, edits: &Edits) -> Result<Contents, Box<Diagnostic>> {
    let mut contents = Contents::new();
    let changed = edits.changed.iter().filter_map(|(path, all)| Some((sources.source(path)?, all)));
    for (source, edits) in changed.filter(|(source, _)| !source.is_excluded) {
        let edited = apply_edits(source.file.bytes(), edits)
            .and_then(|content| formatted(&source.real_path, content));
        let Some(content) = edited.filter(|_| sources.covers(&source.real_path)) else {
            return Err(left_out(
                source.file.path(),
                if sources.covers(&source.real_path) {
                    "This file would not parse after that step. This is a limitation or a bug in \
                     tfhint."
                } else {
                    "This file is a link to one outside the given paths. Upgrade both folders in one run."
                },
            ));
        };
        contents.insert(source.real_path.to_path_buf(), content);
    }
    contents.extend(
        edits
            .created
            .clone()
            .and_then(|(path, text)| Some((path.clone(), formatted(&path, text.into())?))),
    );
    Ok(contents)
}

#[cfg(test)]
mod tests {
    use tfhint_analyzer::Options;
    use tfhint_config::language::Dialect;

    use super::*;

    #[test]
    fn a_panic_leaves_its_module_and_the_callers_as_they_were() {
        let root = tempfile::tempdir().expect("a folder");
        let old = "variable \"a\" {\n  type = \"list\"\n  default = []\n}\n";
        let caller = format!("{old}module \"m\" {{\n  source = \"../bad\"\n}}\n");
        for (name, text) in [("bad", old), ("caller", &caller), ("good", old)] {
            std::fs::create_dir(root.path().join(name)).expect("a folder");
            std::fs::write(root.path().join(name).join("main.tf"), text).expect("a file");
        }
        let request = Request {
            paths: &[root.path().to_owned()],
            workspace: &[],
            preferences: &None::<Dialect>,
            options: &Options::default(),
            from: None,
            to: MinorRelease::CURRENT,
            to_templatefile: false,
            to_terraform_data: false,
        };
        let mut upgrade = request.run().expect("an upgrade");
        let step = |_: &Project<'_>, module: &Module<'_>, _: &mut Edits| {
            assert!(!module.folder.path.ends_with("bad"), "a bug");
        };
        upgrade.edit(&request, step).expect("a step");

        let sources = request.load(&upgrade.result).expect("the result");
        let failures = upgrade.report(&request, &sources).failures;
        assert!(matches!(&failures[..], [(folder, _)] if folder.ends_with("bad")));
        let groups = upgrade.groups(&request, &sources);
        assert!(
            matches!(&groups[..], [only] if folder_of(&only.changes[0].path).ends_with("good"))
        );
    }
}
