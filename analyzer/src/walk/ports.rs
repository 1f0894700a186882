//! Values that pass into a variable, and out through an output.

use tfhint_config::names::{INVALID_ARGUMENT, TYPE_MISMATCH, UNKNOWN_BLOCK};
use tfhint_config::{Declaration, Findings, Location, as_argument_advice};
use tfhint_syntax::File;
use tfhint_values::{Marks, Value};

use super::{Pass, Traced, Walk};
use crate::checks::arguments::check_constant;
use crate::interface::Port;

/// Converts a value that is given to `variable` at `at`. `None` after an error.
pub(crate) fn accept(
    port: &Port,
    variable: &Declaration<'_>,
    value: &Value,
    at: &Location,
    findings: &mut Findings,
) -> Option<Value> {
    let name = || variable.describe();
    let problem = match port.constraint.convert(&value.clone().marked(port.marks)) {
        Err(error) => findings.conversion_error(
            at.clone(),
            &error,
            format!("This value does not fit the type of `{}`", name()),
        )?,
        Ok(_) if value.deep_marks().has(Marks::EPHEMERAL) && !port.marks.has(Marks::EPHEMERAL) => {
            findings
                .error(
                    INVALID_ARGUMENT,
                    at.clone(),
                    format!("`{}` does not take an ephemeral value", name()),
                )
                .detail("Add `ephemeral = true` to the `variable` block.")
        }
        Ok(converted) if converted.is_null() && !port.is_nullable && port.default.is_none() => {
            findings
                .error(TYPE_MISMATCH, at.clone(), format!("`{}` cannot be null", name()))
                .detail("The variable sets `nullable = false` and has no default to use instead.")
        }
        Ok(converted) => return Some(converted),
    };
    if *at != variable.location() {
        problem.related(variable.location(), "declared here");
    }
    None
}

pub(crate) fn read_variables_file(file: &File, findings: &mut Findings) {
    findings.add_syntax_errors(file);
    if !file.errors().is_empty() {
        return;
    }
    for block in file.body().blocks() {
        findings
            .error(UNKNOWN_BLOCK, block, "A variables file cannot contain blocks")
            .detail(as_argument_advice(block.keyword().text()));
    }
    file.body()
        .attributes()
        .for_each(|setting| check_constant(setting.name().text(), setting.value(), findings));
}

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    /// The value as callers see it.
    pub(crate) fn output(&mut self, output: &Declaration<'a>) -> Option<Value> {
        let (attribute, port) =
            (output.content.attribute("value")?, self.interface.port(output.id)?);
        let value = self.argument(attribute);
        let converted = port.constraint.convert(&value).unwrap_or_else(|error| {
            self.findings.conversion_error(
                attribute.value(),
                &error,
                format!("The value of `{}` does not fit its type", output.describe()),
            );
            port.unknown().marked(Marks::APPROXIMATE)
        });
        let undeclared = value.deep_marks().without(port.marks);
        if undeclared.has(Marks::EPHEMERAL) {
            self.findings
                .error(
                    INVALID_ARGUMENT,
                    attribute.value(),
                    format!("`{}` contains an ephemeral value", output.describe()),
                )
                .detail(
                    "In a called module, add `ephemeral = true` to the output. In a root \
                     module, wrap the value in `ephemeralasnull(…)`.",
                );
            self.explain_last(attribute.value(), Traced::Marked(Marks::EPHEMERAL));
        } else if undeclared.has(Marks::SENSITIVE) && P::is_in_root(self) {
            self.findings
                .error(
                    INVALID_ARGUMENT,
                    output.block,
                    format!("`{}` contains a sensitive value", output.describe()),
                )
                .detail(
                    "Terraform requires a root module to mark such an output. Add \
                     `sensitive = true`.",
                );
            self.explain_last(attribute.value(), Traced::Marked(Marks::SENSITIVE));
        }
        Some(converted.marked(port.marks))
    }
}
