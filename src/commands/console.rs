use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::process::ExitCode;

use clap::Args;
use miette::{IntoDiagnostic, Result, WrapErr};
use tfhint_analyzer::Project;
use tfhint_analyzer::eval::Console;
use tfhint_analyzer::plan::Inputs;
use tfhint_config::Sources;
use tfhint_rules::Choices;

use crate::engine::EngineArguments;
use crate::inputs::InputArguments;
use crate::output;

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    inputs: InputArguments,
    /// Print no colours
    #[arg(long)]
    no_color: bool,
    #[command(flatten)]
    engine: EngineArguments,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let here = Path::new(".");
    let (mut sources, options, settings) = arguments.engine.load_root(here, Choices::default())?;
    let inputs = arguments.inputs.read(&mut sources, &settings, Some(here))?;
    let answer = |input: &str| {
        let console = Console::read(input);
        print_answer(
            &sources,
            &Project::new(&sources, &options.schemas),
            &inputs,
            &console,
            !arguments.no_color,
        )
    };
    let unreadable = "cannot read standard input";
    if !io::stdin().is_terminal() {
        let mut input = String::new();
        io::stdin().read_to_string(&mut input).into_diagnostic().wrap_err(unreadable)?;
        return Ok(u8::from(!answer(&input)?).into());
    }
    loop {
        output::to_stdout(|out| write!(out, "> "))?;
        let mut line = String::new();
        if io::stdin().read_line(&mut line).into_diagnostic().wrap_err(unreadable)? == 0
            || line.trim() == "exit"
        {
            return Ok(ExitCode::SUCCESS);
        }
        answer(&line)?;
    }
}

/// Prints the value or the error, and returns whether there was a value.
fn print_answer<'a>(
    sources: &'a Sources<'a>,
    project: &Project<'a>,
    inputs: &'a Inputs,
    console: &'a Console,
    may_color: bool,
) -> Result<bool> {
    match project.answer(inputs, console) {
        Ok(text) => output::to_stdout(|out| out.write_all(text.as_bytes())).map(|()| true),
        Err(errors) => {
            let find = |path: &Path| {
                sources
                    .file(path)
                    .or_else(|| console.lines().iter().find(|line| **line.path() == *path))
            };
            output::print_errors(&errors, &find, project.secrets(), may_color)
                .into_diagnostic()
                .map(|()| false)
        }
    }
}
