//! `validation`, `precondition`, `postcondition` and `assert` blocks.

use tfhint_config::names::FAILED_CONDITION;
use tfhint_config::{Declaration, Diagnostic, Location, Module, Severity};
use tfhint_values::Value;

use super::pass::{ValidateWalk, Validation};
use crate::project::Project;
use crate::walk::conditions::Verdict;
use crate::walk::{Knowledge, Walk};

impl<'a> ValidateWalk<'_, 'a> {
    pub(super) fn conditions(&mut self, declaration: &Declaration<'a>) {
        for block in declaration.conditions() {
            // A check is meant to fail at times, and then only warns.
            if declaration.keyword() == "check" && !self.infers() {
                block.body().attributes().for_each(|attribute| self.resolve(attribute));
                block.body().attribute("error_message").map(|message| self.message(message, true));
                continue;
            }
            let is_decided_now = match declaration.keyword() {
                "variable" | "output" => true,
                keyword => self.infers() && keyword != "check",
            };
            let Some(failure) = self.condition(block).filter(|v| is_decided_now && v.is_false())
            else {
                continue;
            };
            self.findings.add(if declaration.keyword() == "variable" {
                let summary =
                    format!("No value passes a validation of `{}`", declaration.describe());
                failure.report(declaration.location(), summary)
            } else {
                failure
                    .report(failure.condition.value().into(), "This condition is never true".into())
            });
        }
    }
}

/// What goes wrong, at `at`, when `variable` is given `value`: a validation is false, or fails.
/// The module's other variables stay unknown.
pub(crate) fn try_validations<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    variable: &Declaration<'a>,
    value: &Value,
    at: &Location,
) -> Vec<Diagnostic> {
    let is_news = project
        .interface(module)
        .port(variable.id)
        .is_some_and(|port| value.is_known() || value.ty() != port.unknown().ty());
    if !is_news || variable.conditions().next().is_none() {
        return Vec::new();
    }
    let mut walk = Walk::new(project, module, Validation::new(Knowledge::Terraform));
    walk.pass.given.insert(variable.id, value.clone());
    let mut found = Vec::new();
    for block in variable.conditions() {
        let failure = walk.within(variable, |walk| walk.condition(block)).filter(Verdict::is_false);
        let summary = || format!("This value fails a validation of `{}`", variable.describe());
        found.extend(failure.map(|failure| failure.report(at.clone(), summary())));
        let errors = std::mem::take(&mut walk.findings.0).into_iter().filter(|error| {
            error.severity == Severity::Error
                && error.location.path == *block.file().path()
                && block.span().contains(error.location.span)
        });
        for error in errors.take(1) {
            let mut finding = Diagnostic::new(
                Severity::Error,
                FAILED_CONDITION,
                at.clone(),
                format!(
                    "A validation of `{}` cannot be evaluated for this value",
                    variable.describe()
                ),
            );
            finding.detail(error.detail).related(error.location, error.summary);
            found.push(finding);
        }
    }
    found
}
