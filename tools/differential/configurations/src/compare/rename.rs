//! Terraform's plan against a state, before and after renames in the editor.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use super::{
    NOT_APPLIED, NOT_PLANNED, Outcome, applied_tree, difference, resource_changes, valid_plan,
};
use crate::Result;
use crate::editor::Editor;
use crate::folder::Folder;
use crate::generate::{self, Files};

const RENAMES_PER_TREE: usize = 3;
/// Besides a fresh name, those that `moved` blocks and variables files may mention.
const NEW_NAMES: [&str; 10] = ["fresh", "new", "other", "stale", "a", "b", "c", "d", "e", "f"];
/// What comes before the name in each sort of declaration.
const DECLARATIONS: [&str; 5] = [
    "\nresource \"terraform_data\" \"",
    "\nmodule \"",
    "\noutput \"",
    "\nvariable \"",
    "locals {\n  ",
];

pub(crate) fn rename(folder: &Folder<'_>, random: &mut Rng) -> Result<Outcome> {
    let Some(mut tree) = applied_tree(folder, random)? else { return Ok(NOT_APPLIED) };
    // Moves, removals and imports may be waiting for the next apply, or be left from the last.
    if random.u32(..3) > 0 {
        tree = generate::next_version(&tree, random);
    }
    let Some(mut before) = valid_plan(folder, &tree)? else { return Ok(NOT_PLANNED) };
    if random.u32(..3) == 0 && folder.terraform("apply ../saved")?.status.success() {
        let Ok(settled) = folder.plan()? else { return Ok(NOT_PLANNED) };
        before = settled;
    }
    let mut notes = Vec::new();
    for _ in 0..RENAMES_PER_TREE {
        let mut files = folder.read()?;
        folder.set_aside("unrenamed", &files)?;
        let Some(what) = rename_something(folder, &mut files, random)? else {
            notes.push("renames refused");
            continue;
        };
        notes.push("renames made");
        folder.write(&files)?;
        folder.install_modules()?;
        let how = match folder.plan()? {
            Ok(after) => difference([("before", &effects(&before)), ("after", &effects(&after))]),
            Err(errors) => Some(format!(": {errors}")),
        };
        if let Some(how) = how {
            return Ok(Outcome::Differs(format!("{what}{how}")));
        }
    }
    Ok(Outcome::Agrees(notes))
}

/// Says what was renamed in `files`. `None` if the server refused.
fn rename_something(
    folder: &Folder<'_>,
    files: &mut Files,
    random: &mut Rng,
) -> Result<Option<String>> {
    let (name, offset) = loop {
        let start = DECLARATIONS[random.usize(..DECLARATIONS.len())];
        let places = files.iter().flat_map(|(name, text)| {
            text.match_indices(start).map(move |(at, _)| (name.clone(), at + start.len()))
        });
        if let Some(place) = random.choice(places.collect::<Vec<_>>()) {
            break place;
        }
    };
    let (text, new_name) = (files[&name].clone(), NEW_NAMES[random.usize(..NEW_NAMES.len())]);
    let mut editor = Editor::start(folder)?;
    editor.open(&name, &text)?;
    let mut request = editor.place(&name, &text, offset);
    let what =
        format!("renaming {name} line {} (from 0) to {new_name}", request["position"]["line"]);
    request["newName"] = new_name.into();
    let answer = editor.ask("textDocument/rename", request)?;
    if answer["result"]["changes"].is_null() {
        return Ok(None);
    }
    editor.apply(&answer["result"], files)?;
    Ok(Some(what))
}

/// What a plan does, in terms that no rename changes: an existing object is known by its id.
fn effects(plan: &Value) -> BTreeSet<String> {
    let effect = |found: &Value| {
        let change = &found["change"];
        let (id, after) = (&change["before"]["id"], &change["after"]);
        format!("{id} {} {} {}", change["actions"], after["input"], after["triggers_replace"])
    };
    let mut all: Vec<_> = resource_changes(plan).map(effect).collect();
    all.sort();
    // New objects can be alike.
    let alike = all.chunk_by(|a, b| a == b);
    alike.map(|group| format!("{} of {}", group.len(), group[0])).collect()
}
