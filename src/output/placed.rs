//! Findings with their file names and positions worked out, for the formats that CI systems read.

use std::collections::HashMap;

use rayon::prelude::*;
use tfhint_config::Diagnostic;
use tfhint_syntax::Position;

use super::{FindFile, Paths};
use crate::fingerprint::fingerprints;

pub(super) struct Placed<'r> {
    pub(super) finding: &'r Diagnostic,
    pub(super) path: String,
    pub(super) start: Position,
    pub(super) end: Position,
    /// Unique in the run, and the same after lines have moved.
    pub(super) fingerprint: String,
}

impl Placed<'_> {
    /// The summary and the detail, as sentences.
    pub(super) fn message(&self) -> String {
        let Diagnostic { summary, detail, .. } = self.finding;
        if detail.is_empty() { format!("{summary}.") } else { format!("{summary}. {detail}") }
    }
}

pub(super) fn all<'r>(findings: &'r [Diagnostic], find: &FindFile<'_>) -> Vec<Placed<'r>> {
    let paths = Paths::new();
    let in_file = |group: &'r [Diagnostic]| {
        let (file, path) = (find(&group[0].location.path), paths.show(&group[0].location.path));
        let position =
            |offset| file.map_or(Position { line: 1, column: 1 }, |file| file.position(offset));
        let mut seen = HashMap::new();
        let placed = group.iter().zip(fingerprints(file, group)).map(|(finding, print)| {
            let occurrence = *seen
                .entry((finding.rule, print.clone()))
                .and_modify(|count| *count += 1)
                .or_insert(0);
            let (start, end) =
                (position(finding.location.span.start), position(finding.location.span.end));
            Placed {
                finding,
                start,
                end,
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
