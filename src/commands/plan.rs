use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use miette::Result;
use tfhint_config::Severity;

use crate::engine::{EngineArguments, without_lint_rules};
use crate::fail_on_unchecked::FailOnUnchecked;
use crate::inputs::InputArguments;
use crate::output::{self, Format, Presentation};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The folder of the root module
    #[arg(default_value = ".")]
    folder: PathBuf,
    #[command(flatten)]
    inputs: InputArguments,
    #[command(flatten)]
    fail_on_unchecked: FailOnUnchecked,
    /// Print no colours
    #[arg(long)]
    no_color: bool,
    /// How to print the plan
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    engine: EngineArguments,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (mut sources, mut options, settings) =
        arguments.engine.load_root(&arguments.folder, without_lint_rules())?;
    options.plan = Some(arguments.inputs.read(&mut sources, &settings, Some(&arguments.folder))?);
    let report = tfhint_rules::lint(&sources, &options, &settings);
    let presentation = Presentation {
        format: arguments.format,
        is_plain: arguments.no_color,
        ..Presentation::default()
    };
    output::print_plan(&sources, &report, &presentation, arguments.inputs.has_state())?;
    let has_gaps = arguments.fail_on_unchecked.is_met(&report, &sources, &settings);
    Ok(output::status(&report, has_gaps || report.count(Severity::Error) > 0))
}
