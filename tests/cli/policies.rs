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

/// The summaries of the findings of the policy `own`, and of its mistakes.
fn summaries(text: &str, settings: &str, flags: &str) -> Vec<String> {
    let report = with_settings(text, settings).json(&format!("lint --select own {flags}"));
    let all = report["diagnostics"].as_array().into_iter().flatten();
    all.map(|found| found["summary"].as_str().expect("a summary").to_owned()).collect()
}

#[test]
fn a_message_shows_nothing_that_is_computed_from_a_secret_without_a_mark() {
    let start = r#"locals {
  pin    = 987654
  word   = "hunter2"
  config = { word = upper(local.word), name = "public" }
}
output "a" {
  value     = [local.pin, local.word]
  sensitive = true
}
"#;
    let settings = policy("resource = [\"demo_*\"]", "false", "Not ${jsonencode(self.input)}");
    let resource = |body: &str| format!("{start}resource \"demo_a\" \"a\" {{\n  {body}\n}}\n");
    let in_child = "module \"m\" {\n  source = \"./m\"\n  given = local.config\n}\n# m/main.tf\n\
        variable \"given\" {}\nresource \"demo_a\" \"a\" { input = var.given.word }\n";
    for text in [
        resource("input = local.pin"),
        resource("input = base64encode(local.word)"),
        resource("input = local.config.word"),
        resource("input = terraform_data.b.input")
            + "resource \"terraform_data\" \"b\" { input = local.pin }\n",
        resource("for_each = { a = local.pin }\n  input = each.value"),
        format!("{start}{in_child}"),
    ] {
        let found = summaries(&text, &settings, "--deep");
        let is_hidden = |it: &String| it.starts_with("Not (");
        assert!(!found.is_empty() && found.iter().all(is_hidden), "{text}\n{found:?}");
    }
    assert_eq!(
        summaries(&resource("input = local.config.name"), &settings, ""),
        ["Not \"public\""]
    );

    let broken = policy("resource = [\"*\"]", "{ a = true }[self.input]", "No");
    let shown = with_settings(&resource("input = upper(local.word)"), &broken).run("lint").stdout;
    assert!(shown.contains("broken-policy") && !shown.contains("HUNTER"), "{shown}");
}

#[test]
fn no_function_in_a_message_sees_a_secret_or_a_placeholder() {
    let text = "variable \"a\" {\n  default   = { hunter2 = \"a\" }\n  sensitive = true\n}\n";
    for (message, wanted) in [
        ("Has ${join(\",\", keys(self.default))}", "Has (sensitive value)"),
        ("${block.name} has ${length(self.default)}", "a has (sensitive value)"),
        ("Is ${upper(\"a ${self.default.hunter2}\")}", "Is (sensitive value)"),
        ("${self.default.hunter2}", "`var.a` breaks the policy `own`"),
    ] {
        assert_eq!(summaries(text, &policy("variable = [\"*\"]", "false", message), ""), [wanted]);
    }
    let text = "variable \"a\" {}\nresource \"demo_a\" \"a\" { input = var.a }\n";
    let settings = policy("resource = [\"*\"]", "false", "Is ${substr(self.input, 0, 4)}");
    assert_eq!(summaries(text, &settings, ""), ["Is (unknown value)"]);
}

