//! Terraform's plan and apply graph, before and after `lint --fix`.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::Value;

use super::{
    NOT_APPLIED, NOT_PLANNED, Outcome, applied_tree, difference, resource_changes, valid_plan,
};
use crate::Result;
use crate::folder::Folder;
use crate::generate::{self, Tree};

/// The presets that switch on every rule with a safe fix.
const FIX: &str = "lint --fix --preset all";

pub(crate) fn fix(folder: &Folder<'_>, random: &mut Rng) -> Result<Outcome> {
    // With a state, the graph also has updates, replacements and destroys.
    let has_state = random.u32(..3) == 0;
    let tree = match has_state {
        true => applied_tree(folder, random)?.map(|tree| generate::next_version(&tree, random)),
        false => Some(Tree::random(random)),
    };
    let Some(tree) = tree else { return Ok(NOT_APPLIED) };
    let Some(before) = valid_plan(folder, &tree)? else { return Ok(NOT_PLANNED) };
    let (order_before, original) = (order(folder)?, folder.read()?);
    folder.set_aside("unfixed", &original)?;
    folder.tfhint(FIX)?;
    if folder.read()? == original {
        return Ok(Outcome::Unusable("left out: nothing to fix"));
    }
    let after = match folder.plan()? {
        Ok(plan) => plan,
        Err(errors) => return Ok(Outcome::Differs(format!("the fixed tree fails: {errors}"))),
    };
    if let Some(how) = difference([("before", &changes(&before)), ("after", &changes(&after))]) {
        return Ok(Outcome::Differs(format!("the plan changed{how}")));
    }
    if let Some(how) = difference([("before", &order_before), ("after", &order(folder)?)]) {
        return Ok(Outcome::Differs(format!("the order changed{how}")));
    }
    let notes = [(has_state, "with a state"), (!order_before.is_empty(), "with an order to keep")];
    Ok(Outcome::Agrees(
        notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)).collect(),
    ))
}

/// Each change of a resource or an output, with its values and marks.
fn changes(plan: &Value) -> BTreeSet<String> {
    let outputs = plan["output_changes"].as_object().into_iter().flatten();
    let outputs = outputs.map(|(name, change)| format!("{name} {change}"));
    resource_changes(plan).map(Value::to_string).chain(outputs).collect()
}

/// Each pair of steps on resource instances where the first waits for the second, directly or not.
fn order(folder: &Folder<'_>) -> Result<BTreeSet<String>> {
    let dot = String::from_utf8(folder.terraform("graph -plan=../saved")?.stdout)?;
    if !dot.starts_with("digraph") {
        return Err("Terraform printed no graph".into());
    }
    let mut edges: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (step, awaited) in dot.lines().filter_map(|line| line.trim().split_once(" -> ")) {
        edges.entry(step).or_default().push(awaited);
    }
    let is_instance = |node: &&str| node.contains("terraform_data.") && !node.contains("(expand)");
    let mut pairs = BTreeSet::new();
    for step in edges.keys().copied().filter(is_instance) {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![step]);
        while let Some(node) = pending.pop() {
            let next = edges.get(node).into_iter().flatten().copied();
            pending.extend(next.filter(|&next| reached.insert(next)));
        }
        let pair = |other| format!("{} after {}", plain_name(step), plain_name(other));
        pairs.extend(reached.into_iter().filter(is_instance).map(pair));
    }
    Ok(pairs)
}

/// Without the quoting of the graph, and without the random key of a deposed object.
fn plain_name(node: &str) -> String {
    let name = node.split_once(" deposed ").map_or(node, |(name, _)| name);
    name.replace("[root] ", "").replace(['"', '\\'], "")
}
