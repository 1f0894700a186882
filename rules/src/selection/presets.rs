//! Named groups of rules.

use super::Selection;
use super::tflint::{self, ALIASES};

pub struct Preset {
    pub name: &'static str,
    pub rules: fn() -> Selection,
}

pub static PRESETS: &[Preset] = &[
    Preset { name: "all", rules: || Selection::matching(|_| true) },
    Preset { name: "default", rules: Selection::default },
    Preset {
        name: "documentation",
        rules: || listed(&["documented-outputs", "documented-variables"]),
    },
    Preset {
        name: "style",
        rules: || listed(&["comment-syntax", "naming-convention", "standard-module-structure"]),
    },
    Preset { name: "tflint-all", rules: || tflint::rules_of(ALIASES.iter()) },
    Preset {
        name: "tflint-recommended",
        rules: || tflint::rules_of(ALIASES.iter().filter(|alias| alias.is_recommended)),
    },
    Preset { name: "versions", rules: || listed(&["required-providers", "required-version"]) },
];

pub(crate) fn preset(name: &str) -> Option<Selection> {
    PRESETS.iter().find(|preset| preset.name == name).map(|preset| (preset.rules)())
}

fn listed(names: &[&str]) -> Selection {
    Selection::matching(|rule| names.contains(&rule.name))
}
