//! Makes `required_version` allow the target, and refuse releases that cannot read the result.

use tfhint_analyzer::Project;
use tfhint_config::language::Dialect;
use tfhint_config::{Module, is_local};
use tfhint_providers::{Constraints, Version};

use super::edits::Edits;
use crate::era::Era;
use crate::release::MinorRelease;

/// `try`, which the rewrite from 0.11 may use, came in 0.12.20.
const FIRST_WITH_TRY: u64 = 20;

/// `needed` is the oldest release that has what the upgrade wrote, if it wrote anything new.
pub(crate) fn require_version<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    needed: Option<MinorRelease>,
    target: MinorRelease,
    edits: &mut Edits,
) {
    let floor = match target.min(MinorRelease::STABLE).max(needed.unwrap_or(MinorRelease::LEGACY)) {
        MinorRelease::NEW_LANGUAGE => MinorRelease::NEW_LANGUAGE.patch(FIRST_WITH_TRY),
        release => release.patch(0),
    };
    let settings: Vec<_> = module
        .all("terraform")
        .filter_map(|block| block.content.value("required_version"))
        .collect();
    if settings.is_empty() && needed.is_some() {
        edits.add_setting(
            project,
            module,
            &format!("required_version = \"{}\"\n", at_least(&floor)),
        );
    }
    for setting in settings {
        let Some(text) = setting.as_string() else { continue };
        let Ok(constraints) = Constraints::parse_core(text) else { continue };
        let Some(oldest) =
            MinorRelease::all().find_map(|release| release.first_allowed(&constraints))
        else {
            continue;
        };
        // OpenTofu has its own version numbers, and a constraint for a later release is never
        // lowered.
        let allows_target = target.is_allowed_by(&constraints)
            || module.dialect() == Dialect::Tofu
            || oldest > target.patch(0);
        if allows_target && needed.is_none_or(|needed| oldest >= needed.patch(0)) {
            continue;
        }
        let limits = text.split(',').map(str::trim).filter(|part| {
            let allows =
                Constraints::parse_core(part).is_ok_and(|limit| target.is_allowed_by(&limit));
            allows && part.starts_with(['<', '!'])
        });
        let lower = at_least(&oldest.max(floor.clone()));
        let parts: Vec<_> = [lower.as_str()].into_iter().chain(limits).collect();
        edits.replace_or_ask(setting, &format!("\"{}\"", parts.join(", ")));
    }
}

/// Marks the calls of modules that the upgrade does not reach, and that may refuse `target`.
pub(crate) fn check_callees<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    era: Era,
    target: MinorRelease,
    edits: &mut Edits,
) {
    for call in module.all("module") {
        let Some(source) = call.content.value("source").and_then(|s| s.unwrapped().as_string())
        else {
            continue;
        };
        let is_pinned = call.content.attribute("version").is_some() || source.contains("ref=");
        let is_stuck = match project.callee(module, call) {
            _ if is_local(source) => false,
            Some(child) => Era::of(child.folder).is_before(target),
            None => is_pinned && era.is_before(target.min(MinorRelease::WITHOUT_OLD_SYNTAX)),
        };
        if is_stuck {
            let message = format!(
                "This module has a remote source, so it was not upgraded. Choose a version of it \
                 that works with Terraform {target}."
            );
            edits.todo(call.block, &message);
        }
    }
}

fn at_least(version: &Version) -> String {
    let number = version.to_string();
    format!(">= {}", number.strip_suffix(".0").unwrap_or(&number))
}
