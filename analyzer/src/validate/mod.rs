//! The validate walk: every block is evaluated once, with the inputs unknown but typed.
//!
//! The first pass knows more than `terraform validate` does, and gives rules their types. Only if
//! it finds something does a second pass run, with exactly Terraform's knowledge. What both find is
//! an error; what only the first finds must fail later.

mod body;
mod budget;
mod by_provider;
mod calls;
mod conditions;
mod config_value;
mod declarations;
mod evaluate;
mod facts;
mod imports;
mod interface;
mod layout;
mod nested;
mod remote_state;
mod repetition;
mod resources;
mod scope;
mod variable_files;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_syntax::{Attribute, Block};
use tfhint_values::Value;

pub(crate) use calls::accept;
pub(crate) use evaluate::constant;
pub(crate) use facts::Facts;
pub(crate) use interface::Interface;
pub use interface::Port;
pub(crate) use variable_files::read as read_variables_file;
pub(crate) use walk::{Frame, Knowledge, Walk};

use crate::checks::{Stage, Suspect};
use crate::names::{FAILS_AT_PLAN, MISSING_FILE};
use crate::{
    Address, DeclarationId, Diagnostic, Extent, FileKind, Findings, Location, Module, Project,
    Severity,
};

/// The inferred type of each output, as an unknown value with its marks.
pub(crate) type Outputs = FxHashMap<DeclarationId, Value>;

/// Evaluates a module only to learn the types of its outputs.
pub(crate) fn outputs<'a>(project: &Project<'a>, module: &Module<'a>) -> Outputs {
    Walk::new(project, module, Knowledge::Inferred).run().outputs
}

pub(crate) fn run<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    suspects: Vec<Suspect<'a>>,
    findings: &mut Findings,
) -> (Facts<'a>, Outputs) {
    findings.0.extend(project.interface(module).findings.0.iter().cloned());
    variable_files::check(project, module, findings);
    if project.is_root(module) {
        findings.0.extend(unset_failing_defaults(project, module));
    }

    let inferred = Walk::new(project, module, Knowledge::Inferred).run();
    let (later, warnings): (Vec<_>, Vec<_>) =
        inferred.findings.0.into_iter().partition(|found| found.severity == Severity::Error);
    findings.0.extend(warnings);
    if !later.is_empty() || !suspects.is_empty() || inferred.needs_second_pass {
        let strict = Walk::new(project, module, Knowledge::Terraform).run();
        let is_validating = project.sources().extent() == Extent::Configuration;
        sort_out(suspects, strict, later, is_validating, findings);
    }
    if project.schemas(module).has_running() {
        Walk::new(project, module, Knowledge::Terraform).ask_providers(findings);
    }
    (inferred.facts, inferred.outputs)
}

/// For each variable with `any` in its type, the values that callers and variables files give.
pub(crate) fn given_values<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
) -> FxHashMap<&'a str, Vec<Value>> {
    let is_open = |setting: &Attribute<'a>| {
        let variable = module.find(Address::Variable(setting.name().text()));
        variable
            .and_then(|variable| project.port(module, variable))
            .is_some_and(|port| port.constraint.ty().has_dynamic())
    };
    let mut given: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let callers: Vec<_> = project.callers(module).collect();
    for calls in callers.chunk_by(|a, b| a.0.id == b.0.id) {
        let mut walk = Walk::new(project, calls[0].0, Knowledge::Terraform);
        for (_, call) in calls {
            for input in call.configuration().attributes.into_iter().filter(is_open) {
                given
                    .entry(input.name().text())
                    .or_default()
                    .push(walk.within(call, |walk| walk.argument(input)));
            }
        }
    }
    let files = module.folder.of_kind(FileKind::Variables);
    for setting in files.flat_map(|source| source.file.body().attributes()).filter(is_open) {
        given
            .entry(setting.name().text())
            .or_default()
            .push(constant(setting.value(), &mut Findings::default()));
    }
    given
}

