//! Applies fixes in memory, round after round, until nothing changes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use tfhint_analyzer::{Options, Project, Report};
use tfhint_config::{Applicability, Diagnostic, Fix, ModuleTree, Role, Severity, Sources};
use tfhint_syntax::{File, Span, apply_edits, lay_out};

use crate::lint::lint_tree;
use crate::registry::Rule;
use crate::settings::Settings;

/// Nested fixes take a round each; this is above the nesting that the parser allows.
const MAX_ROUNDS: usize = 2 * tfhint_syntax::MAX_NESTING;

pub struct Change {
    /// The file as it was read.
    pub original: Arc<File>,
    pub content: Vec<u8>,
    /// How many findings of the original were fixed. One edit may fix several, and one that an edit
    /// brings to light is fixed too but not counted.
    pub fixes: usize,
}

pub struct Fixed {
    /// The findings that remain after the fixes.
    pub report: Report,
    /// By real path. Nothing is written yet.
    pub changes: BTreeMap<Arc<Path>, Change>,
}

/// Applies the safe fixes, and the unsafe ones too if `up_to` allows. Updates `sources` to match.
pub fn fix(
    sources: &mut Sources<'_>,
    options: &Options,
    settings: &Settings<'_>,
    up_to: Applicability,
) -> Fixed {
    fix_where(sources, options, settings, up_to, |_| true, |_, _| {})
}

/// As [`fix`], in the files whose real path passes `may_change`. `add_fixes` may give fixes to
/// the findings of each round.
pub fn fix_where(
    sources: &mut Sources<'_>,
    options: &Options,
    settings: &Settings<'_>,
    up_to: Applicability,
    may_change: impl Fn(&Path) -> bool,
    add_fixes: impl Fn(&Project<'_>, &mut Report),
) -> Fixed {
    let lint = |sources: &Sources<'_>, options, settings| {
        lint_tree(ModuleTree::new(sources), options, settings, &add_fixes)
    };
    let mut changes: BTreeMap<Arc<Path>, Change> = BTreeMap::new();
    let mut frozen = HashSet::new();
    let mut report = lint(sources, options, settings);
    let count = |sources: &Sources<'_>, report: &Report| -> HashMap<_, _> {
        let files = usable_fixes(sources, report, up_to).into_iter();
        files.map(|(path, (_, fixes))| (path, fixes.len())).collect()
    };
    let at_first = count(sources, &report);
    for _ in 0..MAX_ROUNDS {
        let mut round = one_round(sources, &report, up_to);
        round.retain(|path, _| may_change(path) && !frozen.contains(path));
        if round.is_empty() {
            break;
        }
        sources.replace(
            &round.iter().map(|(path, change)| (path.clone(), change.content.clone())).collect(),
        );
        let next = lint(sources, options, settings);

        // As a safety net, a round's fixes are undone in any folder where they cause a new error.
        let worse = folders_with_more_errors(&report, &next);
        let undone: HashMap<_, _> = round
            .iter()
            .filter(|(_, change)| {
                change.original.path().parent().is_some_and(|folder| worse.contains(folder))
            })
            .map(|(path, change)| (path.clone(), change.original.bytes().to_vec()))
            .collect();
        report = if undone.is_empty() {
            next
        } else {
            sources.replace(&undone);
            lint(sources, options, settings)
        };
        frozen.extend(undone.into_keys());
        for (path, change) in round.into_iter().filter(|(path, _)| !frozen.contains(path)) {
            let total = changes.entry(path).or_insert_with(|| Change {
                content: Vec::new(),
                fixes: 0,
                original: change.original,
            });
            total.content = change.content;
        }
    }
    let left = count(sources, &report);
    for (path, change) in &mut changes {
        let [at_first, left] = [&at_first, &left].map(|counts| counts.get(path).unwrap_or(&0));
        change.fixes = at_first.saturating_sub(*left);
    }
    Fixed { report, changes }
}

fn folders_with_more_errors<'r>(before: &'r Report, after: &'r Report) -> HashSet<&'r Path> {
    let mut growth: HashMap<(&Path, &str), isize> = HashMap::new();
    for (report, step) in [(before, -1), (after, 1)] {
        for error in report.diagnostics.iter().filter(|found| is_refused(found)) {
            let folder = error.location.path.parent().unwrap_or(&error.location.path);
            *growth.entry((folder, error.rule)).or_default() += step;
        }
    }
    growth.into_iter().filter(|&(_, growth)| growth > 0).map(|((folder, _), _)| folder).collect()
}

