//! What the user asks the upgrade to do.

use std::path::PathBuf;

use tfhint_analyzer::{Options, read_units};
use tfhint_config::{Extent, FileSystem, Preferences, ReadFailure, Sources};

use crate::release::MinorRelease;

/// What to upgrade, and how far.
pub struct Request<'a> {
    pub paths: &'a [PathBuf],
    /// The real paths of folders that count as part of the project, repositories or not.
    pub workspace: &'a [PathBuf],
    pub preferences: &'a dyn Preferences,
    pub options: &'a Options,
    /// `--from`: the release that all the modules are written for. `None` detects it for each
    /// module.
    pub from: Option<MinorRelease>,
    pub to: MinorRelease,
    pub to_templatefile: bool,
    pub to_terraform_data: bool,
}

impl Request<'_> {
    pub fn load<'d>(&self, disk: &'d dyn FileSystem) -> Result<Sources<'d>, ReadFailure> {
        let extent = Extent::TreeWithCallers;
        let mut sources =
            Sources::load_within(disk, self.paths, extent, self.workspace, self.preferences)?;
        read_units(&mut sources, self.preferences);
        Ok(sources)
    }
}
