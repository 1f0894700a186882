//! Why a value does not convert to a type, and which part is at fault.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, ErrorKind};
use crate::marks::Marks;
use crate::suggest::did_you_mean;
use crate::text::quoted;
use crate::types::Type;
use crate::value::Value;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PathStep {
    /// An attribute name or a map key.
    Key(Arc<str>),
    Index(usize),
}

/// Displays as a clause without a full stop, such as
/// ``at `[0].port`, a number is required, not a tuple``.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConversionError {
    /// From the whole value to the part at fault. It stops at a sensitive value.
    pub path: Vec<PathStep>,
    pub problem: String,
    /// Whether the conversion failed only because of one of tfhint's limits.
    pub is_limit: bool,
}

impl ConversionError {
    pub(super) fn new(problem: impl Into<String>) -> Self {
        Self { path: Vec::new(), problem: problem.into(), is_limit: false }
    }

    pub(super) fn too_large() -> Self {
        Self { is_limit: true, ..Self::new("the number has more digits than tfhint supports") }
    }

    pub(super) fn mismatch(given: &Type, wanted: &Type) -> Self {
        Self::new(format!("{} is required, not {}", wanted.with_article(), given.with_article()))
    }

    pub(super) fn mixed(collection: &Type) -> Self {
        let keyword = collection.keyword();
        Self::new(format!("the elements of a {keyword} must all convert to one type"))
    }

    pub(super) fn missing(names: &[&str], given: &[Arc<str>]) -> Self {
        let list = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let [name] = names else { return Self::new(format!("the attributes {list} are required")) };
        let is_near = |other: &&Arc<str>| !did_you_mean(other, [*name]).is_empty();
        let near = given.iter().find(is_near).map(|near| format!("{NEAR_NAME}`{near}`)"));
        Self::new(format!("the attribute {list} is required{}", near.unwrap_or_default()))
    }

    pub(super) fn within(mut self, step: PathStep) -> Self {
        self.path.insert(0, step);
        self
    }

    /// Hides the keys inside the secret parts of `value`.
    pub(super) fn about(mut self, mut value: &Value) -> Self {
        for depth in 0..=self.path.len() {
            if value.marks().has(Marks::CONFIDENTIAL) {
                self.path.truncate(depth);
                self.problem.truncate(self.problem.find(NEAR_NAME).unwrap_or(self.problem.len()));
                break;
            }
            let inner = self.path.get(depth).and_then(|step| match step {
                PathStep::Key(key) => value.get(key),
                PathStep::Index(index) => value.elements().get(*index),
            });
            let Some(inner) = inner else { break };
            value = inner;
        }
        self
    }
}

const NEAR_NAME: &str = " (the value has ";

impl fmt::Display for ConversionError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |key: &str| {
            !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
        };
        let step = |step: &PathStep| match step {
            PathStep::Key(key) if is_plain(key) => format!(".{key}"),
            PathStep::Key(key) => format!("[{}]", quoted(key)),
            PathStep::Index(index) => format!("[{index}]"),
        };
        let path: String = self.path.iter().map(step).collect();
        if !path.is_empty() {
            write!(formatter, "at `{}`, ", path.trim_start_matches('.'))?;
        }
        formatter.write_str(&self.problem)
    }
}

impl std::error::Error for ConversionError {}

impl ConversionError {
    /// The error as a sentence that starts with `subject`, such as "The index".
    pub fn describe(&self, subject: &str) -> Error {
        let kind = if self.is_limit { ErrorKind::LimitExceeded } else { ErrorKind::TypeMismatch };
        Error::new(kind, format!("{subject} cannot be converted: {self}."))
    }
}
