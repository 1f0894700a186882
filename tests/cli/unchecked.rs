//! A run says what it did not check, in every format, and can fail on it.

use serde_json::{Value, json};
use serde_sarif::sarif::Sarif;

use crate::workspace::Workspace;

const BLIND: &str = r#"resource "terraform_data" "known" {}
resource "aws_s3_bukket" "a" {}
data "aws_region" "b" {}
module "near" {
  source = "./near"
}
module "far" {
  source = "git::https://me:hunter2@example.com/far.git?ref=v1"
}
"#;
const NEAR: &str = "resource \"aws_vpc\" \"c\" {}\n";
const SHARE: &str = "Checked 1 of 4 resources and 1 of 2 module calls.";
const GAPS: &str = "Not checked: the resources of hashicorp/aws (no schema; run `tfhint sync`); \
                    1 module call (not downloaded; run `tfhint sync`).";

fn blind() -> Workspace {
    Workspace::with(&[("main.tf", BLIND), ("near/main.tf", NEAR)])
}

/// Each entry of a list as `name at file:line…`.
fn entries(list: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().expect("a string").to_owned();
    let place = |range: &Value| format!("{}:{}", text(&range["filename"]), range["start"]["line"]);
    let entry = |entry: &Value| {
        let places: Vec<_> =
            entry["ranges"].as_array().expect("a list").iter().map(place).collect();
        format!("{} at {}", text(&entry["name"]), places.join(" "))
    };
    list.as_array().expect("a list").iter().map(entry).collect()
}

#[test]
fn json_lists_each_gap_with_its_place_and_reason() {
    let workspace = blind();
    for command in ["lint", "validate", "plan"] {
        let document = workspace.json(command);
        let unchecked = &document["unchecked"];
        assert_eq!(document["valid"], true);
        assert_eq!(entries(&unchecked["providers"]), ["hashicorp/aws at main.tf:2 near/main.tf:1"]);
        assert_eq!(entries(&unchecked["module_calls"]), ["module.far at main.tf:7"]);
        assert_eq!(unchecked["providers"][0]["reason"], "no schema");
        assert_eq!(unchecked["providers"][0]["remedy"], "run `tfhint sync`");
        assert_eq!(document["coverage"]["resources"], json!({ "checked": 1, "total": 4 }));
        assert_eq!(document["coverage"]["module_calls"], json!({ "checked": 1, "total": 2 }));
        assert!(!unchecked.to_string().contains("hunter2"));
    }
}

#[test]
fn a_run_without_gaps_has_empty_lists_and_passes() {
    let workspace = Workspace::main("resource \"terraform_data\" \"a\" {}\n");
    let empty = json!({ "providers": [], "module_calls": [], "files": [], "other": [] });
    assert_eq!(workspace.json("lint")["unchecked"], empty);
    let run = workspace.run("lint --fail-on-unchecked");
    assert!(
        run.status == 0 && run.stdout.ends_with("Checked 1 of 1 resource.\n"),
        "{}",
        run.stdout
    );
    assert_eq!(workspace.run("lint --format compact").stderr, "");
}

#[test]
fn every_format_says_what_is_missing() {
    let (workspace, lines) = (blind(), format!("{SHARE}\n{GAPS}\n"));
    for command in ["lint", "validate", "plan"] {
        assert!(workspace.run(command).stdout.ends_with(&lines), "{command}");
        for format in ["json", "compact", "sarif", "github", "gitlab", "junit", "checkstyle"] {
            assert_eq!(workspace.run(&format!("{command} --format {format}")).stderr, lines);
        }
    }
    assert!(workspace.run("lint --diff").stderr.ends_with(&lines));
    let notice = format!("::notice title=tfhint::{SHARE} {GAPS}\n");
    assert_eq!(workspace.run("validate --format github").stdout, notice);

    let junit = workspace.run("validate --format junit").stdout;
    let junit = roxmltree::Document::parse(&junit).expect("well-formed XML");
    let skipped = junit.descendants().filter(|node| node.has_tag_name("skipped"));
    let names: Vec<_> = skipped.filter_map(|node| node.parent()?.attribute("name")).collect();
    assert_eq!(names, ["hashicorp/aws", "module.far"]);
}

