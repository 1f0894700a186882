//! What is written: files and folders, the language table, modules, references and their graph.
//!
//! [`Sources`] owns the parsed files. A [`ModuleTree`] borrows them, and holds a [`Module`] for each
//! folder. Nothing here evaluates an expression.

mod files;
mod findings;
mod flow;
pub mod language;
mod module;
pub mod names;
pub mod obsolete;
mod sources;
mod stack;
mod tree;
pub mod usage;

pub use files::content::FileContent;
pub use files::encryption::is_git_crypt;
pub use files::file_system::{Disk, Entry, FileSystem, Overlay};
pub use files::isolation::Failures;
pub use files::staged_write::StagedWrite;
pub use findings::diagnostic::{
    Applicability, Diagnostic, EnvironmentName, Findings, Fix, Location, MAX_SUGGESTIONS, Related,
    Severity,
};
pub use findings::unchecked::{Gap, Omitted, Reason, Share, Unchecked};
pub use flow::{Arrival, Part};
pub use module::argument::{Argument, Site};
pub use module::collect::runs_at_destroy;
pub use module::content::{Content, generated_type};
pub use module::declaration::{
    Declaration, DeclarationId, Repetition, configuration, provider_name,
};
pub use module::node_map::NodeMap;
pub use module::object_path::{ObjectPath, RESERVED_TYPES};
pub use module::origins::{Searched, any_source, has_uncertain_type};
pub use module::path::{Segment, StaticPath, bare_word};
pub use module::reference::{Reference, Subject, static_steps};
pub use module::requirements::Requirement;
pub use module::shape::{
    as_argument_advice, as_block_advice, check_labels, check_shape, ignored_by_override,
};
pub use module::{Module, ModuleId, may_spell, mentions, unescaped};
pub use sources::discover::{folders_with_variables_files, repository_root};
pub use sources::folder::{Folder, Role, SourceFile};
pub use sources::in_editor::{called_folders, terraform_folders};
pub use sources::kind::{FileKind, is_automatic, is_mock_data};
pub use sources::outline::Outline;
pub use sources::parts::TreePart;
pub use sources::preferences::Preferences;
pub use sources::remote::{
    CallSource, ComputedSources, MAX_MODULE_DEPTH, ModulePlaces, Unfollowed,
};
pub use sources::test_folders::source_of;
pub use sources::wanted::{Caller, Wanted};
pub use sources::{Extent, ReadFailure, Sources};
pub use sources::{local_path, terragrunt};
pub use stack::{STACK_BYTES, with_stack};
pub use tfhint_providers::is_local;
pub use tree::ModuleTree;
pub use tree::call_graph::Callee;
pub use tree::dependencies::report_cycles;
pub use tree::environments::Environment;
pub use tree::lookup::Lookup;
pub use tree::paths::module_path;
pub use tree::provider_needs::{ProviderNeeds, passed, undeclared_aliases};
pub use tree::test_files::Test;
