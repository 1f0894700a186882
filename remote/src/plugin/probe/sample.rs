//! The values that probes send. All are made up here or come from the provider's own messages.

use std::borrow::Cow;

/// Longer than the limits that people run into, and short enough to send for every argument.
pub(super) const LONG: usize = 1100;
/// Starts a string that no argument with a format takes. The argument's number follows.
const NONSENSE: &str = "zq~ !";
/// Starts a number beyond most ranges, yet within 32 bits. The argument's number follows.
const HUGE: &str = "1987";
const DIGITS: usize = 6;

pub(super) const ARN: &str = "arn:aws:iam::123456789012:role/abcde";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sample {
    Nonsense,
    LongNonsense,
    Low,
    High,
    /// A string, or the digits of a number.
    Literal(String),
    /// One of two ordinary values, for a probe in which it only matters that something is set.
    Filler(bool),
}

impl Sample {
    pub(super) fn of(value: impl ToString) -> Self {
        Self::Literal(value.to_string())
    }

    /// The extreme samples hold the number of their argument, so a message that quotes one tells
    /// which argument it is about.
    pub(super) fn text(&self, argument: usize) -> Cow<'_, str> {
        match self {
            Self::Nonsense => format!("{NONSENSE}{argument:0DIGITS$}").into(),
            Self::LongNonsense => {
                (Self::Nonsense.text(argument) + &*"a".repeat(LONG)).into_owned().into()
            }
            Self::Low => format!("-{HUGE}{argument:0DIGITS$}").into(),
            Self::High => format!("{HUGE}{argument:0DIGITS$}").into(),
            Self::Literal(text) => text.into(),
            Self::Filler(first) => if *first { "1" } else { "2" }.into(),
        }
    }

    pub(super) fn is_filler(&self) -> bool {
        matches!(self, Self::Filler(_))
    }

    pub(super) fn is_numbered(&self) -> bool {
        !matches!(self, Self::Literal(_) | Self::Filler(_))
    }
}

/// The number of the argument whose extreme sample a message quotes.
pub(super) fn quoted_argument(message: &str) -> Option<usize> {
    [NONSENSE, HUGE]
        .iter()
        .find_map(|start| message.split_once(start)?.1.get(..DIGITS)?.parse().ok())
}
