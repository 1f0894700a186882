//! The options and the result that the syncing of modules and of schemas share.

use clap::{Args, ValueEnum};
use miette::miette;

use crate::output;

/// What the cache holds.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    Modules,
    Schemas,
}

#[derive(Args, Default)]
pub(crate) struct Fetching {
    /// Download nothing: use only the cache, `.terraform` folders, the plugin cache and filesystem
    /// mirrors
    #[arg(long)]
    pub(crate) offline: bool,
    /// Ask again which commit a branch is at, and which version a range selects
    #[arg(long, conflicts_with = "offline")]
    pub(crate) refresh: bool,
    /// Cache schemas only, and do not learn which values each provider refuses
    #[arg(long)]
    pub(crate) no_probe: bool,
}

/// What is in the cache now, in words and as JSON, and what could not be put there.
#[derive(Default)]
pub(crate) struct Synced {
    pub(crate) lines: Vec<String>,
    pub(crate) entries: Vec<serde_json::Value>,
    pub(crate) failures: Vec<String>,
}

impl Synced {
    pub(crate) fn print_failures(&self, severity: &str) {
        self.failures.iter().for_each(|failure| output::note(&format!("{severity}: {failure}")));
    }
}

pub(crate) fn no_cache_folder() -> miette::Report {
    miette!(
        help = "Set TFHINT_CACHE_DIR.",
        "there is no cache folder, because there is no home folder"
    )
}
