//! Checks every module of a project, called modules first.

mod assumed_modules;
mod coverage;
mod fragments;
mod origins;
mod plans;
pub(crate) mod report;
mod root_plan;
mod unchecked_calls;

use std::cell::{OnceCell, RefCell};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::names::{UNREADABLE_FILE, UNSUPPORTED_VERSION};
use tfhint_config::{
    Argument, Diagnostic, FileKind, Findings, Location, Module, Role, Searched, Severity,
    Unchecked, is_automatic,
};
use tfhint_syntax::{Expr, Span};
use tfhint_values::{Type, Value};

use crate::checks::releases::legacy_constraint;
use crate::plan::inputs::Inputs;
use crate::project::Project;
use crate::schemas::supply::Schemas;
use crate::validate::facts::Facts;
use crate::{checks, validate};
use report::Report;

#[derive(Default)]
pub struct Options {
    pub schemas: Schemas,
    /// If set, each root module is also planned with these inputs.
    pub plan: Option<Inputs>,
    /// Whether to leave the analysis unfreed, because the process ends after it.
    pub leaves_memory: bool,
}

/// One module after validation, as rules see it.
pub struct Analysis<'p, 'a> {
    pub project: &'p Project<'a>,
    pub module: &'p Module<'a>,
    facts: Facts<'a>,
    given: OnceCell<FxHashMap<&'a str, Vec<Value>>>,
    pub(crate) uncertain_types: RefCell<Searched<'a>>,
    pub(crate) environment_uses: RefCell<Searched<'a>>,
}

impl<'p, 'a> Analysis<'p, 'a> {
    /// The arguments of the declarations that have no syntax error.
    pub fn arguments(&self) -> impl Iterator<Item = &'p Argument<'a>> + use<'p, 'a> {
        let module = self.module;
        module.sound_declarations().flat_map(|declaration| module.arguments_of(declaration))
    }

    /// What is known of an expression's value, whatever the module's inputs are. `None` if it was
    /// never evaluated.
    pub fn value(&self, expr: Expr<'a>) -> Option<&Value> {
        self.facts.get(expr)
    }

    /// For an argument that is just a variable with `any` in its type, the type that it takes.
    pub fn expected_type(&self, expr: Expr<'a>) -> Option<&Type> {
        self.facts.expected(expr)
    }

    /// The values that callers and variables files give to a variable with `any` in its type.
    pub fn given_values(&self, name: &str) -> Vec<Value> {
        let given = self.given.get_or_init(|| validate::given_values(self.project, self.module));
        given.get(name).cloned().unwrap_or_default()
    }
}

impl<'a> Project<'a> {
    /// Validates the modules under check, and adds what `inspect` finds in each. With the inputs
    /// for a `plan`, each root module is planned too.
    pub fn analyze(
        &self,
        plan: Option<&'a Inputs>,
        inspect: impl Fn(&Analysis<'_, 'a>) -> Vec<Diagnostic> + Sync,
    ) -> Report {
        let mut report = Report::default();
        // The search for secrets is one thread's work, so it runs beside the checks.
        (report.diagnostics, _) = rayon::join(|| self.visit_all(&inspect), || self.secrets());
        for module in self.modules().iter().filter(|module| module.folder.role == Role::Checked) {
            report.modules += usize::from(module.folder.is_module());
            report.files += module.folder.configuration().count();
        }
        report.diagnostics.extend(self.check_tests());
        // First, since only what has no error is planned.
        self.allow_for_assumed_modules(None, &inspect, &mut report);
        if let Some(inputs) = plan {
            self.add_plans(inputs, &mut report);
            self.allow_for_assumed_modules(plan, &inspect, &mut report);
        }
        report.diagnostics.retain(|found| !self.sources().is_downloaded(&found.location.path));
        let mut of_units = Unchecked::default();
        let unit_plan = plan.filter(|inputs| inputs.state.is_none());
        let (files, planned) = self.check_units(unit_plan, &mut report.diagnostics, &mut of_units);
        (report.files, report.planned_units) = (report.files + files, planned);
        report.failures = [self.sources().failures.sorted(), self.failures.sorted()].concat();
        let files = self.sources().folders().iter().flat_map(|folder| &folder.files);
        let files = files.chain(self.sources().terragrunt().files());
        let excluded: FxHashSet<_> =
            files.filter(|source| source.is_excluded).map(|source| &**source.file.path()).collect();
        report.unchecked = self.unchecked(&excluded, &report.failures);
        self.pass_over_fragments(&mut report);
        if let Some(inputs) = plan {
            self.note_unplanned_environments(inputs, &mut report.unchecked);
        }
        report.unchecked.gaps.extend(of_units.gaps);
        report.unchecked.resources.total += of_units.resources.total;
        report.unchecked.resources.checked += of_units.resources.checked;
        report.diagnostics.retain(|found| !excluded.contains(&*found.location.path));
        report.diagnostics.par_sort_by(|a, b| order(a).cmp(&order(b)));
        report.diagnostics.dedup_by(|repeat, kept| {
            let is_same = order(repeat) == order(kept);
            if is_same {
                kept.absorb(repeat);
            }
            is_same
        });
        report.secrets = self.secrets().clone();
        report.diagnostics.par_iter_mut().for_each(|finding| report.secrets.conceal(finding));
        report
    }

