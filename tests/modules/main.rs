//! `tfhint sync` and the checks of remote modules, against repositories and servers on this machine.

#![cfg(unix)]
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod archives;
mod cache;
mod calls;
mod git;
mod hostile;
mod installed;
mod registry;
#[allow(dead_code, reason = "the tests of providers use the rest")]
#[path = "../../remote/tests/fetch/support/server.rs"]
mod server;
mod support;
mod terragrunt;
mod verdicts;
#[allow(dead_code, reason = "the other tests of the command line use the rest")]
#[path = "../cli/workspace.rs"]
mod workspace;
