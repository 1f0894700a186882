//! Rename. In the texts, `OLD` marks each place that must change.

use serde_json::Value;

use crate::editor::Editor;

fn ask(editor: &mut Editor, name: &str, place: &str, new: &str) -> Value {
    let mut params = editor.place(name, place);
    params["newName"] = new.into();
    editor.response("textDocument/rename", params)
}

/// Renames `old` to `new` at the first mark of the first file. `MOVED` marks where that block goes.
#[track_caller]
fn check(files: &[(&str, &str)], moved: &str) -> Editor {
    let before: Vec<_> = files
        .iter()
        .map(|(name, text)| (*name, text.replace("OLD", "old").replace("MOVED", "")))
        .collect();
    let mut editor =
        Editor::with(&before.iter().map(|(name, text)| (*name, &**text)).collect::<Vec<_>>());
    let findings = editor.workspace.json("lint")["error_count"].clone();
    let place = format!("{}‸", &files[0].1[..files[0].1.find("OLD").expect("a mark")]);
    let range = editor.at("prepareRename", files[0].0, &place);
    assert_eq!(editor.slice(files[0].0, &range), "old");
    let response = ask(&mut editor, files[0].0, &place, "new");
    assert!(response["error"].is_null(), "{response}");
    editor.apply(&response["result"]);
    for (name, text) in files {
        assert_eq!(editor.text(name), text.replace("OLD", "new").replace("MOVED", moved), "{name}");
    }
    editor.save_all();
    assert_eq!(editor.workspace.json("lint")["error_count"], findings);
    editor
}

