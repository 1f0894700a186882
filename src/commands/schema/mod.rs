//! `tfhint schema`: fills the cache of provider schemas, and looks into the whole cache.

mod clean;
mod import;
mod list;
mod show;
pub(super) mod sync;

use std::process::ExitCode;

use clap::Subcommand;
use miette::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Download and cache the provider schemas that the modules need. This runs each provider once
    Sync(sync::Arguments),
    /// Cache the output of `terraform providers schema -json`
    Import(import::Arguments),
    /// List the cached schemas and modules
    List(list::Arguments),
    /// Show the arguments and attributes of a resource type
    Show(show::Arguments),
    /// Remove cached schemas and modules
    Clean(clean::Arguments),
}

pub(crate) fn run(command: &Command) -> Result<ExitCode> {
    match command {
        Command::Sync(arguments) => return sync::run(arguments),
        Command::Import(arguments) => import::run(arguments),
        Command::List(arguments) => list::run(arguments),
        Command::Show(arguments) => show::run(arguments),
        Command::Clean(arguments) => clean::run(arguments),
    }
    .map(|()| ExitCode::SUCCESS)
}
