//! Completion in variables files, JSON files and tests.

use serde_json::json;

use crate::completion::check_in;
use crate::editor::{Editor, items};

const MAIN: &str = r#"
variable "stage" {
  type = string
  validation {
    condition     = contains(["dev", "prod"], var.stage)
    error_message = "No such stage."
  }
}
variable "is_on" { type = bool }
variable "disks" { type = map(object({ gib = number, kind = string })) }
locals { tags = { team = "a" } }
resource "demo_thing" "one" {}
module "child" { source = "./child" }
output "shape" { value = { square = 1 } }
"#;
const TEST: &str = "tests/a.tftest.hcl";

fn editor() -> Editor {
    let child = "variable \"width\" {}\noutput \"area\" { value = 1 }\n";
    Editor::with(&[("main.tf", MAIN), ("child/main.tf", child), ("envs/.keep", ""), (TEST, "")])
}

#[test]
fn variables_files_get_the_variables_of_the_module_at_or_above_them() {
    let mut editor = editor();
    for name in ["a.tfvars", "envs/prod.tfvars"] {
        for (typed, expected) in [
            ("‸", "disks is_on stage"),
            ("stage = \"😀\"\r\nd‸\r\n", "disks is_on"),
            ("stage = \"‸\"", "dev prod"),
            ("stage = ‸", "\"dev\" \"prod\" false null true"),
            ("disks = {\n  a = {\n    gib = 1\n    ‸\n", "kind"),
        ] {
            check_in(&mut editor, name, typed, expected);
        }
    }
    for (typed, expected) in [
        ("{‸}", "disks is_on stage"),
        ("{\"stage\": \"😀\", \"‸\"}", "disks is_on"),
        ("{\r\n  \"d‸\r\n  \"stage\": \"dev\"\r\n}", "disks is_on"),
        ("{\"stage\": \"p‸\"}", "dev prod"),
        ("{\"is_on\": ‸}", "false true"),
        ("{\"disks\": {\"a\": {\"gib\": 1, \"‸", "kind"),
    ] {
        check_in(&mut editor, "envs/prod.tfvars.json", typed, expected);
    }
}

