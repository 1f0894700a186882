//! Plans one root module as its users run it, and decides how certain each failure is.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::names::{FAILED_CONDITION, FAILS_AT_PLAN, TOO_MANY_INSTANCES};
use tfhint_config::{
    Diagnostic, Environment, EnvironmentName, Extent, FileKind, Module, Reason, Severity,
    Unchecked, is_automatic,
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
        let Some(mut plan) = first else { return self.plan_as_given(root, inputs) };
        plan.diagnostics.extend(findings.into_iter().map(|(found, all)| naming(found, root, &all)));
        let planned = environments.iter().take(MAX_ENVIRONMENTS).map(|it| it.path);
        plan.environments = planned.chain([&*root.folder.path]).map(|it| vec![it.into()]).collect();
        plan
    }

    /// Plans the module once, with the variables files that the user named, if any.
    fn plan_as_given(&self, root: &Module<'a>, inputs: &'a Inputs) -> Plan {
        let (mut plan, folder) = (self.judged_plan(root, inputs, None), &*root.folder.path);
        let mut files: Vec<_> = inputs.settings.iter().filter_map(Setting::file).collect();
        if files.is_empty() {
            files.extend(inputs.settings_for(root).filter_map(Setting::file));
        }
        let is_given = |environment: &&Environment<'a>| {
            files.iter().any(|file| file.starts_with(environment.path))
                && files.iter().all(|file| environment.files.iter().any(|it| **it.path() == **file))
        };
        let name = |paths: &[&Path]| paths.iter().map(|&it| it.into()).collect::<EnvironmentName>();
        let (in_root, in_callees) = if files.is_empty() {
            (name(&[folder]), name(&[folder]))
        } else if let Some(known) = self.environments(root).iter().find(is_given) {
            (name(&[known.path]), name(&[known.path]))
        } else {
            // Other root modules may get the same files, and call the same modules.
            (name(&files), [name(&[folder]), name(&files)].concat())
        };
        for found in &mut plan.diagnostics {
            let is_in_root = found.location.path.parent() == Some(folder);
            found.environments.push(if is_in_root { &in_root } else { &in_callees }.clone());
        }
        plan.environments = vec![in_root, in_callees];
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
    found.environments = failing.iter().map(|environment| vec![environment.path.into()]).collect();
    found
}
