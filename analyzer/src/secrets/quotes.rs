//! Finds secrets in the parts of a message that are in quotes or backticks.

use std::collections::BTreeSet;
use std::ops::Bound;

use super::SHORTEST_RECOGNIZED;

const STAND_IN: &str = "***";

/// What the messages about some places must not quote.
#[derive(Default)]
pub(super) struct Quoter<'s> {
    /// The secret texts at those places. No part of them may be quoted.
    pub(super) touched: Vec<&'s str>,
    /// The secret strings in the same folders. None may be shown as a value.
    pub(super) nearby: Vec<&'s BTreeSet<String>>,
}

impl Quoter<'_> {
    pub(super) fn conceal(&self, message: &mut String) {
        if !self.nearby.is_empty() {
            replace_quoted(message, '"', |quoted| {
                self.is_nearby(quoted) || self.is_touched(quoted)
            });
        }
        if !self.touched.is_empty() {
            replace_quoted(message, '`', |quoted| self.is_touched(quoted));
        }
    }

    /// A long value is cut short, and then ends in an ellipsis.
    fn is_nearby(&self, quoted: &str) -> bool {
        self.nearby.iter().any(|strings| match quoted.split_once('…') {
            None => strings.contains(quoted),
            Some(("", _)) => false,
            Some((start, _)) => {
                let mut later = strings.range::<str, _>((Bound::Included(start), Bound::Unbounded));
                later.next().is_some_and(|secret| secret.starts_with(start))
            }
        })
    }

    fn is_touched(&self, quoted: &str) -> bool {
        let words = |text| str::split(text, |c: char| !c.is_alphanumeric() && c != '_');
        // After a dot, a word is part of a name such as `var.password`.
        let has_word = |word: &str| {
            word.len() >= SHORTEST_RECOGNIZED
                && quoted.match_indices(word).any(|(at, _)| !quoted[..at].ends_with('.'))
        };
        quoted.contains(char::is_alphanumeric)
            && self
                .touched
                .iter()
                .any(|&secret| secret.contains(quoted) || words(secret).any(has_word))
    }
}

/// Masks each text between two `quote` characters for which `is_secret` is true.
fn replace_quoted(message: &mut String, quote: char, is_secret: impl Fn(&str) -> bool) {
    if !message.contains(quote) {
        return;
    }
    let mut is_escaped = false;
    let is_quote = |character: char| {
        let counts = character == quote && !is_escaped;
        is_escaped = quote == '"' && character == '\\' && !is_escaped;
        counts
    };
    let shown =
        |(position, part)| if position % 2 == 1 && is_secret(part) { STAND_IN } else { part };
    let parts: Vec<_> = message.split(is_quote).enumerate().map(shown).collect();
    *message = parts.join(&quote.to_string());
}
