//! One type under probing. A call tries a value for many of its arguments at once, and each error
//! is traced to one of them.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use tfhint_providers::{Block, Section};

use super::complaint::{Complaint, VALUE, last_name};
use super::config::{Config, Setting, within};
use super::evidence::Evidence;
use super::outline::Outline;
use super::sample::{Sample, quoted_argument};
use super::seating::Seating;
use super::session::{Failure, Session};

/// The plugin framework takes time that grows with the square of what deep blocks hold, so it
/// gets this many of their arguments in a call. The SDK is quicker with all at once.
const MOST_NESTED_FOR_FRAMEWORK: usize = 16;
/// Some types repeat a few blocks hundreds of times. In a type with more nodes than this, only one
/// of the blocks that are alike is probed.
const MOST_ALONE_FOR_SDK: usize = 2000;
const MOST_ALONE_FOR_FRAMEWORK: usize = 250;
/// Each crash costs a start of the provider.
const MOST_CRASHES: usize = 6;

pub(super) struct Subject<'s> {
    pub(super) section: Section,
    pub(super) name: &'s str,
    pub(super) outline: Outline<'s>,
    /// By node.
    pub(super) evidence: BTreeMap<usize, Evidence>,
    /// Errors that come whatever the values are.
    pub(super) background: HashSet<String>,
    /// The groups of nodes that errors have named as related.
    pub(super) related: BTreeSet<Vec<usize>>,
    /// Whether some probe went unanswered.
    pub(super) has_failed: bool,
    seating: Seating,
    crashes: usize,
    /// A guess from the schema. Only the number of probes and calls depends on it.
    pub(super) is_like_sdk: bool,
}

impl<'s> Subject<'s> {
    pub(super) fn new(section: Section, name: &'s str, block: &'s Block) -> Self {
        // The SDK adds this attribute to every type.
        let is_like_sdk = block.attributes.get("id").is_some_and(|id| !id.is_read_only());
        Self {
            section,
            name,
            outline: Outline::of(
                block,
                if is_like_sdk { MOST_ALONE_FOR_SDK } else { MOST_ALONE_FOR_FRAMEWORK },
            ),
            evidence: BTreeMap::new(),
            background: HashSet::new(),
            related: BTreeSet::new(),
            has_failed: false,
            seating: Seating::default(),
            crashes: 0,
            is_like_sdk,
        }
    }

    /// One call. `None` if it got no answer.
    pub(super) fn send(
        &mut self,
        session: &Session<'_>,
        batch: &[Setting],
        has_unknowns: bool,
    ) -> Option<Vec<Complaint>> {
        let config = Config { outline: &self.outline, has_unknowns }.encode(batch).ok()?;
        if self.crashes >= MOST_CRASHES {
            return None;
        }
        let errors = session.errors(self.section, self.name, &config).inspect_err(|failure| {
            self.has_failed = true;
            self.crashes += if *failure == Failure::Crash { 1 } else { MOST_CRASHES };
        });
        let mut complaints: Vec<_> =
            errors.ok()?.iter().map(|error| Complaint::new(error, &self.outline)).collect();
        for complaint in complaints.iter_mut().filter(|complaint| complaint.is_about_relation()) {
            self.related.extend(complaint.group(&self.outline));
            complaint.hides = self.seating.hear(complaint, &self.outline);
        }
        Some(complaints)
    }

    pub(super) fn batches(&self, settings: Vec<Setting>) -> Vec<Vec<Setting>> {
        let most_nested = if self.is_like_sdk { usize::MAX } else { MOST_NESTED_FOR_FRAMEWORK };
        self.seating.batches(&self.outline, settings, most_nested)
    }

    /// Adds to the evidence of each node how the provider takes each of its samples.
    pub(super) fn ask(&mut self, session: &Session<'_>, wanted: &BTreeMap<usize, Vec<Sample>>) {
        for round in 0..wanted.values().map(Vec::len).max().unwrap_or(0) {
            let settings = (wanted.iter())
                .filter_map(|(&node, samples)| Some((node, samples.get(round)?.clone())))
                .filter(|(node, _)| !self.evidence.get(node).is_some_and(|known| known.is_lost));
            self.try_all(session, settings.collect());
        }
    }

    fn try_all(&mut self, session: &Session<'_>, settings: Vec<Setting>) {
        for batch in self.batches(settings) {
            self.try_batch(session, &batch);
        }
    }

