//! The options of rules, and how a settings file gives them.

pub(crate) mod reader;
pub(crate) mod value;
