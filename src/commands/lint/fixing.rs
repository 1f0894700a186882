//! `--fix` and `--diff`.

use std::collections::HashMap;
use std::process::ExitCode;

use miette::Result;
use rayon::prelude::*;
use tfhint_analyzer::{Options, Report, Secrets};
use tfhint_config::{Applicability, Sources, StagedWrite};
use tfhint_rules::{Fixed, Settings};
use tfhint_values::counted;

use super::{FailOn, Run};
use crate::output::diff::Patch;
use crate::output::{self, Paths};

/// Returns what remains, how many findings were fixed, and whether every file could be written.
pub(super) fn fix_files(
    sources: &mut Sources<'_>,
    options: &Options,
    settings: &Settings<'_>,
    up_to: Applicability,
) -> (Report, usize, bool) {
    let Fixed { report, changes } = tfhint_upgrade::fix(sources, options, settings, up_to, None);
    let failures: Vec<_> = changes
        .par_iter()
        .filter_map(|(path, change)| {
            let written = StagedWrite::new(path, change.original.bytes(), &change.content)
                .and_then(StagedWrite::commit);
            written.err().map(|error| (path, change, error))
        })
        .collect();
    let mut fixed = changes.values().map(|change| change.fixes).sum();
    if failures.is_empty() {
        return (report, fixed, true);
    }
    let (paths, mut unchanged) = (Paths::new(), HashMap::new());
    for (path, change, error) in failures {
        output::note(&format!("error: {} was not fixed: {error}", paths.show(path)));
        unchanged.insert(path.clone(), change.original.bytes().to_vec());
        fixed -= change.fixes;
    }
    sources.replace(&unchanged);
    (tfhint_upgrade::lint(sources, options, settings), fixed, false)
}

impl Run<'_> {
    pub(super) fn show_diff(
        &self,
        sources: &Sources<'_>,
        fixed: &Fixed,
        secrets_before: &Secrets,
    ) -> Result<ExitCode> {
        let paths = Paths::new();
        let patch = Patch { sides: ["a", "b"], secrets: [secrets_before, &fixed.report.secrets] };
        output::to_stdout(|out| {
            fixed.changes.iter().try_for_each(|(path, change)| {
                patch.write(
                    out,
                    path,
                    &paths.show(path),
                    [change.original.bytes(), &change.content],
                )
            })
        })?;
        let fixes = fixed.changes.values().map(|change| change.fixes).sum();
        output::note(&format!(
            "Would fix {} in {}.",
            counted(fixes, "finding"),
            counted(fixed.changes.len(), "file")
        ));
        output::note_unchecked(&fixed.report);
        let has_changes =
            !fixed.changes.is_empty() && !matches!(self.arguments.fail_on, FailOn::Never);
        Ok(output::status(&fixed.report, self.fails(sources, &fixed.report) || has_changes))
    }
}
