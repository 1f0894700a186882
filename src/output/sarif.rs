//! SARIF 2.1.0, with related places and fixes.

use std::collections::BTreeSet;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rayon::prelude::*;
use serde_json::{Value, json};
use tfhint_analyzer::{Report, Secrets};
use tfhint_config::names::{engine_error_page, summary_of};
use tfhint_config::{Applicability, Diagnostic, Fix, Gap, Location, Omitted, Severity};
use tfhint_rules::{Rule, is_free_name};
use tfhint_syntax::{File, Position, Span, TextEdit};

use super::escape::printable;
use super::placed::{GapRanges, Place, Placed, ends};
use super::{FindFile, Paths, unchecked, write_json};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub takes no longer one.
const LONGEST_DESCRIPTION: usize = 1024;
const NOT_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The result for each finding, without the index of its rule.
pub(super) fn render(
    findings: &[Diagnostic],
    places: &[Place],
    find: &FindFile<'_>,
    secrets: &Secrets,
) -> io::Result<Vec<Vec<u8>>> {
    let paths = Paths::new();
    let render = |(finding, place): (&Diagnostic, &Place)| {
        Ok(serde_json::to_vec(&result(&place.of(finding), find, secrets, &paths))?)
    };
    findings.par_iter().zip(places).map(render).collect()
}

/// One result a line.
pub(super) fn write<'r>(
    out: &mut dyn Write,
    findings: &[Placed<'_>],
    rendered: impl Iterator<Item = &'r [u8]>,
    report: &Report,
    gap_ranges: &GapRanges,
) -> io::Result<()> {
    let names: Vec<_> = findings
        .iter()
        .map(|placed| placed.finding.rule)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let rules: Vec<_> = names.iter().map(|name| rule(name, findings, report)).collect();
    write!(
        out,
        "{{\n  \"$schema\": \"{SCHEMA}\",\n  \"version\": \"2.1.0\",\n  \"runs\": [{{\n    \"tool\": "
    )?;
    write_json(
        &mut *out,
        &json!({ "driver": { "name": "tfhint", "version": env!("CARGO_PKG_VERSION"), "rules": rules } }),
    )?;
    write!(out, ",\n    \"invocations\": ")?;
    write_json(&mut *out, &[invocation(report, gap_ranges, &Paths::new())])?;
    write!(out, ",\n    \"columnKind\": \"utf16CodeUnits\",\n    \"results\": [")?;
    for (index, (placed, rendered)) in findings.iter().zip(rendered).enumerate() {
        write!(out, "{}\n      ", if index == 0 { "" } else { "," })?;
        let mut result: Value = serde_json::from_slice(rendered)?;
        result["ruleIndex"] = names.partition_point(|name| *name < placed.finding.rule).into();
        write_json(&mut *out, &result)?;
    }
    writeln!(out, "\n    ]\n  }}]\n}}")
}

/// Has a notification for each thing that was not checked.
fn invocation(report: &Report, gap_ranges: &GapRanges, paths: &Paths) -> Value {
    let notification = |gap: &Gap| {
        let location = |at: &Location| {
            let mut physical =
                json!({ "artifactLocation": artifact(&paths.show_folder(&at.path)) });
            if !matches!(gap.omitted, Omitted::File | Omitted::Folder) {
                physical["region"] = between(gap_ranges.of(at));
            }
            json!({ "physicalLocation": physical })
        };
        json!({
            "descriptor": { "id": format!("unchecked/{}", unchecked::list(gap)) },
            "level": "warning",
            "message": message(&unchecked::sentence(gap, paths)),
            "locations": gap.places.iter().map(location).collect::<Vec<_>>(),
        })
    };
    let notifications: Vec<_> = report.unchecked.sorted().into_iter().map(notification).collect();
    json!({
        "executionSuccessful": report.failures.is_empty(),
        "toolExecutionNotifications": notifications,
        "properties": { "coverage": super::json::coverage(&report.unchecked) },
    })
}

fn level(severity: Severity) -> &'static str {
    if severity == Severity::Hint { "note" } else { severity.name() }
}

