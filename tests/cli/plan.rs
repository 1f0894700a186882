//! What `tfhint plan` and `lint --deep` say, beyond the verdicts that Terraform gives.

use crate::marked::files;
use crate::workspace::{Workspace, repository};

fn with_schema(command: &str) -> String {
    format!("{command} --schema {}", repository("fixtures/schemas/cloud.json").display())
}

fn state(instances: &[(&str, &str, &str)]) -> String {
    let resource = |(name, key, input): &(&str, &str, &str)| {
        format!(
            r#"{{"mode": "managed", "type": "terraform_data", "name": "{name}", "instances": [{{"index_key": {key}, "attributes": {{"id": "1", "input": {{"value": "{input}", "type": "string"}}}}}}]}}"#
        )
    };
    format!(
        r#"{{"version": 4, "resources": [{}]}}"#,
        instances.iter().map(resource).collect::<Vec<_>>().join(",")
    )
}

#[test]
fn prints_a_tree_of_instances_and_outputs() {
    let text = r#"
variable "unset" {}
resource "terraform_data" "many" { count = 100 }
resource "terraform_data" "some" { count = var.unset }
resource "terraform_data" "new" {}
moved {
  from = terraform_data.old
  to   = terraform_data.new
}
module "site" {
  source   = "./site"
  for_each = toset(["east"])
}
output "ids" { value = [1, terraform_data.many[0].id] }
output "open" { value = var.unset }
output "secret" {
  value     = "hunter2"
  sensitive = true
}
# site/main.tf
resource "terraform_data" "node" {}
"#;
    let workspace = Workspace::with(&files(text));
    workspace.write("state.json", state(&[("old", "null", "a"), ("gone", "0", "b")]));
    let run = workspace.run("plan --state state.json --no-color");
    assert_eq!(run.stderr.matches("unset").count(), 1, "{}", run.stderr);
    insta::assert_snapshot!(run.stdout);
    assert!(!workspace.run("plan --format json").stdout.contains("hunter2"));
}

