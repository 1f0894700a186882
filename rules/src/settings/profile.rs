//! The settings in force for one path.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use tfhint_config::Severity;
use tfhint_config::language::{Dialect, Release};

use super::Choices;
use super::layer::Section;
use super::policies::{Policies, PolicyChoices};
use crate::options::value::{OptionValue, RuleOptions};
use crate::policy::Policy;
use crate::policy::judge::BROKEN_POLICY;
use crate::registry::Rule;
use crate::selection::Selection;

#[derive(Default)]
pub(crate) struct Profile {
    pub(crate) rules: Selection,
    pub(crate) policies: Policies,
    /// Selecting other rules does not hide that a policy could not run. Only ignoring that does.
    pub(crate) hides_broken_policies: bool,
    /// Whether only `broken-policy` is selected, for which the policies must still run.
    tries_all_policies: bool,
    severities: FxHashMap<&'static str, Severity>,
    options: FxHashMap<&'static str, RuleOptions>,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) target: Option<Release>,
    pub(super) variables_files: Vec<PathBuf>,
    pub(super) recipes: Vec<PathBuf>,
    pub(super) fails_on_unchecked: bool,
}

impl Profile {
    /// A later section wins, setting by setting.
    pub(super) fn merged<'s>(
        sections: impl Iterator<Item = &'s Section>,
        choices: &Choices,
        policy_choices: &PolicyChoices,
    ) -> Self {
        let mut profile = Self::default();
        if choices.is_like_terraform {
            profile.rules = profile.rules.with(Selection::matching(Rule::needs_plan));
        }
        sections.for_each(|section| profile.apply(section));
        profile.rules =
            choices.select.unwrap_or(profile.rules).with(choices.add).without(choices.ignore);
        if choices.reports_any {
            let options = profile.options.entry("untyped-variable").or_default();
            options.entry("report_any").or_insert(OptionValue::Flag(true));
        }
        profile.dialect = choices.dialect.or(profile.dialect);
        profile.policies.apply(&policy_choices.switches);
        profile.tries_all_policies = choices.select.is_some_and(is_just_broken_policy);
        profile.hides_broken_policies |= choices.ignore.contains(BROKEN_POLICY);
        if choices.is_like_terraform {
            profile.policies = Policies::default();
            profile.severities.clear();
        }
        profile
    }

    fn apply(&mut self, section: &Section) {
        for &(rules, is_on) in &section.switches {
            self.rules = if is_on { self.rules.with(rules) } else { self.rules.without(rules) };
            if is_just_broken_policy(rules) {
                self.hides_broken_policies = !is_on;
            }
        }
        for policy in &section.policies {
            self.policies.define(policy);
            self.severities.insert(policy.name, policy.severity);
        }
        self.policies.apply(&section.policy_switches);
        for (name, severity) in &section.policy_severities {
            self.severities
                .extend(self.policies.find(name).map(|(policy, _)| (policy.name, *severity)));
        }
        for block in &section.rules {
            for rule in block.rules.rules() {
                self.severities.extend(block.severity.map(|severity| (rule.name, severity)));
                self.options.entry(rule.name).or_default().extend(block.options.clone());
            }
        }
        self.dialect = section.dialect.or(self.dialect);
        self.target = section.target.or(self.target);
        self.fails_on_unchecked = section.fails_on_unchecked.unwrap_or(self.fails_on_unchecked);
        if let Some(files) = &section.recipes {
            self.recipes.clone_from(files);
        }
        if let Some(files) = &section.variables_files {
            self.variables_files.clone_from(files);
        }
    }

    pub(crate) fn active_policies(&self) -> impl Iterator<Item = &Policy> {
        self.policies
            .0
            .iter()
            .filter(|(_, is_on)| *is_on || self.tries_all_policies)
            .map(|(policy, _)| &**policy)
    }

    pub(crate) fn severity(&self, rule: &str) -> Option<Severity> {
        self.severities.get(rule).copied()
    }

    pub(crate) fn option(&self, rule: &str, name: &str) -> Option<&OptionValue> {
        self.options.get(rule)?.get(name)
    }
}

fn is_just_broken_policy(rules: Selection) -> bool {
    rules.rules().map(|rule| rule.name).eq([BROKEN_POLICY])
}
