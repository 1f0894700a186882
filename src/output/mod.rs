//! Everything that is printed.

pub(crate) mod diff;
pub(crate) mod escape;
mod gitlab;
mod json;
mod lines;
pub(crate) mod listing;
mod placed;
mod plan_json;
mod plan_text;
pub(crate) mod printout;
mod sarif;
mod screen;
mod statistics;
mod summary;
mod text;
mod unchecked;
mod xml;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ValueEnum;
use miette::{IntoDiagnostic, Result, WrapErr};
use tfhint_analyzer::plan::Plan;
use tfhint_analyzer::{Report, Secrets};
use tfhint_config::names::DEFERRED_READ;
use tfhint_config::{Diagnostic, Disk, FileSystem, Findings, Severity, Sources};
use tfhint_syntax::File;

use escape::printable;
use printout::Printout;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Text with source excerpts
    #[default]
    Text,
    /// As `terraform validate -json`, with rule names and fixes
    Json,
    /// One line for each finding
    Compact,
    /// SARIF 2.1.0, with fixes
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML
    Junit,
    /// Checkstyle XML
    Checkstyle,
}

#[derive(Default)]
pub(crate) struct Presentation {
    pub(crate) format: Format,
    /// Without colour, even on a terminal.
    pub(crate) is_plain: bool,
    pub(crate) has_statistics: bool,
    /// Without the summary.
    pub(crate) is_quiet: bool,
    /// Whether a terminal shows only the first hints and warnings of each rule.
    pub(crate) is_folded: bool,
    /// How many findings this run fixed.
    pub(crate) fixed: usize,
    /// How many findings `lint --fix` would fix, without and with `--unsafe-fixes`. Only `lint` knows.
    pub(crate) fixable: Option<[usize; 2]>,
    /// How many findings the baseline took out.
    pub(crate) known: usize,
}

impl Presentation {
    fn has_color(&self) -> bool {
        !self.is_plain && wants_color(&io::stdout())
    }
}

/// Shows paths relative to the current folder.
pub(crate) struct Paths(Option<PathBuf>);

impl Paths {
    pub(crate) fn new() -> Self {
        Self(Disk.real_path(Path::new(".")).ok())
    }

    pub(crate) fn show(&self, path: &Path) -> String {
        let below = self.0.as_ref().and_then(|current| {
            let rest = path.to_str()?.strip_prefix(current.to_str()?)?;
            rest.strip_prefix(std::path::MAIN_SEPARATOR)
        });
        if let Some(below) = below {
            return with_slashes(below.as_ref());
        }
        let relative = self.0.as_ref().and_then(|current| pathdiff::diff_paths(path, current));
        let path = relative.as_deref().unwrap_or(path);
        with_slashes(path.strip_prefix(".").unwrap_or(path))
    }

    /// As [`Paths::show`], with "." for the current folder.
    fn show_folder(&self, path: &Path) -> String {
        Some(self.show(path)).filter(|name| !name.is_empty()).unwrap_or(".".into())
    }
}

/// A path as it is written on every system.
pub(crate) fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// The exit status of a run. Also prints an error for each module on which tfhint panicked.
pub(crate) fn status(report: &Report, has_findings: bool) -> ExitCode {
    let paths = Paths::new();
    for (folder, message) in &report.failures {
        let folder = paths.show_folder(folder);
        note(&format!(
            "error: a bug in tfhint stopped the check of the module {folder}: {message}"
        ));
    }
    if report.failures.is_empty() { u8::from(has_findings) } else { crate::exit::FAILURE }.into()
}

pub(crate) fn print_report(
    sources: &Sources<'_>,
    report: &Report,
    presentation: &Presentation,
) -> Result<()> {
    Printout::new(sources, report, presentation)?.print(report, presentation)
}

/// Writes what `--format json` prints to a file.
pub(crate) fn save_json(sources: &Sources<'_>, report: &Report, path: &Path) -> Result<()> {
    let presentation = Presentation { format: Format::Json, ..Presentation::default() };
    let mut text = Vec::new();
    Printout::new(sources, report, &presentation)?
        .write_json(&mut text, report, &[])
        .and_then(|()| std::fs::write(path, text))
        .into_diagnostic()
        .wrap_err_with(|| format!("cannot write {}", path.display()))
}

