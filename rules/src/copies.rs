//! A file that a script copies into many modules is mended once, in the original.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::{Diagnostic, Location, ModuleTree, Severity};

use crate::settings::Settings;

const RULE: &str = "unused-declaration";
/// Two equal files may be two environments that are kept by hand.
const FEWEST_COPIES: usize = 3;
const IN_FIRST_COPY: &str = "the warning is in this copy of the file";

/// Of the unused declarations at one place in files of equal content, leaves only the first a warning.
/// The copies must be in modules that calls connect, so that a part of a tree has them all.
pub(crate) fn warn_once(
    tree: &ModuleTree<'_>,
    settings: &Settings<'_>,
    findings: &mut [Diagnostic],
) {
    let mut by_place: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let (sources, families) = (tree.sources(), LazyCell::new(|| tree.families()));
    let unused =
        findings.iter_mut().filter(|it| it.rule == RULE && it.severity == Severity::Warning);
    for found in unused {
        let Some(file) = sources.file(&found.location.path) else { continue };
        let folder = file.path().parent().and_then(|folder| sources.position(folder));
        by_place
            .entry((folder.map(|index| families[index]), found.location.span, file.text().len()))
            .or_default()
            .push((file.text(), found));
    }
    for mut alike in by_place.into_values().filter(|alike| alike.len() >= FEWEST_COPIES) {
        alike.retain(|(_, it)| settings.profile(&it.location.path, false).severity(RULE).is_none());
        alike.sort_by_key(|(text, _)| *text);
        for same in alike.chunk_by_mut(|a, b| a.0 == b.0).filter(|it| it.len() >= FEWEST_COPIES) {
            let [(_, first), copies @ ..] = same else { continue };
            first.detail += &format!(
                " It is also unused in {} copies of this file, where it is only a hint.",
                copies.len()
            );
            for (_, copy) in copies {
                copy.severity = Severity::Hint;
                copy.related(first.location.clone(), IN_FIRST_COPY);
            }
        }
    }
}

/// The places of the warnings that stand for copies which a baseline accepts.
#[derive(Default)]
pub struct AcceptedCopies(FxHashSet<Location>);

impl AcceptedCopies {
    pub fn add(&mut self, accepted: &Diagnostic) {
        let firsts = accepted.related.iter().filter(|it| it.message == IN_FIRST_COPY);
        self.0.extend(firsts.map(|it| it.location.clone()));
    }

    /// Makes a new copy a hint also if it sorts first, and so took the warning.
    pub fn spare_new_ones(&self, findings: &mut [Diagnostic]) {
        for found in
            findings.iter_mut().filter(|it| it.rule == RULE && self.0.contains(&it.location))
        {
            found.severity = Severity::Hint;
        }
    }
}
