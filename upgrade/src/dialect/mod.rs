//! Decides which modules are written for Terraform 0.11.

pub(crate) mod decision;
pub(crate) mod differences;
mod neighbours;
mod newer;

use tfhint_config::{FileKind, Folder};
use tfhint_providers::Constraints;
use tfhint_syntax::{File, format};

use crate::module::{LegacyModule, Unreadable};
use crate::release::MinorRelease;

/// The language that a module is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Terraform 0.11.
    Legacy,
    /// Terraform 0.12 or later.
    Current,
    /// Valid in both, with nothing to tell which one it runs under.
    Ambiguous,
    /// Valid in neither.
    Unreadable,
}

/// What a module's own text says, strongest evidence first.
pub(crate) fn by_itself(
    folder: &Folder,
    legacy: &Result<LegacyModule<'_>, Unreadable>,
    from: Option<MinorRelease>,
) -> Verdict {
    let parses_today = folder.configuration().all(|source| source.file.errors().is_empty());
    let Ok(module) = legacy else {
        return if parses_today { Verdict::Current } else { Verdict::Unreadable };
    };
    if !folder.failures.is_empty() {
        return Verdict::Unreadable;
    }
    if !parses_today {
        // With today's blocks in it, this is a recent module with a syntax error.
        let is_legacy = from == Some(MinorRelease::LEGACY)
            || folder.configuration().any(|source| source.file.is_legacy())
            || !newer::has_newer_blocks(module);
        let is_denied = from.is_some_and(|from| from > MinorRelease::LEGACY);
        return if is_legacy && !is_denied { Verdict::Legacy } else { Verdict::Unreadable };
    }
    if module.files.is_empty() || newer::has_newer_blocks(module) {
        return Verdict::Current;
    }
    let mut constraints = Constraints::default();
    module
        .required_versions()
        .flat_map(Constraints::parse_core)
        .for_each(|more| constraints.require(&more));
    let allowed: Vec<_> =
        MinorRelease::all().filter(|release| release.is_allowed_by(&constraints)).collect();
    let allows_legacy = allowed.iter().any(|release| *release <= MinorRelease::LEGACY);
    let allows_later = allowed.iter().any(|release| *release > MinorRelease::LEGACY);
    // Formatting removes `"${…}"` and quoted types, so this is how an upgraded module looks.
    let is_formatted =
        |file: &File| format(file).is_some_and(|formatted| formatted == file.bytes());
    let is_upgraded =
        || !allows_legacy && module.files.iter().all(|file| is_formatted(&file.source.file));
    match (from, allows_legacy, allows_later) {
        (Some(MinorRelease::LEGACY), ..) if !is_upgraded() => Verdict::Legacy,
        (None, true, false) => Verdict::Legacy,
        (Some(_), ..) | (None, false, true) => Verdict::Current,
        // Only 0.14 and later write a lock file.
        _ if folder.of_kind(FileKind::Lock).next().is_some() => Verdict::Current,
        _ if newer::has_newer_expressions(module) => Verdict::Current,
        _ => Verdict::Ambiguous,
    }
}
