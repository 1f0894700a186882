//! `validate` and `plan` beside Terraform's.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use super::{NOT_APPLIED, Outcome, applied_tree, difference, resource_changes};
use crate::Result;
use crate::folder::{Folder, STATE, json, printed};
use crate::generate::{self, Style, Tree};

pub(crate) fn verdict(folder: &Folder<'_>, random: &mut Rng) -> Result<Outcome> {
    let has_state = random.u32(..4) > 0;
    let first = if has_state { applied_tree(folder, random)? } else { Some(Tree::random(random)) };
    let Some(first) = first else { return Ok(NOT_APPLIED) };
    // Whether a value is known can hang on a replacement, which tfhint does not predict.
    let style = if has_state { Style::Valid } else { Style::WithMistakes };
    folder.write(&generate::write(&generate::next_version(&first, random), style))?;

    let mut theirs = folder.terraform("get -no-color")?;
    if theirs.status.success() {
        theirs = folder.terraform("validate -no-color")?;
    }
    let ours = folder.tfhint("validate")?;
    if ours.status.success() != theirs.status.success() {
        let (theirs, ours) = (printed(&theirs), printed(&ours));
        return Ok(Outcome::Differs(format!("validate\nTerraform: {theirs}\ntfhint: {ours}")));
    }
    if !theirs.status.success() {
        return Ok(Outcome::Agrees(vec!["refused by validate"]));
    }

    let state = if has_state { format!("--state {STATE}") } else { String::new() };
    let ours = json(&folder.tfhint(&format!("plan --format json {state}"))?)?;
    Ok(match (folder.plan()?, ours["valid"] == true) {
        (Err(_), false) => Outcome::Agrees(vec!["refused by plan"]),
        (Err(errors), true) if is_cycle_of_destroys(&errors) => {
            Outcome::Unusable("left out: a cycle among replacements, which tfhint does not predict")
        }
        (Err(errors), true) => Outcome::Differs(format!("only Terraform's plan fails: {errors}")),
        (Ok(_), false) => {
            let ours = printed(&folder.tfhint(&format!("plan {state}"))?);
            Outcome::Differs(format!("only tfhint's plan fails: {ours}"))
        }
        (Ok(theirs), true) => same_changes(&theirs, &ours, has_state),
    })
}

/// Terraform calls a cycle of one object a self reference.
fn is_cycle_of_destroys(errors: &str) -> bool {
    ["Error: Cycle", "Error: Self reference"].iter().any(|start| errors.starts_with(start))
        && errors.contains("(destroy")
}

fn same_changes(theirs: &Value, ours: &Value, has_state: bool) -> Outcome {
    let (theirs, ours) = (facts(theirs, has_state), facts(ours, has_state));
    if let Some(how) = difference([("Terraform", &theirs), ("tfhint", &ours)]) {
        return Outcome::Differs(format!("the plans differ{how}"));
    }
    let kinds = [
        (" moved from ", "with a move"),
        ("delete", "with a destroy"),
        ("forget", "with a forgotten object"),
        ("imported", "with an import"),
    ];
    let seen = kinds.into_iter().filter(|(word, _)| theirs.iter().any(|fact| fact.contains(word)));
    Outcome::Agrees(seen.map(|(_, note)| note).chain(["with the same plan"]).collect())
}

/// An object that is updated or replaced stays at its address, which is all that tfhint says.
/// Without a state, it also knows the outputs.
fn facts(plan: &Value, has_state: bool) -> BTreeSet<String> {
    let fate = |found: &Value| {
        let change = &found["change"];
        let action = match change["actions"].as_array().map(Vec::as_slice) {
            _ if change["importing"].is_object() => "imported",
            Some([only]) if only != "update" => only.as_str().unwrap_or_default(),
            _ => "no-op",
        };
        let reason = found["action_reason"].as_str().filter(|_| action == "delete");
        let previous = found["previous_address"].as_str().map(|from| format!(" moved from {from}"));
        let address = found["address"].as_str().unwrap_or_default();
        format!("{address} {action} {}{}", reason.unwrap_or_default(), previous.unwrap_or_default())
    };
    let has_import = resource_changes(plan).any(|found| found["change"]["importing"].is_object());
    let outputs = plan["output_changes"].as_object().filter(|_| !has_state && !has_import);
    let output = |(name, change): (&String, &Value)| match change["after_sensitive"] == true {
        true => format!("output {name} is sensitive"),
        false => format!("output {name} is {}", change["after"]),
    };
    resource_changes(plan).map(fate).chain(outputs.into_iter().flatten().map(output)).collect()
}