fn rule(name: &str, findings: &[Placed<'_>], report: &Report) -> Value {
    let (page, severity) = match Rule::find(name) {
        Some(rule) => (Some(rule.page), rule.severity),
        None if is_free_name(name) => {
            let first = findings.iter().find(|placed| placed.finding.rule == name);
            let page = report.policy_pages.get(name).map(String::as_str);
            (page, first.map_or(Severity::Warning, |placed| placed.finding.severity))
        }
        None => (engine_error_page(name), Severity::Error),
    };
    let (summary, page) = (page.map_or(name, summary_of), page.unwrap_or(name));
    json!({
        "id": name,
        "shortDescription": { "text": summary },
        "fullDescription": { "text": full_description(page) },
        "help": { "text": summary, "markdown": page },
        "defaultConfiguration": { "level": level(severity) },
    })
}

/// The first two paragraphs of a rule's page: what it finds, and why that matters.
fn full_description(page: &str) -> String {
    let page = page.replace('\r', "");
    let paragraphs = page
        .split("\n\n")
        .filter(|paragraph| !paragraph.starts_with('#'))
        .take_while(|paragraph| !paragraph.starts_with('|') && !paragraph.starts_with("```"));
    let text = paragraphs.take(2).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    text[..text.floor_char_boundary(LONGEST_DESCRIPTION)].to_owned()
}

fn result(placed: &Placed<'_>, find: &FindFile<'_>, secrets: &Secrets, paths: &Paths) -> Value {
    let finding = placed.finding;
    let physical = |Location { path, span }: &Location| {
        let (artifact, region) = (artifact(&paths.show(path)), region(find(path), *span));
        json!({ "artifactLocation": artifact, "region": region })
    };
    let related = finding.related.iter().zip(0..).map(|(related, id)| {
        json!({ "id": id, "physicalLocation": physical(&related.location), "message": message(&related.message) })
    });
    let shown =
        finding.fix.iter().filter(|fix| !secrets.is_repeated_by(fix, &finding.location.path));
    let fixes = shown.map(|found| fix(found, placed.path, find(&finding.location.path)));
    json!({
        "ruleId": finding.rule,
        "level": level(finding.severity),
        "message": message(&placed.message()),
        "locations": [{ "physicalLocation": physical(&finding.location) }],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": { "tfhint/v1": placed.fingerprint },
        "fixes": fixes.collect::<Vec<_>>(),
    })
}

fn fix(fix: &Fix, path: &str, file: Option<&File>) -> Value {
    let replacement = |edit: &TextEdit| {
        let deleted = region(file, edit.span);
        json!({ "deletedRegion": deleted, "insertedContent": { "text": edit.text } })
    };
    let mut edits: Vec<_> = fix.edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let (applicability, warning) = match fix.applicability {
        Applicability::Safe => ("safe", ""),
        Applicability::Unsafe => ("unsafe", " (unsafe: it may change a value)"),
    };
    json!({
        "description": message(&format!("{}{warning}", fix.title)),
        "artifactChanges": [{
            "artifactLocation": artifact(path),
            "replacements": edits.into_iter().map(replacement).collect::<Vec<_>>(),
        }],
        "properties": { "applicability": applicability },
    })
}

fn artifact(path: &str) -> Value {
    json!({ "uri": utf8_percent_encode(path, NOT_IN_PATH).to_string() })
}

fn region(file: Option<&File>, span: Span) -> Value {
    between(ends(file, span, position))
}

fn between([start, end]: [Position; 2]) -> Value {
    json!({
        "startLine": start.line,
        "startColumn": start.column,
        "endLine": end.line,
        "endColumn": end.column,
    })
}

/// With the column in UTF-16 units.
pub(super) fn position(file: &File, offset: u32) -> Position {
    let line = file.line_number(offset);
    let before = file.slice(Span::new(file.line_span(line).start, offset));
    let units = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
    Position { line, column: 1 + units as u32 }
}

/// Even in plain text, `[text](target)` is a link and `{0}` a placeholder.
fn message(text: &str) -> Value {
    let mut text = printable(text).into_owned();
    if text.contains("](") {
        text = text
            .replace('\\', "\\\\")
            .replace('[', "\\[")
            .replace(']', "\\]")
            .replace("](", "]\\(");
    }
    if text.split('{').skip(1).any(|rest| rest.starts_with(|first: char| first.is_ascii_digit())) {
        text = text.replace('{', "{{").replace('}', "}}");
    }
    json!({ "text": text })
}