#[test]
fn sarif_has_a_notification_for_each_gap() {
    let text = blind().run("validate --format sarif").stdout;
    let run = serde_json::from_str::<Sarif>(&text).expect("SARIF").runs.remove(0);
    let invocation = run.invocations.expect("an invocation").remove(0);
    let notifications = invocation.tool_execution_notifications.expect("notifications");
    let shown: Vec<_> = notifications
        .iter()
        .map(|one| (one.message.text.as_deref(), one.locations.as_ref().map(Vec::len)))
        .collect();
    let provider = "Not checked: the resources of hashicorp/aws (no schema; run `tfhint sync`).";
    let call = "Not checked: module.far (not downloaded; run `tfhint sync`).";
    assert_eq!(shown, [(Some(provider), Some(2)), (Some(call), Some(1))]);
}

#[test]
fn the_flag_and_the_setting_fail_every_command() {
    let workspace = blind();
    let lint = "lint --fail-on never";
    let commands =
        [lint, &format!("{lint} --diff"), "validate", "plan", "upgrade --check --fail-on never"];
    for command in commands {
        assert_eq!(workspace.run(command).status, 0, "{command}");
        let run = workspace.run(&format!("{command} --fail-on-unchecked"));
        assert!(run.status == 1 && run.stderr.contains("--fail-on-unchecked"), "{command}");
    }
    workspace.write(".tfhint.hcl", "fail_on_unchecked = true\n");
    assert_eq!(commands.map(|command| workspace.run(command).status), [1; 5]);
}

#[test]
fn the_setting_and_exclusions_apply_by_path() {
    let workspace = Workspace::with(&[("app/main.tf", ""), ("examples/vpc.tf", NEAR)]);
    let status = |settings: &str| {
        workspace.write(".tfhint.hcl", format!("fail_on_unchecked = true\n{settings}\n"));
        workspace.run("lint --fail-on never").status
    };
    assert_eq!(status(""), 1);
    assert_eq!(status("override {\npaths = [\"examples\"]\nfail_on_unchecked = false\n}"), 0);
    assert_eq!(status("exclude = [\"vpc.tf\"]"), 0);
    assert_eq!(workspace.json("lint")["coverage"]["resources"]["total"], 0);
}

#[cfg(unix)]
#[test]
fn a_file_that_is_not_read_is_named() {
    let (workspace, outside) = (Workspace::main(""), Workspace::main(""));
    workspace.link("linked.tf", outside.path("main.tf"));
    let files = &workspace.json("lint")["unchecked"]["files"];
    assert_eq!(entries(files), ["linked.tf at linked.tf:1"]);
    assert_eq!(files[0]["reason"], "linked from outside the project");
}

#[test]
fn a_provider_that_is_only_configured_is_listed_too() {
    let workspace = Workspace::main("provider \"cloud\" {\n  regoin = \"a\"\n}\n");
    assert_eq!(workspace.json("lint")["unchecked"]["providers"][0]["name"], "hashicorp/cloud");
    assert_eq!(workspace.run("lint --fail-on-unchecked").status, 1);
}

#[test]
fn a_resource_whose_schema_cannot_be_read_does_not_count_as_checked() {
    let block =
        |ty: Value| json!({ "block": { "attributes": { "a": { "type": ty, "optional": true } } } });
    let types = json!({ "demo_good": block(json!("string")), "demo_bad": block(json!(7)) });
    let providers =
        json!({ "registry.terraform.io/hashicorp/demo": { "resource_schemas": types } });
    let workspace =
        Workspace::main("resource \"demo_good\" \"a\" {}\nresource \"demo_bad\" \"b\" {}\n");
    let schema = json!({ "format_version": "1.0", "provider_schemas": providers });
    workspace.write("schema.json", schema.to_string());
    let document = workspace.json("validate --schema schema.json");
    assert_eq!(document["coverage"]["resources"], json!({ "checked": 1, "total": 2 }));
    assert_eq!(document["unchecked"]["providers"][0]["remedy"], "write the schema file again");
}
