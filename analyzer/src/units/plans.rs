//! Plans a unit with its inputs.

use std::sync::OnceLock;

use tfhint_config::names::FAILS_AT_PLAN;
use tfhint_config::terragrunt::Input;
use tfhint_config::{Declaration, EnvironmentName, Findings, Severity};

use super::Run;
use crate::plan::inputs::{Inputs, Setting};
use crate::walk::approximate::UNKNOWN_TO_US;

impl<'a> Run<'_, 'a> {
    /// `given` is what the command line and the environment add. Returns the name of what was planned.
    pub(super) fn plan(
        &self,
        given: &Inputs,
        slot: &'a OnceLock<Inputs>,
        findings: &mut Findings,
    ) -> EnvironmentName {
        let files = given.settings.iter().filter_map(Setting::file);
        let name: EnvironmentName =
            [&*self.unit.folder].into_iter().chain(files).map(Into::into).collect();
        if self.unit.is_idle {
            return name;
        }
        let own = self.module.all("variable").filter_map(|variable| self.setting(variable, given));
        let inputs = Inputs {
            environment: given.environment.clone(),
            settings: own.chain(given.settings.iter().cloned()).collect(),
            ..Inputs::default()
        };
        let mut plan = self.project.plan(self.module, slot.get_or_init(|| inputs), false);
        plan.diagnostics.retain(|found| !self.is_about_hole(found));
        // Whatever sets the missing values may also replace the others.
        let is_doubtful = self.unit.has_unknown_overrides || !plan.unset_variables.is_empty();
        for found in
            plan.diagnostics.iter_mut().filter(|it| is_doubtful && it.severity == Severity::Error)
        {
            (found.severity, found.rule) = (Severity::Warning, FAILS_AT_PLAN);
            found.detail += " Terraform reports this unless the unit gets other values than those that tfhint can see.";
        }
        plan.diagnostics.iter_mut().for_each(|found| found.environments.push(name.clone()));
        findings.0.extend(plan.diagnostics);
        name
    }

    fn setting(&self, variable: &Declaration<'a>, given: &Inputs) -> Option<Setting> {
        let (unit, name) = (self.unit, variable.address?.name());
        let input = unit.inputs.get(name).filter(|input| !input.is_absent);
        let is_in_environment = given.environment.iter().any(|it| it.0 == name);
        let (value, at) = match (unit.overrides.get(name), input) {
            (Some(setting), _) => (setting.value.clone(), setting.at.clone()),
            _ if self.is_overridden(name)
                || is_in_environment && !input.is_some_and(Input::is_null) =>
            {
                return None;
            }
            (_, Some(input)) => (self.received(variable, &input.value)?, input.at.clone()),
            _ if unit.has_unknown_inputs => (UNKNOWN_TO_US.clone(), variable.location()),
            _ => return None,
        };
        Some(Setting::Known { name: name.to_owned(), value, at })
    }
}
