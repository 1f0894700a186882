//! All that the format of a report takes from the files, so that those can be freed.

use std::io::{self, Write};
use std::path::Path;

use miette::{IntoDiagnostic, Result};
use tfhint_analyzer::Report;
use tfhint_config::{Diagnostic, Sources};
use tfhint_syntax::File;

use super::escape::printable;
use super::placed::{self, GapRanges, Place, Placed};
use super::{
    Format, Presentation, gitlab, json, lines, note, note_unchecked, sarif, screen, statistics,
    summary, text, to_stdout, xml,
};

#[derive(Default)]
pub(crate) struct Printout {
    /// One for each finding of the report.
    pieces: Vec<Piece>,
    gap_ranges: GapRanges,
}

/// A format uses one of the two, or both.
struct Piece {
    place: Option<Place>,
    rendered: Vec<u8>,
}

impl Printout {
    pub(crate) fn new(
        sources: &Sources<'_>,
        report: &Report,
        presentation: &Presentation,
    ) -> Result<Self> {
        let (find, findings) = (|path: &Path| report.file(sources, path), &report.diagnostics);
        let (mut places, mut gap_ranges) = (Vec::new(), GapRanges::default());
        if !matches!(presentation.format, Format::Text | Format::Json) {
            places = placed::all(findings, &find);
        }
        let rendered = match presentation.format {
            Format::Text if !presentation.has_statistics => {
                let mut shown = screen::arrange_for_stdout(findings, !presentation.is_folded).0;
                shown.sort_unstable();
                let is_shown = |index| shown.binary_search(&index).is_ok();
                text::render(findings, is_shown, &find, &report.secrets, presentation.has_color())
            }
            Format::Json => {
                gap_ranges = GapRanges::new(&report.unchecked, &find, File::position);
                json::render(report, &find)
            }
            Format::Sarif => {
                gap_ranges = GapRanges::new(&report.unchecked, &find, sarif::position);
                sarif::render(findings, &places, &find, &report.secrets)
            }
            _ => Ok(Vec::new()),
        };
        let (mut places, mut rendered) =
            (places.into_iter(), rendered.into_diagnostic()?.into_iter());
        let piece =
            |_| Piece { place: places.next(), rendered: rendered.next().unwrap_or_default() };
        let pieces = findings.iter().map(piece).collect();
        Ok(Self { pieces, gap_ranges })
    }

    /// The report and the printout of a tree, from those of its parts.
    pub(crate) fn merged(parts: Vec<(Report, Self)>) -> (Report, Self) {
        let (mut report, mut whole, mut findings) =
            (Report::default(), Self::default(), Vec::new());
        for (mut part, Self { pieces, gap_ranges }) in parts {
            findings.extend(std::mem::take(&mut part.diagnostics).into_iter().zip(pieces));
            whole.gap_ranges.0.extend(gap_ranges.0);
            report.add_coverage(part);
        }
        rayon::join(
            || report.unchecked.join_providers(),
            || findings.sort_by(|(a, _), (b, _)| place_of(a).cmp(&place_of(b))),
        );
        // Each part that a broken policy applies to has found its mistake.
        let settings = &report.settings_files;
        findings.dedup_by(|(a, _), (b, _)| {
            a.location == b.location && settings.iter().any(|file| *file.path() == a.location.path)
        });
        (report.diagnostics, whole.pieces) = findings.into_iter().unzip();
        (report, whole)
    }

    pub(crate) fn print(&self, report: &Report, presentation: &Presentation) -> Result<()> {
        let placed = || self.placed(&report.diagnostics);
        let table = presentation.has_statistics.then(|| statistics::Table::of(&report.diagnostics));
        to_stdout(|out| match presentation.format {
            Format::Text => {
                match &table {
                    Some(table) => table.lines().try_for_each(|line| writeln!(out, "{line}"))?,
                    None => self.write_text(out, &report.diagnostics, presentation)?,
                }
                let summary =
                    (!presentation.is_quiet).then(|| summary::lines(report, presentation));
                let mut lines = summary.into_iter().flatten();
                lines.try_for_each(|line| writeln!(out, "{}", printable(&line)))
            }
            Format::Json => {
                let table = table.as_ref().map(serde_json::to_string).transpose()?;
                self.write_json(out, report, table.map(|text| ("statistics", text)).as_slice())
            }
            Format::Compact => lines::write_compact(out, &placed()),
            Format::Github => lines::write_github(out, &placed(), &report.unchecked),
            Format::Gitlab => gitlab::write(out, &placed()),
            Format::Sarif => {
                sarif::write(out, &placed(), self.rendered(), report, &self.gap_ranges)
            }
            Format::Junit => xml::write_junit(out, &placed(), &report.unchecked),
            Format::Checkstyle => xml::write_checkstyle(out, &placed()),
        })?;
        let table = table.filter(|_| !matches!(presentation.format, Format::Text | Format::Json));
        table.iter().flat_map(statistics::Table::lines).for_each(|line| note(&line));
        if presentation.format != Format::Text || presentation.is_quiet {
            note_unchecked(report);
        }
        Ok(())
    }

    /// `more` are further members of the document, as JSON text.
    pub(super) fn write_json(
        &self,
        out: &mut dyn Write,
        report: &Report,
        more: &[(&str, String)],
    ) -> io::Result<()> {
        json::write(out, report, self.rendered(), &self.gap_ranges, more)
    }

    fn write_text(
        &self,
        out: &mut dyn Write,
        findings: &[Diagnostic],
        presentation: &Presentation,
    ) -> io::Result<()> {
        let (shown, rest) = screen::arrange_for_stdout(findings, !presentation.is_folded);
        shown.into_iter().try_for_each(|index| out.write_all(&self.pieces[index].rendered))?;
        rest.iter().try_for_each(|line| writeln!(out, "{line}"))
    }

    fn rendered(&self) -> impl Iterator<Item = &[u8]> {
        self.pieces.iter().map(|piece| &piece.rendered[..])
    }

    fn placed<'r>(&'r self, findings: &'r [Diagnostic]) -> Vec<Placed<'r>> {
        let all = findings.iter().zip(&self.pieces);
        all.filter_map(|(finding, piece)| Some(piece.place.as_ref()?.of(finding))).collect()
    }
}

fn place_of(finding: &Diagnostic) -> impl Ord {
    (finding.location.path.as_os_str(), finding.location.span)
}
