//! The formats of the commands that list things, rather than report findings.

use clap::ValueEnum;
use miette::Result;

use super::escape::printable;
use super::to_stdout;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum ListFormat {
    #[default]
    Text,
    Json,
}

pub(crate) fn print_lines(lines: impl IntoIterator<Item = String>) -> Result<()> {
    to_stdout(|out| lines.into_iter().try_for_each(|line| writeln!(out, "{}", printable(&line))))
}

pub(crate) fn print_json(document: &serde_json::Value) -> Result<()> {
    to_stdout(|out| writeln!(out, "{document:#}"))
}
