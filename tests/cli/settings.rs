//! `.tfhint.hcl`.

use crate::workspace::Workspace;

/// Has an `interpolation-only` hint on line 2, and no description.
const HINT: &str = "output \"a\" {\n  value = \"${path.root}\"\n}\n";

fn severities(workspace: &Workspace, arguments: &str) -> Vec<String> {
    let report = workspace.json(arguments);
    let findings = report["diagnostics"].as_array().expect("a list").iter();
    findings.map(|found| found["severity"].as_str().expect("a string").to_owned()).collect()
}

#[test]
fn files_are_inherited_and_merged_setting_by_setting() {
    let workspace = Workspace::with(&[
        (
            ".tfhint.hcl",
            "presets = [\"documentation\"]\nrule \"interpolation-only\" { severity = \"error\" }\n",
        ),
        ("a/main.tf", HINT),
        ("b/.tfhint.hcl", "ignore = [\"documented-outputs\"]\n"),
        ("b/deep/main.tf", HINT),
        ("c/.tfhint.hcl", "root = true\n"),
        ("c/main.tf", HINT),
    ]);
    assert_eq!(
        workspace.findings("lint"),
        [
            "a/main.tf:1 documented-outputs",
            "a/main.tf:2 interpolation-only",
            "b/deep/main.tf:2 interpolation-only",
            "c/main.tf:2 interpolation-only"
        ]
    );
    assert_eq!(severities(&workspace, "lint"), ["hint", "error", "error", "hint"]);
    assert_eq!(workspace.run("lint b/deep").status, 1);
    assert_eq!(workspace.run("validate -hints b/deep").status, 0);
}

#[test]
fn the_command_line_wins_over_the_file() {
    let workspace = Workspace::with(&[
        (".tfhint.hcl", "select = [\"documented-outputs\"]\n"),
        ("main.tf", HINT),
    ]);
    assert_eq!(workspace.findings("lint"), ["main.tf:1 documented-outputs"]);
    assert_eq!(
        workspace.findings("lint --select interpolation-only"),
        ["main.tf:2 interpolation-only"]
    );
    assert_eq!(
        workspace.findings("lint --preset versions --ignore documentation"),
        ["main.tf:1 required-version"]
    );
}

#[test]
fn an_override_holds_for_its_paths() {
    let settings = r#"
override {
  paths  = ["examples/**", "*_generated.tf"]
  ignore = ["interpolation-only"]
}
override {
  paths = ["./examples/strict"]
  rule "interpolation-only" { enabled = true }
}
"#;
    let other = HINT.replace("\"a\"", "\"b\"");
    let workspace = Workspace::with(&[
        (".tfhint.hcl", settings),
        ("main.tf", HINT),
        ("b_generated.tf", &other),
        ("examples/loose/main.tf", HINT),
        ("examples/strict/main.tf", HINT),
    ]);
    assert_eq!(
        workspace.findings("lint"),
        ["examples/strict/main.tf:2 interpolation-only", "main.tf:2 interpolation-only"]
    );
}

#[test]
fn what_is_excluded_is_read_but_neither_reported_nor_changed() {
    let call = "module \"a\" {\n  source = \"../app\"\n  unused = \"${path.root}\"\n}\n";
    let workspace = Workspace::with(&[
        (".tfhint.hcl", "exclude = [\"vendor\", \"generated.tf\"]\n"),
        ("vendor/main.tf", call),
        ("vendor/.tfhint.hcl", "nonsense = 1\n"),
        ("app/generated.tf", "locals {\n  a = \"${path.root}\"\n}\n"),
        (
            "app/main.tf",
            "variable \"unused\" {\n  type = string\n}\noutput \"a\" {\n  value = local.a\n}\n",
        ),
    ]);
    let before =
        ["vendor/main.tf", "app/generated.tf", "app/main.tf"].map(|name| workspace.read(name));
    assert_eq!(
        workspace.findings("lint --fix --unsafe-fixes"),
        ["app/main.tf:1 unused-declaration"]
    );
    assert_eq!(
        ["vendor/main.tf", "app/generated.tf", "app/main.tf"].map(|name| workspace.read(name)),
        before
    );
    // A hook names files, whatever the settings say.
    workspace.write("vendor/.tfhint.hcl", "");
    assert_eq!(workspace.findings("lint vendor/main.tf"), [""; 0]);
}

#[test]
fn the_dialect_is_set_by_folder() {
    let tofu_only = "output \"a\" {\n  value = tofu.workspace\n}\n";
    let workspace = Workspace::with(&[
        (
            ".tfhint.hcl",
            "dialect = \"terraform\"\noverride {\n  paths   = [\"new/**\"]\n  dialect = \"tofu\"\n}\n",
        ),
        ("new/main.tf", tofu_only),
        ("old/main.tf", tofu_only),
    ]);
    assert_eq!(workspace.findings("lint"), ["old/main.tf:2 undeclared-reference"]);
    assert_eq!(workspace.run("validate old").status, 1);
    assert_eq!(workspace.findings("lint --dialect tofu"), [""; 0]);
}

#[test]
fn variables_files_serve_plans_and_must_be_in_the_project() {
    let module = "variable \"n\" {\n  type = number\n}\noutput \"a\" {\n  value = [1][var.n]\n}\n";
    let workspace = Workspace::with(&[
        ("repository/.git/HEAD", ""),
        ("repository/.tfhint.hcl", "var_files = [\"values/prod.tfvars\"]\n"),
        ("repository/values/prod.tfvars", "n = 3\n"),
        ("repository/app/main.tf", module),
        ("secret.tfvars", "hunter2\n"),
    ]);
    assert_eq!(
        workspace.findings("lint --deep repository"),
        ["repository/app/main.tf:5 invalid-index"]
    );
    assert_eq!(workspace.run("plan repository/app").status, 1);
    assert_eq!(workspace.run("plan repository/app --var n=0").status, 0);

    workspace.write("repository/.tfhint.hcl", "var_files = [\"../secret.tfvars\"]\n");
    let run = workspace.run("lint --deep repository");
    assert!(
        run.status == 2
            && run.stderr.contains("outside the project")
            && !run.stderr.contains("hunter2"),
        "{}",
        run.stderr
    );
}

