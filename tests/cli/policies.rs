//! A team's own rules.

use crate::marked::{files, marks};
use crate::workspace::{Workspace, repository};

const SMALL: &str = r#"
policy "small" {
  resource      = ["demo_*"]
  condition     = self.size == null ? true : self.size <= 10
  error_message = "${block.name} has ${self.size} GiB"
}
"#;
const LARGE: &str = "resource \"demo_volume\" \"a\" {\n  tier = \"archive\"\n  size = 50\n}\n";

fn with_settings(text: &str, settings: &str) -> Workspace {
    let workspace = Workspace::with(&files(text));
    workspace.write(".tfhint.hcl", settings);
    workspace
}

fn policy(targets: &str, condition: &str, message: &str) -> String {
    format!(
        "policy \"own\" {{\n  {targets}\n  condition = {condition}\n  error_message = \"{message}\"\n}}\n"
    )
}

#[test]
fn every_recipe_finds_its_marked_lines() {
    let page = std::fs::read_to_string(repository("docs/policy-recipes.md")).expect("the page");
    let examples: Vec<_> =
        page.split("```hcl\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert_eq!(examples.len(), 10);
    for [settings, code] in examples.as_chunks().0 {
        let wanted: Vec<_> = marks(code).into_iter().map(|(mark, _)| mark).collect();
        let settings = format!("select = []\noverride {{\npaths = [\"*.tf\"]\n{settings}}}\n");
        assert_eq!(with_settings(code, &settings).findings("lint"), wanted);
    }
}

#[test]
fn self_is_the_same_with_and_without_a_schema() {
    let text = r#"resource "demo_volume" "a" {
  dynamic "backup" {
    for_each = [1, 2]
    content { days = backup.value }
  }
  lifecycle { prevent_destroy = true }
}
resource "demo_volume" "b" {}
"#;
    let message = "${jsonencode([self.tier, [for b in self.backup : [b.days, b.vault]], length(self.lifecycle), block])}";
    let workspace =
        with_settings(text, &policy("resource = [\"*\"]", "length(self.backup) > 5", message));
    let about = |name| {
        format!(
            r#"{{"file":"main.tf","kind":"resource","name":"{name}","source":null,"type":"demo_volume"}}"#
        )
    };
    for _ in 0..2 {
        let found = &workspace.json("lint")["diagnostics"];
        assert_eq!(found[0]["summary"], format!("[null,[[1,null],[2,null]],1,{}]", about("a")));
        assert_eq!(found[1]["summary"], format!("[null,[],0,{}]", about("b")));
        crate::demo_limits::cache(&workspace);
    }
}

#[test]
fn it_can_be_about_every_kind_of_block() {
    let text = r#"variable "v" { type = list(any) }
output "o" { value = [var.v, data.demo_zone.z] }
module "m" {
  source  = "acme/m/demo"
  version = "1.0.0"
}
data "demo_zone" "z" { name = upper("a") }
"#;
    for (targets, condition, line) in [
        ("variable = [\"v\"]", "self.type != \"list(any)\"", 1),
        ("output = [\"*\"]", "self.description != null", 2),
        ("module = [\"m*\"]", "self.version != \"1.0.0\"", 5),
        ("data = [\"demo_zone\"]", "self.name != \"A\"", 7),
    ] {
        let workspace = with_settings(text, &policy(targets, condition, "No"));
        assert_eq!(workspace.findings("lint --select own"), [format!("main.tf:{line} own")]);
    }
}

#[test]
fn what_is_unknown_is_silent_until_a_plan_knows_it() {
    let text = r#"resource "demo_volume" "a" {
  for_each = { small = 1, large = 50 }
  # tfhint-ignore: unused-declaration
  size = each.value
}
resource "demo_volume" "b" {
  for_each = { large = 50 }
  size     = each.value # tfhint-ignore: small
}
"#;
    let workspace = with_settings(text, SMALL);
    assert_eq!(workspace.findings("lint"), ["main.tf:3 unused-suppression"]);
    assert_eq!(workspace.findings("lint --deep --select small"), ["main.tf:4 small"]);
    assert!(
        workspace
            .run("lint --deep")
            .stdout
            .contains("a has 50 GiB (in `demo_volume.a[\"large\"]`)")
    );
}

#[test]
fn it_is_a_rule_like_any_other() {
    let workspace = with_settings(LARGE, SMALL);
    for (arguments, count) in [
        ("", 1),
        ("--deep", 1),
        ("--select small", 1),
        ("--ignore small", 0),
        ("--select duplicate-key", 0),
    ] {
        assert_eq!(
            workspace.findings(&format!("lint {arguments}")),
            vec!["main.tf:3 small"; count],
            "{arguments}"
        );
    }
    assert_eq!(workspace.findings("validate"), [""; 0]);
    let misspelt = workspace.run("lint --select smal");
    assert!(misspelt.status == 2 && misspelt.stderr.contains("Did you mean `small`?"));
    assert!(workspace.run("rules").stdout.lines().any(|line| line.starts_with("small ")));
    assert!(workspace.run("explain small").stdout.contains("self.size <= 10"));
    for format in ["text", "compact", "github", "gitlab", "sarif", "junit", "checkstyle"] {
        let shown = workspace.run(&format!("lint --format {format}")).stdout;
        assert!(shown.contains("small") && shown.contains("a has 50 GiB"), "{format}: {shown}");
    }
    workspace.run("lint --write-baseline known.json");
    assert_eq!(workspace.findings("lint --baseline known.json"), [""; 0]);
}

