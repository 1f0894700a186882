//! The values that one argument takes.

use serde::{Deserialize, Serialize};

use super::check::{Check, Scalar};
use super::words::{joined, quoted};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ValueLimit {
    /// A value must pass each of these,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub all: Vec<Check>,
    /// and one of these, if there are any,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub any: Vec<Check>,
    /// unless it is one of these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exceptions: Vec<String>,
}

impl ValueLimit {
    pub fn allows(&self, value: Scalar<'_>) -> bool {
        let passes = |check: &Check| check.passes(value);
        let is_it = |exception: &String| match value {
            Scalar::Text(text) => exception.eq_ignore_ascii_case(text),
            Scalar::Number(number) => exception.parse() == Ok(number),
        };
        self.exceptions.iter().any(is_it)
            || self.all.iter().all(passes) && (self.any.is_empty() || self.any.iter().any(passes))
    }

    /// Whether it is about strings, and not about numbers.
    pub fn is_for_text(&self) -> bool {
        !matches!(
            self.all.first().or(self.any.first()),
            Some(Check::Numbers(_) | Check::Range { .. })
        )
    }

    /// The part of the limit that a refused value breaks.
    pub fn broken_by(&self, value: Scalar<'_>) -> Self {
        let mut broken = self.clone();
        broken.all.retain(|check| !check.passes(value));
        if broken.any.iter().any(|check| check.passes(value)) {
            broken.any.clear();
        }
        for check in &mut broken.all {
            if let (Check::Without(position, fragments), Scalar::Text(text)) = (check, value) {
                fragments.retain(|fragment| fragment.is_in(text, *position));
            }
        }
        broken
    }

    /// The strings that it names as allowed.
    pub fn listed_texts(&self) -> impl Iterator<Item = &str> {
        let lists = self.all.iter().chain(&self.any).filter_map(|check| match check {
            Check::OneOf { values, .. } => Some(values),
            _ => None,
        });
        lists.flatten().map(String::as_str).filter(|text| !text.is_empty())
    }

    /// The numbers that it names as allowed.
    pub fn listed_numbers(&self) -> impl Iterator<Item = f64> {
        let lists = self.all.iter().chain(&self.any).filter_map(|check| match check {
            Check::Numbers(numbers) => Some(numbers),
            _ => None,
        });
        lists.flatten().copied()
    }

    /// What is allowed, in sentences. A list is cut after `most` values.
    pub fn describe(&self, most: usize) -> String {
        let choices: Vec<_> = self.any.iter().map(|check| check.demand(most)).collect();
        let demands = (self.all.iter().map(|check| check.demand(most)))
            .chain((!choices.is_empty()).then(|| choices.join(", or ")));
        let mut sentences: Vec<_> = demands.map(|demand| format!("It must {demand}.")).collect();
        if !self.exceptions.is_empty() {
            let exceptions = joined(self.exceptions.iter().map(quoted), "or");
            sentences.push(format!("It may also be {exceptions}."));
        }
        sentences.join(" ")
    }
}
