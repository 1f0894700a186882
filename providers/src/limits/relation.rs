//! Limits on which arguments and blocks of one body may be set together.

use serde::{Deserialize, Serialize};

use super::words::{joined, quoted};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    /// The two cannot both be set.
    Conflict(String, String),
    /// Where the first is set, the second must be.
    Needs(String, String),
    AtLeastOne(Vec<String>),
}

impl Relation {
    /// What it means for `name`, as a sentence. `None` if it is about others.
    pub fn describe(&self, name: &str) -> Option<String> {
        match self {
            Self::Conflict(own, other) | Self::Conflict(other, own) if own == name => {
                Some(format!("It cannot be set together with `{other}`."))
            }
            Self::Needs(own, other) if own == name => Some(format!("It needs `{other}`.")),
            Self::AtLeastOne(names) if names.iter().any(|own| own == name) => {
                Some(format!("One of {} must be set.", Self::choice(names)))
            }
            _ => None,
        }
    }

    /// `` `a`, `b` or `c` ``.
    pub fn choice(names: &[String]) -> String {
        joined(names.iter().map(quoted), "or")
    }
}