/// Whether Terraform itself reports this error, as opposed to a rule with `severity = "error"`.
fn is_refused(found: &Diagnostic) -> bool {
    found.severity == Severity::Error && Rule::find(found.rule).is_none_or(Rule::is_from_engine)
}

/// How many findings a run with `up_to` would fix.
pub fn count_fixable(sources: &Sources<'_>, report: &Report, up_to: Applicability) -> usize {
    usable_fixes(sources, report, up_to).values().map(|(_, fixes)| fixes.len()).sum()
}

fn one_round(
    sources: &Sources<'_>,
    report: &Report,
    up_to: Applicability,
) -> BTreeMap<Arc<Path>, Change> {
    let files = usable_fixes(sources, report, up_to).into_par_iter();
    files.filter_map(|(path, (file, fixes))| Some((path, apply(file, fixes)?))).collect()
}

/// For each file that may be changed, by its real path, the fixes that hold for it.
fn usable_fixes<'r>(
    sources: &'r Sources<'_>,
    report: &'r Report,
    up_to: Applicability,
) -> HashMap<Arc<Path>, (&'r Arc<File>, Vec<&'r Fix>)> {
    let is_allowed =
        |fix: &&Fix| fix.applicability == Applicability::Safe || up_to == Applicability::Unsafe;
    let by_file =
        report.diagnostics.chunk_by(|a: &Diagnostic, b| a.location.path == b.location.path);
    let proposed: HashMap<&Path, Vec<&Fix>> = by_file
        .map(|found| {
            (
                &*found[0].location.path,
                found.iter().filter_map(|d| d.fix.as_ref()).filter(is_allowed).collect(),
            )
        })
        .collect();

    let mut names: HashMap<&Arc<Path>, Vec<&Arc<File>>> = HashMap::new();
    for folder in sources.folders().iter().filter(|folder| folder.role != Role::Called) {
        for source in folder.files.iter().filter(|source| sources.covers(&source.real_path)) {
            names.entry(&source.real_path).or_default().push(&source.file);
        }
    }
    let usable = |(real_path, files): (&Arc<Path>, Vec<&'r Arc<File>>)| {
        // A file that is linked into several modules gets only the fixes that hold in all of them.
        let mut fixes = proposed.get(&**files[0].path())?.clone();
        for other in &files[1..] {
            let also = proposed.get(&**other.path())?;
            fixes.retain(|fix| also.contains(fix));
        }
        files[0].errors().is_empty().then(|| (real_path.clone(), (files[0], fixes)))
    };
    names.into_iter().filter_map(usable).collect()
}

fn extent(fix: &Fix) -> Span {
    let spans = || fix.edits.iter().map(|edit| edit.span);
    Span::new(
        spans().map(|span| span.start).min().unwrap_or(0),
        spans().map(|span| span.end).max().unwrap_or(0),
    )
}

fn apply(file: &Arc<File>, mut fixes: Vec<&Fix>) -> Option<Change> {
    // A fix is only valid for the text it was computed on, so of two that overlap one waits a
    // round.
    fixes.sort_by_cached_key(|fix| {
        (extent(fix).start, fix.applicability != Applicability::Safe, Reverse(extent(fix).end))
    });
    let mut free_from = 0;
    fixes.retain(|fix| {
        let is_free = extent(fix).start >= free_from;
        free_from = if is_free { extent(fix).end } else { free_from };
        is_free
    });
    let parsed_with = |fixes: &[&Fix]| {
        let bytes = apply_edits(file.bytes(), fixes.iter().flat_map(|fix| &fix.edits))?;
        Some(File::parse(file.path(), bytes)).filter(|fixed| fixed.errors().is_empty())
    };
    let fixed = parsed_with(&fixes).or_else(|| {
        fixes.retain(|fix| parsed_with(&[fix]).is_some());
        parsed_with(&fixes)
    })?;
    if fixed.bytes() == file.bytes() {
        return None;
    }
    let was_formatted = lay_out(file).is_some_and(|formatted| formatted == file.bytes());
    let content =
        was_formatted.then(|| lay_out(&fixed)).flatten().unwrap_or_else(|| fixed.bytes().to_vec());
    Some(Change { original: file.clone(), content, fixes: 0 })
}
