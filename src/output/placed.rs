//! Findings with their file names and positions worked out, for the formats that CI systems read.

use std::collections::HashMap;
use std::ffi::OsString;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tfhint_config::{Diagnostic, Location, Unchecked};
use tfhint_syntax::{File, Position, Span};

use super::{FindFile, Paths};
use crate::fingerprint::fingerprints;

const FIRST: Position = Position { line: 1, column: 1 };

/// Where a finding is.
pub(super) struct Place {
    path: String,
    ends: [Position; 2],
    fingerprint: String,
}

pub(super) struct Placed<'r> {
    pub(super) finding: &'r Diagnostic,
    pub(super) path: &'r str,
    pub(super) start: Position,
    pub(super) end: Position,
    /// Unique in the run, and the same after lines have moved.
    pub(super) fingerprint: &'r str,
}

impl Place {
    pub(super) fn of<'r>(&'r self, finding: &'r Diagnostic) -> Placed<'r> {
        let Self { path, ends: [start, end], fingerprint } = self;
        Placed { finding, path, start: *start, end: *end, fingerprint }
    }
}

impl Placed<'_> {
    /// The summary and the detail, as sentences.
    pub(super) fn message(&self) -> String {
        let Diagnostic { summary, detail, .. } = self.finding;
        if detail.is_empty() { format!("{summary}.") } else { format!("{summary}. {detail}") }
    }
}

pub(super) fn all(findings: &[Diagnostic], find: &FindFile<'_>) -> Vec<Place> {
    let paths = Paths::new();
    let in_file = |group: &[Diagnostic]| {
        let (file, path) = (find(&group[0].location.path), paths.show(&group[0].location.path));
        let mut seen = HashMap::new();
        let placed = group.iter().zip(fingerprints(file, group)).map(|(finding, print)| {
            let occurrence = *seen
                .entry((finding.rule, print.clone()))
                .and_modify(|count| *count += 1)
                .or_insert(0);
            Place {
                ends: ends(file, finding.location.span, File::position),
                fingerprint: print.unique(&path, finding.rule, occurrence),
                path: path.clone(),
            }
        });
        placed.collect::<Vec<_>>()
    };
    findings
        .par_chunk_by(|a, b| a.location.path == b.location.path)
        .flat_map_iter(in_file)
        .collect()
}

/// Formats differ in how they count columns.
type Locate = fn(&File, u32) -> Position;

/// The start and the end of `span`. The file is absent if it could not be read.
pub(super) fn ends(file: Option<&File>, span: Span, locate: Locate) -> [Position; 2] {
    [span.start, span.end].map(|offset| file.map_or(FIRST, |file| locate(file, offset)))
}

/// The start and the end of each place that was not checked.
#[derive(Default)]
pub(super) struct GapRanges(pub(super) FxHashMap<(OsString, Span), [Position; 2]>);

impl GapRanges {
    pub(super) fn new(unchecked: &Unchecked, find: &FindFile<'_>, locate: Locate) -> Self {
        let places = unchecked.gaps.par_iter().flat_map_iter(|gap| &gap.places);
        Self(places.map(|at| (key(at), ends(find(&at.path), at.span, locate))).collect())
    }

    pub(super) fn of(&self, at: &Location) -> [Position; 2] {
        self.0.get(&key(at)).copied().unwrap_or([FIRST; 2])
    }
}

/// The bytes of a path are much quicker to hash than its components.
fn key(at: &Location) -> (OsString, Span) {
    (at.path.as_os_str().to_owned(), at.span)
}
