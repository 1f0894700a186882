//! Decides which leads hold, from all that the provider has accepted and refused.

use tfhint_providers::{Check, Format, Scalar, ValueLimit};

use super::evidence::Evidence;
use super::sample::{ARN, Sample};

/// What has been learned of one argument.
#[derive(Clone, Default)]
pub(super) struct Lesson {
    pub(super) limit: Option<ValueLimit>,
    /// Another argument with the same first errors has the same limit if it answers these alike.
    pub(super) decisive: Vec<Sample>,
    /// Whether a lead went unconfirmed, which it may not for another argument.
    pub(super) is_open: bool,
}

/// A check that a message claims, with that message's lead as it was read.
pub(super) struct Claim {
    pub(super) as_read: Check,
    pub(super) check: Check,
}

pub(super) struct Trial<'e> {
    pub(super) evidence: &'e Evidence,
    pub(super) is_number: bool,
    pub(super) claims: Vec<Claim>,
    /// Checks that probes have shown, with no message that states them.
    pub(super) observed: Vec<Check>,
    /// Values that arguments often take apart from their usual form.
    pub(super) special: Vec<String>,
    pub(super) decisive: Vec<Sample>,
}

impl Trial<'_> {
    /// `read` gives the lead of a message.
    pub(super) fn decide(mut self, read: impl Fn(&str) -> Option<Check>) -> Lesson {
        let is_ordinary = |sample: &&Sample| !self.is_special(sample);
        let accepted = || self.evidence.accepted();
        let Some(witness) = accepted()
            .filter(is_ordinary)
            .min_by_key(|sample| sample.text(0).len())
            .or(accepted().next())
        else {
            return Lesson::default();
        };
        if !self.decisive.iter().any(|sample| self.evidence.errors(sample).is_empty()) {
            self.decisive.push(witness.clone());
        }

        let mut limit = ValueLimit::default();
        let lone = self.evidence.answers.iter().filter(|(_, errors)| errors.len() == 1);
        let lone: Vec<_> =
            lone.filter_map(|(sample, errors)| Some((sample, read(&errors[0])?))).collect();
        for claim in &self.claims {
            let shows_it = |(sample, lead): &(&Sample, Check)| {
                *lead == claim.as_read && !self.passes(&claim.check, sample)
            };
            limit.all.extend(lone.iter().any(shows_it).then(|| claim.check.clone()));
        }
        limit.any = self.choices(&limit.all, &read).unwrap_or_default();
        limit.all.append(&mut self.observed);
        for sample in self.evidence.accepted() {
            self.make_room(&mut limit, sample);
        }
        let has_checks = !limit.all.is_empty() || !limit.any.is_empty();
        Lesson { limit: has_checks.then_some(limit), decisive: self.decisive, is_open: false }
    }

    /// If each error for an extreme sample has a lead, every value must satisfy one of them,
    /// whether the provider wants one or all.
    fn choices(&self, all: &[Check], read: &impl Fn(&str) -> Option<Check>) -> Option<Vec<Check>> {
        let extremes = [Sample::Nonsense, Sample::LongNonsense, Sample::Low, Sample::High];
        let errors =
            extremes.iter().map(|sample| self.evidence.errors(sample)).find(|all| all.len() > 1)?;
        let claimed = |message: &String| {
            let lead = read(message)?;
            let claim = self.claims.iter().find(|claim| claim.as_read == lead)?;
            (!all.contains(&claim.check)).then(|| claim.check.clone())
        };
        errors.iter().map(claimed).collect()
    }

    /// Widens or drops what would refuse a sample that the provider has accepted.
    fn make_room(&self, limit: &mut ValueLimit, sample: &Sample) {
        let text = sample.text(0);
        let value = self.scalar(&text);
        if limit.allows(value) {
            return;
        }
        if self.is_special(sample) {
            return limit.exceptions.push(text.to_string());
        }
        if text == ARN && limit.any.is_empty() && matches!(limit.all[..], [Check::OneOf { .. }]) {
            limit.any.extend(limit.all.drain(..).chain([Check::Format(Format::Arn)]));
        }
        limit.all.retain_mut(|check| match check {
            Check::Without(position, fragments) => {
                fragments.retain(|fragment| !fragment.is_in(&text, *position));
                !fragments.is_empty()
            }
            _ => check.passes(value),
        });
        if !limit.any.iter().any(|check| check.passes(value)) {
            limit.any.clear();
        }
    }

    fn is_special(&self, sample: &Sample) -> bool {
        matches!(sample, Sample::Literal(text) if self.special.contains(text))
    }

    fn passes(&self, check: &Check, sample: &Sample) -> bool {
        check.passes(self.scalar(&sample.text(0)))
    }

    fn scalar<'t>(&self, text: &'t str) -> Scalar<'t> {
        text.parse().ok().filter(|_| self.is_number).map_or(Scalar::Text(text), Scalar::Number)
    }
}
