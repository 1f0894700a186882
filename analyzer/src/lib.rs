//! From files to findings: discovery, modules, references, the dependency graph and evaluation.
//!
//! [`Sources`] owns the parsed files. A [`Project`] borrows them and holds a [`Module`] for each
//! folder. [`Project::analyze`] validates the modules and hands each to the caller's rules.

pub mod eval;
pub mod experiments;
pub mod language;
pub mod names;
pub mod plan;
pub mod removed_functions;
pub mod usage;

mod address;
mod analysis;
mod calls;
mod checks;
mod diagnostic;
mod dialect;
mod expressions;
mod files;
mod flow;
mod graph;
mod isolation;
mod module;
mod node_map;
mod origins;
mod paths;
mod project;
mod schemas;
mod secrets;
mod sources;
mod target;
mod unknown_release;
mod validate;
mod write;

pub use address::{Address, Mode, ProviderName};
pub use analysis::{Analysis, Options, Report, Unchecked};
pub use diagnostic::{Applicability, Diagnostic, Findings, Fix, Location, Related, Severity};
pub use dialect::Dialect;
pub use expressions::is_guarded;
pub(crate) use expressions::{first_non_constant, is_type_keyword};
pub use files::{Disk, Entry, FileSystem, Overlay};
pub use flow::{Arrival, Hop, Part};
pub use isolation::Failures;
pub use language::Meaning;
pub use module::{
    Argument, Content, Declaration, DeclarationId, Module, ModuleId, Reference, Repetition,
    Requirement, Segment, Site, StaticPath, Subject, Surroundings, generated_type, mentions,
};
pub use project::Project;
pub use schemas::{BadLockFile, Schemas, section};
pub use secrets::Secrets;
pub use sources::{
    Extent, FileKind, Folder, Preferences, ReadFailure, Role, SourceFile, Sources, called_folders,
    folders_with_variables_files, is_automatic, is_local, repository_root, terraform_folders,
};
pub use tfhint_values::closest;
pub use validate::Port;
pub use write::StagedWrite;

/// Runs a step of a recursion whose depth the input decides.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}
