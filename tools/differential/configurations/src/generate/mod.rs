//! Random trees of modules. An outline says which objects exist; the text is written from it.

mod blocks;
mod expressions;
mod history;
mod outline;
mod secrets;

use std::collections::BTreeMap;

use fastrand::Rng;

pub(crate) use blocks::{Style, write};
pub(crate) use history::next_version;
pub(crate) use outline::Tree;
pub(crate) use secrets::{SECRET, plant_secret};

/// The text of each file, by its path.
pub(crate) type Files = BTreeMap<String, String>;

fn pick<'i, T>(random: &mut Rng, items: &'i [T]) -> &'i T {
    &items[random.usize(..items.len())]
}

fn one_in(random: &mut Rng, chances: u32) -> bool {
    random.u32(..chances) == 0
}