#[test]
fn json_is_completed_as_native_syntax_is() {
    let mut editor = editor();
    let thing = |inner: &str| format!(r#"{{"resource": {{"demo_thing": {{"a": {{{inner}}}}}}}}}"#);
    for (typed, expected) in [
        (r#"{"‸"}"#.into(), "resource variable locals…"),
        (r#"{"locals": {}, "re‸": {}}"#.into(), "resource !locals…"),
        (r#"{"resource": {"‸": {}}}"#.into(), "demo_thing terraform_data"),
        (r#"{"data": {"demo_‸"#.into(), "demo_zone terraform_remote_state"),
        (r#"{"resource": {"demo_thing": {"‸": {}}}}"#.into(), ""),
        (thing(r#""name": "a", ‸"#), "size rule count lifecycle !name !id…"),
        (thing(r#""rule": [{"‸"}]"#), "port"),
        (thing(r#""lifecycle": {"‸"}"#), "prevent_destroy…"),
        (thing(r#""name": "😀\n${var.‸}""#), "disks is_on stage"),
        (thing(r#""name": "${upper(local.tags.‸""#), "team"),
        (thing(r#""name": "${‸""#), "var upper demo_thing…"),
        (thing(r#""name": "var.‸""#), ""),
        (thing(r#""depends_on": ["module.‸"]"#), "child"),
        (r#"{"module": {"b": {"source": "./child", "‸"}}}"#.into(), "width version !source…"),
        (r#"{"variable": {"b": {"type": "li‸"}}}"#.into(), "list string…"),
    ] {
        check_in(&mut editor, "more.tf.json", &typed, expected);
    }
}

#[test]
fn what_is_inserted_is_json() {
    let mut editor = editor();
    for (typed, label, result) in [
        ("{\"😀\": 1, st‸}", "stage", "{\"😀\": 1, \"stage\": }"),
        ("{\"s‸t\": 1}", "stage", "{\"stage\": 1}"),
        ("{\"stage\": ‸}", "\"dev\"", "{\"stage\": \"dev\"}"),
        ("{\"stage\": \"a b‸\"}", "dev", "{\"stage\": \"dev\"}"),
    ] {
        let list = editor.typing_in("completion", "a.tfvars.json", typed);
        let item = items(&list).iter().find(|item| item["label"] == label).expect("the item");
        editor.apply_to("a.tfvars.json", &json!([item["textEdit"]]));
        assert_eq!(editor.text("a.tfvars.json"), result);
    }
}

#[test]
fn every_beginning_of_a_json_file_gets_an_answer() {
    let mut editor = editor();
    let text = "\u{feff}{\r\n\"output\": [{\"é\": {\"value\": \"\\\"😀\\u00e9${var.stage}%{if true}\"}}], \"a\": -1}";
    for (offset, _) in text.char_indices().filter(|(_, next)| *next != '\n') {
        let (before, after) = text.split_at(offset);
        for typed in [format!("{before}‸"), format!("{before}‸{after}")] {
            let list = editor.typing_in("completion", "more.tf.json", &typed);
            assert!(!list.to_string().contains("tfhint_cursor"), "{typed}");
        }
    }
}

#[test]
fn a_test_sees_its_blocks_its_runs_and_the_module_under_test() {
    let mut editor = editor();
    let start = "variables {\n  shared = 1\n}\n\
                 run \"setup\" {\n  module {\n    source = \"./child\"\n  }\n}\n";
    let run = |inner: &str| format!("run \"main\" {{\n  {inner}\n}}\n");
    let assertion = |inner: &str| run(&format!("assert {{\n    condition = {inner}\n  }}"));
    let overriding = |kind: &str, target: &str, name: &str| {
        format!("override_{kind} {{\n  target = {target}\n  {name} = {{ ‸ }}\n}}\n")
    };
    for (typed, expected) in [
        ("‸".into(), "run mock_provider variables !resource…"),
        (run("‸"), "command assert variables…"),
        (run("command = ‸"), "apply plan"),
        (run("variables {\n    ‸\n  }"), "disks is_on stage"),
        (run("module {\n    source = \"./child\"\n  }\n  variables {\n    ‸\n  }"), "width"),
        (run("variables {\n    stage = ‸\n  }"), "\"dev\" run var upper !local…"),
        (run("variables {\n    stage = var.‸\n  }"), "shared"),
        (run("variables {\n    stage = run.‸\n  }"), "setup"),
        (run("variables {\n    stage = run.setup.‸\n  }"), "area"),
        (run("expect_failures = [var.‸]"), "stage…"),
        (assertion("‸"), "output local demo_thing length…"),
        (assertion("output.‸"), "shape"),
        (assertion("output.shape.‸"), "square"),
        (assertion("local.‸"), "tags"),
        (assertion("demo_thing.one.‸"), "id name…"),
        (assertion("module.child.‸"), "area"),
        ("mock_provider \"‸\" {}".into(), "demo"),
        ("mock_provider \"demo\" {\n  mock_data \"‸\n}".into(), "demo_zone…"),
        (overriding("resource", "demo_thing.one", "values"), "id name…"),
        (overriding("module", "module.child", "outputs"), "area"),
    ] {
        check_in(&mut editor, TEST, &format!("{start}{typed}"), expected);
    }
    let found =
        editor.typing_in("definition", TEST, &format!("{start}{}", assertion("run.‸setup.area")));
    assert_eq!(editor.slice(TEST, &found["range"]), "\"setup\"");
    assert_eq!(editor.at("definition", TEST, "./‸child")["uri"], editor.uri("child/main.tf"));
    let hover = editor.typing_in("hover", TEST, &assertion("demo_thing.one.‸id"));
    assert!(hover.to_string().contains("Given by the cloud."), "{hover}");
}

#[test]
fn a_closed_test_follows_an_edit_of_its_module() {
    let mut editor = editor();
    let test = "run \"a\" {\n  command = plan\n  assert {\n    condition = output.shape != null\n    \
                error_message = \"No shape.\"\n  }\n}\n";
    editor.workspace.write(TEST, test);
    editor.replace("main.tf", "\"shape\"", "\"form\"");
    let uri = editor.uri(TEST);
    let found = editor.claim(|message| message["params"]["uri"] == uri);
    assert!(found.to_string().contains("has no output `output.shape`"), "{found}");
}
