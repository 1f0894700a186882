//! Terragrunt files in the editor.

use serde_json::{Value, json};

use crate::background::folders_read;
use crate::completion::check_in;
use crate::editor::{Editor, texts};
use crate::workspace::Workspace;

const APP: &str = "live/app/terragrunt.hcl";
const FILES: [(&str, &str); 6] = [
    (
        "modules/app/main.tf",
        "variable \"size\" { type = number }\nvariable \"stage\" { type = string }\n\
         variable \"network\" { type = string }\n\
         output \"all\" { value = [var.size, var.stage, var.network, var.team] }\n",
    ),
    ("modules/network/main.tf", "output \"id\" { value = \"a\" }\n"),
    (
        "live/root.hcl",
        "inputs = { stage = \"dev\" }\ngenerate \"team\" {\n  path = \"team.tf\"\n  \
         if_exists = \"overwrite\"\n  contents = \"variable \\\"team\\\" { default = 1 }\"\n}\n",
    ),
    ("live/network/terragrunt.hcl", "terraform { source = \"../../modules/network\" }\n"),
    (
        APP,
        "include \"root\" { path = \"../root.hcl\" }\nterraform { source = \"../../modules/app\" }\n\
         locals { size = 1 }\n\
         dependency \"network\" {\n  config_path  = \"../network\"\n  mock_outputs = { id = \"x\" }\n}\n\
         inputs = {\n  size    = local.size\n  network = dependency.network.outputs.id\n}\n",
    ),
    (".git/HEAD", ""),
];

fn rename(editor: &mut Editor, name: &str, place: &str, new: &str) -> Value {
    let mut params = editor.place(name, place);
    params["newName"] = new.into();
    editor.response("textDocument/rename", params)
}

#[test]
fn findings_follow_edits_of_the_unit_and_of_its_module() {
    let mut editor = Editor::with(&FILES);
    editor.open(APP);
    editor.open("modules/app/main.tf");
    editor.expect("modules/app/main.tf", &[]);
    editor.replace(APP, "outputs.id", "outputs.di");
    editor.expect(APP, &["unknown-output"]);
    editor.replace(APP, "outputs.di", "outputs.id");
    editor.replace("modules/app/main.tf", "size\" { type = number", "size\" { type = set(bool)");
    editor.expect(APP, &["type-mismatch"]);
}

#[test]
fn inputs_outputs_and_blocks_are_completed() {
    let mut editor = Editor::with(&FILES);
    for (old, new, place, wanted) in [
        ("  size    = local.size", "  si", "  si‸", &["size", "stage"][..]),
        ("outputs.id", "outputs.", "outputs.‸", &["id"]),
        ("local.size", "local.", "local.‸", &["size"]),
        ("dependency.network.outputs.id", "dependency.", "= dependency.‸", &["network"]),
    ] {
        editor.open_with(APP, &FILES[4].1.replace(old, new));
        let items = editor.at("completion", APP, place);
        assert_eq!(texts(&items, "label"), wanted, "{new}");
        editor.close(APP);
    }
    editor.open_with(APP, "dependency \"a\" {\n  conf\n}\n");
    assert!(texts(&editor.at("completion", APP, "conf‸"), "label").contains(&"config_path"));
}

#[test]
fn definitions_lead_to_variables_outputs_and_files() {
    let mut editor = Editor::with(&FILES);
    for (place, file, text) in [
        ("  ‸size    =", "modules/app/main.tf", "\"size\""),
        ("outputs.‸id", "modules/network/main.tf", "\"id\""),
        ("local.‸size", APP, "size"),
        ("dependency.‸network", APP, "\"network\""),
        ("../‸root.hcl", "live/root.hcl", ""),
        ("\"../‸network\"", "live/network/terragrunt.hcl", ""),
        ("modules/‸app", "modules/app/main.tf", ""),
    ] {
        let found = editor.at("definition", APP, place);
        assert_eq!(editor.name(&found["uri"]), file, "{place}");
        assert_eq!(editor.slice(file, &found["range"]), text);
    }
}

#[test]
fn rename_reaches_inputs_shared_files_reads_and_mocks() {
    let mut editor = Editor::with(&FILES);
    for (file, place, new) in [
        (APP, "  ‸size    =", "width"),
        ("modules/app/main.tf", "\"‸stage", "phase"),
        ("modules/network/main.tf", "\"‸id", "key"),
    ] {
        let response = rename(&mut editor, file, place, new);
        assert!(response["error"].is_null(), "{response}");
        editor.apply(&response["result"]);
        editor.save_all();
    }
    let unit = editor.text(APP);
    assert!(unit.contains("width ") && unit.contains("local.size"), "{unit}");
    assert!(unit.contains("{ key = ") && unit.contains("outputs.key"), "{unit}");
    assert!(editor.text("live/root.hcl").contains("phase ="));
    assert_eq!(editor.workspace.findings("lint"), [""; 0]);
}

