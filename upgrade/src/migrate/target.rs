//! What the user asks of a provider upgrade, and what came of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tfhint_providers::{ProviderAddress, ProviderSchema, Version};

use super::recipe::library::Recipes;

/// The providers to upgrade along with the language. The request's schemas must preview their new
/// versions.
#[derive(Clone, Copy)]
pub struct Migration<'a> {
    pub targets: &'a [Target],
    pub recipes: &'a Recipes,
}

pub struct Target {
    pub address: ProviderAddress,
    pub version: Version,
    pub schema: Arc<ProviderSchema>,
    /// The version in use, for the modules whose lock file and constraints leave it open.
    pub from: Option<Version>,
}

/// What the upgrade of one provider did, and what it had to do without.
#[derive(Default)]
pub struct Outcome {
    /// Each kind of rewrite, and in how many places it was made.
    pub rewrites: BTreeMap<String, usize>,
    /// How many modules may come from any of several major versions.
    pub of_unknown_version: usize,
    /// How many modules had no schema of their old version to compare the new one with.
    pub without_old_schema: usize,
    /// The major versions that were crossed without a recipe.
    pub without_recipe: BTreeSet<u64>,
    /// How many calls lead to modules that are not at hand.
    pub unseen_calls: usize,
}
