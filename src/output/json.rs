//! The document of `terraform validate -json`, with hints, rule names, related places and fixes.

use std::collections::BTreeMap;
use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;
use tfhint_analyzer::{Report, Secrets};
use tfhint_config::{Applicability, Diagnostic, Gap, Location, Severity, Share, Unchecked};
use tfhint_syntax::{Block, File, Span};

use super::placed::{GapRanges, ends};
use super::{FindFile, Paths, unchecked};

/// How much of a long line a snippet keeps on each side of the finding's start.
const SNIPPET_REACH: usize = 2000;

#[derive(Serialize)]
struct Finding<'r> {
    severity: &'static str,
    summary: &'r str,
    detail: &'r str,
    range: Range<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    snippet: Option<Snippet<'r>>,
    rule: &'static str,
    related: Vec<Related<'r>>,
    fix: Option<Fix<'r>>,
}

#[derive(Serialize)]
struct Range<'r> {
    filename: std::borrow::Cow<'r, str>,
    start: Position,
    end: Position,
}

#[derive(Serialize)]
struct Position {
    line: u32,
    column: u32,
    byte: u32,
}

#[derive(Serialize)]
struct Snippet<'r> {
    context: Option<&'r str>,
    code: &'r str,
    start_line: u32,
    highlight_start_offset: usize,
    highlight_end_offset: usize,
    /// Always empty: a value may be sensitive.
    values: [(); 0],
}

#[derive(Serialize)]
struct Related<'r> {
    message: &'r str,
    range: Range<'r>,
}

#[derive(Serialize)]
struct Fix<'r> {
    title: &'r str,
    applicability: &'static str,
    edits: Vec<Edit<'r>>,
}

#[derive(Serialize)]
struct Edit<'r> {
    range: Range<'r>,
    text: &'r str,
}

#[derive(Serialize)]
struct ShownGap<'r> {
    name: String,
    reason: &'r str,
    remedy: &'r str,
    ranges: Vec<Range<'r>>,
}

/// The object for each finding.
pub(super) fn render(report: &Report, find: &FindFile<'_>) -> io::Result<Vec<Vec<u8>>> {
    let paths = Paths::new();
    let in_file = |group: &[Diagnostic]| {
        let path = &group[0].location.path;
        let place = Place::new(find(path), paths.show(path), &report.secrets);
        let mut buffer = Vec::new();
        let object = |diagnostic| {
            buffer.clear();
            super::write_json(&mut buffer, &place.finding(diagnostic, find, &paths))?;
            Ok(buffer.clone())
        };
        group.iter().map(object).collect::<Vec<_>>()
    };
    let groups = report.diagnostics.par_chunk_by(|a, b| a.location.path == b.location.path);
    groups.flat_map_iter(in_file).collect()
}

/// One finding a line, so that the output can be read by line. `more` are further members of the
/// document, as JSON text.
pub(super) fn write<'r>(
    out: &mut dyn Write,
    report: &Report,
    rendered: impl Iterator<Item = &'r [u8]>,
    gap_ranges: &GapRanges,
    more: &[(&str, String)],
) -> io::Result<()> {
    let [errors, warnings, hints] =
        [Severity::Error, Severity::Warning, Severity::Hint].map(|severity| report.count(severity));
    writeln!(out, "{{\n  \"format_version\": \"1.0\",\n  \"valid\": {},", errors == 0)?;
    writeln!(
        out,
        "  \"error_count\": {errors},\n  \"warning_count\": {warnings},\n  \"hint_count\": {hints},"
    )?;
    write_coverage(out, &report.unchecked, gap_ranges)?;
    more.iter().try_for_each(|(name, text)| writeln!(out, "  \"{name}\": {text},"))?;
    write!(out, "  \"diagnostics\": [")?;
    for (index, object) in rendered.enumerate() {
        out.write_all(&b",\n    "[usize::from(index == 0)..])?;
        out.write_all(object)?;
    }
    writeln!(out, "{}]\n}}", if report.diagnostics.is_empty() { "" } else { "\n  " })
}

