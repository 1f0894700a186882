//! The answers to the editor's requests. Each only reads the [`Workspace`](crate::workspace::Workspace).

pub(crate) mod actions;
pub(crate) mod completion;
mod fields;
pub(crate) mod formatting;
pub(crate) mod functions;
pub(crate) mod hover;
pub(crate) mod inlay_hints;
mod limits;
pub(crate) mod links;
mod mentions;
pub(crate) mod navigation;
pub(crate) mod outline;
mod parsing;
pub(crate) mod rename;
mod scope;
mod secrecy;
pub(crate) mod semantic_tokens;
mod test_files;
mod units;
