//! The `tfhint` command.

mod allocator;
mod baseline;
mod cli;
mod commands;
mod engine;
mod examples;
mod exit;
mod fail_on_unchecked;
mod fingerprint;
mod huge_pages;
mod inputs;
mod output;
mod providers;
mod syncing;
mod threads;

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::Parser;
use tfhint_config::STACK_BYTES;

use cli::{Cli, Command};
use exit::FAILURE;
use output::escape::printable;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> ExitCode {
    let cli = Cli::parse_from(cli::with_terraform_flags(std::env::args_os()));
    if matches!(cli.command, Command::Plan(_) | Command::Upgrade(_)) {
        huge_pages::allow(true);
    }
    let outcome = match threads::start() {
        Ok(pool) => {
            let run = || stacker::grow(STACK_BYTES, || cli.command.run());
            let outcome = catch_unwind(AssertUnwindSafe(run));
            exit::leave_to_exit(pool);
            outcome.unwrap_or_else(|_| Err(miette::miette!("a bug in tfhint ended the run")))
        }
        Err(error) => Err(miette::miette!("cannot start threads: {error}")),
    };
    outcome.unwrap_or_else(|failure| {
        print_failure(&failure);
        ExitCode::from(FAILURE)
    })
}

fn print_failure(failure: &miette::Report) {
    let causes: Vec<_> = failure.chain().map(ToString::to_string).collect();
    let mut stderr = std::io::stderr().lock();
    let _ = writeln!(stderr, "error: {}", printable(&causes.join(": ")));
    if let Some(help) = failure.help() {
        let _ = writeln!(stderr, "  help: {}", printable(&help.to_string()));
    }
}
