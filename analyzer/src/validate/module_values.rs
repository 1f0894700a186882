//! Values that flow into a called module, and out of it.

use tfhint_config::language::Address;
use tfhint_config::names::DEPRECATED;
use tfhint_config::{Declaration, Findings, Location, Module, Repetition};
use tfhint_syntax::Attribute;
use tfhint_values::{Marks, Type, Value};

use super::conditions::try_validations;
use super::failing_defaults;
use super::pass::{ValidateWalk, Validation};
use crate::project::{Outputs, Project};
use crate::walk::Pass;
use crate::walk::ports::accept;

impl<'a> ValidateWalk<'_, 'a> {
    pub(super) fn call(&mut self, call: &Declaration<'a>) {
        let child = self.project.callee(self.module, call);
        let inputs = call.configuration();
        for &input in &inputs.attributes {
            let is_unknown =
                |child: &Module<'a>| child.find(Address::Variable(input.name().text())).is_none();
            if !self.infers() && !call.overrides.is_empty() && child.is_some_and(is_unknown) {
                continue;
            }
            let value = self.argument(input);
            if let Some((child, variable)) = child.and_then(|child| {
                Some((child, child.find(Address::Variable(input.name().text()))?))
            }) {
                let earlier = self.findings.0.len();
                assign(self.project, child, variable, input, &value, &mut self.findings);
                let added = self.findings.0[earlier..].iter_mut();
                for found in added.filter(|found| found.rule == DEPRECATED) {
                    found.severity = self.project.severity_of_deprecation(call);
                }
                if let Some(port) = self.project.port(child, variable) {
                    Validation::expect(self, input.value(), port.constraint.ty());
                }
            }
        }
        let Some(child) = child else { return };
        for (variable, failure) in failing_defaults(self.project, child) {
            let variable = &child[*variable];
            if variable.name().is_some_and(|name| inputs.attribute(name.text()).is_none()) {
                let mut finding = failure.clone();
                finding.summary = format!(
                    "This module call does not set `{}`, whose default fails its validation",
                    variable.describe()
                );
                finding.related(failure.location.clone(), "the default");
                finding.location = call.location();
                self.findings.add(finding);
            }
        }
    }

    /// The value of `module.NAME`, with the types that its outputs declare or also those inferred.
    pub(super) fn call_value(&mut self, call: &Declaration<'a>, is_inferred: bool) -> Value {
        if let Some(known) = self.pass.calls.get(&(call.id, is_inferred)) {
            return known.clone();
        }
        let Some(child) = self
            .project
            .callee(self.module, call)
            .filter(|child| child.is_complete() && !call.is_damaged)
        else {
            return Value::DYNAMIC.marked(Marks::APPROXIMATE);
        };
        let inferred = self.project.outputs(child).filter(|_| is_inferred);
        let instance = outputs_of(self.project, child, inferred);
        // Once one output declares a type, validation knows the instances only if all outputs do.
        let is_partly_typed = instance.ty().has_dynamic()
            && child.all("output").any(|output| output.content.attribute("type").is_some());
        let value = match call.repetition() {
            // With `enabled`, it may be null.
            Repetition::Single if is_inferred && call.lifecycle.attributes.is_empty() => instance,
            Repetition::Single => Value::unknown(instance.ty().clone()),
            _ if is_partly_typed && !is_inferred => Value::DYNAMIC,
            Repetition::Count(_) => Value::unknown(Type::list(instance.ty().clone())),
            Repetition::ForEach(_) => Value::unknown(Type::map(instance.ty().clone())),
        };
        self.pass.calls.insert((call.id, is_inferred), value.clone());
        value
    }
}

/// An object of the module's outputs, with the `inferred` types or else the declared ones.
pub(super) fn outputs_of<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    inferred: Option<&Outputs>,
) -> Value {
    Value::object(module.all("output").filter_map(|output| {
        let declared = project.interface(module).port(output.id)?.unknown();
        let value = inferred.and_then(|inferred| inferred.get(&output.id)).cloned();
        Some((output.address?.name(), value.unwrap_or(declared)))
    }))
}

/// Checks a value that a call or a variables file gives to `variable`.
pub(super) fn assign<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    variable: &Declaration<'a>,
    input: Attribute<'_>,
    value: &Value,
    findings: &mut Findings,
) {
    let Some(port) = project.interface(module).port(variable.id) else { return };
    let at = Location::from(input.value());
    if let Some(message) = variable.content.value("deprecated").filter(|_| !value.is_null()) {
        findings
            .warning(DEPRECATED, input.name(), format!("`{}` is deprecated", variable.describe()))
            .detail(message.as_string().unwrap_or_default().trim())
            .related(variable.location(), "declared here");
    }
    let value = accept(port, variable, value, &at, findings)
        .filter(|value| port.is_nullable || !value.is_null());
    findings.0.extend(
        value.into_iter().flat_map(|value| try_validations(project, module, variable, &value, &at)),
    );
}
