//! Terragrunt units.

use rayon::prelude::*;

use crate::marked::{Case, cases, files, marks};
use crate::workspace::Workspace;

/// A repository with these files. Git ignores `private.hcl`.
fn repository(text: &str) -> Workspace {
    let workspace = Workspace::with(&files(text)[1..]);
    workspace.write(".git/HEAD", "");
    workspace.write(".gitignore", "private.hcl\n");
    workspace
}

#[test]
fn findings_land_on_the_marked_lines() {
    let disagreement = |case: &Case| {
        let wanted: Vec<_> = marks(&case.text).into_iter().map(|(mark, _)| mark).collect();
        let windows = format!("{}\n", case.text.trim_end()).replace('\n', "\r\n");
        [&case.text, &windows].into_iter().find_map(|text| {
            let arguments =
                format!("lint --ignore untyped-variable,interpolation-only {}", case.flags);
            let found = repository(text).findings(&arguments);
            (found != wanted)
                .then(|| format!("{}\n  wanted {wanted:?}\n  found  {found:?}", case.name))
        })
    };
    let cases = cases("fixtures/terragrunt");
    let disagreements: Vec<_> = cases.par_iter().filter_map(disagreement).collect();
    assert!(!cases.is_empty() && disagreements.is_empty(), "{}", disagreements.join("\n"));
}

const PROJECT: &str = r#"# modules/app/main.tf
variable "size" {
  type    = number
  default = 1
}
variable "idle" {
  type    = number
  default = 1
}
output "stage" { value = var.stage }
# shared/variables.tf
variable "stage" { type = string }
variable "team" { default = "a" }
# live/root.hcl
generate "variables" {
  path      = "shared.tf"
  if_exists = "overwrite"
  contents  = file("../shared/variables.tf")
}
inputs = read_terragrunt_config(find_in_parent_folders("stage.hcl")).locals
# live/dev/stage.hcl
locals {
  stage = "dev"
  later = uper("a")
}
# live/dev/app/terragrunt.hcl
include "root" { path = find_in_parent_folders("root.hcl") }
terraform { source = "${get_repo_root()}/modules//app" }
inputs = { size = 2, extra = 1 }
"#;

#[test]
fn a_single_file_is_linted_with_the_units_of_the_whole_repository() {
    let workspace = repository(PROJECT);
    let (shared, own) =
        ("live/dev/stage.hcl:3 unknown-function", "live/dev/app/terragrunt.hcl:3 undeclared-input");
    let findings = |path| workspace.findings(&format!("lint --ignore unused-declaration {path}"));
    assert_eq!(findings("live/dev/app/terragrunt.hcl"), [own, shared]);
    assert_eq!(findings("live/dev/stage.hcl"), [shared]);
    assert_eq!(findings("modules/app/main.tf"), [""; 0]);
    assert_eq!(workspace.findings("lint shared/variables.tf live/root.hcl"), [""; 0]);
}

#[test]
fn the_unsafe_fix_keeps_what_units_set_or_generate() {
    let workspace = repository(PROJECT);
    let template = workspace.read("shared/variables.tf");
    workspace.run("lint --fix --unsafe-fixes modules shared");
    let module = workspace.read("modules/app/main.tf");
    assert!(module.contains("\"size\"") && !module.contains("idle"), "{module}");
    assert_eq!(workspace.read("shared/variables.tf"), template);
}

#[test]
fn what_is_not_checked_is_said_and_nothing_is_run() {
    let workspace = repository(
        "# a/terragrunt.hcl\nterraform { source = \"tfr:///a/b/c?version=1.0.0\" }\n\
         inputs = { a = run_cmd(\"touch\", \"ran\") }\n\
         # b.tfcomponent.hcl\n",
    );
    let run = workspace.run("lint");
    let said = run.stdout + &run.stderr;
    assert_eq!(run.status, 0);
    assert!(said.contains("No findings") && said.contains("1 Terragrunt unit"), "{said}");
    assert!(said.contains("tfhint sync") && said.contains("Terraform Stacks"), "{said}");
    assert!(!workspace.path("ran").exists() && !workspace.path("a/ran").exists());
}

