//! What Terraform refuses on sight, without evaluating anything.

mod addresses;
mod arguments;
mod attributes;
mod blocks;
mod calls;
mod providers;
mod references;
mod settings;
mod steps;

pub(crate) use arguments::{check_constant, unquoted_type};
pub(crate) use providers::ProviderNeeds;
pub(crate) use references::{Stage, Suspect};
pub(crate) use settings::{backends, legacy_constraint};

use crate::{Findings, Module, Project, graph};

/// Returns the bad references, whose severity depends on what the validate walk evaluates.
pub(crate) fn run<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    findings: &mut Findings,
) -> Vec<Suspect<'a>> {
    for declaration in module.sound_declarations() {
        for argument in module.arguments_of(declaration) {
            arguments::check(module, argument, findings);
        }
        blocks::check(project, module, declaration, findings);
        if declaration.keyword() == "module" {
            calls::check(project, module, declaration, findings);
        }
    }
    addresses::check(project, module, findings);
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
