//! Plans one root module as its users run it, and decides how certain each failure is.

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::names::{FAILED_CONDITION, FAILS_AT_PLAN, TOO_MANY_INSTANCES};
use tfhint_config::{
    Diagnostic, Environment, Extent, FileKind, Module, Reason, Severity, Unchecked, is_automatic,
};

use crate::plan::inputs::{Inputs, Setting};
use crate::plan::outcome::Plan;
use crate::project::Project;

/// How many environments of one root module are planned.
const MAX_ENVIRONMENTS: usize = 32;
const NAMED_ENVIRONMENTS: usize = 3;

fn is_failure(found: &Diagnostic) -> bool {
    found.severity == Severity::Error && found.rule != TOO_MANY_INSTANCES
}

fn demote(found: &mut Diagnostic, severity: Severity, why: &str) {
    (found.severity, found.rule) = (severity, FAILS_AT_PLAN);
    found.detail = format!("{} {why}", found.detail).trim_start().to_owned();
}

impl<'a> Project<'a> {
    /// The environments that `lint` plans the module in. None if the user named files or a state.
    fn planned_environments(&self, root: &Module<'a>, inputs: &Inputs) -> &[Environment<'a>] {
        let is_chosen = self.sources().extent() == Extent::Configuration
            || inputs.state.is_some()
            || root.folder.companions.has_unit
            || inputs.settings_for(root).any(|setting| matches!(setting, Setting::File(_)));
        if is_chosen { &[] } else { self.environments(root) }
    }

    pub(super) fn note_unplanned_environments(&self, inputs: &Inputs, unchecked: &mut Unchecked) {
        let all = self.roots().map(|root| self.planned_environments(root, inputs));
        for environment in all.flat_map(|of_root| of_root.iter().skip(MAX_ENVIRONMENTS)) {
            let cause = format!("a module has more than {MAX_ENVIRONMENTS} environments");
            unchecked.add_file(environment.path, Reason::new(cause, "plan it with `--var-file`"));
        }
    }

    /// With several environments, the result has the findings of all, and the changes of the first.
    pub(super) fn plan_root(&self, root: &Module<'a>, inputs: &'a Inputs) -> Plan {
        let environments = self.planned_environments(root, inputs);
        let (mut first, mut failing) = (None, FxHashMap::default());
        let mut findings: Vec<(Diagnostic, Vec<&Environment<'a>>)> = Vec::new();
        for environment in environments.iter().take(MAX_ENVIRONMENTS) {
            let mut plan = self.judged_plan(root, inputs, Some(environment));
            for found in plan.diagnostics.drain(..) {
                let key = (found.location.clone(), found.rule);
                let index = *failing.entry(key).or_insert(findings.len());
                findings.extend((index == findings.len()).then_some((found, Vec::new())));
                findings[index].1.push(environment);
            }
            first.get_or_insert(plan);
        }
        let Some(mut plan) = first else {
            let mut plan = self.judged_plan(root, inputs, None);
            let folder = &*root.folder.path;
            let in_callees = plan.diagnostics.iter_mut();
            for found in in_callees.filter(|found| found.location.path.parent() != Some(folder)) {
                found.environments.push(folder.into());
            }
            return plan;
        };
        plan.diagnostics.extend(findings.into_iter().map(|(found, all)| naming(found, root, &all)));
        plan
    }

    /// A library, an example, or a module with a required variable that nothing here sets, gets its
    /// real inputs from elsewhere. So for `lint`, what depends on its defaults, or on its being a
    /// root module, is no error.
    fn judged_plan(
        &self,
        root: &Module<'a>,
        inputs: &'a Inputs,
        environment: Option<&Environment<'a>>,
    ) -> Plan {
        let files = environment.map_or(&[][..], |environment| &environment.files);
        let mut plan = self.plan_with(root, inputs, files, false);
        if self.sources().extent() == Extent::Configuration
            || !plan.diagnostics.iter().any(is_failure)
        {
            return plan;
        }
        let is_given_values = inputs.settings_for(root).next().is_some();
        let is_example = !is_given_values && self.is_example(root);
        let is_library = !is_given_values && environment.is_none() && self.is_library(root);
        if is_example || is_library || !plan.unset_variables.is_empty() {
            let cautious = self.plan_with(root, inputs, files, true).diagnostics;
            let certain: FxHashSet<_> = cautious.iter().map(|found| &found.location).collect();
            let has_values = is_given_values || environment.is_some() && !is_example;
            plan.diagnostics.retain_mut(|found| {
                if !is_failure(found) || certain.contains(&found.location) {
                    return true;
                }
                // A condition that the defaults fail is the author's way to ask for a value.
                let is_intended = found.rule == FAILED_CONDITION && !self.is_root(root);
                let severity = if has_values { Severity::Warning } else { Severity::Hint };
                let why = "Terraform reports this when the folder is run as a root module with \
                    its default values.";
                demote(found, severity, why);
                has_values || !is_intended
            });
        }
        let mut own_files = root.folder.of_kind(FileKind::Variables);
        let has_files = !files.is_empty() || own_files.any(|it| is_automatic(it.file.path()));
        let doubt = match environment {
            _ if is_example && has_files => "The example's values may be placeholders.",
            Some(found) if !found.path.starts_with(&root.folder.path) => {
                "tfhint takes those values to be for this module, as no other declares them all."
            }
            _ => return plan,
        };
        let failures = plan.diagnostics.iter_mut().filter(|found| is_failure(found));
        failures.for_each(|found| demote(found, Severity::Warning, doubt));
        plan
    }
}

/// Adds to a finding the environments that have it.
fn naming(mut found: Diagnostic, root: &Module<'_>, failing: &[&Environment<'_>]) -> Diagnostic {
    let name = |environment: &&Environment<'_>| {
        let path = pathdiff::diff_paths(environment.path, &root.folder.path).unwrap_or_default();
        path.to_string_lossy().replace('\\', "/")
    };
    let mut names: Vec<_> = failing.iter().take(NAMED_ENVIRONMENTS).map(name).collect();
    let more = failing.len() - names.len();
    names.extend((more > 0).then(|| format!("and {more} more")));
    found.summary += &format!(" (with {})", names.join(", "));
    found.environments = failing.iter().map(|environment| environment.path.into()).collect();
    found
}
