//! What a configuration means: the evaluator, the checks, and the walk that validate and plan share.
//!
//! A [`Project`] is a [`ModuleTree`](tfhint_config::ModuleTree) with the schemas and types that belong
//! to it. [`Project::analyze`] validates its modules and hands each to the caller's rules.

mod analysis;
mod checks;
mod configured;
pub mod eval;
mod inspection;
mod interface;
mod limits;
mod overlap;
pub mod plan;
mod project;
mod reach;
mod schemas;
mod secrets;
mod terragrunt;
mod units;
mod validate;
mod walk;

pub use analysis::report::Report;
pub use analysis::{Analysis, Options};
pub use configured::{Configured, Part};
pub use inspection::{Inspected, Inspector, Interest};
pub use project::Project;
pub use schemas::section;
pub use schemas::supply::Schemas;
pub use secrets::Secrets;
pub use terragrunt::{read_units, read_units_in, terragrunt_functions};
