//! `rules` and `explain`.

use std::process::ExitCode;

use clap::Args;
use miette::{Result, miette};
use serde_json::json;
use tfhint_config::names::engine_error_page;
use tfhint_rules::{PRESETS, RULES, Rule, Selection, SelectionError};

use crate::output;
use crate::output::listing::ListFormat;

#[derive(Args)]
pub(crate) struct ListArguments {
    /// How to print the list
    #[arg(long, value_enum, default_value_t)]
    format: ListFormat,
}

#[derive(Args)]
pub(crate) struct ExplainArguments {
    /// The name of a rule or an error, which a finding shows in square brackets
    rule: String,
}

pub(crate) fn list(arguments: &ListArguments) -> Result<ExitCode> {
    output::to_stdout(|out| {
        if arguments.format == ListFormat::Json {
            let describe = |rule: &Rule| {
                json!({
                    "name": rule.name,
                    "severity": rule.severity.name(),
                    "default": rule.is_default,
                    "summary": rule.summary(),
                    "presets": presets_of(rule),
                })
            };
            serde_json::to_writer_pretty(
                &mut *out,
                &RULES.iter().map(describe).collect::<Vec<_>>(),
            )?;
            return writeln!(out);
        }
        let width = RULES.iter().map(|rule| rule.name.len()).max().unwrap_or(0);
        RULES.iter().try_for_each(|rule| {
            let state = if rule.is_default { "on" } else { "off" };
            writeln!(
                out,
                "{:width$}  {:7}  {state:3}  {}",
                rule.name,
                rule.severity.name(),
                rule.summary()
            )
        })
    })?;
    Ok(ExitCode::SUCCESS)
}

fn presets_of(rule: &Rule) -> Vec<&'static str> {
    PRESETS
        .iter()
        .filter(|preset| (preset.rules)().contains(rule.name))
        .map(|preset| preset.name)
        .collect()
}

pub(crate) fn explain(arguments: &ExplainArguments) -> Result<ExitCode> {
    let name = &arguments.rule;
    let page = match engine_error_page(name) {
        Some(page) => page.to_owned(),
        None => {
            let rules = Selection::named(name).map_err(selection_failure)?.rules();
            rules.map(|rule| rule.page).collect::<Vec<_>>().join("\n")
        }
    };
    output::to_stdout(|out| out.write_all(page.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

pub(super) fn selection_failure(error: SelectionError) -> miette::Report {
    match error {
        SelectionError::Unknown { suggestion: Some(name), .. } => {
            miette!(help = format!("Did you mean `{name}`?"), "{error}")
        }
        _ => miette!(help = "`tfhint rules` lists the rules.", "{error}"),
    }
}
