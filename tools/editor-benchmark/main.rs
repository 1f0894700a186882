//! Times the language server as an editor sees it, beside `tfhint lint` and terraform-ls.
//! docs/editors.md says how to run it.

mod callers;
#[path = "../../tests/lsp/connection.rs"]
mod connection;
mod memory;
mod session;
mod start;
mod timing;
mod typing;

use std::path::PathBuf;
use std::process::Command;

use clap::Parser;

use session::{Server, Work};
use timing::Outcome;

#[derive(Parser)]
struct Arguments {
    /// The editor's workspace
    workspace: PathBuf,
    /// The file to open and to type in, which has a `locals` block. It is not changed.
    file: PathBuf,
    /// The program to measure, instead of the one that Cargo has built
    #[arg(long, value_name = "PROGRAM", default_value = env!("CARGO_BIN_EXE_tfhint"))]
    tfhint: PathBuf,
    /// Also measure this terraform-ls. All then runs in an empty network namespace.
    #[arg(long, value_name = "PROGRAM")]
    terraform_ls: Option<PathBuf>,
    /// Take only these measurements
    #[arg(long, value_delimiter = ',', value_parser = ["start", "typing", "callers"])]
    only: Vec<String>,
    /// Set when the benchmark starts itself in the namespace
    #[arg(long, hide = true)]
    isolated: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    if arguments.terraform_ls.is_some() && !arguments.isolated {
        return run_without_network();
    }
    let work = Work::read(&arguments.workspace, &arguments.file)?;
    let tfhint = Server::new("tfhint", &arguments.tfhint, "lsp")?;
    let peer = arguments.terraform_ls.map(|program| Server::new("terraform-ls", &program, "serve"));
    let is_wanted = |part| arguments.only.is_empty() || arguments.only.iter().any(|it| it == part);
    if is_wanted("start") {
        start::measure(&tfhint, peer.transpose()?.as_ref(), &work)?;
    }
    if is_wanted("typing") {
        typing::measure(&tfhint, &work)?;
    }
    if is_wanted("callers") {
        callers::measure(&tfhint)?;
    }
    Ok(())
}

/// terraform-ls asks a registry about the modules that it finds.
fn run_without_network() -> Outcome {
    let mut command = Command::new("unshare");
    command.arg("--net").arg(std::env::current_exe()?).args(std::env::args_os().skip(1));
    let status = command.arg("--isolated").status();
    let status = status.map_err(|error| format!("cannot run `unshare`: {error}"))?;
    let failure =
        "the run under `unshare --net` failed; a user other than root needs `unshare -r` first";
    status.success().then_some(()).ok_or(failure.into())
}
