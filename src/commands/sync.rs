//! `tfhint sync`: gets the remote modules of a tree, and then the schemas that all modules need.

use std::process::ExitCode;

use clap::Args;
use miette::Result;
use serde_json::json;
use tfhint_config::Extent;

use super::schema::sync;
use crate::output::listing::{ListFormat, print_json, print_lines};
use crate::syncing::outcome::{Kind, Synced};
use crate::syncing::{modules, schemas};

#[derive(Args)]
#[group(skip)]
pub(crate) struct Arguments {
    /// Get only modules, or only schemas
    #[arg(long, value_enum)]
    only: Option<Kind>,
    #[command(flatten)]
    shared: sync::Arguments,
}

pub(crate) fn run(Arguments { only, shared }: &Arguments) -> Result<ExitCode> {
    let load = || shared.dialect.load(&shared.paths, Extent::Tree);
    let (mut modules, mut schemas) = (Synced::default(), Synced::default());
    if *only != Some(Kind::Schemas) {
        modules = modules::sync(&shared.fetching, load)?;
    }
    if *only != Some(Kind::Modules) {
        schemas = schemas::sync(&shared.fetching, &shared.versions, &load()?)
            .inspect_err(|_| modules.print_failures("error"))?;
    }
    let failures = [&modules.failures[..], &schemas.failures].concat();
    let lines = [&modules.lines[..], &schemas.lines].concat();
    match shared.format {
        ListFormat::Json => print_json(
            &json!({"modules": modules.entries, "schemas": schemas.entries, "failures": failures}),
        )?,
        ListFormat::Text if lines.is_empty() && failures.is_empty() => {
            print_lines(["There is nothing to get.".into()])?;
        }
        ListFormat::Text => print_lines(lines)?,
    }
    [modules, schemas].iter().for_each(|synced| synced.print_failures("error"));
    Ok(if failures.is_empty() { ExitCode::SUCCESS } else { crate::exit::FAILURE.into() })
}
