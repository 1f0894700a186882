//! `terraform` blocks: backends, required providers and version constraints.

use rustc_hash::FxHashMap;
use tfhint_config::language::{Dialect, Feature};
use tfhint_config::names::{DUPLICATE_DECLARATION, FAILS_AT_PLAN, INVALID_ARGUMENT, INVALID_BLOCK};
use tfhint_config::{Findings, Module, Requirement, Severity, provider_name};
use tfhint_providers::{Constraints, ProviderAddress, VersionError};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind};
use tfhint_values::closest;

use super::arguments::check_local_name;
use crate::project::Project;

const BACKENDS: [&str; 12] = [
    "local",
    "remote",
    "azurerm",
    "consul",
    "cos",
    "gcs",
    "http",
    "inmem",
    "kubernetes",
    "oss",
    "pg",
    "s3",
];

pub(crate) fn backends(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    BACKENDS.into_iter().chain((dialect != Dialect::Tofu).then_some("oci"))
}

pub(super) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    only_one(module, &["backend", "cloud"], findings);
    only_one(module, &["required_providers"], findings);
    // Terraform reads an entry even if an override replaces it.
    for entry in module.settings("required_providers").flat_map(|block| block.body().attributes()) {
        requirement(module, Requirement(entry), findings);
    }
    only_one(module, &["encryption"], findings);
    module.settings("encryption").for_each(|block| encryption(block, findings));
    provider_metas(module, findings);
    // A called module's backend is ignored.
    if project.is_root(module) {
        backend(project, module, findings);
    }
    for written in module.all("module").filter_map(|call| call.content.value("version")) {
        constraints(written, Constraints::parse_core, findings);
    }
    for written in module.all("provider").filter_map(|provider| provider.content.value("version")) {
        constraints(written, Constraints::parse_provider, findings);
    }
}

/// Only the last one counts, since an override file replaces it.
fn backend<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    let blocks = module.all("terraform").flat_map(|settings| &settings.content.blocks);
    let last = blocks.filter(|block| block.is("backend") || block.is("cloud")).last();
    if let Some(kind) = last.filter(|block| block.is("backend")).and_then(|block| block.label(0))
        && backends(module.dialect()).all(|known| known != kind.text())
    {
        let finding = findings
            .error(INVALID_BLOCK, kind, format!("There is no backend named `{}`", kind.text()))
            .suggest(closest(kind.text(), BACKENDS));
        finding.severity = project.severity_of_unknown(module);
        // `tofu validate` does not look at it, but `tofu init` does.
        if module.dialect() == Dialect::Tofu {
            (finding.severity, finding.rule) = (Severity::Warning, FAILS_AT_PLAN);
        }
    }
}

fn encryption(block: Block<'_>, findings: &mut Findings) {
    let mut seen = FxHashMap::default();
    for part in block.body().blocks() {
        let (Some(kind), Some(name)) = (part.label(0), part.label(1)) else { continue };
        let address = format!("{}.{}.{}", part.keyword().text(), kind.text(), name.text());
        if let Some(first) = seen.insert(address.clone(), part) {
            findings
                .error(DUPLICATE_DECLARATION, part, format!("`{address}` is declared twice"))
                .related(first, "first declared here");
        }
    }
}

fn provider_metas(module: &Module<'_>, findings: &mut Findings) {
    let mut seen = FxHashMap::default();
    for name in module.settings("provider_meta").filter_map(|block| block.label(0)) {
        check_local_name(name.text(), name, findings);
        if !module.is_override_file(name.file())
            && let Some(first) = seen.insert(name.text(), name)
        {
            findings
                .error(
                    INVALID_BLOCK,
                    name,
                    format!("`{}` has two `provider_meta` blocks", name.text()),
                )
                .related(first, "the other is here");
        }
    }
}

