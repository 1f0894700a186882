//! What a run could not check.

use std::collections::BTreeSet;

/// What could not be checked, so that the summary can say so.
#[derive(Debug, Default)]
pub struct Unchecked {
    /// Calls of modules that are not installed.
    pub module_calls: usize,
    /// Files that are symbolic links to somewhere outside the project.
    pub links_out: usize,
    /// Providers that have no schema.
    pub providers: BTreeSet<String>,
    /// Anything else, each with its reason in parentheses.
    pub gaps: Vec<String>,
}