#[test]
fn rules_take_options() {
    let settings = r#"
select = ["module-pinned-source", "module-version", "required-providers"]
rule "module-pinned-source" {
  style            = "semver"
  default_branches = ["9.9.9"]
}
rule "module-version" { exact = true }
rule "required-providers" { version = false }
"#;
    let module = r#"module "branch" { source = "github.com/example/a?ref=feature" }
module "listed" { source = "github.com/example/a?ref=9.9.9" }
module "tagged" { source = "github.com/example/a?ref=v1.2.0-rc1" }
module "ranged" {
  source  = "example/a/aws"
  version = "~> 1.0"
}
module "exact" {
  source  = "example/a/aws"
  version = "1.0.0"
}
terraform {
  required_providers {
    tls = { source = "hashicorp/tls" }
  }
}
resource "tls_private_key" "a" {}
"#;
    let workspace = Workspace::with(&[(".tfhint.hcl", settings), ("main.tf", module)]);
    assert_eq!(
        workspace.findings("lint"),
        [
            "main.tf:1 module-pinned-source",
            "main.tf:2 module-pinned-source",
            "main.tf:6 module-version"
        ]
    );
}

#[test]
fn a_mistake_gets_an_excerpt_and_a_suggestion_and_nothing_is_fixed() {
    for (settings, wanted) in [
        ("exclud = []", "Did you mean `exclude`?"),
        ("ignore = [\"legacy-splatt\"]", "Did you mean `legacy-splat`?"),
        ("presets = [\"styl\"]", "Did you mean `style`?"),
        ("rule \"legacy-splat\" { severity = \"warnign\" }", "Did you mean `warning`?"),
        ("rule \"module-version\" { exakt = true }", "Did you mean `exact`?"),
        ("rule \"naming-convention\" { custom = \"(\" }", "not a valid regular expression"),
        ("rule \"cycle\" { enabled = false }", "no setting can switch it off"),
        ("rule { enabled = false }", "rule \"NAME\""),
        ("ignore = \"legacy-splat\"", "must be a list"),
        ("exclude = [\"a[\"]", "not a valid `.gitignore` pattern"),
        ("override = {}", "is a block"),
        ("override { ignore = [] }", "has no `paths`"),
        ("target_version = \">= 1\"", "not a version"),
        ("dialect = tofu", "must be a quoted string"),
        ("root = [", "syntax-error"),
    ] {
        let workspace = Workspace::with(&[(".tfhint.hcl", settings), ("main.tf", HINT)]);
        let run = workspace.run("lint --fix");
        assert!(
            run.status == 2 && run.stderr.contains(wanted) && run.stderr.contains(settings),
            "{settings}: {}",
            run.stderr
        );
        assert_eq!(workspace.read("main.tf"), HINT);
    }
}

#[test]
fn a_fix_uses_no_syntax_newer_than_the_module_allows() {
    let fixed = |constraint: &str, settings: &str, value: &str| {
        let required = if constraint.is_empty() {
            String::new()
        } else {
            format!("required_version = \"{constraint}\"")
        };
        let text = format!("terraform {{ {required} }}\noutput \"a\" {{\n  value = {value}\n}}\n");
        let workspace = Workspace::with(&[(".tfhint.hcl", settings), ("main.tf", &text)]);
        workspace.run("lint --fix --unsafe-fixes --select lookup-with-default,legacy-splat");
        workspace.read("main.tf") != text
    };
    let lookup = "lookup({ a = 1 }, \"b\", 2)";
    assert!(!fixed(">= 0.12.6", "", lookup));
    assert!(fixed(">= 0.12.20, < 2.0", "", lookup));
    assert!(fixed("", "", lookup));
    assert!(!fixed("", "target_version = \"0.12.6\"", lookup));
    assert!(!fixed(">= 0.12.6", "target_version = \"1.5\"", lookup));

    let splat = "\"${terraform_data.a.*.id}\"";
    assert!(!fixed(">= 0.11", "", splat));
    assert!(fixed(">= 0.12", "", splat));
    // Code that 0.11 cannot read has left its constraint behind.
    assert!(fixed(">= 0.11", "", "terraform_data.a.*.id"));
}

#[test]
fn a_rule_made_an_error_does_not_stop_fixes_that_uncover_it() {
    let workspace = Workspace::with(&[
        (".tfhint.hcl", "rule \"unused-declaration\" { severity = \"error\" }\n"),
        ("main.tf", "locals {\n  a = 1\n  b = 2\n  c = local.a + local.b\n}\n"),
    ]);
    assert_eq!(workspace.run("lint --fix --unsafe-fixes").status, 0);
    assert_eq!(workspace.read("main.tf"), "");
}

#[test]
fn the_example_in_the_manual_is_valid() {
    let page = std::fs::read_to_string(crate::workspace::repository("docs/settings.md"))
        .expect("the page");
    let example = page
        .split("```hcl\n")
        .nth(1)
        .and_then(|rest| rest.split("```").next())
        .expect("an example");
    let run = Workspace::with(&[(".tfhint.hcl", example), ("main.tf", HINT)]).run("lint");
    assert!(run.stderr.is_empty() && run.stdout.contains("documented-outputs"), "{}", run.stderr);
}
