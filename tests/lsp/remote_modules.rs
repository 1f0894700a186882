//! A remote module, from the action that gets it to the features that then know it.

use serde_json::json;

use crate::actions::choose;
use crate::editor::{Editor, texts};
use crate::workspace::Workspace;

const MODULE: &str = "variable \"name\" {\n  description = \"What it is called.\"\n  default = \"${1}\"\n}\n\
    output \"id\" {\n  value = 1\n}\n";

/// A repository with the module, and its source.
fn published() -> (Workspace, String) {
    let repository = Workspace::main(MODULE);
    for step in [
        "init -q",
        "add -A",
        "-c user.name=test -c user.email=test@git.invalid commit -qm one",
        "tag v1",
    ] {
        let mut git = std::process::Command::new("git");
        git.args(step.split(' ')).current_dir(repository.path("")).env_remove("GIT_DIR");
        assert!(
            git.env("GIT_CONFIG_GLOBAL", repository.path("none"))
                .status()
                .expect("git starts")
                .success()
        );
    }
    let source = format!(
        "git::{}?ref=v1",
        crate::connection::uri(&repository.path("")).trim_end_matches('/')
    );
    (repository, source)
}

#[test]
fn the_action_gets_the_module_of_a_terragrunt_unit() {
    let (_repository, source) = published();
    let text = format!("terraform {{\n  source = \"{source}\"\n}}\ninputs = {{\n  nmae = 1\n}}\n");
    let workspace = Workspace::with(&[("terragrunt.hcl", &*text)]);
    let mut editor = Editor::start(workspace, &[""], json!({}));
    editor.open("terragrunt.hcl");
    editor.expect("terragrunt.hcl", &[]);
    let mut params = editor.place("terragrunt.hcl", "source");
    params["range"] = json!({"start": params["position"], "end": params["position"]});
    params["context"] = json!({"diagnostics": []});
    let actions = editor.request("textDocument/codeAction", params);
    editor.request("workspace/executeCommand", actions[0]["command"].clone());
    editor.expect("terragrunt.hcl", &["undeclared-input"]);
}

#[test]
fn the_action_gets_a_module_that_is_then_checked_and_navigated_but_never_changed() {
    let (_repository, source) = published();
    let text = format!(
        "module \"m\" {{\n  source = \"{source}\"\n  name   = \"a\"\n}}\noutput \"o\" {{\n  value = module.m.ip\n}}\n"
    );
    let mut editor = Editor::start(Workspace::main(text), &[""], json!({}));
    editor.open("main.tf");
    editor.expect("main.tf", &[]);
    choose(&mut editor, "module", "remote modules");
    editor.expect("main.tf", &["unknown-output"]);

    assert_eq!(texts(&editor.at("completion", "main.tf", "module.m.‸ip"), "label"), ["id"]);
    assert!(editor.at("hover", "main.tf", "‸name").to_string().contains("What it is called."));
    let definition = editor.at("definition", "main.tf", "‸name");
    let inside = editor.name(&definition["uri"]);
    assert!(inside.starts_with(".cache/modules-v1/"), "{inside}");

    let mut rename = editor.place("main.tf", "‸name");
    rename["newName"] = "title".into();
    let refusal = editor.response("textDocument/rename", rename).to_string();
    assert!(refusal.contains("own repository"), "{refusal}");
}
