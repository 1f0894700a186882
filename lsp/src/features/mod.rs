//! The answers to the editor's requests. Each only reads the [`Workspace`](crate::workspace::Workspace).

pub(crate) mod actions;
pub(crate) mod completion;
mod fields;
pub(crate) mod formatting;
pub(crate) mod functions;
pub(crate) mod hover;
mod limits;
mod mentions;
pub(crate) mod navigation;
pub(crate) mod outline;
pub(crate) mod rename;
mod units;
