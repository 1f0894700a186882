//! Findings with source excerpts, for a person at a terminal.

use std::io::{self, Write};
use std::path::Path;

use codespan_reporting::diagnostic::{self, Label, LabelStyle};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, DisplayStyle, emit_to_write_style};
use rayon::prelude::*;
use tfhint_analyzer::Secrets;
use tfhint_config::{Applicability, Diagnostic, Location, Severity};
use tfhint_syntax::File;

use super::escape::{harmless, printable};
use super::{FindFile, Paths};

/// A longer line is generated, and quoting it helps nobody.
const LONGEST_EXCERPT: usize = 1000;
const NOTE_WIDTH: usize = 92;

pub(super) fn write(
    out: &mut dyn Write,
    diagnostics: &[Diagnostic],
    find: &FindFile<'_>,
    secrets: &Secrets,
    color: bool,
) -> io::Result<()> {
    render(diagnostics, |_| true, find, secrets, color)?.iter().try_for_each(|it| out.write_all(it))
}

/// The text of each finding. It is empty for those whose index `is_shown` refuses.
pub(super) fn render(
    diagnostics: &[Diagnostic],
    is_shown: impl Fn(usize) -> bool + Sync,
    find: &FindFile<'_>,
    secrets: &Secrets,
    color: bool,
) -> io::Result<Vec<Vec<u8>>> {
    let paths = &Paths::new();
    let in_file = |group: &[(usize, &Diagnostic)]| {
        let mut renderer =
            Renderer { find, secrets, paths, color, files: SimpleFiles::new(), loaded: Vec::new() };
        let text = |&(index, finding): &(usize, &Diagnostic)| {
            let mut text = Vec::new();
            if is_shown(index) {
                renderer.emit(finding, &mut text)?;
            }
            Ok(text)
        };
        group.iter().map(text).collect::<Vec<_>>()
    };
    let numbered: Vec<_> = diagnostics.iter().enumerate().collect();
    numbered
        .par_chunk_by(|a, b| a.1.location.path == b.1.location.path)
        .flat_map_iter(in_file)
        .collect()
}

struct Renderer<'r, 'f> {
    find: &'r FindFile<'f>,
    secrets: &'r Secrets,
    paths: &'r Paths,
    color: bool,
    files: SimpleFiles<String, String>,
    /// The path of each of `files`, by id.
    loaded: Vec<&'f Path>,
}

impl Renderer<'_, '_> {
    fn label(&mut self, style: LabelStyle, location: &Location) -> Option<Label<usize>> {
        let file = (self.find)(&location.path).filter(|file| !file.text().is_empty())?;
        let id = self.loaded.iter().position(|path| **path == **file.path()).unwrap_or_else(|| {
            self.loaded.push(file.path());
            self.files.add(
                printable(&self.paths.show(file.path())).into_owned(),
                excerptable(file, self.secrets),
            )
        });
        let mark = if file.text().starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let range = location.span.range();
        Some(Label::new(
            style,
            id,
            range.start.saturating_sub(mark)..range.end.saturating_sub(mark),
        ))
    }

    fn is_on_long_line(&self, location: &Location) -> bool {
        let is_long = |file: &File| {
            file.line_span(file.line_number(location.span.start)).range().len() > LONGEST_EXCERPT
        };
        (self.find)(&location.path).is_some_and(is_long)
    }

    fn place(&self, Location { path, span }: &Location) -> String {
        let position = (self.find)(path).map(|file| file.position(span.start));
        let (line, column) = position.map_or((1, 1), |at| (at.line, at.column));
        format!("{}:{line}:{column}", printable(&self.paths.show(path)))
    }

    fn emit(&mut self, finding: &Diagnostic, out: &mut Vec<u8>) -> io::Result<()> {
        let severity = match finding.severity {
            Severity::Error => diagnostic::Severity::Error,
            Severity::Warning => diagnostic::Severity::Warning,
            Severity::Hint => diagnostic::Severity::Help,
        };
        let mut shown = diagnostic::Diagnostic::new(severity)
            .with_code(finding.rule)
            .with_message(printable(&finding.summary));
        let is_on_long_line = self.is_on_long_line(&finding.location);
        match self.label(LabelStyle::Primary, &finding.location) {
            // The library would count the columns anew for each finding.
            Some(_) if is_on_long_line => write!(out, "{}: ", self.place(&finding.location))?,
            Some(label) => shown.labels.push(label),
            None => shown
                .notes
                .push(format!("in {}", printable(&self.paths.show(&finding.location.path)))),
        }
        for related in &finding.related {
            let label = self
                .label(LabelStyle::Secondary, &related.location)
                .filter(|_| !self.is_on_long_line(&related.location));
            shown.labels.extend(label.map(|label| label.with_message(printable(&related.message))));
        }
        shown.notes.extend((!finding.detail.is_empty()).then(|| wrapped(&finding.detail)));
        shown.notes.extend(finding.fix.as_ref().map(|fix| match fix.applicability {
            Applicability::Safe => format!("fix: {}", printable(&fix.title)),
            Applicability::Unsafe => format!("unsafe fix: {}", printable(&fix.title)),
        }));
        let display_style = if is_on_long_line { DisplayStyle::Medium } else { DisplayStyle::Rich };
        let mut rendered = if self.color { Buffer::ansi() } else { Buffer::no_color() };
        emit_to_write_style(
            &mut rendered,
            &Config { display_style, ..Config::default() },
            &self.files,
            &shown,
        )
        .map_err(io::Error::other)?;
        // The library has no severity named "hint".
        let text = String::from_utf8_lossy(rendered.as_slice());
        out.write_all(
            text.replacen(
                &format!("help[{}]", finding.rule),
                &format!("hint[{}]", finding.rule),
                1,
            )
            .as_bytes(),
        )
    }
}

/// The file's text for excerpts: no byte-order mark, secrets masked, control characters replaced.
fn excerptable(file: &File, secrets: &Secrets) -> String {
    let text = secrets.masked_text(file);
    harmless(text.strip_prefix('\u{feff}').unwrap_or(&text))
}

/// Wraps the detail. Escaping comes second, since a CI command is recognized at the start of a
/// line.
fn wrapped(detail: &str) -> String {
    let detail = printable(detail);
    textwrap::wrap(&detail, NOTE_WIDTH)
        .iter()
        .map(|line| printable(line))
        .collect::<Vec<_>>()
        .join("\n")
}
