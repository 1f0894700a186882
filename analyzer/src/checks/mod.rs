//! What Terraform refuses on sight, without evaluating anything.

pub(crate) mod actions;
mod addresses;
mod arguments;
mod attributes;
mod blocks;
mod calls;
mod imports;
mod providers;
mod references;
mod releases;
mod settings;
mod sources;
mod static_contexts;
mod steps;

pub(crate) use arguments::{check_constant, unquoted_type};
pub(crate) use imports::check_target as check_import_target;
pub(crate) use providers::ProviderNeeds;
pub(crate) use references::{Stage, Suspect};
pub(crate) use releases::legacy_constraint;
pub(crate) use settings::backends;

use crate::validate::postponed;
use crate::{Findings, Module, Project, Severity, graph};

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
            calls::check(project, module, declaration, findings);
        }
    }
    addresses::check(project, module, findings);
    imports::check(project, module, findings);
    releases::check(project, module, findings);
    static_contexts::check(project, module, findings);
    providers::check(project, module, findings);
    settings::check(project, module, findings);
    crate::removed_functions::check_guarded(module, findings);
    graph::report_cycles(project, module, findings);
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