#[test]
fn a_condition_has_the_same_result_without_a_schema() {
    let volume = |body: &str| {
        format!("variable \"a\" {{}}\nresource \"demo_volume\" \"a\" {{\n  {body}\n}}\n")
    };
    let json = |body: &str| {
        format!("# a.tf.json\n{{\"resource\": {{\"demo_volume\": {{\"a\": {{{body}}}}}}}}}\n")
    };
    let each_is_short = "alltrue([for b in self.backup : b.days < 7 && b.vault == null])";
    for (text, condition, count) in [
        (volume("size = \"443\""), "self.size == 443", 0),
        (volume("size = \"443\""), "self.size != 443", 1),
        (volume("size = \"80\""), "self.size == 443", 1),
        (volume("size = \"443\""), "contains([80, 443], self.size)", 0),
        (volume("tier = true"), "self.tier == \"true\"", 0),
        (volume("tier = var.a\n  size = 2"), "alltrue([self.tier == \"a\", self.size == 1])", 1),
        (volume("tier = var.a\n  size = 1"), "alltrue([self.tier == \"a\", self.size == 1])", 0),
        (json(r#""backup": {"days": 1}"#), each_is_short, 0),
        (json(r#""backup": {"days": 9}"#), each_is_short, 1),
        (json(r#""backup": [{"days": 1}, {"days": 9}]"#), each_is_short, 1),
        (json(r#""backup": {"days": 1, "vault": "a"}"#), "length(self.backup) == 1", 0),
        (
            json(r#""backup": {"days": 1}, "tags": {"a": "1", "b": "2"}"#),
            "self.backup[0].days < length(self.tags)",
            0,
        ),
    ] {
        let workspace = with_settings(&text, &policy("resource = [\"*\"]", condition, "No"));
        for _ in 0..2 {
            let found = workspace.findings("lint --select own");
            let is_own = found.iter().all(|it| it.ends_with(" own"));
            assert!(is_own && found.len() == count, "{text}{condition}\n{found:?}");
            crate::demo_limits::cache(&workspace);
        }
    }
}

#[test]
fn sarif_describes_it_and_line_ends_stay_out_of_its_texts() {
    let settings = "policy \"own\" {\n  resource = [\"*\"]\n  condition = false\n  \
        description = <<-EOT\n    Volumes are small.\n    Large ones cost.\n  EOT\n  \
        error_message = <<-EOT\n    No.\n    One.\n    Two.\n  EOT\n}\n";
    let workspace = with_settings(LARGE, &format!("\u{feff}{}", settings.replace('\n', "\r\n")));
    assert_eq!(workspace.json("lint")["diagnostics"][0]["detail"], "One.\nTwo.");
    let sarif = workspace.run("lint --format sarif").stdout;
    let parsed: serde_json::Value = serde_json::from_str(&sarif).expect("JSON");
    let rule = &parsed["runs"][0]["tool"]["driver"]["rules"][0];
    assert_eq!(rule["shortDescription"]["text"], "Volumes are small.");
    let help = rule["help"]["markdown"].as_str().expect("a page");
    assert!(
        help.contains("in .tfhint.hcl, line 1") && help.contains("condition = false\n"),
        "{help}"
    );
}

const OWNED: &str = "rule \"required-tags\" { tags = [\"owner\"] }\n";

#[test]
fn tags_are_not_missed_in_a_module_whose_callers_were_not_looked_for() {
    let text = "module \"a\" { source = \"./a\" }\n# a/main.tf\nresource \"demo_volume\" \"a\" { tags = {} }\n";
    let workspace = with_settings(text, OWNED);
    workspace.write(".git/HEAD", "");
    assert_eq!(workspace.findings("lint"), ["a/main.tf:1 required-tags"]);
    assert_eq!(workspace.findings("lint a/main.tf"), [""; 0]);
}

#[test]
fn a_tag_block_holds_tags_unless_there_can_be_only_one() {
    let pair = serde_json::json!({ "attributes": {
        "key": { "type": "string", "optional": true }, "value": { "type": "string", "optional": true },
    }});
    let with_most = |most: usize| {
        let tag = serde_json::json!({ "nesting_mode": "list", "max_items": most, "block": pair });
        serde_json::json!({ "block": { "block_types": { "tag": tag } } })
    };
    let types = serde_json::json!({ "demo_group": with_most(50), "demo_filter": with_most(1) });
    let schema = serde_json::json!({ "format_version": "1.0", "provider_schemas": {
        "registry.terraform.io/hashicorp/demo": { "resource_schemas": types },
    }});
    for (kind, key, count) in [("group", "owner", 0), ("group", "team", 1), ("filter", "team", 0)] {
        let text = format!("resource \"demo_{kind}\" \"a\" {{\n  tag {{ key = \"{key}\" }}\n}}\n");
        let workspace = with_settings(&text, OWNED);
        workspace.write("schema.json", schema.to_string());
        let found = workspace.findings("lint --schema schema.json");
        assert_eq!(found, vec!["main.tf:2 required-tags"; count], "{text}");
    }
}

#[test]
fn a_tflint_comment_silences_missing_tags() {
    let text = "# tflint-ignore: aws_resource_missing_tags\nresource \"aws_vpc\" \"a\" { tags = {} }\n\
        resource \"aws_vpc\" \"b\" { tags = {} }\n";
    assert_eq!(with_settings(text, OWNED).findings("lint"), ["main.tf:3 required-tags"]);
}

#[test]
fn what_is_read_of_block_is_no_part_of_self() {
    let own = policy("resource = [\"*\"]", "block.kind == \"\"", "${jsonencode(self)}");
    let found = &with_settings(LARGE, &own).json("lint --select own")["diagnostics"][0];
    assert_eq!(found["summary"], r#"{"size":50,"tier":"archive"}"#);
}

#[test]
fn a_file_outside_the_folder_of_the_settings_is_named_from_there() {
    let workspace = Workspace::with(&[
        ("live/terragrunt.hcl", "terraform {\n  source = \"../m\"\n}\n"),
        ("live/.tfhint.hcl", &policy("resource = [\"*\"]", "false", "${block.file}")),
        ("m/main.tf", LARGE),
    ]);
    assert_eq!(workspace.json("lint --select own")["diagnostics"][0]["summary"], "../m/main.tf");
}
