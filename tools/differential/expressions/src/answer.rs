//! What is compared for each expression.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct Case {
    pub(crate) expression: String,
    pub(crate) answer: Answer,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Answer {
    Error,
    Crash,
    #[serde(untagged)]
    Value {
        r#type: String,
        /// What the console prints for [`probe`].
        probe: String,
    },
}

/// An expression that shows the value of `name`, its marks, and whether it may be null.
pub(crate) fn probe(name: &str) -> String {
    format!(
        "[nonsensitive({name}), issensitive({name}), \
         nonsensitive({name} == null), issensitive({name} == null)]"
    )
}

impl Answer {
    /// From the console's texts for the type and the probe.
    pub(crate) fn printed(ty: &str, probe: &str) -> Self {
        let inner = probe.trim().trim_start_matches("[\n").trim_end_matches("\n]");
        let lines: Vec<_> = inner.split('\n').map(|l| l.strip_prefix("  ").unwrap_or(l)).collect();
        Self::Value { r#type: ty.split_whitespace().collect(), probe: lines.join("\n") }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Error => formatter.write_str("an error"),
            Self::Crash => formatter.write_str("a crash"),
            Self::Value { r#type, probe } => {
                write!(formatter, "{type}: {}", probe.replace('\n', " "))
            }
        }
    }
}
