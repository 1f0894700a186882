//! How the provider has answered the samples of one argument.

use std::collections::BTreeMap;

use super::sample::Sample;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Evidence {
    /// The errors for each sample. It was accepted if there are none.
    pub(super) answers: BTreeMap<Sample, Vec<String>>,
    /// Whether a sample got no answer, after which nothing is claimed about the argument.
    pub(super) is_lost: bool,
}

/// The samples that have to be tried before learning can go on.
pub(super) struct Wanted(pub(super) Vec<Sample>);

impl Evidence {
    pub(super) fn add(&mut self, sample: Sample, mut messages: Vec<String>) {
        messages.sort();
        messages.dedup();
        self.answers.insert(sample, messages);
    }

    pub(super) fn has_refusal(&self) -> bool {
        self.answers.values().any(|messages| !messages.is_empty())
    }

    pub(super) fn require<T: ToString>(
        &self,
        values: impl IntoIterator<Item = T>,
    ) -> Result<(), Wanted> {
        let mut missing: Vec<_> = values.into_iter().map(Sample::of).collect();
        missing.retain(|sample| !self.answers.contains_key(sample));
        missing.sort();
        missing.dedup();
        if missing.is_empty() { Ok(()) } else { Err(Wanted(missing)) }
    }

    pub(super) fn errors(&self, sample: &Sample) -> &[String] {
        self.answers.get(sample).map_or(&[], Vec::as_slice)
    }

    pub(super) fn accepts(&self, value: impl ToString) -> bool {
        self.answers.get(&Sample::of(value)).is_some_and(Vec::is_empty)
    }

    /// The error for a value that has exactly one. A validator that allows one of several things
    /// gives an error for each, so a lone error is about something that every value must satisfy.
    pub(super) fn lone_error(&self, value: impl ToString) -> Option<&str> {
        if let [only] = self.errors(&Sample::of(value)) { Some(only) } else { None }
    }

    pub(super) fn accepted(&self) -> impl Iterator<Item = &Sample> {
        self.answers.iter().filter(|(_, errors)| errors.is_empty()).map(|(sample, _)| sample)
    }

    /// The errors for the first samples, which quote no value that could be taken for a limit.
    pub(super) fn leads(&self) -> impl Iterator<Item = &str> {
        let is_first = |sample: &Sample| sample.is_numbered() || *sample == Sample::of("");
        let first = self.answers.iter().filter(move |(sample, _)| is_first(sample));
        first.flat_map(|(_, errors)| errors).map(String::as_str)
    }
}