/// Gives each problem its severity, and reports it once.
fn sort_out<'a>(
    suspects: Vec<Suspect<'a>>,
    strict: Walk<'_, 'a>,
    later: Vec<Diagnostic>,
    is_validating: bool,
    findings: &mut Findings,
) {
    let errors: Vec<_> =
        strict.findings.0.iter().filter(|found| found.severity == Severity::Error).collect();
    let ends = |location: &Location| (location.path.clone(), location.span.end);
    let failed: FxHashSet<_> = errors.iter().map(|error| ends(&error.location)).collect();
    let mut explained = FxHashSet::default();
    for Suspect { attribute, stage, diagnostic } in suspects {
        let is_refused_now = match stage {
            Stage::Loading => true,
            Stage::Resolving => is_resolved(&strict, attribute),
            Stage::Evaluating => failed.contains(&ends(&diagnostic.location)),
            Stage::Planning => false,
        };
        explained.insert(ends(&diagnostic.location));
        findings.add(if is_refused_now { diagnostic } else { postponed(diagnostic) });
    }
    for error in errors.into_iter().filter(|error| !explained.contains(&ends(&error.location))) {
        // A build step may make the file, which a linter cannot count on.
        let severity = if error.rule == MISSING_FILE && !is_validating {
            Severity::Warning
        } else {
            Severity::Error
        };
        findings.add(Diagnostic { severity, ..error.clone() });
    }
    // A file may be there by the time of the plan.
    let is_new = |error: &Diagnostic| {
        error.rule != MISSING_FILE
            && ![&explained, &failed].iter().any(|seen| seen.contains(&ends(&error.location)))
    };
    findings.0.extend(later.into_iter().filter(is_new).map(postponed));
}

fn is_resolved<'a>(strict: &Walk<'_, 'a>, attribute: Attribute<'a>) -> bool {
    let name = attribute.name().text();
    let parent = attribute.ancestors().find_map(Block::cast);
    let top = attribute.ancestors().filter_map(Block::cast).last();
    let is_dynamic_collection = name == "for_each"
        && parent.is_some_and(|block| block.is("dynamic"))
        && !top.is_some_and(|top| top.is("provider"));
    name == "depends_on" || is_dynamic_collection || strict.resolved.contains(&attribute)
}

/// Turns an error that `terraform validate` does not see into a warning.
pub(crate) fn postponed(error: Diagnostic) -> Diagnostic {
    let detail = format!(
        "{} `terraform validate` lets this through; it fails when it is evaluated.",
        error.detail
    );
    // A finding with a fix keeps the name by which the fix is selected.
    let rule = if error.fix.is_some() { error.rule } else { FAILS_AT_PLAN };
    Diagnostic {
        severity: Severity::Warning,
        rule,
        detail: detail.trim_start().to_owned(),
        ..error
    }
}

/// For each variable whose default fails its own validation, why.
pub(crate) fn failing_defaults<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
) -> Vec<(DeclarationId, Diagnostic)> {
    let failure = |variable: &crate::Declaration<'a>| {
        variable.conditions().next()?;
        let default = project.interface(module).port(variable.id)?.default.as_ref()?;
        let at = variable.content.value("default")?.into();
        Some((
            variable.id,
            conditions::try_validations(project, module, variable, default, &at)
                .into_iter()
                .next()?,
        ))
    };
    module.all("variable").filter_map(failure).collect()
}

/// In a root module, a default that no variables file replaces is what a plain plan uses.
fn unset_failing_defaults<'p, 'a>(
    project: &'p Project<'a>,
    module: &'p Module<'a>,
) -> impl Iterator<Item = Diagnostic> + use<'p, 'a> {
    let settings = module
        .folder
        .of_kind(FileKind::Variables)
        .flat_map(|source| source.file.body().attributes());
    let set: FxHashSet<_> = settings.map(|setting| setting.name().text()).collect();
    let unset = project.failing_defaults(module).iter().filter(move |(variable, _)| {
        module[*variable].name().is_some_and(|name| !set.contains(name.text()))
    });
    unset.map(|(_, failure)| postponed(failure.clone()))
}
