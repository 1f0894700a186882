//! Version constraints on Terraform and OpenTofu themselves, editions, experiments, and features
//! that are newer than every release that the constraints allow.

use tfhint_config::language::{BlockSpec, Dialect, FILE, Feature, Release, is_guarded};
use tfhint_config::names::{INVALID_ARGUMENT, INVALID_BLOCK, UNSUPPORTED_VERSION};
use tfhint_config::{Declaration, Extent, Findings, Module, Severity};
use tfhint_providers::{Constraints, Version};
use tfhint_syntax::{Body, Expr, Name};

use super::settings::constraints;
use crate::project::Project;

pub(super) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    let is_validating = project.sources().extent() == Extent::Configuration;
    if module.dialect() != Dialect::Tofu {
        tfhint_config::obsolete::experiments::check(project, module, findings);
        for settings in module.all("terraform") {
            terraform_settings(project, module, settings, findings);
        }
    }
    for language in module.all("language") {
        language_block(project, module, language, findings);
    }
    for product in [Dialect::Terraform, Dialect::Tofu] {
        let written = module.version_constraints(product);
        for written in written.into_iter().filter(|_| module.dialect().accepts(product)) {
            version_constraint(written, product, is_validating, findings);
        }
    }
    if let Some(product) = module.releases().capped_product() {
        let mut check = TooNew { module, product, findings };
        for source in module.folder.configuration() {
            check.body(&FILE, source.file.body(), "");
        }
        check.functions();
    }
}

fn version_constraint(
    written: Expr<'_>,
    product: Dialect,
    is_validating: bool,
    findings: &mut Findings,
) {
    let Some(constraints) = constraints(written, Constraints::parse_core, findings) else { return };
    let minors = if product == Dialect::Tofu { 6..100 } else { 0..100 };
    // Only `validate` checks this, since `lint` also accepts modules for older releases. The user's
    // release is not known, so allowing any 1.x release is enough.
    if !is_validating {
        return;
    }
    if constraints.names_prerelease() {
        findings
            .error(INVALID_ARGUMENT, written, "This constraint cannot name a prerelease")
            .detail("Remove the part after the dash. A prerelease counts as the release that it leads to.");
    } else if !allows_any(&constraints, 1, minors) {
        let summary = format!("No 1.x release of {} meets this constraint", product.product());
        findings.error(UNSUPPORTED_VERSION, written, summary).detail(
            "Widen the constraint, or run `tfhint upgrade` if the module is written \
             for an older release.",
        );
    }
}

/// Checks the settings that only Terraform reads. OpenTofu ignores them.
fn terraform_settings<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    settings: &Declaration<'a>,
    findings: &mut Findings,
) {
    // Terraform parses a constraint even if an override replaces it.
    if let Some(written) = settings.content.value("required_version") {
        constraints(written, Constraints::parse_core, findings);
    }
    if module.dialect() == Dialect::Terraform {
        edition(project, module, settings.content.value("language"), "TF2021", findings);
    }
}

fn language_block<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    language: &Declaration<'a>,
    findings: &mut Findings,
) {
    edition(project, module, language.content.value("edition"), "tofu2024", findings);
    if let Some(list) = language.content.value("experiments")
        && list.as_tuple().is_none_or(|entries| entries.count() > 0)
    {
        let finding = findings.error(INVALID_ARGUMENT, list, "OpenTofu has no experiments");
        finding.detail("Remove `experiments`.").severity = project.severity_of_unknown(module);
    }
    let mut first = None;
    for block in language.content.blocks_of("compatible_with") {
        if let Some(first) = first {
            findings
                .error(INVALID_BLOCK, block, "OpenTofu's version is already constrained")
                .detail("Merge the two `compatible_with` blocks.")
                .related(first, "constrained here");
        } else if let Some(constraint) = block.body().attribute("opentofu") {
            super::arguments::check_constant("opentofu", constraint.value(), findings);
            first = Some(constraint);
        }
    }
}

fn edition<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    written: Option<Expr<'a>>,
    only: &str,
    findings: &mut Findings,
) {
    if let Some(written) = written.filter(|written| written.as_variable() != Some(only)) {
        findings
            .error(INVALID_ARGUMENT, written, "Unknown language edition")
            .detail(format!("The only edition is `{only}`, written without quotes."))
            .severity = project.severity_of_unknown(module);
    }
}

/// The `required_version` that confines a module to Terraform 0.11 and older, if there is one.
pub(crate) fn legacy_constraint<'a>(module: &Module<'a>) -> Option<Expr<'a>> {
    module.version_constraints(module.dialect()).into_iter().find(|written| {
        let constraints = written.as_string().and_then(|text| Constraints::parse_core(text).ok());
        constraints.is_some_and(|c| {
            c.lower_bound().is_none_or(|oldest| Release::of(oldest) < Release(0, 12, 0))
                && !allows_any(&c, 1, 0..100)
                && !allows_any(&c, 0, 12..16)
                && allows_any(&c, 0, 0..12)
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

struct TooNew<'c, 'a> {
    module: &'c Module<'a>,
    product: Dialect,
    findings: &'c mut Findings,
}

impl<'a> TooNew<'_, 'a> {
    fn body(&mut self, spec: &BlockSpec, body: Body<'a>, prefix: &str) {
        for name in body.attributes().map(|attribute| attribute.name()) {
            self.report(
                Feature::Syntax(&format!("{prefix}{}", name.text())),
                name,
                Severity::Error,
            );
        }
        for block in body.blocks() {
            let Some(inner) = spec.block(block.keyword().text()) else { continue };
            let path = format!("{prefix}{}", inner.keyword);
            if !self.report(Feature::Syntax(&path), block.keyword(), Severity::Error) {
                self.body(inner, block.body(), &format!("{path}."));
            }
        }
    }

    /// A call fails only if it is evaluated, so these are warnings.
    fn functions(&mut self) {
        let module = self.module;
        let arguments = module.sound_declarations().flat_map(|found| module.arguments_of(found));
        for part in arguments.flat_map(|argument| argument.attribute.value().descendants()) {
            if let Some(call) = part.as_call().filter(|_| !is_guarded(part)) {
                self.report(Feature::Function(call.function()), call.name(), Severity::Warning);
            }
        }
    }

    /// Returns whether the feature is too new. One that the product lacks is reported elsewhere.
    fn report(&mut self, feature: Feature<'_>, name: Name<'a>, severity: Severity) -> bool {
        let first = feature.first_release(self.product);
        let Some(first) = first.filter(|_| !self.module.releases().may_have(feature)) else {
            return false;
        };
        let summary =
            format!("`{}` needs {} {first} or later", name.text(), self.product.product());
        let finding = self.findings.error(UNSUPPORTED_VERSION, name, summary);
        finding.detail("The module's version constraint allows only older releases.");
        finding.severity = severity;
        for constraint in self.module.version_constraints(self.product) {
            finding.related(constraint, "the constraint");
        }
        true
    }
}