#[test]
fn rename_refuses_what_it_cannot_follow() {
    let source = "terraform { source = \"../../modules/app\" }\n";
    let (size, id) = (("modules/app/main.tf", "\"‸size"), ("modules/network/main.tf", "\"‸id"));
    let generate = "generate \"a\" {\n path = \"a.tf\"\n if_exists = \"skip\"\n contents =";
    for (unit, (file, place), reason) in [
        (format!("{source}inputs = yamldecode(\"size: 1\")\n"), size, "without writing its name"),
        (format!("{source}inputs = jsondecode(get_env(\"A\"))\n"), size, "cannot tell"),
        (format!("{source}inputs = {{ new = 1 }}\n"), size, "already"),
        (
            format!("{source}{generate} \"locals {{ a = var.size }}\"\n}}\n"),
            size,
            "generated files",
        ),
        (format!("{source}{generate} get_env(\"A\")\n}}\n"), size, "whose content"),
        (
            "include \"a\" { path = \"../root.hcl\" }\nterraform { source = \"tfr:///a/b/c\" }\n"
                .into(),
            ("modules/app/main.tf", "\"‸stage"),
            "another module",
        ),
        (
            "dependency \"a\" { config_path = \"../network\" }\ninputs = dependency.a.outputs\n"
                .into(),
            id,
            "all the outputs",
        ),
    ] {
        let mut editor =
            Editor::with(&[&FILES[..], &[("live/other/terragrunt.hcl", &*unit)]].concat());
        let response = rename(&mut editor, file, place, "new");
        let message = response["error"]["message"].as_str().unwrap_or_default();
        assert!(message.contains(reason), "{unit}: {response}");
    }
}

#[test]
fn functions_and_the_local_values_of_other_files_are_completed_and_found() {
    let shared = ("live/env.hcl", "locals {\n  region = \"a\"\n}\n");
    let mut editor = Editor::with(&[&FILES[..], &[shared]].concat());
    let start = "include \"env\" {\n  path   = \"../env.hcl\"\n  expose = true\n}\n\
                 locals {\n  env = read_terragrunt_config(find_in_parent_folders(\"env.hcl\"))\n";
    for (typed, expected) in [
        ("a = find‸", "find_in_parent_folders merge local !templatestring…"),
        ("a = local.env.‸", "inputs locals"),
        ("a = local.env.locals.‸", "region"),
        ("a = \"${include.env.locals.re‸}\"", "region"),
    ] {
        check_in(&mut editor, APP, &format!("{start}  {typed}\n}}\n"), expected);
    }
    let typed = format!("{start}  a = local.env.locals.‸region\n}}\n");
    let found = editor.typing_in("definition", APP, &typed);
    assert_eq!(editor.name(&found["uri"]), shared.0);
    assert_eq!(editor.slice(shared.0, &found["range"]), "region");
}

#[test]
fn closed_units_follow_an_edit_of_their_module_or_of_a_dependency() {
    let mut editor = Editor::with(&FILES);
    editor.replace("modules/app/main.tf", "size\" { type = number", "size\" { type = set(bool)");
    editor.expect(APP, &["type-mismatch"]);
    editor.close("modules/app/main.tf");
    editor.expect(APP, &[]);
    editor.open("modules/network/main.tf");
    editor.replace("modules/network/main.tf", "\"id\"", "\"key\"");
    editor.expect(APP, &["unknown-output"]);
}

#[test]
fn among_many_units_an_edit_reads_few_and_no_error_is_false() {
    let workspace = Workspace::with(&FILES);
    workspace.write(".git/index", "live/app/terragrunt.hcl");
    (0..120).for_each(|it| workspace.write(&format!("live/a{it}/terragrunt.hcl"), FILES[4].1));
    let mut editor = Editor::start(workspace, &[""], json!({}));
    editor.open(FILES[0].0);
    assert_eq!(editor.diagnostics(FILES[0].0), json!([]));
    editor.work_until_rest();
    editor.replace(FILES[0].0, "output", "\noutput");
    assert_eq!(editor.diagnostics(FILES[0].0), json!([]));
    let read = folders_read(&editor.work_until_rest());
    assert!(matches!(read[..], [0..40, (120..)]), "{read:?}");
    let typed = FILES[4].1.replace("outputs.id", "outputs.‸");
    check_in(&mut editor, APP, &typed, "id");
}

#[test]
fn a_shared_file_gets_the_inputs_of_all_its_units_and_mocks_stand_in_for_a_remote_module() {
    let network = format!("include {{ path = \"../root.hcl\" }}\n{}", FILES[3].1);
    let mut editor = Editor::with(&FILES);
    editor.workspace.write(FILES[3].0, &network);
    editor.workspace.write("modules/network/more.tf", "variable \"range\" {}\n");
    check_in(&mut editor, "live/root.hcl", "inputs = {\n  ‸\n}\n", "network range size stage");
    let outline = editor.request("textDocument/documentSymbol", editor.document("live/root.hcl"));
    assert_eq!(texts(&outline, "name"), ["inputs"]);
    editor.open_with(FILES[3].0, "terraform { source = \"tfr:///a/b/c\" }\n");
    check_in(&mut editor, APP, &FILES[4].1.replace("outputs.id", "outputs.‸"), "id");
}
