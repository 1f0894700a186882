//! A module runs under the same release as those that it calls and that call it.

use std::collections::BTreeSet;

use tfhint_config::Folder;

use super::Verdict;
use crate::calls::{FolderCalls, reachable};
use crate::era::Era;
use crate::release::MinorRelease;

/// Decides the undecided modules from their callers and callees. The `dated` ones use something
/// that today's Terraform refuses and 0.12 may have accepted, so they count as 0.11 unless a
/// neighbour shows otherwise.
pub(super) fn settle(
    verdicts: &mut [Verdict],
    mut dated: BTreeSet<usize>,
    folders: &[Folder],
    calls: &FolderCalls,
) {
    let mut kept_open = dated.clone();
    loop {
        spread(verdicts, &kept_open, calls);
        if dated.is_empty() {
            return;
        }
        // Decide callers before callees. Modules in a cycle of calls have no such order.
        let below = reachable(dated.iter().flat_map(|&m| calls.callees(m)), |m| calls.callees(m));
        let first: BTreeSet<_> = dated.difference(&below).copied().collect();
        for module in if first.is_empty() { dated.clone() } else { first } {
            verdicts[module] = of_dated(module, verdicts, &kept_open, &dated, folders, calls);
            dated.remove(&module);
            if verdicts[module] != Verdict::Ambiguous {
                kept_open.remove(&module);
            }
        }
    }
}

fn of_dated(
    module: usize,
    verdicts: &[Verdict],
    kept_open: &BTreeSet<usize>,
    undecided: &BTreeSet<usize>,
    folders: &[Folder],
    calls: &FolderCalls,
) -> Verdict {
    let is = |verdict| move |other: &usize| verdicts[*other] == verdict;
    // A neighbour that needs 0.15 never ran with this module as it is: it was upgraded ahead of it.
    let ran_with_it =
        |other: usize| Era::of(&folders[other]).may_be_before(MinorRelease::WITHOUT_OLD_SYNTAX);
    let is_in_doubt = |other| kept_open.contains(&other) && !undecided.contains(&other);
    let has_legacy_caller = calls.callers(module).any(|caller| is(Verdict::Legacy)(&caller));
    let current_callers = || calls.callers(module).filter(is(Verdict::Current));
    if !has_legacy_caller && current_callers().any(ran_with_it) {
        Verdict::Current
    } else if current_callers().next().is_some()
        || !has_legacy_caller
            && (calls.callers(module).any(is_in_doubt)
                || calls.callees(module).filter(is(Verdict::Current)).any(ran_with_it))
    {
        Verdict::Ambiguous
    } else {
        Verdict::Legacy
    }
}

/// Gives each undecided module the verdict of its neighbours, if they agree.
fn spread(verdicts: &mut [Verdict], kept_open: &BTreeSet<usize>, calls: &FolderCalls) {
    loop {
        let open = (0..verdicts.len()).filter(|module| {
            verdicts[*module] == Verdict::Ambiguous && !kept_open.contains(module)
        });
        let agreed = open.filter_map(|module| {
            let mut seen = calls
                .neighbours(module)
                .map(|other| verdicts[other])
                .filter(|verdict| matches!(verdict, Verdict::Legacy | Verdict::Current));
            let first = seen.next()?;
            seen.all(|verdict| verdict == first).then_some((module, first))
        });
        let agreed: Vec<_> = agreed.collect();
        if agreed.is_empty() {
            return;
        }
        for (module, verdict) in agreed {
            verdicts[module] = verdict;
        }
    }
}
