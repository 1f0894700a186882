//! Module calls: the source, and the inputs against the called module's variables.

use rustc_hash::FxHashSet;
use tfhint_config::language::Address;
use tfhint_config::names::{
    CYCLE, INVALID_MODULE_SOURCE, LIMIT_EXCEEDED, MISSING_ARGUMENT, UNKNOWN_ARGUMENT,
};
use tfhint_config::{Callee, Declaration, Findings, MAX_MODULE_DEPTH, Module, ignored_by_override};
use tfhint_providers::{Package, RemoteSource, is_local};
use tfhint_syntax::ExprKind;

use crate::project::Project;

pub(super) fn check<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    call: &Declaration<'a>,
    findings: &mut Findings,
) {
    let Some(source) = call.content.value("source") else { return };
    match project.calls.callee(module.id, call.id) {
        Callee::Module(child) => inputs(call, project.module(child), findings),
        Callee::Missing => {
            findings
                .error(
                    INVALID_MODULE_SOURCE,
                    source,
                    format!("The source folder of `{}` does not exist", call.describe()),
                )
                .detail(match source.as_string() {
                    Some(text) if !is_local(text) => "The package has no such folder after `//`.",
                    _ => "A local source is relative to the folder of this file.",
                });
        }
        Callee::Recursive => {
            findings
                .error(
                    CYCLE,
                    source,
                    format!("`{}` leads back to the module that calls it", call.describe()),
                )
                .detail("A module cannot call itself, directly or through others.");
        }
        Callee::TooDeep => {
            findings.warning(LIMIT_EXCEEDED, source, "Modules are nested too deeply").detail(format!(
                "tfhint follows at most {MAX_MODULE_DEPTH} levels of calls, so this one is not checked."
            ));
        }
        Callee::Unknown(_) => {}
    }
    for (name, written) in
        ["source", "version"].into_iter().filter_map(|name| Some((name, call.content.value(name)?)))
    {
        let is_wrong = match written.unwrapped().kind() {
            ExprKind::Tuple(_) | ExprKind::Object(_) => true,
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Null => name == "source",
            _ => false,
        };
        if is_wrong {
            findings.error(INVALID_MODULE_SOURCE, written, format!("`{name}` must be a string"));
        }
    }
    let Some(text) = source.as_string() else { return };
    let is_registry = match RemoteSource::parse(text) {
        _ if is_local(text) => false,
        Ok(remote) => matches!(remote.package, Package::Registry { .. }),
        Err(mistake) => {
            let (summary, advice) = mistake.describe();
            let finding = findings.error(INVALID_MODULE_SOURCE, source, summary).detail(advice);
            if is_bare_path(text) {
                finding.detail(format!("For a folder, write \"./{text}\"."));
            }
            return;
        }
    };
    if let Some(version) =
        call.content.attribute("version").filter(|version| version.value().as_string().is_some())
        && !is_registry
    {
        findings
            .error(
                INVALID_MODULE_SOURCE,
                version.name(),
                "Only a registry module can have a `version`",
            )
            .detail("For Git, name the revision with `?ref=` in the source.")
            .related(source, "this is not a registry address");
    }
}

/// A registry address has three parts or more, and every other remote source a host or a scheme.
fn is_bare_path(source: &str) -> bool {
    !source.contains(['.', ':', '\\']) && !source.starts_with('/') && source.split('/').count() < 3
}

fn inputs<'a>(call: &Declaration<'a>, child: &Module<'a>, findings: &mut Findings) {
    let given = call.configuration();
    let mut names: FxHashSet<&str> =
        given.attributes.iter().map(|input| input.name().text()).collect();
    // An input that is written as a block is reported elsewhere, so it does not count as missing.
    names.extend(given.blocks.iter().map(|block| block.keyword().text()));
    let unset = || {
        let variables =
            child.all("variable").filter_map(|variable| Some((variable.address?.name(), variable)));
        variables.filter(|(name, _)| !names.contains(name))
    };
    for name in given.attributes.iter().map(|input| input.name()) {
        if child.find(Address::Variable(name.text())).is_none() && !child.may_hide(name.text()) {
            let meant = findings.closest(name.text(), unset().map(|(name, _)| name));
            let finding = findings
                .error(
                    UNKNOWN_ARGUMENT,
                    name,
                    format!("The called module has no variable `{}`", name.text()),
                )
                .detail(
                    "Each argument of a `module` block must match a `variable` block in the \
                     called module.",
                )
                .suggest(meant);
            if !call.overrides.is_empty() {
                ignored_by_override(finding);
            }
        }
    }
    for input in given.attributes.iter().filter(|&&input| call.is_only_in_override(input)) {
        let name = input.name().text();
        let variable = child.find(Address::Variable(name)).filter(|found| !found.is_damaged);
        if variable.is_some_and(|variable| variable.content.attribute("default").is_none()) {
            let summary = format!("`{}` does not set the variable `{name}`", call.describe());
            findings
                .error(MISSING_ARGUMENT, call.block, summary)
                .detail("An override file can replace a required argument, but cannot supply it.")
                .related(input.name(), "set only here");
        }
    }
    for (name, variable) in unset() {
        if variable.content.attribute("default").is_none() && !child.may_hide(name) {
            findings
                .error(
                    MISSING_ARGUMENT,
                    call.block,
                    format!("`{}` does not set the variable `{name}`", call.describe()),
                )
                .detail("It has no default, so every call must set it.")
                .related(variable.location(), "declared here");
        }
    }
}
