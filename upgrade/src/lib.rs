//! Rewrites configurations for old releases of Terraform, from 0.11 on, for a later one.
//!
//! The result has the same values, or a `TF-UPGRADE-TODO` comment where that cannot be decided.
//! Everything happens in memory until [`Upgrade::groups`] are written.

mod calls;
mod commit;
mod current;
mod dialect;
mod era;
mod from_legacy;
mod layout;
mod legacy;
mod migrate;
mod module;
mod names;
mod old_modules;
mod provider_sources;
mod release;
mod request;
mod run;
mod schemas;
mod todo;
mod translate;
mod units;
mod write;

pub use commit::{Change, Group, WriteFailure};
pub use dialect::Verdict;
pub use migrate::recipe::library::{BadRecipe, Recipes};
pub use migrate::target::{Migration, Outcome, Target};
pub use old_modules::{OldModules, asks_for_upgrade, fix, lint};
pub use release::{MinorRelease, UnknownRelease};
pub use request::Request;
pub use run::{LEGACY_SYNTAX_RULES, Upgrade};
pub use todo::decisions;
