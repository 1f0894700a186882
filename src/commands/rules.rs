//! `rules` and `explain`.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use miette::{IntoDiagnostic, Result, miette};
use serde::Serialize;
use tfhint_analyzer::Secrets;
use tfhint_config::names::engine_error_page;
use tfhint_config::{Disk, FileSystem, Severity};
use tfhint_rules::{
    Choices, PRESETS, Policy, RULES, Remarks, Rule, Selection, SelectionError, Settings,
    is_free_name,
};
use tfhint_values::closest;

use crate::output::escape::printable;
use crate::output::listing::ListFormat;
use crate::output::{self, Paths};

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

/// A built-in rule or a policy.
#[derive(Serialize)]
struct Row {
    default: bool,
    name: &'static str,
    presets: Vec<&'static str>,
    severity: &'static str,
    summary: String,
}

pub(crate) fn list(arguments: &ListArguments) -> Result<ExitCode> {
    let built_in = RULES.iter().map(|rule| Row {
        name: rule.name,
        severity: rule.severity.name(),
        default: rule.is_default,
        summary: rule.summary().into(),
        presets: presets_of(rule),
    });
    let own = policies_here()?.into_iter().map(|(policy, severity, is_on)| Row {
        name: policy.name,
        severity: severity.name(),
        default: is_on,
        summary: policy.summary(),
        presets: vec!["all", "default"],
    });
    let rows: Vec<_> = built_in.chain(own).collect();
    output::to_stdout(|out| {
        if arguments.format == ListFormat::Json {
            serde_json::to_writer_pretty(&mut *out, &rows)?;
            return writeln!(out);
        }
        let width = rows.iter().map(|row| row.name.len()).max().unwrap_or(0);
        rows.iter().try_for_each(|Row { name, severity, default, summary, .. }| {
            let state = if *default { "on" } else { "off" };
            writeln!(out, "{name:width$}  {severity:7}  {state:3}  {}", printable(summary))
        })
    })?;
    Ok(ExitCode::SUCCESS)
}

/// The policies that the settings define for the current folder. A mistake in the settings is shown,
/// but does not keep the built-in rules from being listed.
fn policies_here() -> Result<Vec<(Arc<Policy>, Severity, bool)>> {
    let settings = Settings::new(&Disk, Choices::default());
    let Ok(folder) = Disk.real_path(Path::new(".")) else { return Ok(Vec::new()) };
    let policies = settings.policies_in(&folder);
    for Remarks { file, mistakes, .. } in settings.all_remarks() {
        output::print_errors(&mistakes, &|_| Some(&file), &Secrets::default(), true)
            .into_diagnostic()?;
    }
    Ok(policies)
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
        None if is_free_name(name) => {
            let policies = policies_here()?;
            require_policies([&**name], || {
                policies.iter().map(|(policy, ..)| policy.name).collect()
            })?;
            let named = policies.iter().filter(|(policy, ..)| policy.name == name);
            let pages =
                named.map(|(policy, ..)| policy.page(&Paths::new().show(policy.file().path())));
            pages.collect::<String>().lines().map(|line| format!("{}\n", printable(line))).collect()
        }
        None => {
            let rules = Selection::named(name).map_err(selection_failure)?.rules();
            rules.map(|rule| rule.page).collect::<Vec<_>>().join("\n")
        }
    };
    output::to_stdout(|out| out.write_all(page.as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

/// Fails for a name that is none of the `known` policies.
pub(super) fn require_policies<'n>(
    names: impl IntoIterator<Item = &'n str>,
    known: impl Fn() -> BTreeSet<&'static str>,
) -> Result<()> {
    for name in names {
        let known = known();
        if let Err(SelectionError::Unknown { name, suggestion }) = Selection::named(name)
            && !known.contains(&*name)
        {
            let suggestion = closest(&name, known).or(suggestion);
            return Err(selection_failure(SelectionError::Unknown { name, suggestion }));
        }
    }
    Ok(())
}

pub(super) fn selection_failure(error: SelectionError) -> miette::Report {
    match error {
        SelectionError::Unknown { suggestion: Some(name), .. } => {
            miette!(help = format!("Did you mean `{name}`?"), "{error}")
        }
        _ => miette!(help = "`tfhint rules` lists the rules.", "{error}"),
    }
}
