//! Reading and writing files, and keeping a fault in one folder from ending the run.

pub(crate) mod content;
pub(crate) mod encryption;
pub(crate) mod file_system;
pub(crate) mod git_ignore;
pub(crate) mod isolation;
pub(crate) mod read_ahead;
pub(crate) mod staged_write;