#[test]
fn folders_inherit_change_and_replace_it() {
    let settings =
        format!("{SMALL}override {{\n  paths = [\"skipped\"]\n  ignore = [\"small\"]\n}}\n");
    let workspace = with_settings("", &format!("\u{feff}{}", settings.replace('\n', "\r\n")));
    let strict = "rule \"small\" { severity = \"error\" }";
    for (folder, settings) in [
        ("plain", ""),
        ("skipped", ""),
        ("root", "root = true"),
        ("strict", strict),
        ("wider", &SMALL.replace("10", "99")),
    ] {
        workspace.write(&format!("{folder}/main.tf"), LARGE);
        workspace.write(&format!("{folder}/.tfhint.hcl"), settings);
    }
    assert_eq!(workspace.findings("lint"), ["plain/main.tf:3 small", "strict/main.tf:3 small"]);
    assert_eq!(workspace.json("lint strict")["diagnostics"][0]["severity"], "error");
    workspace.write("strict/main.tf", LARGE.replace("50", "50 # tfhint-ignore: small"));
    assert_eq!(workspace.findings("lint strict"), [""; 0]);
    workspace.write("strict/main.tf", LARGE.replace("50", "5 # tfhint-ignore: small"));
    assert_eq!(workspace.findings("lint strict"), ["strict/main.tf:3 unused-suppression"]);
}

#[test]
fn a_mistake_in_the_policy_itself_ends_the_run() {
    for (condition, message) in [
        ("startwith(self.tier, \"a\")", "startswith"),
        ("var.limit > 1", "cannot refer to `var`"),
        ("fileexists(self.tier)", "cannot call `fileexists`"),
        ("block.nme == \"a\"", "`name`"),
        ("[self.tier]", "must be a bool"),
    ] {
        let run = with_settings(LARGE, &policy("resource = [\"*\"]", condition, "No")).run("lint");
        assert_eq!(
            (run.status, run.stderr.matches(".tfhint.hcl:3:").count()),
            (2, 1),
            "{}",
            run.stderr
        );
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
    let taken = with_settings(LARGE, &SMALL.replace("small", "deprecated")).run("lint");
    assert!(taken.stderr.contains("already the name of a built-in rule"));
}

#[test]
fn a_mistake_that_a_block_shows_is_reported_once() {
    let text = format!("{LARGE}{}", LARGE.replace("\"a\"", "\"b\""));
    let too_large = "format(\"%99999999s\", self.tier) != \"\"";
    for condition in ["self.tier > 1", "self.teir == \"archive\"", "self.size", too_large] {
        let workspace =
            with_settings(&text, &policy("resource = [\"demo_volume\"]", condition, "No"));
        crate::demo_limits::cache(&workspace);
        assert_eq!(
            workspace.findings("lint --deep --select own"),
            [".tfhint.hcl:3 broken-policy"],
            "{condition}"
        );
    }
}

#[test]
fn a_message_shows_no_secret() {
    let text = r#"variable "token" {
  default   = "hunter2-token"
  sensitive = true
}
resource "demo_volume" "a" {
  password = "hunter2-password"
  snapshot = var.token
}
"#;
    let message = "${upper(self.password)} ${nonsensitive(self.snapshot)} ${jsonencode(self)}";
    let workspace =
        with_settings(text, &policy("resource = [\"*\"]", "self.snapshot == \"\"", message));
    crate::demo_limits::cache(&workspace);
    let shown = workspace.run("lint --deep --select own").stdout;
    assert!(
        shown.contains("(sensitive value)") && !shown.to_lowercase().contains("hunter"),
        "{shown}"
    );
}

#[test]
fn the_tags_of_a_tflint_file_are_required() {
    let workspace = Workspace::main(
        r#"variable "tags" { default = { Team = "a" } }
resource "aws_vpc" "a" { tags = { Team = "a" } }
resource "aws_vpc" "b" { tags = var.tags }
resource "aws_subnet" "excluded" { tags = {} }
resource "azurerm_subnet" "other_cloud" { tags = {} }
"#,
    );
    let rule = "rule \"aws_resource_missing_tags\" {\n  enabled = true\n  tags = [\"Team\", \"Owner\"]\n  exclude = [\"aws_subnet\"]\n}\n";
    workspace.write(".tflint.hcl", format!("config {{ disabled_by_default = true }}\n{rule}"));
    assert_eq!(workspace.findings("lint"), ["main.tf:2 required-tags"]);
    assert_eq!(
        workspace.findings("lint --deep"),
        ["main.tf:2 required-tags", "main.tf:3 required-tags"]
    );
}

#[test]
fn a_message_shows_no_password_of_a_source() {
    let text = "module \"a\" {\n  source = \"git::https://me:hunter2@git.invalid/a.git\"\n}\n";
    let settings = policy("module = [\"*\"]", "block.source == \"\"", "Not ${block.source}");
    let shown = with_settings(text, &settings).run("lint --select own").stdout;
    assert!(shown.contains("Not (sensitive value)") && !shown.contains("hunter"), "{shown}");
}
