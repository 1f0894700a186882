//! Findings that hold only for the version or commit of a module that was assumed. They are the
//! ones that go away when the project is checked again without following those calls.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_config::names::FAILS_AT_PLAN;
use tfhint_config::{
    Declaration, Diagnostic, Module, ModuleId, ModuleTree, Role, Severity, mentions, with_stack,
};

use super::report::Report;
use crate::plan::inputs::Inputs;
use crate::project::Project;

/// A finding that may rest on more calls than this names only the first of them.
const MOST_NAMED: usize = 3;

impl<'a> Project<'a> {
    /// Makes each such finding a warning that names what was assumed.
    pub(super) fn allow_for_assumed_modules(&self, plan: Option<&'a Inputs>, report: &mut Report) {
        let is_failure =
            |found: &Diagnostic| found.severity == Severity::Error || found.rule == FAILS_AT_PLAN;
        let home = |found: &Diagnostic| self.module_in(found.location.path.parent()?);
        if !self.calls.has_assumptions() || !report.diagnostics.iter().any(is_failure) {
            return;
        }
        // In a plan, values also flow from a caller down into a module that assumes nothing.
        let dependent = self.dependent_modules();
        let is_doubtful = |found: &Diagnostic| {
            is_failure(found)
                && home(found).is_some_and(|it| plan.is_some() || dependent.contains(&it.id))
        };
        let doubtful = report.diagnostics.iter().filter(|found| is_doubtful(found));
        let rechecked: FxHashSet<_> = doubtful.filter_map(|found| Some(home(found)?.id)).collect();
        if rechecked.is_empty() {
            return;
        }
        let remaining = self.without_assumptions(plan, &dependent, &rechecked);
        let remaining: FxHashSet<_> =
            remaining.iter().map(|found| (&found.location, found.rule, found.severity)).collect();
        for found in &mut report.diagnostics {
            if let Some(module) = home(found).filter(|_| is_doubtful(found))
                && !remaining.contains(&(&found.location, found.rule, found.severity))
            {
                found.severity = Severity::Warning;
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
        rechecked: &FxHashSet<ModuleId>,
    ) -> Vec<Diagnostic> {
        let tree = ModuleTree::without_assumptions(self.sources());
        let (cautious, mut report) =
            (Project::of_tree(tree, self.providers.supply), Report::default());
        let visit = |&id: &ModuleId| {
            let module = cautious.module(id);
            if rechecked.contains(&id) || dependent.contains(&id) {
                return self
                    .failures
                    .isolate(&module.folder.path, || cautious.visit(module, &|_| Vec::new()));
            }
            cautious.set_outputs(module, self.outputs(self.module(id))?.clone());
            None
        };
        for layer in &cautious.calls.layers {
            report.diagnostics.par_extend(layer.par_iter().filter_map(visit).flatten_iter());
        }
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
        format!("tfhint assumed {}{more}; Terraform may install another.", named.join(", and "))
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