/// The members `coverage` and `unchecked`.
fn write_coverage(
    out: &mut dyn Write,
    unchecked: &Unchecked,
    gap_ranges: &GapRanges,
) -> io::Result<()> {
    let paths = &Paths::new();
    let mut lists = BTreeMap::from(unchecked::LISTS.map(|name| (name, Vec::new())));
    for gap @ Gap { places, reason, .. } in unchecked.sorted() {
        let range_of = |at: &Location| {
            Range::new(paths.show_folder(&at.path).into(), at.span, gap_ranges.of(at))
        };
        lists.entry(unchecked::list(gap)).or_default().push(ShownGap {
            name: unchecked::name(gap, paths),
            reason: &reason.cause,
            remedy: &reason.remedy,
            ranges: places.iter().map(range_of).collect(),
        });
    }
    write!(out, "  \"coverage\": {},\n  \"unchecked\": ", coverage(unchecked))?;
    // Each of the many small writes would be an indirect call.
    let mut text = Vec::new();
    super::write_json(&mut text, &lists)?;
    out.write_all(&text)?;
    writeln!(out, ",")
}

pub(super) fn coverage(unchecked: &Unchecked) -> serde_json::Value {
    let share = |Share { checked, total }| json!({ "checked": checked, "total": total });
    json!({ "resources": share(unchecked.resources), "module_calls": share(unchecked.module_calls) })
}

/// The file that findings are in. It is absent if it could not be read.
struct Place<'f> {
    file: Option<&'f File>,
    /// The file's text, with secrets masked.
    text: std::borrow::Cow<'f, str>,
    secrets: &'f Secrets,
    name: String,
    blocks: Vec<Block<'f>>,
}

impl<'r> Range<'r> {
    fn new(
        filename: std::borrow::Cow<'r, str>,
        span: Span,
        [start, end]: [tfhint_syntax::Position; 2],
    ) -> Self {
        let position =
            |tfhint_syntax::Position { line, column }, byte| Position { line, column, byte };
        Self { filename, start: position(start, span.start), end: position(end, span.end) }
    }
}

fn range<'r>(file: Option<&File>, filename: std::borrow::Cow<'r, str>, span: Span) -> Range<'r> {
    Range::new(filename, span, ends(file, span, File::position))
}

impl<'f> Place<'f> {
    fn new(file: Option<&'f File>, name: String, secrets: &'f Secrets) -> Self {
        let native = file.filter(|file| !file.is_json());
        Self {
            file,
            text: file.map(|file| secrets.masked_text(file)).unwrap_or_default(),
            secrets,
            name,
            blocks: native.into_iter().flat_map(|file| file.body().blocks()).collect(),
        }
    }

    fn finding<'r>(
        &'r self,
        diagnostic: &'r Diagnostic,
        find: &FindFile<'_>,
        paths: &Paths,
    ) -> Finding<'r> {
        let here = |span| range(self.file, self.name.as_str().into(), span);
        let elsewhere =
            |Location { path, span }: &Location| range(find(path), paths.show(path).into(), *span);
        let is_shown = |fix: &&_| !self.secrets.is_repeated_by(fix, &diagnostic.location.path);
        Finding {
            severity: diagnostic.severity.name(),
            summary: &diagnostic.summary,
            detail: &diagnostic.detail,
            range: here(diagnostic.location.span),
            snippet: self.snippet(diagnostic.location.span),
            rule: diagnostic.rule,
            related: diagnostic
                .related
                .iter()
                .map(|related| Related {
                    message: &related.message,
                    range: elsewhere(&related.location),
                })
                .collect(),
            fix: diagnostic.fix.as_ref().filter(is_shown).map(|fix| Fix {
                title: &fix.title,
                applicability: if fix.applicability == Applicability::Safe {
                    "safe"
                } else {
                    "unsafe"
                },
                edits: fix
                    .edits
                    .iter()
                    .map(|edit| Edit { range: here(edit.span), text: &edit.text })
                    .collect(),
            }),
        }
    }

    fn snippet(&self, span: Span) -> Option<Snippet<'_>> {
        let file = self.file?;
        let (text, highlight) = (&*self.text, span.range());
        let start_line = file.line_number(span.start);
        let lines =
            file.line_span(start_line).to(file.line_span(file.line_number(span.end))).range();
        let start = text
            .floor_char_boundary(lines.start.max(highlight.start.saturating_sub(SNIPPET_REACH)));
        let end = text.floor_char_boundary(lines.end.min(highlight.start + SNIPPET_REACH));
        let code = text.get(start..end)?.trim_end_matches(['\r', '\n']);
        let block =
            self.blocks.get(self.blocks.partition_point(|block| block.span().end < span.start));
        let offset = |at: usize| at.saturating_sub(start).min(code.len());
        Some(Snippet {
            context: block
                .filter(|block| block.span().start <= span.start)
                .map(|block| file.slice(block.header())),
            code,
            start_line,
            highlight_start_offset: offset(highlight.start),
            highlight_end_offset: offset(highlight.end),
            values: [],
        })
    }
}
