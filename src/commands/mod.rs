//! One file a command.

pub(crate) mod completions;
pub(crate) mod console;
pub(crate) mod fmt;
pub(crate) mod init;
pub(crate) mod lint;
pub(crate) mod lsp;
pub(crate) mod plan;
pub(crate) mod rules;
pub(crate) mod schema;
pub(crate) mod sync;
pub(crate) mod upgrade;
pub(crate) mod validate;
