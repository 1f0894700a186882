//! Puts together text in the current syntax. Indentation is left to the formatter.

pub(crate) mod code;
pub(crate) mod sequence;
pub(crate) mod strings;
