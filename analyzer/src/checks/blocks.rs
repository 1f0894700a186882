//! Arguments and blocks that are fine alone, but not together or not in this block.

use tfhint_config::language::{Address, Dialect, ProviderName};
use tfhint_config::names::{
    INVALID_ARGUMENT, INVALID_BLOCK, INVALID_PROVIDER, UNKNOWN_ARGUMENT, UNKNOWN_BLOCK,
};
use tfhint_config::{Declaration, Findings, Module, Subject, runs_at_destroy};
use tfhint_providers::ProviderAddress;
use tfhint_syntax::{Block, is_identifier};

use super::arguments::check_local_name;
use crate::project::Project;

const REMOVED_PROVISIONERS: [&str; 4] = ["chef", "habitat", "puppet", "salt-masterless"];

pub(super) fn check<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    declaration: &Declaration<'a>,
    findings: &mut Findings,
) {
    repetition(declaration, findings);
    implied_provider(declaration, findings);
    declaration.conditions().for_each(|block| condition(module, declaration, block, findings));
    declaration.content.blocks.iter().for_each(|&block| nested(declaration, block, findings));
    if declaration.check.is_some() {
        scoped_data_source(declaration, findings);
    }
    if let Some(message) = declaration.meta_argument("deprecated").map(|found| found.value())
        && module.dialect() == Dialect::Tofu
        && message.as_string().is_some_and(|text| text.trim().is_empty())
    {
        findings
            .error(INVALID_ARGUMENT, message, "`deprecated` cannot be empty")
            .detail("Say what to use instead.");
    }
    match declaration.address {
        Some(Address::Variable(_)) if module.dialect() != Dialect::Tofu => {
            variable(declaration, findings)
        }
        Some(Address::Output(_)) if project.is_root(module) => {
            root_output(module, declaration, findings)
        }
        Some(Address::Provider(name)) => provider(module, declaration, name, findings),
        Some(Address::Check(_)) if declaration.conditions().next().is_none() => {
            findings.error(
                INVALID_BLOCK,
                declaration.block,
                "A `check` block needs at least one `assert` block",
            );
        }
        _ => {}
    }
}

fn repetition(declaration: &Declaration<'_>, findings: &mut Findings) {
    let all = [
        declaration.meta_argument("count"),
        declaration.meta_argument("for_each"),
        declaration.lifecycle.attribute("enabled"),
    ];
    let mut set = all.into_iter().flatten().map(|attribute| attribute.name());
    // Terraform allows the pair if an override file adds one of the two.
    if let (Some(first), Some(second)) = (set.next(), set.next())
        && (declaration.overrides.is_empty() || first.file().path() == second.file().path())
    {
        findings
            .error(
                INVALID_ARGUMENT,
                second,
                format!("`{}` and `{}` cannot be used together", first.text(), second.text()),
            )
            .detail("Each decides how many instances there are. Keep one.")
            .related(first, "the other is here");
    }
}

fn implied_provider(declaration: &Declaration<'_>, findings: &mut Findings) {
    if let (Some(provider), Some(kind), None) = (
        declaration.provider(),
        declaration.block.label(0),
        declaration.content.attribute("provider"),
    ) && ProviderAddress::implied(provider.name).is_err()
        && is_identifier(kind.text())
    {
        findings
            .error(INVALID_PROVIDER, kind, format!("`{}` does not start with the name of a provider", kind.text()))
            .detail("The part of a type before its first `_` names the provider, unless the block sets `provider`.");
    }
}

fn nested<'a>(declaration: &Declaration<'a>, block: Block<'a>, findings: &mut Findings) {
    let label = block.label(0).map_or("", |label| label.text());
    match (declaration.keyword(), block.keyword().text(), label) {
        ("removed", "provisioner", _) if !runs_at_destroy(block) => {
            findings
                .error(INVALID_BLOCK, block, "A provisioner in `removed` must run at destroy time")
                .detail("Add `when = destroy`.");
        }
        ("resource", "provisioner", _) if REMOVED_PROVISIONERS.contains(&label) => {
            findings
                .error(INVALID_BLOCK, block, format!("The `{label}` provisioner no longer exists"))
                .detail("Run the tool through `remote-exec` or `local-exec`.");
        }
        ("resource" | "data" | "ephemeral" | "provider", "locals", _) => {
            findings.error(UNKNOWN_BLOCK, block, "`locals` belongs at the top level");
        }
        ("provider", "lifecycle", _) => {
            findings
                .error(UNKNOWN_BLOCK, block, "A provider block cannot have a `lifecycle` block")
                .detail("Remove it. Only resources and data sources have one.");
        }
        ("resource" | "data" | "ephemeral", "dynamic", "lifecycle")
        | ("resource", "dynamic", "provisioner") => {
            findings
                .error(UNKNOWN_BLOCK, block, format!("`{label}` blocks cannot be dynamic"))
                .detail("Terraform reads these blocks before it evaluates anything. Write each one out.");
        }
        _ => {}
    }
    if block.is("provisioner") && declaration.spec.block("provisioner").is_some() {
        for lifecycle in block.body().blocks().filter(|inner| inner.is("lifecycle")) {
            findings.error(
                UNKNOWN_BLOCK,
                lifecycle,
                "A provisioner cannot have a `lifecycle` block",
            );
        }
    }
}

