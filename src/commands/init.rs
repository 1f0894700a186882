//! `tfhint init`: settings and a baseline, so that only new findings fail.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use miette::{IntoDiagnostic, Result, WrapErr, bail};
use tfhint_config::{Disk, Extent, StagedWrite};
use tfhint_rules::{Choices, SETTINGS_FILES};

use crate::baseline::Baseline;
use crate::engine::EngineArguments;
use crate::inputs::InputArguments;
use crate::output;

const BASELINE: &str = "tfhint-baseline.json";

const USE_TFLINT: &str = "
# Keep the rules and options of .tflint.hcl.
use_tflint = true
";

const SUGGESTIONS: &str = r#"
# More rules, and rules to leave out. `tfhint rules` lists them.
# presets = ["documentation", "versions"]
# ignore  = ["legacy-splat"]

# Paths to leave alone, written as in .gitignore.
# exclude = ["vendor"]
"#;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The folder to set up, which is usually the top of the repository
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// Also record what `lint --deep` finds
    #[arg(long)]
    deep: bool,
    #[command(flatten)]
    engine: EngineArguments,
}

pub(crate) fn run(Arguments { folder, deep, engine }: &Arguments) -> Result<ExitCode> {
    if !folder.is_dir() {
        bail!("{} is not a folder", folder.display());
    }
    let beside =
        |name| folder.join(name).strip_prefix(".").map_or(folder.join(name), PathBuf::from);
    let (path, baseline) = (beside(SETTINGS_FILES[0]), beside(BASELINE));
    if path.symlink_metadata().is_ok() {
        bail!(
            help = format!(
                "To accept today's findings, run `tfhint lint --write-baseline {BASELINE}` and \
                 add `baseline = \"{BASELINE}\"` to that file."
            ),
            "{} already exists",
            path.display()
        );
    }
    let settings = engine.settings(Choices::default());
    let (mut sources, mut options) =
        engine.load(&Disk, std::slice::from_ref(folder), Extent::Tree, &settings)?;
    options.plan = InputArguments::default().read_for_lint(*deep, &mut sources, &settings)?;
    let report = tfhint_upgrade::lint(&sources, &options, &settings);
    if !report.failures.is_empty() {
        return Ok(output::status(&report, false));
    }
    Baseline::write(&baseline, &sources, &report)?;

    let uses_tflint = sources.folders().iter().any(|folder| settings.uses_tflint(&folder.path));
    let content = format!(
        "# The findings in this file are accepted, so only new ones fail a run. To see them, run\n\
         # `tfhint lint --no-baseline`. To drop those that are fixed, run\n\
         # `tfhint lint --write-baseline {BASELINE}`.\n\
         baseline = \"{BASELINE}\"\n{}{SUGGESTIONS}",
        if uses_tflint { USE_TFLINT } else { "" }
    );
    StagedWrite::create_plain(&path, content.as_bytes())
        .and_then(StagedWrite::commit)
        .into_diagnostic()
        .wrap_err_with(|| format!("cannot write {}", path.display()))?;
    output::note(&format!(
        "Wrote {}. Commit both files: `tfhint lint` now fails only on new findings.",
        path.display()
    ));
    output::note_unchecked(&report);
    Ok(ExitCode::SUCCESS)
}
