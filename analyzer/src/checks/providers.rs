//! Provider configurations: that those named exist, and that modules are given what they need.

use rustc_hash::FxHashMap;
use tfhint_config::language::{Address, Dialect};
use tfhint_config::names::INVALID_PROVIDER;
use tfhint_config::{
    Declaration, Extent, Findings, Module, ProviderNeeds, Severity, StaticPath, passed,
    undeclared_aliases,
};
use tfhint_values::closest;

use crate::project::Project;

pub(super) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    // Only in a root module: any other module may get the alias from its caller.
    for (name, at) in
        project.is_root(module).then(|| undeclared_aliases(module)).into_iter().flatten()
    {
        let aliases = module.all("provider").filter_map(|provider| match provider.address? {
            Address::Provider(other) if other.name == name.name => other.alias,
            _ => None,
        });
        let suggestion = name.alias.and_then(|alias| closest(alias, aliases));
        let finding = findings
            .error(INVALID_PROVIDER, at, format!("No provider configuration `{name}` is declared"))
            .detail("Add a provider block with that `alias`, or list it in `configuration_aliases` for callers to pass.")
            .suggest(suggestion.map(|alias| format!("{}.{alias}", name.name)));
        if !project.is_certainly_root(module) || is_completed_elsewhere(project, module, name.name)
        {
            finding.severity = Severity::Warning;
            finding.detail += " Terraform refuses this in a root module, and only warns if a \
                caller passes the alias.";
        }
    }
    if module.dialect().accepts(Dialect::Tofu) {
        instance_keys(module, findings);
    }
    for call in module.all("module") {
        let mut given = FxHashMap::default();
        for (theirs, _, key) in passed(call) {
            if let Some(first) = given.insert(theirs, key) {
                findings
                    .error(INVALID_PROVIDER, key, format!("`{theirs}` is passed twice"))
                    .related(first, "first passed here");
            }
        }
        let Some(child) = project.callee(module, call) else { continue };
        let needs = project.provider_needs(child);
        for (name, at) in needs.from_caller.iter().filter(|(name, _)| !given.contains_key(name)) {
            findings
                .error(
                    INVALID_PROVIDER,
                    call.block,
                    format!("`{}` is not given the provider `{name}`", call.describe()),
                )
                .detail(format!(
                    "Aliases are never inherited. Pass it with `providers = {{ {name} = … }}`."
                ))
                .related(*at, "needed here");
        }
        conflicting_configurations(module, call, child, findings);
        repeated_configuration(call, needs, findings);
    }
}

/// In OpenTofu, a configuration with `for_each` is named with a key, and any other without.
fn instance_keys(module: &Module<'_>, findings: &mut Findings) {
    if module.all("provider").all(|provider| provider.content.attribute("alias").is_none()) {
        return;
    }
    for (name, at) in module.named_providers() {
        let (Some(path), Some(provider)) = (
            StaticPath::of(at),
            module.find(Address::Provider(name)).filter(|found| !found.is_damaged),
        ) else {
            continue;
        };
        let (summary, advice) = match (provider.content.attribute("for_each"), path.0.len() > 2) {
            (Some(_), false) => (
                format!("`{name}` has several instances, so it needs a key"),
                format!("Write `{name}[KEY]`."),
            ),
            (None, true) => (
                format!("`{name}` has only one instance, so it takes no key"),
                format!("Write `{name}`."),
            ),
            _ => continue,
        };
        findings
            .error(INVALID_PROVIDER, at, summary)
            .detail(advice)
            .related(provider.location(), "declared here");
    }
}

fn conflicting_configurations<'a>(
    module: &Module<'a>,
    call: &Declaration<'a>,
    child: &Module<'a>,
    findings: &mut Findings,
) {
    for (theirs, ours, key) in passed(call) {
        if let Some(own) = child.configured_provider(theirs) {
            findings
                .error(
                    INVALID_PROVIDER,
                    key,
                    format!("The called module configures `{theirs}` itself"),
                )
                .detail(
                    "A caller cannot replace a module's own provider configuration. Remove \
                     this entry of `providers`, or the module's `provider` block.",
                )
                .related(own.location(), "configured here");
        }
        let declared = child.requirements().into_iter().find(|entry| entry.name() == theirs.name);
        if let Some(source) = declared.and_then(|entry| entry.source())
            && let (Some(wanted), Some(offered)) =
                (child.provider_address(theirs.name), module.provider_address(ours.name))
            && wanted != offered
            && module.is_complete()
        {
            findings
                .error(INVALID_PROVIDER, key, format!("`{ours}` is {offered}, but the called module needs {wanted}"))
                .detail("Give the provider the same `source` in the `required_providers` of both modules.")
                .related(source, "required here");
        }
    }
}

fn repeated_configuration(
    call: &Declaration<'_>,
    child: &ProviderNeeds<'_>,
    findings: &mut Findings,
) {
    let Some(configuration) = &child.own_configuration else { return };
    let depends_on = call
        .meta_argument("depends_on")
        .filter(|list| list.value().as_tuple().is_some_and(|entries| entries.count() > 0));
    for argument in [
        call.meta_argument("count"),
        call.meta_argument("for_each"),
        call.lifecycle.attribute("enabled"),
        depends_on,
    ]
    .into_iter()
    .flatten()
    {
        findings
            .error(
                INVALID_PROVIDER,
                argument.name(),
                format!(
                    "A module that configures a provider cannot take `{}`",
                    argument.name().text()
                ),
            )
            .detail(
                "Move the `provider` block to the root module, and pass it to the \
                 module with `providers`.",
            )
            .related(configuration.clone(), "configured here");
    }
}

/// A module that configures neither its backend nor the provider is completed by a caller or a script.
fn is_completed_elsewhere<'a>(project: &Project<'a>, module: &Module<'a>, provider: &str) -> bool {
    let is_for_it = |block: &Declaration<'a>| matches!(block.address, Some(Address::Provider(own)) if own.name == provider);
    project.sources().extent() != Extent::Configuration
        && !module.folder.companions.has_unit
        && module.settings("backend").any(|backend| backend.body().attributes().next().is_none())
        && !module.all("provider").any(is_for_it)
}
