use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use miette::Result;
use tfhint_config::Extent;

use crate::engine::DialectArguments;
use crate::output::listing::{ListFormat, print_json, print_lines};
use crate::providers::VersionArguments;
use crate::syncing::outcome::Fetching;
use crate::syncing::schemas;

#[derive(Args)]
pub(crate) struct Arguments {
    /// Folders to search for modules
    #[arg(default_value = ".")]
    pub(crate) paths: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) fetching: Fetching,
    #[command(flatten)]
    pub(crate) versions: VersionArguments,
    #[command(flatten)]
    pub(crate) dialect: DialectArguments,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    pub(crate) format: ListFormat,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let sources = arguments.dialect.load(&arguments.paths, Extent::Tree)?;
    let synced = schemas::sync(&arguments.fetching, &arguments.versions, &sources)?;
    match arguments.format {
        ListFormat::Json => print_json(&synced.entries.clone().into())?,
        ListFormat::Text if synced.lines.is_empty() && synced.failures.is_empty() => {
            print_lines(["No module here needs a provider.".into()])?;
        }
        ListFormat::Text => print_lines(synced.lines.clone())?,
    }
    synced.print_failures("error");
    Ok(if synced.failures.is_empty() { ExitCode::SUCCESS } else { crate::exit::FAILURE.into() })
}
