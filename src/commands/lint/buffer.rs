//! `--stdin-filename`: an unsaved file, in the module that it belongs to.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use miette::{IntoDiagnostic, Result, WrapErr, bail};
use tfhint_config::Overlay;
use tfhint_rules::Fixed;

use super::Run;
use crate::engine::{in_real_folder, secrets_in};
use crate::output::{self, Format, Presentation};

impl Run<'_> {
    pub(super) fn on_buffer(&self, name: &Path) -> Result<ExitCode> {
        let Self { arguments, settings, .. } = self;
        if arguments.paths != ["."].map(PathBuf::from)
            && arguments.paths != ["-"].map(PathBuf::from)
        {
            bail!("--stdin-filename cannot be combined with paths");
        }
        if arguments.fix && !arguments.diff && arguments.format != Format::Text {
            bail!(
                "with --stdin-filename, --fix prints the fixed file, so it cannot be combined \
                 with --format"
            );
        }
        let path = in_real_folder(name)
            .into_diagnostic()
            .wrap_err_with(|| format!("cannot find the folder of {}", name.display()))?;
        let mut content = Vec::new();
        std::io::stdin()
            .read_to_end(&mut content)
            .into_diagnostic()
            .wrap_err("cannot read standard input")?;
        let disk = Overlay([(path.clone(), content.clone())].into());
        let (mut sources, options) =
            self.load(&self.outline(&disk, std::slice::from_ref(&path))?)?;
        let secrets = arguments.diff.then(|| secrets_in(&sources, &options));

        let mut fixed = if arguments.fix || arguments.diff {
            tfhint_upgrade::fix(
                &mut sources,
                &options,
                settings,
                arguments.fixes_up_to(),
                Some(&path),
            )
        } else {
            Fixed {
                report: tfhint_upgrade::lint(&sources, &options, settings),
                changes: Default::default(),
            }
        };
        fixed.report.diagnostics.retain(|found| *found.location.path == path);
        let known = self.leave_out_known(&sources, &mut fixed.report);
        if let Some(secrets) = secrets {
            return self.show_diff(&sources, &fixed, &secrets);
        } else if arguments.fix {
            let result = fixed.changes.get(&*path).map_or(&content, |change| &change.content);
            output::to_stdout(|out| out.write_all(result))?;
            output::print_findings_aside(&sources, &fixed.report).into_diagnostic()?;
        } else {
            output::print_report(
                &sources,
                &fixed.report,
                &Presentation {
                    known,
                    fixable: self.fixable(&sources, &fixed.report),
                    ..self.presentation()
                },
            )?;
        }
        Ok(output::status(&fixed.report, self.fails(&sources, &fixed.report)))
    }
}
