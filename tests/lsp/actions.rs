//! Code actions, their commands, and formatting.

use serde_json::{Value, json};

use crate::diagnostics::CHILD;
use crate::editor::{Editor, items, texts};
use crate::workspace::Workspace;

const NESTED: &str = "output \"o\" {\n  value = \"${lookup({ a = 1 }, \"a\")}\"\n}\n";

fn offered(editor: &mut Editor, marked: &str, only: Value) -> Value {
    let mut params = editor.place("main.tf", marked);
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"diagnostics": [], "only": only});
    editor.request("textDocument/codeAction", params)
}

pub(crate) fn choose(editor: &mut Editor, marked: &str, title: &str) {
    let actions = offered(editor, marked, Value::Null);
    let action = items(&actions)
        .iter()
        .find(|action| action["title"].as_str().is_some_and(|text| text.contains(title)));
    let action = action.unwrap_or_else(|| panic!("no `{title}` in {:?}", texts(&actions, "title")));
    editor.apply(&action["edit"]);
    if action["command"].is_object() {
        editor.request("workspace/executeCommand", action["command"].clone());
    }
}

#[test]
fn a_safe_fix_is_preferred_and_an_unsafe_one_is_labelled() {
    let mut editor = Editor::main("locals {\n  a = \"${path.module}\"\n}\n");
    let actions = offered(&mut editor, "a =", json!(["quickfix"]));
    assert_eq!(
        (&actions[0]["title"], &actions[0]["isPreferred"]),
        (&json!("Remove `local.a` (unsafe)"), &json!(false))
    );
    assert_eq!(actions[1]["isPreferred"], true);
    assert_eq!(actions[1]["diagnostics"][0]["code"], "interpolation-only");
    editor.apply(&actions[1]["edit"]);
    assert_eq!(editor.text("main.tf"), "locals {\n  a = path.module\n}\n");
    assert_eq!(offered(&mut editor, "locals", json!(["quickfix"])), json!([]));
}

#[test]
fn fix_all_gives_what_the_command_line_does_at_once_or_when_resolved() {
    for resolves in [false, true] {
        let capabilities = json!({
            "workspace": {"workspaceEdit": {"documentChanges": true}},
            "textDocument": {"codeAction": {"resolveSupport": {"properties": if resolves { ["edit"] } else { [""] }}}},
        });
        let mut editor = Editor::start(Workspace::main(NESTED), &[""], capabilities);
        editor.open("main.tf");
        let mut actions = offered(&mut editor, "output", json!(["source.fixAll"]));
        assert_eq!((items(&actions).len(), actions[0]["edit"].is_null()), (1, resolves));
        if resolves {
            actions[0] = editor.request("codeAction/resolve", actions[0].clone());
        }
        editor.apply(&actions[0]["edit"]);
        assert_eq!(editor.workspace.run("lint --fix").status, 0);
        assert_eq!(editor.text("main.tf"), editor.workspace.read("main.tf"));
        assert!(!editor.text("main.tf").contains("lookup"));
    }
}

#[test]
fn an_unused_variable_is_removed_unless_something_in_the_workspace_sets_it() {
    let variables =
        "variable \"size\" {\n  type = number\n}\n\nvariable \"idle\" {\n  default = 1\n}\n";
    let caller = "module \"m\" {\n  source = \"../child\"\n  size   = 1\n}\n";
    for resolves in [false, true] {
        let capabilities = json!({
            "workspace": {"workspaceEdit": {"documentChanges": true}},
            "textDocument": {"codeAction": {"resolveSupport": {"properties": if resolves { ["edit"] } else { [""] }}}},
        });
        let workspace = Workspace::with(&[("child/main.tf", variables), ("root/main.tf", caller)]);
        let mut editor = Editor::start(workspace, &[""], capabilities);
        editor.open("child/main.tf");
        for name in ["size", "idle"] {
            let mut params = editor.place("child/main.tf", name);
            params["range"] = json!({"start": params["position"], "end": params["position"]});
            params["context"] = json!({"diagnostics": []});
            let actions = editor.request("textDocument/codeAction", params);
            for action in items(&actions)
                .iter()
                .filter(|a| a["title"] == "Remove the unused variable (unsafe)")
            {
                let action = match resolves {
                    true => editor.request("codeAction/resolve", action.clone()),
                    false => action.clone(),
                };
                editor.apply(&action["edit"]);
            }
        }
        assert_eq!(editor.text("child/main.tf"), "variable \"size\" {\n  type = number\n}\n");
        if resolves {
            assert!(
                editor.hear("window/showMessage")["message"]
                    .to_string()
                    .contains("was not removed")
            );
        }
    }
}

#[test]
fn the_comment_that_ignores_a_rule_stays_out_of_strings() {
    let mut editor = Editor::main(
        "output \"o\" {\r\n  value = <<E\r\nx ${lookup({ a = 1 }, \"a\")}\r\nE\r\n}\r\n",
    );
    choose(&mut editor, "lookup", "Ignore `lookup-without-default` here");
    assert!(
        editor
            .text("main.tf")
            .contains("{\r\n  # tfhint-ignore: lookup-without-default\r\n  value")
    );
    assert_eq!(editor.diagnostics("main.tf"), json!([]));
}

