//! The values that options take.

use std::sync::Arc;

use regex::Regex;
use rustc_hash::FxHashMap;

pub(crate) type RuleOptions = FxHashMap<&'static str, OptionValue>;

#[derive(Clone)]
pub(crate) enum OptionValue {
    Flag(bool),
    Texts(Vec<String>),
    /// Shared, because a copy of a `Regex` starts with empty caches.
    Pattern(Arc<Pattern>),
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) regex: Regex,
    /// How a message names the format, such as `snake_case`.
    pub(crate) description: String,
}
