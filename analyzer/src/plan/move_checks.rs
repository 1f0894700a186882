//! Checks the `moved` blocks of all modules against each other, and against the planned instances.

use rustc_hash::FxHashMap;
use tfhint_config::language::Address;
use tfhint_config::names::{BLOCKED_MOVE, INVALID_MOVE, MISSING_MOVE_TARGET};
use tfhint_config::{Lookup, ObjectPath};

use super::address::Key;
use super::moves::place::Place;
use super::moves::{Move, MovedBlock, Moves};
use super::planner::PlanWalk;
use crate::walk::Frame;

/// For each address that a move starts at, or ends at: the other end, and the block.
type Ends<'m, 'a> = FxHashMap<Place<'a>, (Place<'a>, &'m MovedBlock<'a>)>;

impl<'a> PlanWalk<'_, 'a> {
    /// Runs once all instances are known.
    pub(super) fn check_moves(&mut self, moves: &Moves<'a>) {
        let mut by_module: FxHashMap<Vec<&str>, Vec<usize>> = FxHashMap::default();
        for (position, found) in moves.all.iter().enumerate().filter(|(_, m)| m.block.is_some()) {
            let calls = found.from.objects().take(found.depth).map(Address::name);
            by_module.entry(calls.collect()).or_default().push(position);
        }
        let mut ends = [Ends::default(), Ends::default()];
        for instance in (0..self.planner().modules.len()).filter(|_| !by_module.is_empty()) {
            let path = self.planner().modules[instance].path.clone();
            let calls: Vec<_> = path.0.iter().map(|(name, _)| &**name).collect();
            for &position in by_module.get(&calls).into_iter().flatten() {
                let is_continued = moves.order.continued.contains(&position);
                self.in_frame(Frame { instance, ..Frame::default() }, |walk| {
                    walk.check_move(&moves.all[position], is_continued, &mut ends)
                });
            }
        }
        self.in_frame(Frame::default(), |walk| {
            moves.order.cycles.iter().for_each(|cycle| walk.report_cycle(moves, cycle));
            walk.report_blocked_moves();
        });
    }

    fn check_move<'m>(
        &mut self,
        found: &'m Move<'a>,
        is_continued: bool,
        [starts, destinations]: &mut [Ends<'m, 'a>; 2],
    ) {
        let Some(block) = &found.block else { return };
        let (from, to) = (found.from.within(&self.here().path), found.to.within(&self.here().path));
        let (from_text, to_text) = (block.from_at.source(), block.to_at.source());
        let (first_to, same_start) = starts.entry(from.clone()).or_insert((to.clone(), block));
        let (first_from, same_end) =
            destinations.entry(to.clone()).or_insert((from.clone(), block));
        if from == to {
            self.findings
                .error(
                    INVALID_MOVE,
                    block.to_at,
                    format!("This `moved` block moves `{from_text}` to itself"),
                )
                .detail("Correct one of the addresses, or remove the block.");
        } else if *first_to != to {
            self.findings
                .error(
                    INVALID_MOVE,
                    block.to_at,
                    format!("`{from_text}` is moved to two addresses"),
                )
                .detail("An object can move to only one address. Remove one of the `moved` blocks.")
                .related(same_start.to_at, "the other destination");
        } else if *first_from != from {
            self.findings
                .error(INVALID_MOVE, block.to_at, format!("Two objects are moved to `{to_text}`"))
                .detail(
                    "An address can hold only one object. To record several renames of one \
                     object, chain the blocks: from the first name to the second, and from \
                     the second to the third.",
                )
                .related(same_end.from_at, "the other object");
        } else if self.exists(&block.from, block.is_whole()) == Some(true) {
            let summary = format!("`{from_text}` is moved away, but is still declared");
            self.findings
                .error(INVALID_MOVE, block.from_at, summary)
                .detail("Remove or rename the old block.");
        } else if !is_continued
            && self.exists(&block.to, true) == Some(false)
            && self.may_move_an_object(block)
        {
            let summary =
                format!("This `moved` block moves an object to `{to_text}`, which is not declared");
            self.findings
                .warning(MISSING_MOVE_TARGET, block.to_at, summary)
                .detail("Terraform moves it there, and then destroys it. Correct the address, or remove the block.");
        }
    }

    fn report_cycle(&mut self, moves: &Moves<'a>, cycle: &[usize]) {
        let mut blocks = cycle.iter().filter_map(|&position| moves.all[position].block.as_ref());
        let Some(first) = blocks.next() else { return };
        let finding =
            self.findings.error(INVALID_MOVE, first.to_at, "These `moved` blocks form a cycle");
        finding.detail(
            "Each move must happen before another, so Terraform cannot order them. \
             Keep only the moves that lead to the current address.",
        );
        blocks.for_each(|other| _ = finding.related(other.to_at, "another move of the cycle"));
    }

    fn report_blocked_moves(&mut self) {
        for (at, [from, to]) in std::mem::take(&mut self.planner().moved.blocked) {
            self.findings
                .warning(BLOCKED_MOVE, at, format!("`{from}` cannot move, because the state already has `{to}`"))
                .detail("Terraform leaves it at its old address, and then destroys it. To keep it, move it elsewhere, or first free the address with `terraform state rm` or `terraform state mv`.");
        }
    }

    /// Whether the plan has what `target` names. `None` if that cannot be told.
    fn exists(&mut self, target: &ObjectPath<'a>, is_whole: bool) -> Option<bool> {
        let calls = target.modules.iter().map(|&(name, key)| (Address::Module(name), key));
        let (mut instance, mut parts) =
            (self.frame.instance, calls.chain(target.resource).peekable());
        while let Some((address, key)) = parts.next() {
            let state = &self.planner().modules[instance];
            let Some(declaration) = state.module.find(address) else {
                return Some(false).filter(|_| !state.module.may_hide(address.name()));
            };
            let key = Key::of_segment(key)?;
            if parts.peek().is_none() {
                return Some(is_whole || state.keys.get(&declaration.id)?.as_ref()?.contains(&key));
            }
            let Some(&child) = state.children.get(&declaration.id)?.as_ref()?.get(&key) else {
                return Some(false);
            };
            instance = child;
        }
        None
    }

    /// Whether a missing destination matters. With a state, it does if an object takes this move.
    /// Without one, it does only if the destination is not declared at all, since these inputs may
    /// simply switch it off.
    fn may_move_an_object(&mut self, block: &MovedBlock<'a>) -> bool {
        match self.planner().inputs.state {
            Some(_) => self.planner().moved.used.contains(&block.from_at),
            None => matches!(block.to.find(self.project, self.module), Lookup::Missing),
        }
    }
}
