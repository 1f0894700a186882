//! The comparisons. Each generates one tree in a folder, and tries it.

mod fix;
mod rename;
mod secret;
mod verdict;

use std::collections::BTreeSet;
use std::fmt::Debug;

use fastrand::Rng;
use serde_json::Value;

pub(crate) use fix::fix;
pub(crate) use rename::rename;
pub(crate) use secret::secret;
pub(crate) use verdict::verdict;

use crate::Result;
use crate::folder::Folder;
use crate::generate::{self, Style, Tree};

pub(crate) enum Outcome {
    /// With what the tree put to the test, for the totals.
    Agrees(Vec<&'static str>),
    Differs(String),
    /// The tree does not count, and another takes its place.
    Unusable(&'static str),
}

const NOT_APPLIED: Outcome =
    Outcome::Unusable("left out: Terraform cannot apply the first version");
const NOT_PLANNED: Outcome = Outcome::Unusable("left out: Terraform cannot plan the tree");

/// Applies a random tree, and returns it. `None` if Terraform refuses it.
fn applied_tree(folder: &Folder<'_>, random: &mut Rng) -> Result<Option<Tree>> {
    let tree = Tree::random(random);
    let files = generate::write(&tree, Style::Valid);
    folder.set_aside("applied", &files)?;
    Ok(folder.apply(&files)?.then_some(tree))
}

/// Writes a tree, and plans it. `None` if Terraform refuses it.
fn valid_plan(folder: &Folder<'_>, tree: &Tree) -> Result<Option<Value>> {
    folder.write(&generate::write(tree, Style::Valid))?;
    Ok(if folder.install_modules()? { folder.plan()?.ok() } else { None })
}

fn resource_changes(plan: &Value) -> impl Iterator<Item = &Value> {
    plan["resource_changes"].as_array().into_iter().flatten()
}

/// What only one of two sets has. `None` if they are equal.
fn difference<T: Ord + Debug>(sides: [(&str, &BTreeSet<T>); 2]) -> Option<String> {
    let [(first_name, first), (second_name, second)] = sides;
    let only = |own: &BTreeSet<T>, other| format!("{:?}", Vec::from_iter(own.difference(other)));
    (first != second).then(|| {
        format!(
            "\n  only {first_name}: {}\n  only {second_name}: {}",
            only(first, second),
            only(second, first)
        )
    })
}