/// The arguments of a block and of all the blocks in it.
pub(super) fn nested_attributes(block: Block<'_>) -> Vec<Attribute<'_>> {
    let (mut attributes, mut pending) = (Vec::new(), vec![block]);
    while let Some(block) = pending.pop() {
        attributes.extend(block.body().attributes());
        pending.extend(block.body().blocks());
    }
    attributes
}

pub(super) fn constraints(
    written: Expr<'_>,
    parse: fn(&str) -> Result<Constraints, VersionError>,
    findings: &mut Findings,
) -> Option<Constraints> {
    let (ExprKind::String(text) | ExprKind::Number(text)) = written.kind() else { return None };
    let report = |error: VersionError| {
        _ = findings
            .error(INVALID_ARGUMENT, written, "Invalid version constraint")
            .detail(error.to_string())
    };
    parse(text).map_err(report).ok()
}

/// Each override file may have one more, which replaces the others.
fn only_one(module: &Module<'_>, keywords: &[&str], findings: &mut Findings) {
    let blocks = keywords.iter().flat_map(|keyword| module.settings(keyword));
    let (overrides, ordinary): (Vec<_>, Vec<_>) =
        blocks.partition(|block| module.is_override_file(block.file()));
    for pair in overrides.windows(2).filter(|pair| !pair[0].is("required_providers")) {
        let keyword = pair[0].keyword().text();
        if pair[1].is(keyword) && pair[0].file().path() == pair[1].file().path() {
            findings
                .error(
                    INVALID_BLOCK,
                    pair[1],
                    format!("An override file can have only one `{keyword}` block"),
                )
                .related(pair[0], "the other is here");
        }
    }
    let mut blocks = ordinary.into_iter();
    let Some(first) = blocks.next() else { return };
    for block in blocks {
        findings
            .error(
                INVALID_BLOCK,
                block,
                format!("A module can have only one `{}` block", keywords.join("` or `")),
            )
            .related(first, "the other is here");
    }
}

fn requirement(module: &Module<'_>, entry: Requirement<'_>, findings: &mut Findings) {
    let value = entry.0.value();
    check_local_name(entry.name(), entry.0.name(), findings);
    if value.as_object().is_none() && tfhint_config::language::first_non_constant(value).is_some()
        || matches!(value.kind(), ExprKind::Tuple(_) | ExprKind::Null | ExprKind::Bool(_))
    {
        findings
            .error(
                INVALID_ARGUMENT,
                value,
                "A provider requirement must be written out as an object",
            )
            .detail("For example `{ source = \"hashicorp/aws\", version = \"~> 6.0\" }`.");
    }
    for item in value.as_object().into_iter().flatten() {
        match (item.key_text(), item.value().kind()) {
            (
                Some(name @ ("source" | "version")),
                ExprKind::Number(_)
                | ExprKind::Bool(_)
                | ExprKind::Null
                | ExprKind::Tuple(_)
                | ExprKind::Object(_),
            ) => {
                findings.error(
                    INVALID_ARGUMENT,
                    item.value(),
                    format!("`{name}` must be a string"),
                );
            }
            (Some(name @ ("source" | "version")), _) => {
                super::arguments::check_constant(name, item.value(), findings)
            }
            (Some("configuration_aliases"), _) if item.value().as_tuple().is_none() => {
                findings
                    .error(
                        INVALID_ARGUMENT,
                        item.value(),
                        "`configuration_aliases` must be written out as a list",
                    )
                    .detail(format!("For example `[{}.west]`.", entry.name()));
            }
            (Some("configuration_aliases") | None, _) => {}
            (Some(name), _) => {
                findings
                    .error(
                        INVALID_ARGUMENT,
                        item.key(),
                        format!("A provider requirement has no `{name}`"),
                    )
                    .detail("It takes `source`, `version` and `configuration_aliases`.");
            }
        }
    }
    if let Some(source) = entry.source() {
        let problem = match source.as_string().map(str::parse::<ProviderAddress>) {
            Some(Err(error)) => Some(error.to_string()),
            Some(Ok(address))
                if address.namespace().contains('_')
                    && !module.releases().may_have(Feature::UnderscoreInNamespace) =>
            {
                Some("Only Terraform 1.16 and later allow `_` in a namespace.".to_owned())
            }
            Some(Ok(address))
                if address.is_built_in() && address != ProviderAddress::built_in() =>
            {
                Some("The only built-in provider is `terraform.io/builtin/terraform`.".to_owned())
            }
            _ => None,
        };
        if let Some(problem) = problem {
            findings
                .error(INVALID_ARGUMENT, source, "Invalid provider source address")
                .detail(problem);
        }
    }
    if let Some(version) = entry.version() {
        constraints(version, Constraints::parse_provider, findings);
    }
    let is_wrong = |&alias: &Expr<'_>| {
        alias.as_string().is_some() && !alias.file().is_json()
            || provider_name(alias).is_none_or(|name| name.name != entry.name())
    };
    for alias in entry.aliases().filter(is_wrong) {
        findings.error(
            INVALID_ARGUMENT,
            alias,
            format!(
                "An alias of this provider is written `{}.ALIAS`, without quotes",
                entry.name()
            ),
        );
    }
}
