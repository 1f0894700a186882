//! What is found in a configuration, and what could not be checked.

pub(crate) mod diagnostic;
pub(crate) mod unchecked;
