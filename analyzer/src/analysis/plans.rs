//! Plans the root modules of a run, and merges the findings with those of validation.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_config::names::{FAILED_CONDITION, FAILS_AT_PLAN, TOO_MANY_INSTANCES};
use tfhint_config::{Diagnostic, Extent, Module, Role, Severity};

use super::report::Report;
use crate::checks::releases::legacy_constraint;
use crate::plan::inputs::Inputs;
use crate::plan::outcome::Plan;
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

    /// Plans one root module. A library, or a module with a required variable that nothing here
    /// sets, gets its real inputs from elsewhere. So when linting it, an error that depends on its
    /// defaults, or on being a root module, becomes a warning.
    fn plan_root(&self, root: &Module<'a>, inputs: &'a Inputs) -> Plan {
        let mut plan = self.plan(root, inputs, false);
        let is_error = |found: &Diagnostic| {
            found.severity == Severity::Error && found.rule != TOO_MANY_INSTANCES
        };
        let is_linting = self.sources().extent() != Extent::Configuration;
        let lacks_inputs = || !plan.unset_variables.is_empty() || self.is_library(root, inputs);
        if !is_linting || !plan.diagnostics.iter().any(is_error) || !lacks_inputs() {
            return plan;
        }
        let cautious = self.plan(root, inputs, true).diagnostics;
        let certain: FxHashSet<_> = cautious.iter().map(|found| &found.location).collect();
        plan.diagnostics.retain_mut(|found| {
            if !is_error(found) || certain.contains(&found.location) {
                return true;
            }
            // A condition that the defaults fail is the author's way to ask callers for a value.
            let is_intended = found.rule == FAILED_CONDITION && !self.is_root(root);
            (found.severity, found.rule) = (Severity::Warning, FAILS_AT_PLAN);
            found.detail += " Terraform reports this when the folder is run as a root module with \
                its default values.";
            !is_intended
        });
        plan
    }

    /// Whether the module looks written for others to call, and nothing shows that it is a root.
    fn is_library(&self, module: &Module<'a>, inputs: &Inputs) -> bool {
        let path = &module.folder.path;
        let mut above = path.ancestors().take_while(|folder| self.sources().is_in_project(folder));
        let has_values = !inputs.settings.is_empty()
            || inputs.files_by_root.get(path).is_some_and(|files| !files.is_empty());
        let holds_modules = |folder: &Path| folder.to_string_lossy().ends_with("modules");
        let has_examples = || self.sources().disk().list(&path.join("examples")).is_ok();
        !has_values && !self.is_root(module) && (above.any(holds_modules) || has_examples())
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
