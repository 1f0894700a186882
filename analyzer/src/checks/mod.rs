//! The errors that Terraform reports without evaluating anything.

pub(crate) mod actions;
mod addresses;
pub(crate) mod arguments;
mod attributes;
mod blocks;
pub(crate) mod imports;
mod module_calls;
mod providers;
pub(crate) mod references;
pub(crate) mod releases;
pub(crate) mod settings;
mod static_contexts;
mod steps;

use tfhint_config::names::FAILS_AT_PLAN;
use tfhint_config::{Diagnostic, Findings, Module, Severity};

use crate::project::Project;
use references::Suspect;

/// Returns the bad references, whose severity depends on what the validate walk evaluates.
pub(crate) fn run<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    findings: &mut Findings,
) -> Vec<Suspect<'a>> {
    for declaration in module.sound_declarations() {
        for argument in module.arguments_of(declaration) {
            arguments::check(module, argument.attribute, argument.meaning, findings);
        }
        for &attribute in &declaration.replaced {
            if let Some(spec) = declaration.spec.argument(attribute.name().text()) {
                arguments::check(module, attribute, spec.meaning, findings);
            }
        }
        for trigger in declaration.lifecycle.blocks_of("action_trigger") {
            actions::check(project, module, trigger, findings);
            let late = actions::late_errors(module, declaration, trigger);
            findings.0.extend(late.into_iter().map(|found| {
                if found.severity == Severity::Error { postponed(found) } else { found }
            }));
        }
        blocks::check(project, module, declaration, findings);
        if declaration.keyword() == "module" {
            module_calls::check(project, module, declaration, findings);
        }
    }
    addresses::check(project, module, findings);
    imports::check(project, module, findings);
    releases::check(project, module, findings);
    static_contexts::check(project, module, findings);
    providers::check(project, module, findings);
    settings::check(project, module, findings);
    tfhint_config::obsolete::removed_functions::check_guarded(module, findings);
    tfhint_config::report_cycles(project, module, findings);
    suspects(project, module, findings)
}

pub(crate) fn suspects<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    findings: &mut Findings,
) -> Vec<Suspect<'a>> {
    let mut suspects = references::suspects(project, module, findings);
    attributes::check(project, module, &mut suspects, findings);
    suspects
}

/// Turns an error that `terraform validate` does not see into a warning.
pub(crate) fn postponed(error: Diagnostic) -> Diagnostic {
    let detail = format!(
        "{} `terraform validate` does not report this, but Terraform fails when \
         it evaluates it.",
        error.detail
    );
    // A finding with a fix keeps its rule name, because fixes are selected by rule.
    let rule = if error.fix.is_some() { error.rule } else { FAILS_AT_PLAN };
    Diagnostic {
        severity: Severity::Warning,
        rule,
        detail: detail.trim_start().to_owned(),
        ..error
    }
}
