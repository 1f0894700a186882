//! Holds the user's own recipes against the upgrade that was asked for.
//!
//! These are only warnings, since a recipe may be written for another release of the new version.

use std::path::PathBuf;

use super::recipe::library::{BadRecipe, Recipes};
use super::recipe::{Operation, Recipe};
use super::standing::{Crossing, Stage, top};
use super::start::major;
use super::target::Target;

impl Recipes {
    /// What looks like a mistake. `named` are the files that are meant for this very run.
    pub fn doubts(&self, targets: &[Target], named: &[PathBuf]) -> Vec<BadRecipe> {
        let mut doubts = Vec::new();
        for (path, recipe) in &self.own {
            let mut add =
                |line, message| doubts.push(BadRecipe { path: path.clone(), line, message });
            let reached = targets.iter().filter(|target| {
                recipe.is_for(&target.address) && recipe.major <= major(&target.version)
            });
            let reached: Vec<_> = reached.collect();
            if reached.is_empty() && named.contains(path) {
                let message = "It is not followed, because no --provider reaches its `providers` \
                               and its `major`.";
                add(None, message.to_owned());
            }
            // The schema of a later major version says nothing about this one.
            for target in reached.into_iter().filter(|it| recipe.major == major(&it.version)) {
                against_schema(recipe, target)
                    .into_iter()
                    .for_each(|(line, text)| add(Some(line), text));
            }
        }
        doubts
    }
}

/// Each doubt, with its line.
fn against_schema(recipe: &Recipe, target: &Target) -> Vec<(u32, String)> {
    let Target { address, version, schema, .. } = target;
    let stage = Stage { provider: address, recipe, schema, crossing: Crossing::Certain };
    let mut doubts = Vec::new();
    for kind in recipe.kinds() {
        let changes = recipe.changes(kind.0, kind.1);
        let Some(first) = changes.first() else { continue };
        if top(schema, kind).is_none() && changes.iter().all(|change| !change.path.is_empty()) {
            let name = if kind.1.is_empty() { "provider" } else { kind.1 };
            doubts.push((first.line, format!("{address} {version} has no `{name}`.")));
            continue;
        }
        for (index, change) in changes.iter().enumerate() {
            let place = match &change.operation {
                Operation::RenameType { to, .. } => to.clone(),
                Operation::Split(split) => split.to.clone(),
                Operation::Default(_) => change.path.join("."),
                _ => change.destination().unwrap_or_default().join("."),
            };
            if !place.is_empty() && !stage.has_destination(kind, change, &changes[index + 1..]) {
                let message = format!("{address} {version} lacks or deprecates `{place}`.");
                doubts.push((change.line, message));
            }
        }
    }
    doubts
}
