//! Gets the schemas that a provider upgrade needs, or says how to get them.

use std::path::{Path, PathBuf};

use miette::{Report, Result, miette};
use tfhint_analyzer::Schemas;
use tfhint_config::Sources;
use tfhint_providers::{Need, ProviderAddress, Version};

use crate::engine::EngineArguments;
use crate::syncing::outcome::Fetching;
use crate::syncing::schemas::{fetch, user_cache};

pub(super) struct Supply<'a> {
    pub(super) paths: &'a [PathBuf],
    pub(super) engine: &'a EngineArguments,
}

impl Supply<'_> {
    /// With `--sync`, downloads the schemas for `needs`.
    pub(super) fn sync(
        &self,
        needs: &[Need],
        sources: &Sources<'_>,
        schemas: &mut Schemas,
    ) -> Result<()> {
        if self.engine.syncs() {
            fetch(&Fetching::default(), needs, sources)?.print_failures("warning");
            // What was read of the cache before the download is out of date.
            schemas.use_cache(user_cache()?);
        }
        Ok(())
    }

    /// The error for a missing schema. `is_named` says whether `tfhint schema sync` finds the
    /// provider in the modules, which it may not in those for Terraform 0.11.
    pub(super) fn lacks(
        &self,
        wanted: &str,
        (address, version): (&ProviderAddress, &Version),
        is_named: bool,
    ) -> Report {
        let help = match () {
            () if !self.engine.uses_cache() => {
                "The new schema comes from the cache, so leave out `--no-cache`.".to_owned()
            }
            () if self.engine.syncs() => "It could not be downloaded, for the reason above.".into(),
            () if !is_named => "Add `--sync` to this command.".to_owned(),
            () => {
                let paths: String = self.paths.iter().filter_map(|path| argument(path)).collect();
                let paths = if self.paths.len() > 1 || paths != " ." { &paths } else { "" };
                format!(
                    "Add `--sync` to this command, or run `tfhint schema sync --provider-version \
                     {address}={version}{paths}`."
                )
            }
        };
        miette!(help = help, "there is no schema for {wanted}")
    }
}

/// A path as a shell takes it, after a space.
fn argument(path: &Path) -> Option<String> {
    let text = path.to_str()?;
    Some(if text.contains(' ') { format!(" \"{text}\"") } else { format!(" {text}") })
}
