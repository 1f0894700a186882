//! The sources of remote modules, and the user's cache of them.

pub(crate) mod cache;
pub(crate) mod contents;
pub(crate) mod grammar;
pub(crate) mod source;
