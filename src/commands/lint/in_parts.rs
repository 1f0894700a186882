//! Lints a large tree one part after another, and keeps only what is to be printed.

use std::process::ExitCode;

use miette::Result;
use rayon::prelude::*;
use tfhint_analyzer::{Options, Report};
use tfhint_config::{Outline, Sources, TreePart};

use super::Run;
use crate::output;
use crate::output::printout::Printout;

/// What is left of a part once its files are freed.
struct Linted {
    report: Report,
    printout: Printout,
    fixable: Option<[usize; 2]>,
    known: usize,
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
        let options = &self.arguments.engine.options_for_parts(outline, &self.settings)?;
        self.follow_settings(outline.without_files())?;
        let lint_part = |part| Some(self.lint(outline.load_part(part, &self.settings)?, options));
        // Memory follows the largest part, since no two large ones are held at once.
        let (large, small) = parts.split_at(parts.partition_point(TreePart::is_large));
        let (large, small): (Option<Vec<_>>, Option<Vec<_>>) = rayon::join(
            || large.iter().map(lint_part).collect(),
            || small.par_iter().with_max_len(1).map(lint_part).collect(),
        );
        // Rarely, loading a part shows a tie to another that its text did not.
        let whole = || (vec![self.lint(outline.load(&self.settings), options)], Vec::new());
        let (large, small) = large.zip(small).unwrap_or_else(whole);

        let (mut presentation, mut parts) = (self.presentation(), Vec::new());
        for linted in large.into_iter().chain(small) {
            let Linted { report, printout, fixable, known } = linted?;
            let [safe, all] = presentation.fixable.unwrap_or_default();
            presentation.fixable = fixable.map(|more| [safe + more[0], all + more[1]]);
            presentation.known += known;
            parts.push((report, printout));
        }
        let (report, printout) = Printout::merged(parts);
        printout.print(&report, &presentation)?;
        let status = output::status(&report, self.fails(outline.without_files(), &report));
        crate::exit::leave_to_exit((report, printout));
        Ok(status)
    }

    fn lint(&self, sources: Sources<'_>, options: &Options) -> Result<Linted> {
        let mut report = tfhint_upgrade::lint(&sources, options, &self.settings);
        let fixable = self.fixable(&sources, &report);
        let known = self.leave_out_known(&sources, &mut report);
        let printout = Printout::new(&sources, &report, &self.presentation())?;
        // They hold on to files.
        report.secrets = Default::default();
        Ok(Linted { report, printout, fixable, known })
    }
}