    /// Settings that an error or a crash cannot be traced to are tried again in halves.
    fn try_batch(&mut self, session: &Session<'_>, batch: &[Setting]) {
        let knowledge = self.seating.knowledge();
        let mut unclear = match self.send(session, batch, false) {
            Some(complaints) => self.record(batch, &complaints),
            None => batch.to_vec(),
        };
        unclear.retain(|(_, sample)| !sample.is_filler());
        if self.seating.knowledge() > knowledge {
            return self.try_all(session, unclear);
        }
        match &unclear[..] {
            [] => {}
            [(node, _)] if batch.iter().filter(|(_, sample)| !sample.is_filler()).count() == 1 => {
                self.evidence.entry(*node).or_default().is_lost = true;
            }
            _ => (0..2).for_each(|first| {
                self.try_all(session, unclear.iter().skip(first).step_by(2).cloned().collect())
            }),
        }
    }

    /// Returns the settings that remain in doubt.
    fn record(&mut self, batch: &[Setting], complaints: &[Complaint]) -> Vec<Setting> {
        let mut alike: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let (mut messages, mut unclear) = (BTreeMap::<_, Vec<_>>::new(), BTreeSet::new());
        for complaint in complaints {
            if let Some(hidden) = complaint.hides {
                unclear.extend(
                    within(batch, hidden..self.outline.0[hidden].end).iter().map(|(node, _)| *node),
                );
            } else if complaint.is_about_value() && !self.background.contains(&complaint.text) {
                alike.entry((&complaint.text, complaint.region)).or_default().push(complaint);
            }
        }
        for same in alike.values() {
            let suspects = self.suspects(same[0], batch);
            if suspects.len() > same.len() {
                unclear.extend(suspects.iter().map(|(node, _)| *node));
                continue;
            }
            for (node, sample) in suspects {
                let value = sample.is_numbered().then(|| sample.text(*node));
                let message = same[0].generalized(&self.outline, *node, value.as_deref());
                messages.entry(*node).or_default().push(message);
            }
        }
        let (unclear, clear): (Vec<_>, Vec<_>) =
            batch.iter().cloned().partition(|(node, _)| unclear.contains(node));
        for (node, sample) in clear.into_iter().filter(|(_, sample)| !sample.is_filler()) {
            let messages = messages.remove(&node).unwrap_or_default();
            self.evidence.entry(node).or_default().add(sample, messages);
        }
        unclear
    }

    /// The settings that a complaint may be about.
    fn suspects<'b>(&self, complaint: &Complaint, batch: &'b [Setting]) -> Vec<&'b Setting> {
        let region = within(batch, complaint.region..self.outline.0[complaint.region].end);
        let setting = |node: usize| within(region, node..node + 1).first();
        let by_value = || setting(quoted_argument(&complaint.text)?);
        let by_key = || complaint.keys().find_map(|(_, key)| setting(self.outline.find(key)?));
        let is_whole_key = complaint.keys().any(|(_, key)| key.trim_end_matches('.').contains('.'));
        if let Some(only) = by_value().or_else(|| is_whole_key.then(by_key)?) {
            return vec![only];
        }
        let mut suspects: Vec<_> = region.iter().collect();
        let names: Vec<_> = complaint.keys().map(|(_, key)| last_name(key)).collect();
        narrow(&mut suspects, |(node, _)| names.contains(&self.outline.0[*node].name));
        narrow(&mut suspects, |(node, _)| self.has_said(*node, complaint));
        suspects
    }

    /// Whether an earlier error about a node began in the same way.
    fn has_said(&self, node: usize, complaint: &Complaint) -> bool {
        let mut earlier = self.evidence.get(&node).into_iter().flat_map(Evidence::leads).peekable();
        earlier.peek().is_some() && {
            let message = complaint.generalized(&self.outline, node, None);
            earlier.any(|earlier| {
                message.starts_with(earlier.split(VALUE).next().unwrap_or(earlier).trim_end())
            })
        }
    }
}

/// Keeps the suspects that fit a clue, unless none does.
fn narrow(suspects: &mut Vec<&Setting>, fits: impl Fn(&Setting) -> bool) {
    if suspects.len() > 1 {
        let fitting: Vec<_> = suspects.iter().copied().filter(|suspect| fits(suspect)).collect();
        if !fitting.is_empty() {
            *suspects = fitting;
        }
    }
}
