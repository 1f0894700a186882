//! The validate walk: every block is evaluated once, with the inputs unknown but typed.
//!
//! The first pass knows more than `terraform validate` does, and gives rules their types. Only if
//! it finds something does a second pass run, with exactly Terraform's knowledge. What both find is
//! an error; what only the first finds must fail later.

mod by_provider;
mod conditions;
mod config_value;
mod declarations;
pub(crate) mod facts;
mod imports;
pub(crate) mod inspection;
mod module_values;
mod pass;
mod passed_values;
mod remote_state;
mod resources;
mod routes;
mod scope;
mod test_files;
mod variable_files;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::language::Address;
use tfhint_config::names::MISSING_FILE;
use tfhint_config::{
    DeclarationId, Diagnostic, Extent, FileKind, Findings, Location, Module, Severity,
};
use tfhint_syntax::{Attribute, Block};
use tfhint_values::Value;

use crate::checks::postponed;
use crate::checks::references::{Stage, Suspect};
use crate::eval::constants::constant;
use crate::project::{Outputs, Project};
use crate::walk::{Knowledge, Walk};
pub(crate) use conditions::try_validations;
use facts::Facts;
use pass::{ValidateWalk, Validation};

/// Evaluates a module only to learn the types of its outputs.
pub(crate) fn outputs<'a>(project: &Project<'a>, module: &Module<'a>) -> Outputs {
    Walk::new(project, module, Validation::new(Knowledge::Inferred)).run().pass.outputs
}

/// `checks` are those that evaluate nothing. They return the bad references.
pub(crate) fn run<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    checks: impl FnOnce(&mut Findings) -> Vec<Suspect<'a>> + Send,
    findings: &mut Findings,
) -> (Facts<'a>, Outputs) {
    let infer = || Walk::new(project, module, Validation::new(Knowledge::Inferred)).run();
    // The walk takes longest, so a free thread does the rest.
    let (inferred, suspects) = rayon::join(infer, || {
        project.schemas(module).read_limits(module);
        checks(findings)
    });
    findings.0.extend(project.interface(module).findings.0.iter().cloned());
    variable_files::check(project, module, findings);
    let is_validating = project.sources().extent() == Extent::Configuration;
    if project.is_root(module)
        && !module.folder.companions.has_unit
        && (is_validating || !project.is_example(module))
    {
        findings.0.extend(unset_failing_defaults(project, module));
    }

    let (later, warnings): (Vec<_>, Vec<_>) =
        inferred.findings.0.into_iter().partition(|found| found.severity == Severity::Error);
    findings.0.extend(warnings);
    if !later.is_empty() || !suspects.is_empty() || inferred.pass.needs_second_pass {
        let strict = Walk::new(project, module, Validation::new(Knowledge::Terraform)).run();
        sort_out(suspects, strict, later, is_validating, findings);
    }
    if project.schemas(module).has_running() {
        Walk::new(project, module, Validation::new(Knowledge::Terraform)).ask_providers(findings);
    }
    (inferred.pass.facts, inferred.pass.outputs)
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
        let mut walk = Walk::new(project, calls[0].0, Validation::new(Knowledge::Terraform));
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
    for (name, input) in project.units_of(module).flat_map(|unit| &unit.inputs) {
        given.entry(name).or_default().push(input.value.clone());
    }
    given
}

/// Gives each problem its severity, and reports it once.
fn sort_out<'a>(
    suspects: Vec<Suspect<'a>>,
    strict: ValidateWalk<'_, 'a>,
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

fn is_resolved<'a>(strict: &ValidateWalk<'_, 'a>, attribute: Attribute<'a>) -> bool {
    let name = attribute.name().text();
    let parent = attribute.ancestors().find_map(Block::cast);
    let top = attribute.ancestors().filter_map(Block::cast).last();
    let is_dynamic_collection = name == "for_each"
        && parent.is_some_and(|block| block.is("dynamic"))
        && !top.is_some_and(|top| top.is("provider"));
    name == "depends_on" || is_dynamic_collection || strict.resolved.contains(&attribute)
}

/// For each variable whose default fails its own validation, why.
fn failing_defaults<'p, 'a>(
    project: &'p Project<'a>,
    module: &Module<'a>,
) -> &'p [(DeclarationId, Diagnostic)] {
    let failure = |variable: &tfhint_config::Declaration<'a>| {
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
    project.failing_defaults(module, || module.all("variable").filter_map(failure).collect())
}

/// In a root module, a default that no variables file replaces is what a plain plan uses.
fn unset_failing_defaults<'p, 'a>(
    project: &'p Project<'a>,
    module: &'p Module<'a>,
) -> impl Iterator<Item = Diagnostic> + use<'p, 'a> {
    let is_set = move |name: &str| {
        let beside = module.folder.of_kind(FileKind::Variables).map(|source| &*source.file);
        let passed = project.environments(module).iter().flat_map(|it| it.files.iter().copied());
        beside.chain(passed).any(|file| file.body().attribute(name).is_some())
            || module.folder.unread_setters().next().is_some()
            || project.sources().may_be_set_elsewhere(name)
    };
    let unset = failing_defaults(project, module).iter().filter(move |(variable, _)| {
        module[*variable].name().is_some_and(|name| !is_set(name.text()))
    });
    unset.map(|(_, failure)| postponed(failure.clone()))
}
