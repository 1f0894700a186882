//! One test of a string or a number.

use serde::{Deserialize, Serialize};
use tfhint_values::functions::matches_pattern;

use super::format::Format;
use super::fragment::{Fragment, Position};
use super::words::{joined, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar<'v> {
    Text(&'v str),
    Number(f64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Check {
    OneOf {
        values: Vec<String>,
        ignores_case: bool,
    },
    Numbers(Vec<f64>),
    Range {
        min: Option<f64>,
        max: Option<f64>,
    },
    Length {
        min: usize,
        max: Option<usize>,
    },
    /// A regular expression in Go's syntax, which may match any part of the string.
    Pattern(String),
    Format(Format),
    Without(Position, Vec<Fragment>),
}

impl Check {
    /// A test for strings passes every number, and the other way round.
    pub fn passes(&self, value: Scalar<'_>) -> bool {
        match (self, value) {
            (Self::OneOf { values, ignores_case }, Scalar::Text(text)) => {
                values.iter().any(|allowed| allowed == text)
                    || *ignores_case && {
                        let folded = text.to_lowercase();
                        values.iter().any(|allowed| allowed.to_lowercase() == folded)
                    }
            }
            (Self::Numbers(numbers), Scalar::Number(number)) => numbers.contains(&number),
            (Self::Range { min, max }, Scalar::Number(number)) => {
                min.is_none_or(|min| number >= min) && max.is_none_or(|max| number <= max)
            }
            // Some providers count bytes and some characters, so each bound takes the kinder count.
            (Self::Length { min, max }, Scalar::Text(text)) => {
                text.len() >= *min && max.is_none_or(|max| text.chars().count() <= max)
            }
            (Self::Pattern(pattern), Scalar::Text(text)) => {
                matches_pattern(pattern, text) != Some(false)
            }
            (Self::Format(format), Scalar::Text(text)) => format.fits(text),
            (Self::Without(position, fragments), Scalar::Text(text)) => {
                !fragments.iter().any(|fragment| fragment.is_in(text, *position))
            }
            _ => true,
        }
    }

    /// What follows "It must". A list is cut after `most` values.
    pub(super) fn demand(&self, most: usize) -> String {
        match self {
            Self::OneOf { values, ignores_case } => {
                let case = if *ignores_case { ", in upper or lower case" } else { "" };
                format!("be {}{case}", choice(values.iter().map(quoted), most))
            }
            Self::Numbers(numbers) => {
                format!("be {}", choice(numbers.iter().map(f64::to_string), most))
            }
            Self::Range { min: Some(min), max: Some(max) } if min == max => format!("be {min}"),
            Self::Range { min: Some(min), max: Some(max) } => format!("be from {min} to {max}"),
            Self::Range { min: Some(min), max: None } => format!("be at least {min}"),
            Self::Range { min: None, max: Some(max) } => format!("be at most {max}"),
            Self::Range { min: None, max: None } => "be a number".into(),
            Self::Length { min: 0, max: Some(0) } => "be empty".into(),
            Self::Length { min: 0 | 1, max: None } => "not be empty".into(),
            Self::Length { min, max: None } => format!("have at least {min} characters"),
            Self::Length { min: 0, max: Some(max) } => format!("have at most {max} characters"),
            Self::Length { min, max: Some(max) } if min == max => format!("have {max} characters"),
            Self::Length { min, max: Some(max) } => format!("have {min} to {max} characters"),
            Self::Pattern(pattern) => format!("match `{pattern}`"),
            Self::Format(format) => format!("be {}", format.describe()),
            Self::Without(position, fragments) => {
                let fragments = joined(fragments.iter().map(Fragment::describe), "or");
                format!("not {} {fragments}", position.verb())
            }
        }
    }
}

fn choice(values: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let rest = values.len().checked_sub(most).filter(|&rest| rest > 1);
    let shown = values.take(if rest.is_some() { most } else { usize::MAX });
    joined(shown.chain(rest.map(|rest| format!("one of {rest} other values"))), "or")
}
