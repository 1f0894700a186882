//! The order in which moves are made, which follows from their addresses and not from the files.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::language::Address;

use super::Move;
use super::place::Place;
use crate::plan::address::Key;

/// Moves are named by their position in the list.
pub(in crate::plan) struct Order {
    /// Each move comes after those that it must wait for.
    pub(in crate::plan) sequence: Vec<usize>,
    /// Groups of moves that wait for each other. With any, no move is made.
    pub(in crate::plan) cycles: Vec<Vec<usize>>,
    /// The moves whose destination a later move starts from, wholly or in part.
    pub(in crate::plan) continued: FxHashSet<usize>,
}

impl Order {
    pub(in crate::plan) fn of(moves: &[Move<'_>]) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        moves.iter().for_each(|_| _ = graph.add_node(()));
        let mut continued = FxHashSet::default();
        for (later, earlier) in neighbours(moves) {
            if moves[later].waits_for(&moves[earlier]) {
                graph.add_edge(NodeIndex::new(later), NodeIndex::new(earlier), ());
                let (start, end) = (&moves[later].from, &moves[earlier].to);
                let goes_on = start.continues(end) || start.is_inside(end) || end.is_inside(start);
                continued.extend(goes_on.then_some(earlier));
            }
        }
        let positions = |group: Vec<NodeIndex>| {
            let mut positions: Vec<_> = group.into_iter().map(NodeIndex::index).collect();
            positions.sort();
            positions
        };
        let mut groups: Vec<_> = kosaraju_scc(&graph).into_iter().map(positions).collect();
        let sequence = groups.concat();
        groups.retain(|group| group.len() > 1);
        Self { sequence, cycles: groups, continued }
    }
}

impl Move<'_> {
    /// Whether this move must come after `other`. A move inside a module or a resource happens
    /// after that has arrived at the address, and before it leaves.
    fn waits_for(&self, other: &Self) -> bool {
        let has_end_inside = |inner: &Self, outer: &Place<'_>| {
            inner.from.is_inside(outer) || inner.to.is_inside(outer)
        };
        // A module's own moves apply to all its instances, so their order relative to a move that
        // only changes its instance key does not matter.
        let is_indifferent = self.depth < other.depth && self.only_changes_module_keys();
        self.from.continues(&other.to)
            || (has_end_inside(self, &other.to) || has_end_inside(other, &self.from))
                && !is_indifferent
    }

    fn only_changes_module_keys(&self) -> bool {
        self.from.resource().is_none()
            && self.from.key().is_some()
            && self.from.objects().eq(self.to.objects())
    }
}

/// The pairs of moves, in both orders, where an address of one may contain an address of the other.
/// Comparing all pairs would be too slow for generated moves, which come in thousands.
fn neighbours<'m>(moves: &'m [Move<'_>]) -> Vec<(usize, usize)> {
    let ends = || {
        let numbered = moves.iter().enumerate();
        numbered.flat_map(|(position, found)| [(position, &found.from), (position, &found.to)])
    };
    let mut index: FxHashMap<Vec<Address<'m>>, FxHashMap<Option<&Key>, Vec<usize>>> =
        FxHashMap::default();
    for (position, end) in ends() {
        index
            .entry(end.objects().collect())
            .or_default()
            .entry(end.key())
            .or_default()
            .push(position);
    }
    let mut pairs = Vec::new();
    for (position, end) in ends() {
        let objects: Vec<_> = end.objects().collect();
        for (last, step) in end.0.iter().enumerate() {
            let Some(by_key) = index.get(&objects[..=last]) else { continue };
            let holders: Vec<_> = match &step.key {
                Some(key) => [Some(key), None].iter().filter_map(|key| by_key.get(key)).collect(),
                None => by_key.values().collect(),
            };
            let others = holders.into_iter().flatten().filter(|&&other| other != position);
            pairs.extend(others.flat_map(|&other| [(position, other), (other, position)]));
        }
    }
    pairs.sort();
    pairs.dedup();
    pairs
}
