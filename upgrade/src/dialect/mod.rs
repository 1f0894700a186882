//! Decides which modules are written for Terraform 0.11.

mod decision;
mod differences;
mod neighbours;
mod newer;

use tfhint_analyzer::{FileKind, Folder};
use tfhint_providers::Constraints;
use tfhint_syntax::{File, format};

pub(crate) use decision::{Decision, Evidence, LATE_ERRORS};
pub(crate) use differences::mark_differences;

use crate::module::{LegacyModule, Unreadable};
use crate::release::Release;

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
    from: Option<Release>,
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
        let is_legacy = from == Some(Release::LEGACY)
            || folder.configuration().any(|source| source.file.is_legacy())
            || !newer::has_newer_blocks(module);
        let is_denied = from.is_some_and(|from| from > Release::LEGACY);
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
        Release::all().filter(|release| release.is_allowed_by(&constraints)).collect();
    let allows_legacy = allowed.iter().any(|release| *release <= Release::LEGACY);
    let allows_later = allowed.iter().any(|release| *release > Release::LEGACY);
    // Formatting removes `"${…}"` and quoted types, so this is how an upgraded module looks.
    let is_formatted =
        |file: &File| format(file).is_some_and(|formatted| formatted == file.bytes());
    let is_upgraded =
        || !allows_legacy && module.files.iter().all(|file| is_formatted(&file.source.file));
    match (from, allows_legacy, allows_later) {
        (Some(Release::LEGACY), ..) if !is_upgraded() => Verdict::Legacy,
        (None, true, false) => Verdict::Legacy,
        (Some(_), ..) | (None, false, true) => Verdict::Current,
        // Only 0.14 and later write a lock file.
        _ if folder.of_kind(FileKind::Lock).next().is_some() => Verdict::Current,
        _ if newer::has_newer_expressions(module) => Verdict::Current,
        _ => Verdict::Ambiguous,
    }
}

/// Whether the module has an expression outside quotes, so that there is no need to read it as 0.11.
pub(crate) fn is_plainly_current(folder: &Folder) -> bool {
    folder.configuration().all(|source| source.file.errors().is_empty())
        && folder.configuration().any(|source| source.file.has_modern_syntax())
}
