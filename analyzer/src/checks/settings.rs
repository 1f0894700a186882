//! `terraform` blocks: backends, required providers and version constraints.

use tfhint_providers::{Constraints, ProviderAddress, Version, VersionError};
use tfhint_syntax::{Expr, ExprKind};

use crate::module::provider_name;
use crate::names::{INVALID_ARGUMENT, INVALID_BLOCK, UNSUPPORTED_VERSION};
use crate::{Dialect, Extent, FileKind, Findings, Module, Project, Requirement, closest};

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
    only_one(project, module, &["backend", "cloud"], findings);
    only_one(project, module, &["required_providers"], findings);
    module.requirements().into_iter().for_each(|entry| requirement(entry, findings));
    // A called module's backend is ignored.
    for kind in module
        .settings("backend")
        .filter_map(|backend| backend.label(0))
        .filter(|_| project.is_root(module))
    {
        if backends(module.dialect()).all(|known| known != kind.text()) {
            findings
                .error(INVALID_BLOCK, kind, format!("There is no backend named `{}`", kind.text()))
                .suggest(closest(kind.text(), BACKENDS));
        }
    }
    for written in
        module.all("terraform").filter_map(|settings| settings.content.value("required_version"))
    {
        let Some(constraints) = constraints(written, Constraints::parse_core, findings) else {
            continue;
        };
        // Which 1.x release the user runs is not known, so any will do. Older ones are linted too.
        if project.sources().extent() == Extent::Configuration
            && !allows_any(&constraints, 1, 0..100)
        {
            findings
                .error(UNSUPPORTED_VERSION, written, "No 1.x release meets this constraint")
                .detail("Widen it, or run `tfhint upgrade` if the module is written for an older release.");
        }
    }
    crate::experiments::check(project, module, findings);
    for written in module.all("module").filter_map(|call| call.content.value("version")) {
        constraints(written, Constraints::parse_core, findings);
    }
    for written in module.all("provider").filter_map(|provider| provider.content.value("version")) {
        constraints(written, Constraints::parse_provider, findings);
    }
}

/// The `required_version` that confines a module to Terraform 0.11 and older, if there is one.
pub(crate) fn legacy_constraint<'a>(module: &Module<'a>) -> Option<Expr<'a>> {
    let mut written =
        module.all("terraform").filter_map(|settings| settings.content.value("required_version"));
    written.find(|written| {
        let constraints = written.as_string().and_then(|text| Constraints::parse_core(text).ok());
        constraints.is_some_and(|c| {
            !allows_any(&c, 1, 0..100) && !allows_any(&c, 0, 12..16) && allows_any(&c, 0, 0..12)
        })
    })
}

fn allows_any(constraints: &Constraints, major: u64, minors: std::ops::Range<u64>) -> bool {
    if let Some(pinned) = constraints.pinned() {
        return matches!(*pinned.numbers(), [first, second, ..] if first == major && minors.contains(&second));
    }
    (0..40).any(|patch| {
        minors.clone().any(|minor| constraints.allows(&Version::new(major, minor, patch)))
    })
}

fn constraints(
    written: Expr<'_>,
    parse: fn(&str) -> Result<Constraints, VersionError>,
    findings: &mut Findings,
) -> Option<Constraints> {
    let (ExprKind::String(text) | ExprKind::Number(text)) = written.kind() else { return None };
    let report = |error: VersionError| {
        _ = findings
            .error(INVALID_ARGUMENT, written, "This is not a version constraint")
            .detail(error.to_string())
    };
    parse(text).map_err(report).ok()
}

/// Override files may repeat these blocks, to replace them.
fn only_one<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    keywords: &[&str],
    findings: &mut Findings,
) {
    let blocks = keywords.iter().flat_map(|keyword| module.settings(keyword));
    let mut blocks = blocks.filter(|block| {
        let kind = project.sources().source(block.file().path()).map(|source| source.kind);
        matches!(kind, Some(FileKind::Configuration { is_override: false, .. }))
    });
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

fn requirement(entry: Requirement<'_>, findings: &mut Findings) {
    let value = entry.0.value();
    if let Err(error) = ProviderAddress::implied(entry.name()) {
        findings
            .error(INVALID_ARGUMENT, entry.0.name(), "This is not a valid provider name")
            .detail(error.to_string());
    }
    if value.as_object().is_none() && crate::first_non_constant(value).is_some()
        || value.as_tuple().is_some()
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
                ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Tuple(_) | ExprKind::Object(_),
            ) => {
                findings.error(
                    INVALID_ARGUMENT,
                    item.value(),
                    format!("`{name}` must be a string"),
                );
            }
            (Some(name @ ("source" | "version")), _) => {
                super::check_constant(name, item.value(), findings)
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
    if let Some(source) = entry.source()
        && let Some(Err(error)) = source.as_string().map(str::parse::<ProviderAddress>)
    {
        findings
            .error(INVALID_ARGUMENT, source, "This is not a provider address")
            .detail(error.to_string());
    }
    if let Some(version) = entry.version() {
        constraints(version, Constraints::parse_provider, findings);
    }
    for alias in entry
        .aliases()
        .filter(|&alias| provider_name(alias).is_none_or(|name| name.name != entry.name()))
    {
        findings.error(
            INVALID_ARGUMENT,
            alias,
            format!("An alias of this provider is written `{}.ALIAS`", entry.name()),
        );
    }
}
