//! Plans the root modules of a run, and merges the findings with those of validation.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::names::FAILS_AT_PLAN;
use tfhint_config::{Diagnostic, Extent, Module, Role, Severity};

use super::report::Report;
use crate::checks::releases::legacy_constraint;
use crate::plan::inputs::Inputs;
use crate::project::Project;

impl<'a> Project<'a> {
    /// The modules that are planned: those under check that no other calls.
    pub fn roots(&self) -> impl Iterator<Item = &Module<'a>> {
        let checked = self
            .modules()
            .iter()
            .filter(|module| module.folder.role == Role::Checked && module.folder.is_module());
        let is_one_configuration = self.sources().extent() == Extent::Configuration;
        checked.filter(move |module| {
            if is_one_configuration {
                self.is_root(module)
            } else {
                self.callers(module).next().is_none()
            }
        })
    }

    pub(crate) fn add_plans(&self, inputs: &'a Inputs, report: &mut Report) {
        let is_one_configuration = self.sources().extent() == Extent::Configuration;
        // Terraform plans only what is valid.
        if is_one_configuration && report.count(Severity::Error) > 0 {
            return;
        }
        // Each unit plans its module with inputs of its own.
        let is_alone =
            |root: &Module<'a>| !root.folder.companions.has_unit || inputs.state.is_some();
        let roots: Vec<_> = self
            .roots()
            .filter(|root| is_alone(root) && legacy_constraint(root).is_none())
            .collect();
        let plan_all = || {
            roots.par_iter().filter_map(|root| {
                self.failures.isolate(&root.folder.path, || self.plan_root(root, inputs))
            })
        };
        report.plans = plan_all().collect();

        let place = |found: &Diagnostic| (found.location.path.clone(), found.location.span.end);
        let refused: FxHashSet<_> = report
            .diagnostics
            .iter()
            .filter(|found| found.severity == Severity::Error)
            .map(place)
            .collect();
        let mut seen: FxHashSet<_> = report
            .diagnostics
            .iter()
            .map(|found| (place(found), found.rule, found.severity == Severity::Error))
            .collect();
        let mut planned: Vec<_> = report
            .plans
            .iter_mut()
            .flat_map(|plan| std::mem::take(&mut plan.diagnostics))
            .collect();
        self.providers.qualify(self.modules(), &mut planned, || {
            plan_all().flat_map(|plan| plan.diagnostics).collect()
        });
        self.allow_for_unknown_releases(self.modules(), &mut planned);
        // Several roots may fail at one place of a module that they share.
        let mut firsts = FxHashMap::default();
        for index in 0..planned.len() {
            let found = &planned[index];
            let key = (place(found), found.rule, found.severity == Severity::Error);
            let first = *firsts.entry(key).or_insert(index);
            if let Ok([first, repeat]) = planned.get_disjoint_mut([first, index]) {
                first.absorb(repeat);
            }
        }
        planned.retain(|found| {
            !refused.contains(&place(found))
                && seen.insert((place(found), found.rule, found.severity == Severity::Error))
        });

        // A finding of the plan, which has the actual values, replaces validation's warning of it.
        let confirmed: FxHashSet<_> = planned.iter().map(place).collect();
        report
            .diagnostics
            .retain(|found| found.rule != FAILS_AT_PLAN || !confirmed.contains(&place(found)));
        report.diagnostics.extend(planned);
    }
}
