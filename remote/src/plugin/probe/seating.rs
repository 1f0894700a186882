//! Which settings may share a call.
//!
//! The SDK does not look at the value of an argument that breaks a relation, so such a value would
//! seem to be accepted. Arguments that conflict get different calls, and one that needs others is
//! sent with them.

use std::collections::{BTreeMap, BTreeSet};

use super::complaint::Complaint;
use super::config::Setting;
use super::outline::Outline;
use super::sample::Sample;

/// Up to this depth, a setting adds little to the time of a call.
const SHALLOW: usize = 4;

#[derive(Default)]
pub(super) struct Seating {
    /// In both orders.
    apart: BTreeSet<(usize, usize)>,
    companions: BTreeSet<(usize, usize)>,
}

#[derive(Default)]
struct Table {
    settings: BTreeMap<usize, Sample>,
    /// The nodes that are set, with the blocks around them.
    present: BTreeSet<usize>,
    nested: usize,
}

impl Seating {
    /// Grows with all that is learned.
    pub(super) fn knowledge(&self) -> usize {
        self.apart.len() + self.companions.len()
    }

    /// Learns from an error about a relation. Returns the node whose value went unchecked, if any.
    pub(super) fn hear(&mut self, complaint: &Complaint, outline: &Outline<'_>) -> Option<usize> {
        let (_, claim) = complaint.text.split_once("\": ")?;
        let mut named = complaint.related_keys().filter_map(|key| outline.find(key));
        let own = named.next()?;
        for other in named.filter(|&other| other != own) {
            if claim.starts_with("all of") {
                self.companions.insert((own, other));
            } else if claim.starts_with("conflicts") || claim.starts_with("only one") {
                self.apart.extend([(own, other), (other, own)]);
            }
        }
        Some(own)
    }

    /// Divides settings among calls, each sorted, with at most `most_nested` that lie deep.
    pub(super) fn batches(
        &self,
        outline: &Outline<'_>,
        settings: Vec<Setting>,
        most_nested: usize,
    ) -> Vec<Vec<Setting>> {
        let outward = |node| {
            std::iter::successors(Some(node), |&inner: &usize| Some(outline.0[inner].parent))
                .take_while(|&node| node != 0)
        };
        let mut tables: Vec<Table> = Vec::new();
        for (node, sample) in settings {
            let needed: Vec<_> =
                outward(node).flat_map(|own| partners(&self.companions, own)).collect();
            let present: Vec<_> = needed.iter().copied().chain([node]).flat_map(outward).collect();
            let nested = usize::from(outline.0[node].depth > SHALLOW);
            let has_room = |table: &Table| {
                let mut rivals = present.iter().flat_map(|&own| partners(&self.apart, own));
                table.nested + nested <= most_nested
                    && !rivals.any(|rival| table.present.contains(&rival))
            };
            let position = tables.iter().position(has_room).unwrap_or(tables.len());
            tables.resize_with(tables.len().max(position + 1), Table::default);
            let table = &mut tables[position];
            needed
                .into_iter()
                .for_each(|other| _ = table.settings.entry(other).or_insert(Sample::Filler(true)));
            table.settings.insert(node, sample);
            table.present.extend(present);
            table.nested += nested;
        }
        tables.into_iter().map(|table| table.settings.into_iter().collect()).collect()
    }
}

fn partners(pairs: &BTreeSet<(usize, usize)>, node: usize) -> impl Iterator<Item = usize> {
    pairs.range((node, 0)..(node + 1, 0)).map(|(_, other)| *other)
}
