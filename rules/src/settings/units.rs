//! The settings for the blocks that a Terragrunt unit runs, whose module may lie anywhere.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use tfhint_config::Sources;
use tfhint_config::terragrunt::Unit;

use super::Settings;
use super::layer::Layer;
use super::profile::Profile;

impl Settings<'_> {
    /// The settings of the file at `path`, and over them those that only the unit has. `None` if it
    /// has no others.
    pub(crate) fn profile_in_unit(&self, path: &Path, unit: &Unit) -> Option<Arc<Profile>> {
        // A stack's unit is where it is generated, not where its pattern is written.
        let unit_file = unit.folder.join(unit.file.file_name()?);
        let (of_file, of_unit) = (self.chain_for(path, false), self.chain(&unit.folder));
        let is_added =
            |layer: &&Arc<Layer>| !of_file.layers.iter().any(|it| Arc::ptr_eq(it, layer));
        let mut has_others = of_unit.layers.iter().any(|layer| is_added(&layer));
        let mut sections = Vec::new();
        for layer in of_file.layers.iter().chain(of_unit.layers.iter().filter(is_added)) {
            sections.push(&layer.section);
            sections.extend(layer.overrides_for(path, false));
            for section in layer.overrides_for(&unit_file, false) {
                if !sections.iter().any(|&own| std::ptr::eq(own, section)) {
                    sections.push(section);
                    has_others = true;
                }
            }
        }
        let merged = || Profile::merged(sections.into_iter(), &self.choices, &self.policy_choices);
        has_others.then(merged).map(Arc::new)
    }

    /// The names of the policies that are defined for any of the units.
    pub(crate) fn policy_names_of_units(&self, sources: &Sources<'_>) -> BTreeSet<&'static str> {
        let units = sources.terragrunt().units.iter();
        units.flat_map(|unit| self.chain(&unit.folder).policy_names()).collect()
    }
}
