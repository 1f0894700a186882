//! tflint's rule names, comments and settings.

use tfhint_rules::Selection;

use crate::workspace::{Workspace, repository};

const MODULE: &str = "output \"Name\" {\n  value = \"${path.root}\"\n}\n";

fn rules_with(settings: &str) -> Vec<String> {
    let findings =
        Workspace::with(&[(".tflint.hcl", settings), ("main.tf", MODULE)]).findings("lint");
    let mut rules: Vec<_> =
        findings.iter().filter_map(|found| Some(found.split_once(' ')?.1.to_owned())).collect();
    rules.sort();
    rules.dedup();
    rules
}

#[test]
fn the_manual_maps_each_of_the_twenty_names_to_the_rules_that_it_selects() {
    let page = std::fs::read_to_string(repository("docs/tflint.md")).expect("the page");
    let rows: Vec<Vec<_>> = page
        .lines()
        .filter(|line| line.starts_with("| `terraform_"))
        .map(|row| row.split('|').collect())
        .collect();
    assert_eq!(rows.len(), 20);
    for row in rows {
        let listed: Vec<_> = row[2].split('`').skip(1).step_by(2).collect();
        let selected =
            Selection::named(row[1].trim().trim_matches('`')).expect("the name is known");
        assert_eq!(selected.rules().map(|rule| rule.name).collect::<Vec<_>>(), listed);
    }
}

#[test]
fn its_names_work_on_the_command_line() {
    let workspace = Workspace::main(MODULE);
    assert_eq!(
        workspace.findings("lint --select terraform_naming_convention"),
        ["main.tf:1 naming-convention"]
    );
    assert_eq!(workspace.findings("lint --ignore terraform_deprecated_interpolation"), [""; 0]);
    assert!(
        workspace.run("explain terraform_typed_variables").stdout.starts_with("# untyped-variable")
    );
}

#[test]
fn its_comments_cover_their_line_and_the_next_or_the_file() {
    let text = r#"# tflint-ignore-file: terraform_unused_declarations
locals {
  # tflint-ignore: aws_instance_invalid_type, terraform_deprecated_interpolation # why
  a = "${path.root}"
  b = "${path.root}"
  c = "${path.root}" // tflint-ignore: all // why

  # tflint-ignore: terraform_deprecated_interpolation
  d = [
    "${path.root}",
  ]
}
"#;
    let json =
        r#"{ "//": "tflint-ignore-file: terraform_unused_declarations", "locals": { "e": 1 } }"#;
    let workspace = Workspace::with(&[("main.tf", text), ("more.tf.json", json)]);
    assert_eq!(
        workspace.findings("lint"),
        ["main.tf:5 interpolation-only", "main.tf:10 interpolation-only"]
    );
}

#[test]
fn its_presets_and_rule_blocks_are_read() {
    let recommended = ["interpolation-only", "required-version"];
    assert_eq!(rules_with(""), recommended);
    assert_eq!(
        rules_with("plugin \"terraform\" {\n  enabled = true\n  preset  = \"recommended\"\n}\n"),
        recommended
    );
    assert_eq!(
        rules_with("plugin \"terraform\" { enabled = true }\n"),
        [
            "documented-outputs",
            "interpolation-only",
            "naming-convention",
            "required-version",
            "standard-module-structure"
        ]
    );
    assert_eq!(rules_with("plugin \"terraform\" { enabled = false }\n"), [""; 0]);
    assert_eq!(
        rules_with("rule \"terraform_required_version\" { enabled = false }\n"),
        ["interpolation-only"]
    );

    let only_naming = "config { disabled_by_default = true }\nrule \"terraform_naming_convention\" {\n  enabled = true\n";
    assert_eq!(rules_with(&format!("{only_naming}}}\n")), ["naming-convention"]);
    assert_eq!(
        rules_with(&format!("{only_naming}  output {{ format = \"mixed_snake_case\" }}\n}}\n")),
        [""; 0]
    );
}

#[test]
fn its_preset_all_leaves_shallow_clones_to_a_rule_block() {
    let call = "module \"a\" {\n  source = \"git::https://example.com/a.git?ref=v1.0.0\"\n}\n";
    let all = "plugin \"terraform\" {\n  enabled = true\n  preset  = \"all\"\n}\n";
    let named = format!("{all}rule \"terraform_module_shallow_clone\" {{ enabled = true }}\n");
    for (settings, is_on) in [(all, false), (&named, true)] {
        let workspace = Workspace::with(&[(".tflint.hcl", settings), ("main.tf", call)]);
        let expected = "main.tf:2 module-shallow-clone".to_owned();
        assert_eq!(workspace.findings("lint").contains(&expected), is_on);
    }
}

#[test]
fn one_line_names_what_has_no_counterpart_and_our_own_file_wins() {
    let settings = "config { call_module_type = \"all\" }\nplugin \"aws\" { enabled = true }\nrule \"aws_instance_invalid_type\" { enabled = false }\n";
    let workspace = Workspace::with(&[("app/.tflint.hcl", settings), ("app/main.tf", MODULE)]);
    assert_eq!(
        workspace.run("lint").stderr,
        "note: in app/.tflint.hcl, tfhint has no counterpart for `call_module_type`, plugin \"aws\", rule \"aws_instance_invalid_type\"\n"
    );
    workspace.write(".tfhint.hcl", "");
    assert_eq!(workspace.run("lint").stderr, "");
    assert_eq!(workspace.findings("lint"), ["app/main.tf:2 interpolation-only"]);
}

#[test]
fn a_comparison_with_an_empty_list_is_reported_once_whatever_its_type() {
    let text = "variable \"a\" {}\noutput \"a\" { value = var.a == [] }\noutput \"b\" { value = split(\",\", path.root) == [] }\n";
    assert_eq!(
        Workspace::main(text).findings("lint --select terraform_empty_list_equality"),
        ["main.tf:2 empty-list-equality", "main.tf:3 constant-comparison"]
    );
}

#[test]
fn its_options_accept_the_same_versions_and_revisions() {
    let settings = "config { disabled_by_default = true }\n\
        rule \"terraform_module_version\" {\n  enabled = true\n  exact = true\n}\n\
        rule \"terraform_module_pinned_source\" {\n  enabled = true\n  style = \"semver\"\n}\n";
    let version = |text: &str| format!("source = \"a/b/c\"\nversion = \"{text}\"");
    let query = |text: &str| format!("source = \"git::https://example.com/a.git?{text}\"");
    for (body, is_reported) in [
        (version("2.1.0"), false),
        (version("= 2.1.0-rc.1"), false),
        (version("2.1"), true),
        (version("v2.1.0"), true),
        (version("2.1.0, 2.1.0"), true),
        (version(">= 2.1.0"), true),
        (query("ref=v1"), false),
        (query("ref=1.2"), false),
        (query("rev=1.2.3"), false),
        (query("ref=1.2.3.4"), true),
        (query("ref=release-1"), true),
    ] {
        let main = format!("module \"m\" {{\n{body}\n}}\n");
        let workspace = Workspace::with(&[(".tflint.hcl", settings), ("main.tf", &main)]);
        assert_eq!(workspace.findings("lint").len(), usize::from(is_reported), "{body}");
    }
}