#[test]
fn no_file_outside_the_project_is_read() {
    let outside = Workspace::with(&[("a.hcl", "hunter2 {"), ("a.json", "hunter2")]);
    let [hcl, json] = ["a.hcl", "a.json"].map(|name| outside.path(name));
    let workspace = repository(&format!(
        "# terragrunt.hcl\ninclude \"a\" {{ path = {hcl:?} }}\n\
         inputs = {{ a = read_terragrunt_config({hcl:?}), b = jsondecode(file({json:?})) }}\n"
    ));
    let run = workspace.run("lint");
    let said = run.stdout + &run.stderr;
    assert!(run.status == 0 && said.contains("outside the project"), "{said}");
}

#[test]
fn the_text_that_sets_a_secret_is_masked() {
    let workspace = repository(
        r#"# app/main.tf
variable "pin" {
  type      = number
  sensitive = true
}
variable "token" { sensitive = true }
output "n" { value = nonsensitive(length([var.pin, var.token])) }
# shared.hcl
locals {
  key  = nofunction("hunter1")
}
# live/terragrunt.hcl
terraform { source = "../app" }
locals {
  shared = read_terragrunt_config("../shared.hcl")
}
inputs = {
  pin =  "hunter2"
  token = local.shared.locals.key
  tokne = "hunter3"
}
# broken/terragrunt.hcl
inputs = { token = "hunter4" "
"#,
    );
    assert_eq!(workspace.json("lint")["error_count"], 3);
    for command in
        ["lint --deep", "lint --format json", "fmt --terragrunt --recursive --diff --check"]
    {
        let run = workspace.run(command);
        let said = run.stdout + &run.stderr;
        assert!(said.contains("***") && !said.contains("hunter"), "{command}: {said}");
    }
}

#[test]
fn fmt_changes_only_the_layout_and_only_when_asked() {
    let (before, after) = (
        "inputs = {\na = \"${b}\"\n  long = 1\n}\n",
        "inputs = {\n  a    = \"${b}\"\n  long = 1\n}\n",
    );
    let workspace = Workspace::with(&[("terragrunt.hcl", before), ("a/root.hcl", before)]);
    assert_eq!(workspace.run("fmt --recursive --check").status, 0);
    workspace.run("fmt a/root.hcl");
    assert_eq!([workspace.read("terragrunt.hcl"), workspace.read("a/root.hcl")], [before, after]);
    workspace.run("fmt --terragrunt");
    assert_eq!(workspace.read("terragrunt.hcl"), after);
}

#[test]
fn files_that_read_each_other_without_end_are_cut_off() {
    let reads = |next: usize| {
        format!(
            "locals {{\n  a = try(read_terragrunt_config(\"{next}.hcl\"), 1)\n  b = try(read_terragrunt_config(\"{next}.hcl\"), 1)\n  c = nothing\n}}\n"
        )
    };
    let workspace = Workspace::with(&[("terragrunt.hcl", reads(0).replace("nothing", "1"))]);
    (0..64).for_each(|index| workspace.write(&format!("{index}.hcl"), reads(index + 1)));
    let run = workspace.run("lint");
    assert!(run.status == 0 && (run.stdout + &run.stderr).contains("too many"));
}

#[test]
fn a_byte_order_mark_and_json_are_read() {
    let workspace = Workspace::with(&[
        ("a/main.tf", "output \"a\" { value = 1 }\n"),
        ("root.hcl", "terraform { source = \"../a\" }\n"),
        ("a/terragrunt.hcl", "\u{feff}inputs = { b = 1 }\n"),
        (
            "b/terragrunt.hcl.json",
            r#"{"include": {"path": "../root.hcl"}, "inputs": {"c": "${abs(1)}"}}"#,
        ),
    ]);
    let wanted =
        ["a/terragrunt.hcl:1 undeclared-input", "b/terragrunt.hcl.json:1 undeclared-input"];
    assert_eq!(workspace.findings("lint"), wanted);
}

#[test]
fn no_type_is_offered_for_a_variable_that_a_unit_sets_as_text() {
    let module = "# app/main.tf\nvariable \"zones\" { default = [\"a\"] }\noutput \"a\" { value = var.zones }\n";
    let has_fix = |text: &str| {
        let found = &repository(text).json("lint --select untyped-variable")["diagnostics"][0];
        assert_eq!(found["rule"], "untyped-variable");
        !found["fix"].is_null()
    };
    assert!(has_fix(module));
    assert!(!has_fix(&format!(
        "{module}# live/terragrunt.hcl\nterraform {{ source = \"../app\" }}\n"
    )));
}

#[test]
fn policies_and_limits_hold_for_the_inputs_of_each_unit() {
    let workspace = repository(
        r#"# app/main.tf
variable "size" { type = number }
variable "tier" { type = string }
resource "demo_volume" "a" {
  size = var.size
  tier = var.tier
}
# good/terragrunt.hcl
terraform { source = "../app" }
inputs = { size = 1, tier = "archive" }
# wrong/terragrunt.hcl
terraform { source = "../app" }
inputs = { size = 50, tier = "cold" }
# .tfhint.hcl
policy "small" {
  resource      = ["demo_volume"]
  condition     = self.size <= 10
  error_message = "${self.size} is too large"
}
"#,
    );
    crate::demo_limits::cache(&workspace);
    assert_eq!(
        workspace.findings("lint --deep"),
        ["app/main.tf:4 small", "app/main.tf:5 invalid-value"]
    );
    let shown = workspace.run("lint --deep").stdout;
    assert!(shown.contains("50 is too large") && !shown.contains("good/"), "{shown}");
    assert_eq!(shown.matches("wrong/terragrunt.hcl").count(), 2, "{shown}");
}

const UNDER_POLICIES: &str = r#"# app/main.tf
variable "size" { type = string }
resource "terraform_data" "a" { input = var.size }
resource "terraform_data" "b" { input = "small" }
# tfhint-ignore: large
resource "terraform_data" "c" { input = "small" }
# live/dev/app/terragrunt.hcl
terraform { source = "../../../app" }
inputs = { size = "small" }
generate "more" {
  path      = "more.tf"
  if_exists = "overwrite"
  contents  = <<EOF
resource "terraform_data" "more" { input = "bad" }
EOF
}
# live/prod/app/terragrunt.hcl
terraform { source = "../../../app" }
inputs = { size = "small" }
# live/prod/.tfhint.hcl
policy "large" {
  resource      = ["terraform_data"]
  condition     = self.input != "small"
  error_message = "Too small."
  severity      = "error"
}
# .tfhint.hcl
policy "good" {
  resource      = ["terraform_data"]
  condition     = self.input != "bad"
  error_message = "Bad."
}
"#;

#[test]
fn policies_judge_generated_blocks_and_hold_for_the_units_below_them() {
    let workspace = repository(UNDER_POLICIES);
    let all = ["app/main.tf:2 large", "app/main.tf:3 large", "live/dev/app/terragrunt.hcl:7 good"];
    assert_eq!(workspace.findings("lint --deep"), all);
    assert_eq!(workspace.findings("lint"), all[1..]);
    assert_eq!(workspace.findings("lint --deep live/dev"), all[2..]);
    assert_eq!(workspace.findings("lint --deep --select large live"), all[..2]);
    assert_eq!(workspace.json("lint --deep")["error_count"], 2);

    workspace.write("live/dev/.tfhint.hcl", "ignore = [\"good\"]\n");
    assert_eq!(workspace.run("lint live/dev").status, 0);
    assert_eq!(workspace.run("lint --deep live/dev --fail-on-unchecked").status, 0);
    let run = workspace.run("lint live/dev --fail-on-unchecked");
    assert!(run.status == 1 && (run.stdout + &run.stderr).contains("the generated resources of 1"));

    std::fs::remove_file(workspace.path(".tfhint.hcl")).expect("the file is removed");
    workspace.write("live/dev/.tfhint.hcl", "");
    assert_eq!(workspace.findings("lint --deep"), all[..2]);
}

#[test]
fn a_policy_shows_no_secret_of_a_generated_file() {
    let workspace = repository(
        r#"# terragrunt.hcl
generate "pin" {
  path      = "pin.tf"
  if_exists = "overwrite"
  contents  = <<EOT
variable "pin" {
  sensitive = true
  default   = "hunter2"
}
EOT
}
# main.tf
output "a" { value = 1 }
# .tfhint.hcl
policy "no-default" {
  variable      = ["*"]
  condition     = self.default == null
  error_message = "It is ${upper(self.default)}."
}
"#,
    );
    let shown = workspace.run("lint").stdout.to_lowercase();
    assert!(shown.contains("no-default") && !shown.contains("hunter"), "{shown}");
}
