//! The baselines that the settings name.

use std::collections::BTreeSet;
use std::path::PathBuf;

use miette::{Result, bail};
use tfhint_config::{Role, Sources};
use tfhint_rules::{SETTINGS_FILES, Settings};

use crate::baseline::Baseline;
use crate::output::Paths;

/// Those of the folders under check. A checkout may not name a file outside itself.
pub(super) fn from_settings(
    sources: &Sources<'_>,
    settings: &Settings<'_>,
) -> Result<Vec<Baseline>> {
    let checked = sources.folders().iter().filter(|folder| folder.role == Role::Checked);
    let paths: BTreeSet<_> = checked.filter_map(|folder| settings.baseline(&folder.path)).collect();
    // Without a repository, the settings may lie above the project, with their baseline.
    let is_own = |real: PathBuf| {
        sources.is_in_project(&real) || real.with_file_name(SETTINGS_FILES[0]).exists()
    };
    let read = |path: &PathBuf| {
        if !sources.disk().real_path(path).map_or(true, is_own) {
            bail!(
                help = "Pass it with --baseline.",
                "the settings name the baseline {}, which is outside the project",
                Paths::new().show(path)
            );
        }
        Baseline::read(path)
    };
    paths.iter().map(read).collect()
}