#[test]
fn a_variable_is_renamed_in_callers_overrides_variables_files_and_tests() {
    let child = "variable \"OLD\" {}\n\
                 locals {\n  old = \"old ${var.OLD}\"\n  b = [for var in [{ old = 1 }] : var.old]\n}\n";
    let files = [
        (
            "root/main.tf",
            "module \"m\" {\n  source = \"../child\"\n  OLD = var.old\n}\nvariable \"old\" {}\n",
        ),
        ("root/terraform.tfvars", "old = 1\n"),
        ("json/main.tf.json", r#"{"module": {"m": {"source": "../child", "OLD": 1}}}"#),
        ("child/main.tf", child),
        ("child/more.tf.json", r#"{"output": {"o": {"value": "\n${var.OLD}"}}}"#),
        ("child/override.tf", "variable \"OLD\" {\n  default = 1\n}\nlocals {\n  old = 2\n}\n"),
        ("child/envs/prod.tfvars", "OLD = 1\n"),
        (
            "child/tests/a.tftest.hcl",
            "variables {\n  OLD = 1\n}\nrun \"a\" {\n  assert {\n    condition = var.OLD\n  }\n}\n",
        ),
    ];
    check(&files, "");
}

#[test]
fn an_output_is_renamed_wherever_callers_read_it() {
    let root = "module \"one\" { source = \"./child\" }\nmodule \"many\" {\n  source = \"./child\"\n  count = 1\n}\n\
                output \"old\" {\n  value = [module.one.OLD, module.many[0].OLD, module.many[*].OLD, \
                module.many.*.OLD,\n\
                [for m in module.many : m.OLD]]\n}\n";
    check(&[("child/main.tf", "output \"OLD\" { value = 1 }\n"), ("main.tf", root)], "");
}

#[test]
fn a_local_and_a_data_source_need_no_moved_block() {
    check(&[("main.tf", "locals {\n  OLD = 1\n}\noutput \"o\" { value = local.OLD }\n")], "");
    check(
        &[(
            "main.tf",
            "data \"demo_zone\" \"OLD\" {}\noutput \"o\" { value = data.demo_zone.OLD }\n",
        )],
        "",
    );
}

#[test]
fn a_resource_gets_a_moved_block_and_earlier_ones_stay() {
    let child = "resource \"terraform_data\" \"OLD\" {} # note\r\nMOVED\
                 output \"o\" {\r\n  value = terraform_data.OLD.id\r\n  depends_on = [\"terraform_data.OLD\"]\r\n}\r\n\
                 moved {\r\n  from = terraform_data.older\r\n  to = terraform_data.old\r\n}\r\n";
    let root = "module \"m\" { source = \"./child\" }\n\
                import {\n  to = module.m.terraform_data.OLD\n  id = \"a\"\n}\n";
    let moved =
        "\r\nmoved {\r\n  from = terraform_data.old\r\n  to   = terraform_data.new\r\n}\r\n";
    check(&[("child/main.tf", child), ("main.tf", root)], moved);
}

#[test]
fn a_module_call_gets_a_moved_block_which_renaming_back_turns_around() {
    let root =
        "module \"OLD\" { source = \"./child\" }\nMOVEDoutput \"o\" { value = module.OLD }\n";
    let mut editor = check(
        &[("main.tf", root), ("child/main.tf", "")],
        "\nmoved {\n  from = module.old\n  to   = module.new\n}\n",
    );
    let response = ask(&mut editor, "main.tf", "new", "old");
    editor.apply(&response["result"]);
    let turned = "\nmoved {\n  from = module.new\n  to   = module.old\n}\n";
    assert_eq!(editor.text("main.tf"), root.replace("OLD", "old").replace("MOVED", turned));
}

#[test]
fn a_formatted_file_stays_formatted() {
    let mut editor = Editor::main("locals {\n  a = 1\n  b = local.a\n}\n");
    let response = ask(&mut editor, "main.tf", "‸a =", "longer");
    editor.apply(&response["result"]);
    assert_eq!(editor.text("main.tf"), "locals {\n  longer = 1\n  b      = local.longer\n}\n");
}

#[test]
fn a_rename_that_could_break_something_is_refused() {
    let child = "variable \"a\" {}\nvariable \"b\" {}\noutput \"out\" { value = 1 }\n\
                 resource \"terraform_data\" \"r\" {}\n\
                 removed {\n  from = terraform_data.gone\n}\n";
    let root = "module \"m\" { source = \"./child\" }\nlocals {\n  all = module.m\n  one = keys(local.all)\n}\n";
    let mut editor =
        Editor::with(&[("child/main.tf", child), ("main.tf", root), ("child/a.tfvars", "b = [")]);
    for (place, new, reason) in [
        ("\"‸a\"", "b", "already declared"),
        ("\"‸a\"", "1 x", "not a valid name"),
        ("\"‸a\"", "count", "cannot be named"),
        ("\"‸b\"", "c", "syntax error"),
        ("\"‸out\"", "c", "Line 4"),
        ("\"‸r\"", "gone", "`removed` block"),
    ] {
        let response = ask(&mut editor, "child/main.tf", place, new);
        assert!(
            response["error"]["message"].as_str().is_some_and(|text| text.contains(reason)),
            "{response}"
        );
    }
    assert!(editor.at("prepareRename", "child/main.tf", "value").is_null());
}

/// Asks to rename the first `old` of the first file to `new`.
#[track_caller]
fn check_refused(files: &[(&str, &str)], reason: &str) {
    let mut editor = Editor::with(files);
    let place = format!("{}‸", &files[0].1[..files[0].1.find("old").expect("the name")]);
    let response = ask(&mut editor, files[0].0, &place, "new");
    let message = response["error"]["message"].as_str().unwrap_or_default();
    assert!(message.contains(reason), "{files:?}: {response}");
}

const CALLS: &str = "module \"one\" { source = \"./child\" }\n\
                     module \"many\" {\n  source = \"./child\"\n  for_each = toset([\"old\"])\n}\n";
const MOVED_MODULE: &str = "\nmoved {\n  from = module.old\n  to   = module.new\n}\n";

#[test]
fn an_output_is_followed_through_whole_module_values() {
    let root = format!(
        r#"{CALLS}module "outer" {{ source = "./outer" }}
locals {{
  all  = module.one
  both = {{ ours = module.one, other = {{ old = 1 }} }}
  list = [for m in module.many : m]
}}
resource "terraform_data" "each" {{
  for_each = module.many
  input = [each.value.OLD, lookup(each.value, "OLD", 0)]
  depends_on = [module.one, "module.one.OLD"]
}}
output "o" {{
  value = [
    module.one["OLD"], module.one["nested"].old, module.many.old.OLD, module.many["old"].OLD,
    local.all.OLD, local.both.ours.OLD, local.both.other.old, local.list[0]["OLD"],
    values(module.many)[*].OLD, try(module.many["x"], null).OLD, module.outer.inner.OLD,
    length(module.one), keys(module.many),
  ]
}}
"#
    );
    let child = "output \"OLD\" { value = 1 }\noutput \"nested\" { value = { old = 1 } }\n";
    let outer = "module \"m\" { source = \"../child\" }\noutput \"inner\" { value = module.m }\n";
    check(&[("child/main.tf", child), ("main.tf", &root), ("outer/main.tf", outer)], "");
}

#[test]
fn an_output_keeps_its_name_where_that_is_part_of_a_value() {
    let child = ("child/main.tf", "output \"old\" { value = 1 }\n");
    for (value, reason) in [
        ("module.one", "as one value"),
        ("[for name, value in module.one : name]", "as one value"),
        ("templatefile(\"t\", { net = module.one })", "as one value"),
        ("module.one[terraform.workspace]", "as one value"),
        ("merge(module.one, {}).old", "as one value"),
        ("[module.one, { old = 1 }][1].old", "or something else"),
        ("try(module.one.new, 1)", "already names"),
        ("lookup(module.one, \"new\", 1)", "already reads"),
    ] {
        let root = format!("{CALLS}resource \"terraform_data\" \"r\" {{ input = {value} }}\n");
        check_refused(&[child, ("main.tf", &root)], reason);
    }
    let root = format!("{CALLS}module \"app\" {{\n  source = \"./app\"\n  net = module.one\n}}\n");
    for (app, reason) in [
        ("variable \"net\" { type = object({ old = number }) }\n", "in the type"),
        ("variable \"net\" { type = object({ new = optional(number) }) }\n", "in the type"),
        ("variable \"net\" {}\noutput \"o\" { value = var.net.old }\n", "or something else"),
    ] {
        check_refused(&[child, ("main.tf", &root), ("app/main.tf", app)], reason);
    }
    let reader = "data \"terraform_remote_state\" \"s\" { backend = \"local\" }\n\
                  output \"o\" { value = data.terraform_remote_state.s.outputs.old }\n";
    check_refused(&[child, ("other/main.tf", reader)], "remote state");
}

#[test]
fn the_outputs_of_a_remote_state_are_followed() {
    let reader = |value: &str| {
        format!(
            "data \"terraform_remote_state\" \"s\" {{ backend = \"local\" }}\n\
             data \"terraform_remote_state\" \"many\" {{\n  count = 1\n  backend = \"local\"\n}}\n\
             locals {{\n  state = data.terraform_remote_state.s\n  net = local.state.outputs\n}}\n\
             output \"o\" {{ value = {value} }}\n"
        )
    };
    for value in [
        "local.net.old",
        "local.net",
        "local.state",
        "local.net[terraform.workspace]",
        "lookup(local.net, \"old\", 1)",
        "try(local.net.new, 1)",
        "[for s in data.terraform_remote_state.many[*].outputs : s.old]",
    ] {
        let net = ("net/main.tf", "output \"old\" { value = 1 }\n");
        check_refused(&[net, ("app/main.tf", &reader(value))], "remote state");
    }
    let net = ("net/main.tf", "output \"OLD\" { value = 1 }\n");
    check(&[net, ("app/main.tf", &reader("local.net.other.old"))], "");
}

#[test]
fn a_name_that_is_written_with_escapes_is_renamed_or_refused() {
    let main = ("main.tf", "variable \"old\" { default = 1 }\n");
    let escaped = [
        ("terraform.tfvars.json", r#"{"\u006fld": 5}"#),
        ("more.tf.json", r#"{"output": {"o": {"value": "${var.\u006fld}"}}}"#),
        ("override.tf", "variable \"\\u006fld\" { default = 2 }\n"),
    ];
    let mut editor = Editor::with(&[&[main], &escaped[..]].concat());
    let response = ask(&mut editor, "main.tf", "variable \"‸", "new");
    editor.apply(&response["result"]);
    for (name, text) in escaped {
        assert_eq!(editor.text(name), text.replace(r"\u006fld", "new"));
    }
    check_refused(&[main, ("a.tfvars.json", r#"{"\u006eew": 5}"#)], "already names");
    let quoted = "resource \"terraform_data\" \"old\" {}\n\
                  resource \"terraform_data\" \"b\" { depends_on = [\"terraform_data.\\u006fld\"] }\n";
    check_refused(&[("main.tf", quoted)], "escape sequences");
}

#[test]
fn blocks_that_lead_through_a_module_call_get_its_new_name() {
    let middle = "module \"OLD\" { source = \"../child\" }\nMOVED\
                  moved {\n  from = module.older\n  to = module.old\n}\n\
                  removed {\n  from = module.OLD.terraform_data.gone\n}\n";
    let root = "module \"m\" { source = \"./middle\" }\nresource \"terraform_data\" \"out\" {}\n\
                moved {\n  from = module.m.module.OLD.terraform_data.out\n  to = terraform_data.out\n}\n\
                removed {\n  from = module.m.module.OLD.module.gone\n}\n";
    check(&[("middle/main.tf", middle), ("main.tf", root), ("child/main.tf", "")], MOVED_MODULE);
}

#[test]
fn a_move_that_terraform_would_not_make_is_refused() {
    let child = ("child/main.tf", "resource \"terraform_data\" \"old\" {}\n");
    let middle = ("middle/main.tf", "module \"c\" { source = \"../child\" }\n");
    let taken = "module.m.module.c.terraform_data.new";
    for (block, reason) in [
        (
            format!("moved {{\n  from = {taken}\n  to = terraform_data.r\n}}"),
            "`moved` or `removed`",
        ),
        (format!("removed {{\n  from = {taken}\n}}"), "`moved` or `removed`"),
        (format!("import {{\n  to = {taken}\n  id = \"a\"\n}}"), "already names"),
        ("terraform { required_version = \"~> 1.0.0\" }".to_owned(), "before Terraform 1.1"),
    ] {
        let root = format!("module \"m\" {{ source = \"./middle\" }}\n{block}\n");
        check_refused(&[child, middle, ("main.tf", &root)], reason);
    }
    for (name, instance, reason) in
        [("new", "{}", "still has"), ("old", r#"{"index_key": 0}"#, "`count`")]
    {
        let state = format!(
            r#"{{"resources": [{{"module": "module.c[\"a.]\"]", "mode": "managed",
            "type": "terraform_data", "name": "{name}", "instances": [{instance}]}}]}}"#
        );
        check_refused(&[child, middle, ("middle/terraform.tfstate", &state)], reason);
    }
    let state = r#"{"resources": [{"module": "module.old", "mode": "managed",
        "type": "terraform_data", "name": "old", "instances": [{"index_key": 0}]}]}"#;
    let root = ("main.tf", "module \"old\" { source = \"./child\" }\n");
    check_refused(&[root, child, ("terraform.tfstate", state)], "`count`");
    let root = "module \"old\" {\n  source = \"./child\"\n  count = 1\n}\n\
                moved {\n  from = module.old\n  to = module.old[0]\n}\n\
                moved {\n  from = module.old.terraform_data.a\n  to = terraform_data.a\n}\n";
    check_refused(&[("main.tf", root), child], "wrong order");
}

#[test]
fn a_variable_is_renamed_in_every_variables_file_that_is_meant_for_it() {
    check(
        &[
            ("app/main.tf", "variable \"OLD\" {}\n"),
            ("app/env/prod/backend.tf", "terraform {\n  backend \"local\" {}\n}\n"),
            ("app/env/prod/prod.tfvars", "OLD = 1\n"),
            ("app/secret/a.tfvars.json", r#"{"OLD": 1}"#),
            (".gitignore", "secret/\n"),
            ("values/stage.tfvars", "OLD = 1\n"),
            ("other/main.tf", "variable \"new\" {}\n"),
            ("other/terraform.tfvars", "new = 1\nold = 2\n"),
        ],
        "",
    );
}

#[test]
fn a_variable_keeps_its_name_where_a_setting_is_in_doubt() {
    let main = ("app/main.tf", "variable \"old\" { default = 0 }\n");
    for (name, text, reason) in [
        ("app/terraform.tfvars", "old = 1\nnew = 2\n", "already names"),
        ("app/env/a.tfvars.json", r#"{"new": 2}"#, "already names"),
        ("app/tests/a.tftest.hcl", "variables {\n  new = 1\n}\n", "already names"),
        ("app/a.tftest.json", r#"{"variables": {"new": 1}}"#, "already names"),
        ("app/backend.tfvars", "old = 1\n", "backend"),
        ("common.tfvars", "old = 1\n", "may also be meant"),
    ] {
        check_refused(&[main, ("db/main.tf", main.1), (name, text)], reason);
    }
    let test = "variables {\n  old = 1\n}\nrun \"a\" {\n  module { source = \"../db\" }\n}\n";
    check_refused(&[main, ("db/main.tf", main.1), ("app/a.tftest.hcl", test)], "may also be meant");
}

#[test]
fn a_test_is_read_run_by_run() {
    let test = "run \"setup\" {\n  module { source = \"./tests/setup\" }\n  assert { condition = output.OLD }\n}\n\
                run \"main\" {\n  variables { id = run.setup.OLD }\n  assert { condition = output.old }\n}\n\
                run \"last\" {\n  variables { id = run.main.old }\n\
                override_module {\n    target = module.m\n    outputs = { OLD = 1 }\n  }\n}\n";
    let root = "module \"m\" { source = \"./tests/setup\" }\nvariable \"id\" {}\noutput \"old\" { value = var.id }\n";
    let setup = ("tests/setup/main.tf", "output \"OLD\" { value = 1 }\n");
    check(&[setup, ("main.tf", root), ("tests/a.tftest.hcl", test)], "");
}

#[test]
fn mock_data_and_tests_in_json_are_renamed_too() {
    let main = ("main.tf", "resource \"terraform_data\" \"OLD\" {}\nMOVED");
    let test = ("tests/a.tftest.hcl", "mock_provider \"terraform\" { source = \"./mocks\" }\n");
    let mock = ("mocks/a.tfmock.hcl", "override_resource {\n  target = terraform_data.OLD\n}\n");
    let json = r#"{"run": {"a": {"expect_failures": ["terraform_data.OLD"]}}}"#;
    let moved = "\nmoved {\n  from = terraform_data.old\n  to   = terraform_data.new\n}\n";
    check(&[main, test, mock, ("b.tftest.json", json)], moved);
}
