//! Which policies are on. They are not among the built-in rules, so they are switched by name.

use std::sync::Arc;

use crate::policy::Policy;
use crate::selection::Selection;

/// A policy's name, or `None` for all of them, and whether to switch it on.
pub(super) type PolicySwitch = (Option<String>, bool);

/// The switch that a name in a list of rules stands for, if it may be about policies.
pub(super) fn switch(name: &str, is_on: bool) -> Option<PolicySwitch> {
    match name {
        "all" | "default" => Some((None, is_on)),
        _ => is_free_name(name).then(|| (Some(name.to_owned()), is_on)),
    }
}

/// Whether no built-in rule, preset or error has this name.
pub fn is_free_name(name: &str) -> bool {
    Selection::named(name).is_err()
        && !tfhint_config::names::is_engine_error(name)
        && name != "invalid-setting"
}

/// The names that the command line gives to `--select`, `--preset` and `--ignore`.
#[derive(Clone, Default)]
pub struct PolicyChoices {
    pub(super) switches: Vec<PolicySwitch>,
}

impl PolicyChoices {
    pub fn new(select: &[String], add: &[String], ignore: &[String]) -> Self {
        let only = (!select.is_empty()).then_some((None, false));
        let on = select.iter().chain(add).filter_map(|name| switch(name, true));
        let off = ignore.iter().filter_map(|name| switch(name, false));
        Self { switches: only.into_iter().chain(on).chain(off).collect() }
    }

    /// The names that are mistakes unless a policy has them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.switches.iter().filter_map(|(name, _)| name.as_deref())
    }
}

/// The policies that are defined for a path, each with whether it is on.
#[derive(Default)]
pub(crate) struct Policies(pub(crate) Vec<(Arc<Policy>, bool)>);

impl Policies {
    /// It replaces an inherited policy of the same name.
    pub(super) fn define(&mut self, policy: &Arc<Policy>) {
        self.0.retain(|(earlier, _)| earlier.name != policy.name);
        self.0.push((policy.clone(), true));
    }

    pub(super) fn apply(&mut self, switches: &[PolicySwitch]) {
        for (name, is_on) in switches {
            let named = self
                .0
                .iter_mut()
                .filter(|(policy, _)| name.as_ref().is_none_or(|name| name == policy.name));
            named.for_each(|(_, state)| *state = *is_on);
        }
    }

    pub(crate) fn find(&self, name: &str) -> Option<(&Policy, bool)> {
        self.0
            .iter()
            .find(|(policy, _)| policy.name == name)
            .map(|(policy, is_on)| (&**policy, *is_on))
    }
}