    fn visit_all(
        &self,
        inspect: &(impl Fn(&Analysis<'_, 'a>) -> Vec<Diagnostic> + Sync),
    ) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for layer in &self.calls.layers {
            let modules = layer.iter().par_bridge().map(|&id| self.module(id));
            let visit = |module: &Module<'a>| {
                self.failures.isolate(&module.folder.path, || self.visit(module, inspect))
            };
            found.par_extend(modules.filter_map(visit).flatten_iter());
        }
        found
    }

    fn visit(
        &self,
        module: &Module<'a>,
        inspect: &impl Fn(&Analysis<'_, 'a>) -> Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        if module.folder.role == Role::Checked {
            return self.check(module, inspect);
        }
        if self.serves_checked_module(module) {
            self.set_outputs(module, validate::outputs(self, module));
        }
        Vec::new()
    }

    fn check(
        &self,
        module: &Module<'a>,
        inspect: &impl Fn(&Analysis<'_, 'a>) -> Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        module.prefetch();
        let mut findings = Findings::default();
        if let Some(constraint) = legacy_constraint(module) {
            findings
                .error(
                    UNSUPPORTED_VERSION,
                    constraint,
                    "This module is written for Terraform 0.11 or older",
                )
                .detail(
                    "Current Terraform reads that syntax differently. Run `tfhint upgrade` \
                     to rewrite it.",
                );
            return findings.0;
        }
        findings.0.clone_from(&module.errors);
        for failure in &module.folder.failures {
            let at = Location { path: failure.path.as_path().into(), span: Span::default() };
            let found = findings
                .error(UNREADABLE_FILE, at, "This path cannot be read")
                .detail(format!("The operating system reports: {}.", failure.error));
            // Terraform opens any other variables file only when `-var-file` names it.
            if FileKind::of_path(&failure.path) == Some(FileKind::Variables)
                && !(is_automatic(&failure.path) && self.callers(module).next().is_none())
            {
                found.severity = Severity::Warning;
            }
        }
        let validated = || {
            let mut own = Findings::default();
            let checks = |findings: &mut Findings| checks::run(self, module, findings);
            let (facts, outputs) = validate::run(self, module, checks, &mut own);
            self.providers.excuse_settings_from_environment(module, &mut own.0);
            (own.0, facts, outputs)
        };
        let (mut found, facts, outputs) = validated();
        self.providers.qualify([module], &mut found, || validated().0);
        findings.0.extend(found);
        self.allow_for_unknown_releases([module], &mut findings.0);
        self.set_outputs(module, outputs);
        let (given, uncertain_types, environment_uses) = Default::default();
        findings.0.extend(inspect(&Analysis {
            project: self,
            module,
            facts,
            given,
            uncertain_types,
            environment_uses,
        }));
        findings.0
    }
}

fn order(diagnostic: &Diagnostic) -> impl Ord {
    let Location { path, span } = &diagnostic.location;
    (path.as_os_str(), span, diagnostic.rule, &diagnostic.summary)
}