#[test]
fn a_missing_variable_is_declared_with_the_others() {
    let mut editor = Editor::with(&[
        ("main.tf", "output \"o\" {\n  value = var.zone\n}\n"),
        ("variables.tf", CHILD),
    ]);
    assert_eq!(
        items(&offered(&mut editor, "zone", Value::Null)).len(),
        1,
        "an error cannot be ignored"
    );
    choose(&mut editor, "zone", "Declare `var.zone` in variables.tf");
    assert_eq!(
        editor.text("variables.tf"),
        CHILD.replace("\n\n", "\n\nvariable \"zone\" {\n}\n\n")
    );
    editor.expect("main.tf", &[]);
}

#[test]
fn required_arguments_are_added_to_resources_blocks_and_module_calls() {
    let main = "resource \"demo_thing\" \"a\" {\n  rule {}\n}\n\nmodule \"m\" {\n  source = \"./child\"\n}\n";
    let mut editor = Editor::with(&[("main.tf", main), ("child/main.tf", CHILD)]);
    for place in ["resource", "rule", "module"] {
        choose(&mut editor, place, "Add the required arguments");
    }
    let expected = "resource \"demo_thing\" \"a\" {\n  name = \"\"\n  size = 0\n  rule {\n    port = 0\n  }\n}\n\n\
                    module \"m\" {\n  source = \"./child\"\n  size   = 0\n}\n";
    assert_eq!(editor.text("main.tf"), expected);
    assert_eq!(editor.diagnostics("main.tf"), json!([]));
}

#[test]
fn the_upgrade_of_an_unsaved_module_is_that_of_the_command_line() {
    let old = "variable \"a\" {\n  type = \"list\"\n}\n\noutput \"o\" {\n  value = \"${element(var.a, 1)}\"\n}\n\n\
               locals {\n  m = \"${map(\"k\", 1)}\"\n}\n\nresource \"null_resource\" \"n\" {\n  \"count\" = 1\n}\n";
    let mut editor = Editor::main("");
    editor.replace("main.tf", "", old);
    choose(&mut editor, "variable", "Upgrade this module");
    let edit = editor.hear("workspace/applyEdit");
    editor.apply(&edit["edit"]);
    assert_eq!(editor.workspace.read("main.tf"), "");
    let reference = Workspace::main(old);
    reference.run("upgrade");
    for name in ["main.tf", "versions.tf"] {
        assert_eq!(editor.text(name), reference.read(name));
    }
}

#[test]
fn a_module_for_0_11_is_offered_the_upgrade_and_nothing_that_would_hide_its_age() {
    let old =
        "variable \"a\" {\n  type = \"list\"\n}\n\noutput \"o\" {\n  value = \"${var.a}\"\n}\n";
    let mut editor = Editor::main(old);
    let actions = offered(&mut editor, "type", Value::Null);
    assert_eq!(texts(&actions, "title"), ["Upgrade this module"]);
    assert_eq!(offered(&mut editor, "value", json!(["source.fixAll"])), json!([]));
    let mut params = editor.document("main.tf");
    params["options"] = json!({"tabSize": 2, "insertSpaces": true});
    assert_eq!(editor.request("textDocument/formatting", params), json!([]));
}

/// With a CLI configuration that names `mirror`, and no other source.
fn loading_schemas(mirror: impl FnOnce(&Workspace) -> String) -> Editor {
    let workspace = Workspace::main(
        "resource \"aws_vpc\" \"a\" {\n  cidr_block = \"10.0.0.0/8\"\n  tgas = {}\n}\n",
    );
    let configuration = format!(
        "provider_installation {{ filesystem_mirror {{ path = {:?} }} }}",
        mirror(&workspace)
    );
    workspace.write(".home/.terraformrc", configuration);
    let mut editor = Editor::start(workspace, &[""], json!({"window": {"workDoneProgress": true}}));
    editor.open("main.tf");
    editor.expect("main.tf", &[]);
    choose(&mut editor, "resource", "Load provider schemas");
    assert_eq!(editor.hear("$/progress")["value"]["kind"], "begin");
    editor.claim(|message| message["params"]["value"]["kind"] == "end");
    editor
}

#[test]
fn a_failure_to_load_schemas_is_shown() {
    let mut editor = loading_schemas(|workspace| workspace.path("empty").display().to_string());
    let shown = editor.hear("window/showMessage");
    assert!(
        shown["type"] == 1 && shown["message"].as_str().unwrap().contains("hashicorp/aws"),
        "{shown}"
    );
}

#[test]
#[ignore = "needs real providers"]
fn loading_schemas_finds_a_misspelt_argument() {
    let mut editor = loading_schemas(|_| {
        std::env::var("TFHINT_TEST_MIRROR").expect("TFHINT_TEST_MIRROR is set")
    });
    editor.expect("main.tf", &["unknown-argument"]);
    assert_eq!(offered(&mut editor, "resource", Value::Null), json!([]));
}

#[test]
fn formatting_replaces_only_the_lines_that_change() {
    let mut editor = Editor::main("locals {\r\n  é=1\r\n  long = 2\r\n}\r\n");
    let mut params = editor.document("main.tf");
    params["options"] = json!({"tabSize": 8, "insertSpaces": false});
    let edits = editor.request("textDocument/formatting", params.clone());
    assert_eq!(texts(&edits, "newText"), ["  é    = 1\r\n"]);
    editor.apply_to("main.tf", &edits);
    assert_eq!(editor.request("textDocument/formatting", params.clone()), json!([]));
    editor.replace("main.tf", "}", "");
    assert_eq!(editor.request("textDocument/formatting", params), json!(null));
}