fn condition<'a>(
    module: &Module<'a>,
    declaration: &Declaration<'a>,
    block: Block<'a>,
    findings: &mut Findings,
) {
    let Some(condition) = block.body().attribute("condition").map(|attribute| attribute.value())
    else {
        return;
    };
    let mut references = condition.descendants().filter_map(|part| module.reference(part));
    if let Some(own @ Address::Variable(_)) = declaration.address {
        if !references.any(|reference| reference.subject == Subject::Named(own)) {
            findings
                .error(
                    INVALID_ARGUMENT,
                    condition,
                    format!("This condition does not refer to `{own}`"),
                )
                .detail(
                    "The `condition` of a `validation` block must test the variable that it \
                     belongs to.",
                );
        }
    } else if references.next().is_none() {
        findings
            .error(
                INVALID_ARGUMENT,
                condition,
                "This condition does not refer to any variable, resource or other object",
            )
            .detail("Its result could never change, so Terraform refuses it.");
    }
}

fn scoped_data_source(declaration: &Declaration<'_>, findings: &mut Findings) {
    for attribute in
        ["count", "for_each"].into_iter().filter_map(|name| declaration.meta_argument(name))
    {
        let summary =
            format!("A data source inside a check cannot use `{}`", attribute.name().text());
        findings.error(UNKNOWN_ARGUMENT, attribute.name(), summary);
    }
    for lifecycle in declaration.block.body().blocks().filter(|block| block.is("lifecycle")) {
        findings
            .error(
                UNKNOWN_BLOCK,
                lifecycle,
                "A data source inside a check cannot have a `lifecycle` block",
            )
            .detail("Use `assert` blocks.");
    }
}

fn variable(declaration: &Declaration<'_>, findings: &mut Findings) {
    for other in ["sensitive", "ephemeral"] {
        if declaration.flag("const").zip(declaration.flag(other)) == Some((true, true)) {
            findings.error(
                INVALID_BLOCK,
                declaration.block,
                format!("A `const` variable cannot be {other}"),
            );
        }
    }
}

fn root_output(module: &Module<'_>, declaration: &Declaration<'_>, findings: &mut Findings) {
    if declaration.flag("ephemeral") == Some(true) {
        findings
            .error(
                INVALID_BLOCK,
                declaration.block,
                "An output of a root module cannot be ephemeral",
            )
            .detail("Root outputs are stored in the state.");
    }
    if let Some(deprecated) =
        declaration.content.attribute("deprecated").filter(|_| module.dialect() != Dialect::Tofu)
    {
        findings
            .error(
                INVALID_ARGUMENT,
                deprecated.name(),
                "An output of a root module cannot be deprecated",
            )
            .detail(
                "`deprecated` warns the callers of a module, and a root module has \
                 none. Remove it.",
            );
    }
}

fn provider(
    module: &Module<'_>,
    declaration: &Declaration<'_>,
    name: ProviderName<'_>,
    findings: &mut Findings,
) {
    if let Some(label) = declaration.name().filter(|label| is_identifier(label.text())) {
        check_local_name(name.name, label, findings);
    }
    if let Some(for_each) = declaration
        .content
        .attribute("for_each")
        .filter(|_| name.alias.is_none() && module.dialect().accepts(Dialect::Tofu))
    {
        findings
            .error(
                INVALID_PROVIDER,
                for_each.name(),
                "A provider block with `for_each` needs an `alias`",
            )
            .detail("The default configuration of a provider has exactly one instance.");
    }
    for reserved in ["count", "depends_on", "source"]
        .into_iter()
        .filter_map(|name| declaration.content.attribute(name))
    {
        findings.error(
            UNKNOWN_ARGUMENT,
            reserved.name(),
            format!("A provider block cannot use `{}`", reserved.name().text()),
        );
    }
    if let Some(alias) =
        declaration.content.value("alias").filter(|alias| alias.as_string().is_some())
        && !name.alias.is_some_and(is_identifier)
    {
        findings.error(INVALID_ARGUMENT, alias, "An alias must be a valid name").detail(
            "A name starts with a letter or `_`, followed by letters, digits, `_` and `-`.",
        );
    }
}