#[test]
fn findings_name_the_instance_the_values_and_the_cause() {
    let text = r#"
variable "create" {
  default = false
}
resource "terraform_data" "seed" {}
resource "terraform_data" "optional" {
  count = var.create ? 1 : 0
}
locals {
  ids   = [terraform_data.seed.id]
  sizes = { small = 1 }
}
module "child" {
  source = "./child"
  ids    = local.ids
}
resource "terraform_data" "sized" {
  for_each = toset(["small", "large", "huge"])
  input    = local.sizes[each.key]
}
output "id" {
  value = terraform_data.optional[0].id
}
# child/main.tf
variable "ids" {}
resource "terraform_data" "copy" {
  for_each = toset(var.ids)
}
"#;
    let run = Workspace::with(&files(text)).run("plan");
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn what_only_tfhint_does_not_know_is_never_an_error() {
    let text = r#"
variable "unset" {}
module "remote" {
  source = "acme/vpc/cloud"
}
data "cloud_image" "a" {
  name = "a"
}
resource "cloud_server" "a" {
  name = "a"
}
resource "other_thing" "a" {}
resource "terraform_data" "from" {
  for_each = {
    (var.unset)                         = 1
    (terraform_data.new.id)             = 2
  }
}
resource "terraform_data" "new" {}
resource "terraform_data" "a" { count = data.cloud_image.a.size }
resource "terraform_data" "b" { for_each = cloud_server.a.all_tags }
resource "terraform_data" "c" { for_each = toset([cloud_server.a.zone]) }
resource "terraform_data" "d" { for_each = toset([other_thing.a.id]) }
resource "terraform_data" "e" { for_each = toset(module.remote.ids) }
resource "terraform_data" "f" { count = length(terraform_data.a[0].id) }
resource "terraform_data" "g" { count = length(file("/etc/hosts")) }
"#;
    let report = Workspace::main(text).json(&with_schema("plan"));
    assert_eq!(report["diagnostics"], serde_json::json!([]));
    assert_eq!(report["unexpanded"].as_array().map(Vec::len), Some(9));
}

#[test]
fn a_schema_tells_what_is_unknown_until_apply_and_what_is_sensitive() {
    let text = r#"
resource "cloud_server" "a" {
  name = "a"
}
resource "terraform_data" "configured" { for_each = toset([cloud_server.a.name]) }
resource "terraform_data" "computed" { for_each = toset([cloud_server.a.arn]) }
data "cloud_image" "late" { name = cloud_server.a.id }
resource "terraform_data" "deferred" { count = data.cloud_image.late.size }
output "secret" { value = cloud_server.a.secret }
"#;
    let workspace = Workspace::main(text);
    let secret = "main.tf:9 invalid-argument";
    assert_eq!(
        workspace.findings(&with_schema("plan")),
        [
            "main.tf:6 unknown-until-apply",
            "main.tf:7 deferred-read",
            "main.tf:8 unknown-until-apply",
            secret
        ]
    );

    let stored = r#"{"id": "1", "arn": "arn:1", "name": "a", "secret": "hunter2"}"#;
    workspace.write("s.json", format!(r#"{{"version": 4, "resources": [{{"mode": "managed", "type": "cloud_server", "name": "a", "instances": [{{"attributes": {stored}}}]}}]}}"#));
    assert_eq!(workspace.findings(&with_schema("plan --state s.json")), [secret]);
    let without_schema = workspace.run("plan --state s.json").stdout;
    assert!(
        without_schema.contains(r#"terraform_data.computed["arn:1"]"#)
            && !without_schema.contains("hunter2"),
        "{without_schema}"
    );
}

#[test]
fn going_from_count_to_for_each_gets_moved_blocks() {
    let text = "resource \"terraform_data\" \"a\" {\r\n  for_each = toset([\"x\", \"y\", \"new\"])\r\n  input    = each.key\r\n}";
    let workspace = Workspace::with(&[
        ("main.tf", text),
        ("s.json", &state(&[("a", "0", "y"), ("a", "1", "x"), ("a", "2", "gone")])),
    ]);
    assert_eq!(workspace.run("lint --deep --state s.json --fix --unsafe-fixes").status, 0);
    let moved = |from, to| {
        format!(
            "\r\nmoved {{\r\n  from = terraform_data.a[{from}]\r\n  to   = terraform_data.a[\"{to}\"]\r\n}}\r\n"
        )
    };
    assert_eq!(workspace.read("main.tf"), format!("{text}\r\n{}{}", moved(0, "y"), moved(1, "x")));
    assert!(
        workspace
            .run("plan --state s.json")
            .stdout
            .contains("1 to create, 1 to destroy, 2 to move")
    );
}

#[test]
fn deep_lint_plans_each_root_and_replaces_the_guess_that_it_confirms() {
    let text = "resource \"terraform_data\" \"a\" {\n  count = 1\n}\noutput \"a\" {\n  value = terraform_data.a[*].nope\n}\n";
    let workspace = Workspace::with(&[
        ("one/main.tf", text),
        ("two/main.tf", "output \"a\" {\n  value = [1][length(path.root)]\n}\n"),
    ]);
    assert_eq!(workspace.findings("lint"), ["one/main.tf:5 fails-at-plan"]);
    assert_eq!(
        workspace.findings("lint --deep"),
        ["one/main.tf:5 unknown-attribute", "two/main.tf:2 invalid-index"]
    );
}

#[test]
fn too_many_instances_are_refused() {
    let direct = Workspace::main("resource \"terraform_data\" \"a\" {\n  count = 1e15\n}\n");
    assert_eq!(direct.findings("plan"), ["main.tf:1 too-many-instances"]);
    let text = "module \"a\" {\n  source = \"./a\"\n  count  = 1000\n}\n# a/main.tf\nmodule \"b\" {\n  source = \"./b\"\n  count  = 60000\n}\n# a/b/main.tf\n";
    assert_eq!(Workspace::with(&files(text)).findings("plan"), ["a/main.tf:1 too-many-instances"]);
}

#[test]
fn bad_inputs_exit_with_2_and_say_why() {
    let workspace = Workspace::with(&[
        ("main.tf", "variable \"region\" {}\n"),
        ("old.json", r#"{"version": 3}"#),
        ("broken.json", r#"{"version": 4, "resources": "hunter2"}"#),
        ("plan.json", r#"{"format_version": "1.2", "planned_values": {}}"#),
    ]);
    for (arguments, message) in [
        ("plan --var regoin=hunter2", "Did you mean `region`?"),
        ("plan --var hunter2", "NAME=VALUE"),
        ("plan --var-file absent.tfvars", "cannot read absent.tfvars"),
        ("plan --state old.json", "version 3"),
        ("plan --state broken.json", "line 1"),
        ("plan --state plan.json", "it is a plan"),
        ("lint --state old.json", "--deep"),
    ] {
        let run = workspace.run(arguments);
        assert!(
            run.status == 2 && run.stderr.contains(message) && !run.stderr.contains("hunter2"),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[test]
fn the_environment_comes_before_variables_files() {
    let text = "variable \"a\" {}\nvariable \"b\" {}\noutput \"both\" {\n  value = \"${var.a} ${var.b}\"\n}\n";
    let workspace = Workspace::with(&[("main.tf", text), ("terraform.tfvars", "b = \"file\"\n")]);
    let mut command = workspace.command("plan");
    let output = command
        .env("TF_VAR_a", "environment")
        .env("TF_VAR_b", "environment")
        .output()
        .expect("tfhint runs");
    assert!(String::from_utf8_lossy(&output.stdout).contains("both = \"environment file\""));
}

#[test]
fn a_default_is_only_a_guess_where_required_inputs_are_out_of_sight() {
    let text = "variable \"required\" {}\nvariable \"name\" {\n  default = null\n}\noutput \"a\" {\n  value = [\"a${var.name}\", var.required]\n}\n";
    let workspace = Workspace::main(text);
    let lint = "lint --deep --ignore untyped-variable";
    assert_eq!(workspace.findings(lint), ["main.tf:6 fails-at-plan"]);
    assert_eq!(
        workspace.findings(&format!("{lint} --var required=1")),
        ["main.tf:6 type-mismatch"]
    );
    assert_eq!(workspace.findings("plan"), ["main.tf:6 type-mismatch"]);
}

#[test]
fn a_library_may_demand_what_its_defaults_lack() {
    let text = "variable \"name\" {\n  type    = string\n  default = null\n}\n\
                output \"a\" {\n  value = \"a${var.name}\"\n}\n\
                output \"b\" {\n  value = 1\n  precondition {\n    condition     = var.name != null\n    error_message = \"Set it.\"\n  }\n}\n";
    let workspace = Workspace::with(&[
        ("live/main.tf", text),
        ("modules/a/main.tf", text),
        ("published/main.tf", text),
        ("published/examples/README.md", ""),
        ("shared-modules/a/main.tf", text),
    ]);
    assert_eq!(
        workspace.findings("lint --deep"),
        [
            "live/main.tf:6 type-mismatch",
            "live/main.tf:11 failed-condition",
            "modules/a/main.tf:6 fails-at-plan",
            "published/main.tf:6 fails-at-plan",
            "shared-modules/a/main.tf:6 fails-at-plan"
        ]
    );
}

#[test]
fn a_move_into_a_module_that_is_switched_off_has_its_target() {
    let main = |name: &str| {
        format!(
            "module \"m\" {{\n  source = \"./m\"\n  count  = 0\n}}\n\
             moved {{\n  from = terraform_data.a\n  to   = module.m[0].terraform_data.{name}\n}}\n"
        )
    };
    let workspace = Workspace::with(&[("m/main.tf", "resource \"terraform_data\" \"a\" {}\n")]);
    workspace.write("main.tf", main("a"));
    assert_eq!(workspace.findings("plan"), [""; 0]);
    workspace.write("main.tf", main("b"));
    assert_eq!(workspace.findings("plan"), ["main.tf:7 missing-move-target"]);
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_state_is_read_as_windows_saves_it_and_an_empty_one_is_named() {
    let workspace = Workspace::main("resource \"terraform_data\" \"a\" {}\n");
    let text = state(&[("a", "null", "é")]);
    for bytes in [utf16(&text), format!("\u{feff}{text}\r\n").into_bytes()] {
        workspace.write("state.json", bytes);
        assert!(workspace.run("plan --state state.json").stdout.contains("1 to keep"));
    }
    for bytes in [Vec::new(), utf16("\r\n")] {
        workspace.write("state.json", bytes);
        let run = workspace.run("plan --state state.json");
        assert!(run.status == 0 && run.stderr.contains("the state state.json is empty"));
    }
}

#[test]
fn a_named_variables_file_is_read_as_windows_saves_it_with_a_warning() {
    let workspace = Workspace::main("variable \"a\" {}\noutput \"o\" { value = var.a }\n");
    workspace.write("wide.tfvars", utf16("a = \"é\"\r\n"));
    workspace.write("env/marked.tfvars.json", "\u{feff}{\"a\": \"é\"}");
    for name in ["wide.tfvars", "env/marked.tfvars.json"] {
        let plan = workspace.json(&format!("plan --var-file {name}"));
        assert_eq!(plan["output_changes"]["o"]["after"], "é");
        assert!(
            workspace
                .findings(&format!("plan --var-file {name}"))
                .contains(&format!("{name}:1 fails-at-plan"))
        );
    }
}

#[test]
fn an_object_that_its_provider_may_replace_has_no_certain_stored_values() {
    let schema = r#"{"format_version": "1.0", "provider_schemas": {"registry.terraform.io/hashicorp/acme": {"resource_schemas":
        {"acme_vm": {"block": {"attributes": {"id": {"type": "string", "computed": true},
          "image": {"type": "string", "optional": true}, "zone": {"type": "string", "optional": true}}}}}}}}"#;
    let state = r#"{"version": 4, "resources": [{"mode": "managed", "type": "acme_vm", "name": "a",
        "instances": [{"attributes": {"id": "i-1", "image": "old", "zone": "east"}}]}]}"#;
    let workspace = Workspace::with(&[("schema.json", schema), ("state.json", state)]);
    let outputs = |zone: &str| {
        workspace.write(
            "main.tf",
            format!(
                "resource \"acme_vm\" \"a\" {{\n image = \"new\"\n {zone}\n lifecycle {{ ignore_changes = [image] }}\n}}\n\
                 output \"o\" {{ value = [acme_vm.a.id, acme_vm.a.image] }}\n"
            ),
        );
        let plan = workspace.json("plan --schema schema.json --state state.json");
        plan["output_changes"]["o"]["after"].to_string()
    };
    assert_eq!(outputs("zone = \"east\""), r#"["i-1","old"]"#);
    assert_eq!(outputs("zone = \"west\""), "[null,null]");
    assert_eq!(outputs(""), r#"["i-1",null]"#);
}

#[test]
fn only_opentofu_moves_a_module_instance_when_count_is_added() {
    let state = r#"{"version": 4, "resources": [{"module": "module.a", "mode": "managed", "type": "terraform_data", "name": "x", "instances": [{}]}]}"#;
    let workspace = Workspace::with(&[
        ("main.tf", "module \"a\" {\n  source = \"./m\"\n  count  = 1\n}\n"),
        ("m/main.tf", "resource \"terraform_data\" \"x\" {}\n"),
        ("state.json", state),
    ]);
    let plan =
        |dialect| workspace.run(&format!("plan --state state.json --dialect {dialect}")).stdout;
    assert!(plan("tofu").contains("0 to create, 0 to destroy, 1 to move"));
    assert!(plan("terraform").contains("1 to create, 1 to destroy"));
}

#[test]
fn opentofu_lets_an_import_repeat_over_its_own_target() {
    let workspace = Workspace::main(
        r#"
resource "terraform_data" "a" { count = 2 }
import {
  for_each = { for index, found in terraform_data.a : index => found }
  to       = terraform_data.a[each.key]
  id       = "x"
}
"#,
    );
    let status = |dialect| workspace.run(&format!("plan --dialect {dialect}")).status;
    assert_eq!((status("tofu"), status("terraform")), (0, 1));
}

#[test]
fn an_array_in_a_state_without_types_may_be_a_set() {
    let shown = r#"{"format_version": "1.0", "values": {"root_module": {"resources": [{"address": "terraform_data.a",
        "mode": "managed", "type": "terraform_data", "name": "a", "values": {"id": "1", "input": ["x"]}}]}}}"#;
    let main = r#"
resource "terraform_data" "a" {
  input = toset(["y"])
  lifecycle { ignore_changes = all }
}
resource "terraform_data" "b" { for_each = terraform_data.a.input }
"#;
    let plan = Workspace::with(&[("main.tf", main), ("shown.json", shown)])
        .json("plan --state shown.json");
    assert!(plan["valid"] == true && plan["unexpanded"][0] == "terraform_data.b", "{plan}");
}
