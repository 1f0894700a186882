//! Lints a large tree one part after another, and keeps only what is to be printed.

use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;

use miette::Result;
use rayon::prelude::*;
use tfhint_analyzer::{Options, Report};
use tfhint_config::{FileKind, Outline, SourceFile, Sources, TreePart, mentions};

use super::Run;
use crate::output;
use crate::output::printout::Printout;

/// What is left of a part once its files are freed.
struct Linted {
    report: Report,
    printout: Printout,
    fixable: Option<[usize; 2]>,
    known: usize,
    secret_names: BTreeSet<String>,
    shown_settings: BTreeSet<String>,
}

impl Run<'_> {
    /// Whether the run neither changes files nor needs to see all modules at once.
    pub(super) fn may_go_by_parts(&self) -> bool {
        let arguments = self.arguments;
        !(arguments.fix || arguments.diff || arguments.deep)
            && arguments.write_baseline.is_none()
            && arguments.inputs.is_empty()
            && !arguments.engine.needs_whole_tree()
    }

    pub(super) fn in_parts(&self, outline: &Outline<'_>, parts: &[TreePart]) -> Result<ExitCode> {
        let options = self.arguments.engine.options_for_parts(outline, &self.settings)?;
        self.follow_settings(outline.without_files())?;
        let whole = || Ok(vec![self.lint(outline.load(&self.settings), &options)?]);
        let all = self.lint_each(outline, parts, &options).unwrap_or_else(whole)?;

        let (mut presentation, mut parts) = (self.presentation(), Vec::new());
        for linted in all {
            let Linted { report, printout, fixable, known, .. } = linted;
            let [safe, all] = presentation.fixable.unwrap_or_default();
            presentation.fixable = fixable.map(|more| [safe + more[0], all + more[1]]);
            presentation.known += known;
            parts.push((report, printout));
        }
        let (report, printout) = Printout::merged(parts);
        printout.print(&report, &presentation)?;
        let status = output::status(&report, self.fails(outline.without_files(), &report));
        crate::exit::leave_to_exit((report, printout, options));
        Ok(status)
    }

    /// `None` in the rare case that the parts turn out to depend on each other.
    fn lint_each(
        &self,
        outline: &Outline<'_>,
        parts: &[TreePart],
        options: &Options,
    ) -> Option<Result<Vec<Linted>>> {
        let lint_part = |part| Some(self.lint(outline.load_part(part, &self.settings)?, options));
        // Memory follows the largest part, since no two large ones are held at once.
        let (large, small) = parts.split_at(parts.partition_point(TreePart::is_large));
        let (large, small): (Option<Vec<_>>, Option<Vec<_>>) = rayon::join(
            || large.iter().map(lint_part).collect(),
            || small.par_iter().with_max_len(1).map(lint_part).collect(),
        );
        let all: Result<Vec<_>> = large?.into_iter().chain(small?).collect();
        (!all.as_deref().is_ok_and(may_show_foreign_secret)).then_some(all)
    }

    fn lint(&self, sources: Sources<'_>, options: &Options) -> Result<Linted> {
        let mut report = tfhint_upgrade::lint(&sources, options, &self.settings);
        let fixable = self.fixable(&sources, &report);
        let known = self.leave_out_known(&sources, &mut report);
        let printout = Printout::new(&sources, &report, &self.presentation())?;
        let shown_settings = shown_settings(&sources, &report);
        // The secrets hold on to files.
        let secrets = std::mem::take(&mut report.secrets);
        let secret_names = secrets.variable_names().map(String::from).collect();
        Ok(Linted { report, printout, fixable, known, secret_names, shown_settings })
    }
}

/// What names the values that the excerpts may show: the settings around a finding in a variables
/// file, and all of a file that does not parse.
fn shown_settings(sources: &Sources<'_>, report: &Report) -> BTreeSet<String> {
    let places = report.diagnostics.iter().flat_map(|found| {
        found.related.iter().map(|related| &related.location).chain([&found.location])
    });
    let mut spans_by_file = BTreeMap::<_, Vec<_>>::new();
    places.for_each(|at| spans_by_file.entry(at.path.as_os_str()).or_default().push(at.span));
    let mut shown = BTreeSet::new();
    for (path, spans) in spans_by_file {
        let Some(SourceFile { file, kind, .. }) = sources.source(path.as_ref()) else { continue };
        let is_variables = *kind == FileKind::Variables;
        if !file.errors().is_empty() || is_variables && file.body().blocks().next().is_some() {
            shown.insert(file.text().to_owned());
        } else if is_variables {
            let settings: Vec<_> = file.body().attributes().collect();
            for span in spans {
                let line = |offset| file.line_number(offset);
                let first =
                    settings.partition_point(|it| line(it.span().end) + 1 < line(span.start));
                let near = settings[first..].iter();
                let near = near.take_while(|it| line(it.span().start) <= line(span.end) + 1);
                let plain = near.filter(|it| !report.secrets.is_in(&it.value().into()));
                shown.extend(plain.map(|setting| setting.name().text().to_owned()));
            }
        }
    }
    shown
}

/// Whether a part may show a value that only another part knows to be secret.
fn may_show_foreign_secret(parts: &[Linted]) -> bool {
    let names: BTreeSet<_> = parts.iter().flat_map(|part| &part.secret_names).collect();
    parts.par_iter().any(|part| {
        let mut foreign = names.iter().filter(|name| !part.secret_names.contains(**name));
        foreign.any(|name| part.shown_settings.iter().any(|text| mentions(text, name)))
    })
}