/// The findings, and then the plan unless there is an error.
pub(crate) fn print_plan(
    sources: &Sources<'_>,
    report: &Report,
    presentation: &Presentation,
    has_state: bool,
) -> Result<()> {
    let find = |path: &Path| sources.file(path);
    let empty = Plan::default();
    let plan = report.plans.first().filter(|_| report.count(Severity::Error) == 0);
    if let Some(names) = report
        .plans
        .first()
        .map(|plan| plan.unset_variables.join(", "))
        .filter(|names| !names.is_empty())
    {
        note(&format!("These variables have no value, and count as unknown: {names}."));
    }
    if presentation.format == Format::Json {
        note_unchecked(report);
        let printout = Printout::new(sources, report, presentation)?;
        return to_stdout(|out| {
            printout.write_json(out, report, &plan_json::members(plan.unwrap_or(&empty))?)
        });
    }
    let Some(plan) = plan.filter(|_| presentation.format == Format::Text) else {
        return print_report(sources, report, presentation);
    };
    to_stdout(|out| {
        let (order, _) = screen::arrange_for_stdout(&report.diagnostics, true);
        let findings = order.into_iter().map(|index| report.diagnostics[index].clone());
        let (late, early): (Vec<_>, Vec<_>) =
            findings.partition(|found| found.rule == DEFERRED_READ);
        text::write(out, &early, &find, &report.secrets, presentation.has_color())?;
        plan_text::write(out, plan, has_state)?;
        late.first().map_or(Ok(()), |_| writeln!(out))?;
        text::write(out, &late, &find, &report.secrets, presentation.has_color())?;
        unchecked::lines(&report.unchecked)
            .iter()
            .try_for_each(|line| writeln!(out, "{}", printable(line)))
    })
}

/// Prints to standard error.
pub(crate) fn print_errors(
    errors: &[Diagnostic],
    find: &FindFile<'_>,
    secrets: &Secrets,
    may_color: bool,
) -> io::Result<()> {
    let mut errors = errors.to_vec();
    errors.iter_mut().for_each(|error| secrets.conceal(error));
    let has_color = may_color && wants_color(&io::stderr());
    text::write(&mut io::stderr().lock(), &errors, find, secrets, has_color)
}

pub(crate) fn print_syntax_errors(
    file: &File,
    secrets: &Secrets,
    may_color: bool,
) -> io::Result<()> {
    let mut findings = Findings::default();
    findings.add_syntax_errors(file);
    print_errors(&findings.0, &|_| Some(file), secrets, may_color)
}

/// Prints to standard error, for when standard output holds a diff.
pub(crate) fn print_findings_aside(sources: &Sources<'_>, report: &Report) -> io::Result<()> {
    let (find, has_color) = (|path: &Path| sources.file(path), wants_color(&io::stderr()));
    text::write(&mut io::stderr().lock(), &report.diagnostics, &find, &report.secrets, has_color)?;
    note_unchecked(report);
    Ok(())
}

/// Prints to standard error what was not checked, if there is anything.
pub(crate) fn note_unchecked(report: &Report) {
    unchecked::lines(&report.unchecked).iter().for_each(|line| note(line));
}

pub(crate) fn note_unsearched(sources: &Sources<'_>, paths: &Paths) {
    for folder in sources.unsearched() {
        note(&format!("warning: cannot search {}: {}", paths.show(&folder.path), folder.error));
    }
}

fn wants_color(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    stream.is_terminal()
        && !is_set("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// A reader that stops early, as `head` does, is no failure.
pub(crate) fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.into_diagnostic().wrap_err("cannot write to standard output"),
    }
}

/// Prints a line to standard error.
pub(crate) fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

fn write_json(out: impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, escape::JsonStrings))?)
}

/// Finds the file that a location is in.
type FindFile<'f> = dyn Fn(&Path) -> Option<&'f File> + Sync + 'f;

#[test]
fn a_panic_outranks_findings_in_the_exit_status() {
    let failed = Report { failures: vec![("app".into(), "a bug".into())], ..Report::default() };
    assert_eq!(
        [status(&Report::default(), true), status(&failed, true)],
        [1, 2].map(ExitCode::from)
    );
}
