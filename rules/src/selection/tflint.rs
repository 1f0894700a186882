//! The rules of tflint's Terraform language ruleset, and ours that do their work.

use super::Selection;

pub(crate) struct Alias {
    pub(crate) name: &'static str,
    rules: &'static [&'static str],
    pub(crate) is_recommended: bool,
}

const fn recommended(name: &'static str, rules: &'static [&'static str]) -> Alias {
    Alias { name, rules, is_recommended: true }
}

const fn optional(name: &'static str, rules: &'static [&'static str]) -> Alias {
    Alias { name, rules, is_recommended: false }
}

pub(crate) static ALIASES: &[Alias] = &[
    optional("terraform_comment_syntax", &["comment-syntax"]),
    recommended("terraform_deprecated_index", &["legacy-index", "legacy-splat"]),
    recommended("terraform_deprecated_interpolation", &["interpolation-only"]),
    recommended("terraform_deprecated_lookup", &["lookup-without-default"]),
    optional("terraform_documented_outputs", &["documented-outputs"]),
    optional("terraform_documented_variables", &["documented-variables"]),
    recommended("terraform_empty_list_equality", &["constant-comparison", "empty-list-equality"]),
    recommended("terraform_json_syntax", &["json-syntax"]),
    recommended("terraform_map_duplicate_keys", &["duplicate-key"]),
    recommended("terraform_module_pinned_source", &["module-pinned-source"]),
    optional("terraform_module_shallow_clone", &["module-shallow-clone"]),
    recommended("terraform_module_version", &["module-version"]),
    optional("terraform_naming_convention", &["naming-convention"]),
    recommended("terraform_required_providers", &["required-providers"]),
    recommended("terraform_required_version", &["required-version"]),
    optional("terraform_standard_module_structure", &["standard-module-structure"]),
    recommended("terraform_typed_variables", &["untyped-variable"]),
    recommended("terraform_unused_declarations", &["unused-declaration"]),
    optional("terraform_unused_required_providers", &["unused-required-providers"]),
    recommended("terraform_workspace_remote", &["workspace-remote"]),
];

pub(crate) fn counterparts(name: &str) -> Option<Selection> {
    // The one rule of a cloud ruleset that a `.tflint.hcl` can turn on here.
    if name == "aws_resource_missing_tags" {
        return Some(Selection::matching(|rule| rule.name == "required-tags"));
    }
    ALIASES.iter().find(|alias| alias.name == name).map(|alias| rules_of([alias].into_iter()))
}

pub(crate) fn rules_of(aliases: impl Iterator<Item = &'static Alias> + Clone) -> Selection {
    Selection::matching(|rule| aliases.clone().any(|alias| alias.rules.contains(&rule.name)))
}
