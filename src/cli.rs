//! The command line.

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use miette::Result;

use crate::commands::{
    completions, console, fmt, init, lint, lsp, plan, rules, schema, sync, upgrade, validate,
};
use crate::examples;

/// A fast static analyzer for Terraform and OpenTofu. It needs no `init`, credentials or network.
#[derive(Parser)]
#[command(name = "tfhint", version, after_help = examples::MAIN)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Validate and lint every module below the given paths
    #[command(after_help = examples::LINT)]
    Lint(lint::Arguments),
    /// Write settings and a baseline, so that `lint` fails only on new findings
    Init(init::Arguments),
    /// Check one configuration as `terraform validate` does, without `init`
    #[command(after_help = examples::VALIDATE)]
    Validate(validate::Arguments),
    /// Find what fails at plan time, and list the instances, without providers or credentials
    #[command(after_help = examples::PLAN)]
    Plan(plan::Arguments),
    /// Evaluate expressions from standard input, as `terraform console` does
    #[command(after_help = examples::CONSOLE)]
    Console(console::Arguments),
    /// Rewrite modules written for Terraform 0.11 or later to work with the current release
    #[command(after_help = examples::UPGRADE)]
    Upgrade(upgrade::Arguments),
    /// Format files as `terraform fmt` does
    #[command(after_help = examples::FMT)]
    Fmt(fmt::Arguments),
    /// Download the remote modules and provider schemas that the modules need, without `init`
    #[command(after_help = examples::SYNC)]
    Sync(sync::Arguments),
    /// Get provider schemas, and manage the cache of schemas and modules
    #[command(subcommand, visible_alias = "cache")]
    #[command(after_help = examples::SCHEMA)]
    Schema(schema::Command),
    /// List the rules. `explain` also describes the errors that are always reported
    Rules(rules::ListArguments),
    /// Show what a rule finds, and why
    #[command(after_help = examples::EXPLAIN)]
    Explain(rules::ExplainArguments),
    /// Run the language server for an editor
    Lsp(lsp::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Arguments),
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        match self {
            Command::Lint(arguments) => lint::run(&arguments),
            Command::Init(arguments) => init::run(&arguments),
            Command::Validate(arguments) => validate::run(&arguments),
            Command::Plan(arguments) => plan::run(&arguments),
            Command::Console(arguments) => console::run(&arguments),
            Command::Upgrade(arguments) => upgrade::run(&arguments),
            Command::Fmt(arguments) => fmt::run(&arguments),
            Command::Sync(arguments) => sync::run(&arguments),
            Command::Schema(command) => schema::run(&command),
            Command::Rules(arguments) => rules::list(&arguments),
            Command::Explain(arguments) => rules::explain(&arguments),
            Command::Lsp(arguments) => lsp::run(&arguments),
            Command::Completions(arguments) => completions::run(&arguments, Cli::command()),
        }
    }
}

/// Accepts Terraform's single-dash flags, such as `-check`, for the commands that mirror
/// Terraform's.
pub(crate) fn with_terraform_flags(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();
    if arguments.get(1).is_some_and(|command| {
        ["fmt", "validate", "plan", "console"].iter().any(|name| command == name)
    }) {
        for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
            if let Some(flag) = argument
                .to_str()
                .filter(|text| text.len() > 2 && text.starts_with('-') && !text.starts_with("--"))
            {
                *argument = format!("-{flag}").into();
            }
        }
        if arguments[1] == "validate" {
            arguments = arguments.into_iter().filter_map(without_truth_value).collect();
        }
    }
    arguments
}

/// Terraform's switches may be given a value, as in `-json=true`. One that is false is left out.
fn without_truth_value(argument: OsString) -> Option<OsString> {
    const SWITCHES: [&str; 5] =
        ["--json", "--no-tests", "--query", "--consolidate-warnings", "--consolidate-errors"];
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((switch, "true" | "1")) if SWITCHES.contains(&switch) => Some(switch.into()),
        Some((switch, "false" | "0")) if SWITCHES.contains(&switch) => None,
        _ => Some(argument),
    }
}

/// The arguments of a command are added only when it runs, and a doc comment on their type would
/// then replace its description.
#[test]
fn each_command_keeps_its_description() {
    let about = |command: &clap::Command| command.get_about().map(ToString::to_string);
    let (listed, mut built) = (Cli::command(), Cli::command());
    built.build();
    for (listed, built) in listed.get_subcommands().zip(built.get_subcommands()) {
        assert_eq!(about(listed), about(built));
    }
}
