//! Finds the policies that the settings define.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use tfhint_config::{Role, Severity, Sources};

use super::layer::Section;
use super::policies::PolicyChoices;
use super::{Chain, Settings};
use crate::policy::Policy;

impl Chain {
    pub(super) fn policy_names(&self) -> Vec<&'static str> {
        self.layers.iter().flat_map(|layer| layer.policies()).map(|policy| policy.name).collect()
    }
}

impl Settings<'_> {
    pub fn with_policy_choices(self, policy_choices: PolicyChoices) -> Self {
        Self { policy_choices, ..self }
    }

    /// The policies for a folder, each with its severity there and whether it is on. Those that only
    /// an `override` block defines count as off.
    pub fn policies_in(&self, folder: &Path) -> Vec<(Arc<Policy>, Severity, bool)> {
        let (profile, chain) = (self.profile(folder, true), self.chain(folder));
        let defined =
            chain.layers.iter().flat_map(|layer| layer.policies()).map(|policy| (policy, false));
        let in_force = profile.policies.0.iter().map(|(policy, is_on)| (policy, *is_on));
        let by_name: BTreeMap<_, _> =
            defined.chain(in_force).map(|found| (found.0.name, found)).collect();
        let describe = |(policy, is_on): (&Arc<Policy>, bool)| {
            (policy.clone(), profile.severity(policy.name).unwrap_or(policy.severity), is_on)
        };
        by_name.into_values().map(describe).collect()
    }

    /// The names of the policies that are defined for any of the modules.
    pub fn policy_names(&self, sources: &Sources<'_>) -> BTreeSet<&'static str> {
        let folders = sources.folders().iter().map(|folder| &folder.path).chain(sources.roots());
        let names = folders.flat_map(|folder| self.chain(folder).policy_names());
        names.chain(self.policy_names_of_units(sources)).collect()
    }

    /// Whether a policy or required tags are defined for any of the modules or units.
    pub(crate) fn may_judge_blocks(&self, sources: &Sources<'_>) -> bool {
        let has_any = |section: &Section| {
            !section.policies.is_empty()
                || section.rules.iter().any(|rule| rule.options.contains_key("tags"))
        };
        let folders = sources.folders().iter().filter(|folder| folder.role != Role::Surrounding);
        let units = sources.terragrunt().units.iter().map(|unit| &unit.folder);
        !self.choices.is_like_terraform
            && folders.map(|folder| &folder.path).chain(units).any(|folder| {
                self.chain(folder).layers.iter().flat_map(|layer| layer.sections()).any(has_any)
            })
    }
}
