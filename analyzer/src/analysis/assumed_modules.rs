//! Findings that hold only for the version or commit of a module that was assumed. They are the
//! ones that go away when the project is checked again without following those calls.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_config::names::FAILS_AT_PLAN;
use tfhint_config::{
    Applicability, Declaration, Diagnostic, Module, ModuleId, ModuleTree, Role, Severity, mentions,
    with_stack,
};

use super::Analysis;
use super::report::Report;
use crate::plan::inputs::Inputs;
use crate::project::Project;

/// A finding that may rest on more calls than this names only the first of them.
const MOST_NAMED: usize = 3;

const NOTE_END: &str = ", which may not be what your Terraform uses.";

/// One that has no note yet.
fn is_failure(found: &Diagnostic) -> bool {
    found.severity == Severity::Error
        || found.rule == FAILS_AT_PLAN && !found.detail.ends_with(NOTE_END)
}

fn has_safe_fix(found: &Diagnostic) -> bool {
    found.fix.as_ref().is_some_and(|fix| fix.applicability == Applicability::Safe)
}

impl<'a> Project<'a> {
    /// Makes each such failure a warning, and each such fix unsafe, and names what was assumed. With a
    /// `plan`, it looks at the failures that the plans have added.
    pub(super) fn allow_for_assumed_modules(
        &self,
        plan: Option<&'a Inputs>,
        inspect: &(impl Fn(&Analysis<'_, 'a>) -> Vec<Diagnostic> + Sync),
        report: &mut Report,
    ) {
        if !self.calls.has_assumptions() {
            return;
        }
        let dependent = self.dependent_modules();
        let mut doubtful = Vec::new();
        for found in report.diagnostics.iter_mut().filter(|it| is_failure(it) || has_safe_fix(it)) {
            let home = found.location.path.parent().and_then(|folder| self.module_in(folder));
            // In a plan, values also flow from a caller down into a module that assumes nothing.
            let may_depend = |module: &&Module<'a>| {
                if plan.is_some() { is_failure(found) } else { dependent.contains(&module.id) }
            };
            if let Some(module) = home.filter(may_depend) {
                doubtful.push((module, found));
            }
        }
        if doubtful.is_empty() {
            return;
        }
        let homes = |is_counted: fn(&Diagnostic) -> bool| -> FxHashSet<_> {
            doubtful.iter().filter(|(_, found)| is_counted(found)).map(|(it, _)| it.id).collect()
        };
        let (failing, fixed) = (homes(is_failure), homes(has_safe_fix));
        let remaining = self.without_assumptions(
            plan.filter(|_| !failing.is_empty()),
            &dependent,
            &failing | &fixed,
            &|analysis| {
                if fixed.contains(&analysis.module.id) { inspect(analysis) } else { Vec::new() }
            },
        );
        let remaining: FxHashSet<_> = remaining
            .iter()
            .map(|it| (&it.location, it.rule, it.severity, has_safe_fix(it)))
            .collect();
        for (module, found) in doubtful {
            if !remaining.contains(&(
                &found.location,
                found.rule,
                found.severity,
                has_safe_fix(found),
            )) {
                found.severity = found.severity.min(Severity::Warning);
                found.fix.iter_mut().for_each(|fix| fix.applicability = Applicability::Unsafe);
                found.detail =
                    format!("{} {}", found.detail, self.note(module, found)).trim_start().into();
            }
        }
    }

    /// The modules with an assumed call, and all that call them.
    fn dependent_modules(&self) -> FxHashSet<ModuleId> {
        let mut dependent = FxHashSet::default();
        for &id in self.calls.layers.iter().flatten() {
            let module = self.module(id);
            let depends = |call: &Declaration<'a>| {
                self.calls.assumption(id, call.id).is_some()
                    || self.callee(module, call).is_some_and(|it| dependent.contains(&it.id))
            };
            if module.all("module").any(depends) {
                dependent.insert(id);
            }
        }
        dependent
    }

    /// The findings of the `rechecked` modules and of the plans, if assumed calls are not followed.
    fn without_assumptions(
        &self,
        plan: Option<&'a Inputs>,
        dependent: &FxHashSet<ModuleId>,
        mut rechecked: FxHashSet<ModuleId>,
        inspect: &(impl Fn(&Analysis<'_, 'a>) -> Vec<Diagnostic> + Sync),
    ) -> Vec<Diagnostic> {
        // The outputs of the modules between a finding and an assumed call change too.
        for id in self.calls.layers.iter().flatten().rev().filter(|id| dependent.contains(id)) {
            if self.calls.callers(*id).iter().any(|(caller, _)| rechecked.contains(caller)) {
                rechecked.insert(*id);
            }
        }
        let tree = ModuleTree::without_assumptions(self);
        let (cautious, mut report) =
            (Project::of_tree(tree, self.providers.supply), Report::default());
        let visit = |&id: &ModuleId| {
            let module = cautious.module(id);
            if rechecked.contains(&id) {
                return self
                    .failures
                    .isolate(&module.folder.path, || cautious.visit(module, inspect));
            }
            cautious.set_outputs(module, self.outputs(self.module(id))?.clone());
            None
        };
        for layer in &cautious.calls.layers {
            report.diagnostics.par_extend(layer.par_iter().filter_map(visit).flatten_iter());
        }
        report.diagnostics.extend(cautious.check_tests());
        plan.into_iter().for_each(|inputs| cautious.add_plans(inputs, &mut report));
        report.diagnostics
    }

    fn note(&self, module: &Module<'a>, found: &Diagnostic) -> String {
        let around = module.declarations().iter().find(|declaration| {
            *declaration.block.file().path() == found.location.path
                && declaration.block.span().contains(found.location.span)
        });
        let is_around = |call: &Declaration<'a>| around.is_some_and(|it| it.id == call.id);
        let is_used = |call: &Declaration<'a>| {
            around.is_some_and(|it| mentions(it.block.source(), &call.describe()))
        };
        // The calls nearest to the finding that assume anything.
        let (mut assumed, mut seen) = (BTreeSet::new(), FxHashSet::default());
        self.assumed_in(module, &|call| is_around(call) || is_used(call), &mut seen, &mut assumed);
        if assumed.is_empty() {
            self.assumed_in(module, &|_| true, &mut seen, &mut assumed);
        }
        if assumed.is_empty() {
            let checked = self.modules().iter().filter(|it| it.folder.role == Role::Checked);
            checked.for_each(|other| self.assumed_in(other, &|_| true, &mut seen, &mut assumed));
        }
        let named: Vec<_> = assumed.iter().take(MOST_NAMED).copied().collect();
        let more = if assumed.len() > MOST_NAMED { ", and others" } else { "" };
        format!("tfhint assumed {}{more}{NOTE_END}", named.join(", and "))
    }

    /// Adds what the chosen calls of `module` assume, or else the calls below them.
    fn assumed_in<'p>(
        &'p self,
        module: &Module<'a>,
        is_chosen: &dyn Fn(&Declaration<'a>) -> bool,
        seen: &mut FxHashSet<ModuleId>,
        assumed: &mut BTreeSet<&'p str>,
    ) {
        for call in module.all("module").filter(|call| is_chosen(call)) {
            match (self.calls.assumption(module.id, call.id), self.callee(module, call)) {
                (Some(assumption), _) => _ = assumed.insert(assumption),
                (None, Some(child)) if seen.insert(child.id) => {
                    with_stack(|| self.assumed_in(child, &|_| true, seen, assumed));
                }
                _ => {}
            }
        }
    }
}
