//! The recipes of provider upgrades, as quick fixes for `deprecated` warnings.

use serde_json::json;

use crate::actions::choose;
use crate::editor::Editor;
use crate::workspace::Workspace;

#[test]
fn a_deprecated_argument_and_its_reference_get_an_unsafe_fix() {
    let main = "resource \"aws_eip\" \"a\" {\n  vpc = true\n}\n\noutput \"a\" {\n  value = aws_eip.a.vpc\n}\n";
    let attributes = json!({
        "vpc": {"type": "bool", "optional": true, "deprecated": true},
        "domain": {"type": "string", "optional": true},
    });
    let provider = json!({"resource_schemas": {"aws_eip": {"block": {"attributes": attributes}}}});
    let schemas = json!({"registry.terraform.io/hashicorp/aws": provider});
    let document = json!({"format_version": "1.0", "provider_schemas": schemas}).to_string();
    let workspace = Workspace::main(main);
    let import = "schema import - --provider-version hashicorp/aws=5.0.0";
    assert_eq!(workspace.run_with_input(import, &document).status, 0);

    let capabilities = json!({"workspace": {"workspaceEdit": {"documentChanges": true}}});
    let mut editor = Editor::start(workspace, &[""], capabilities);
    editor.open("main.tf");
    editor.expect("main.tf", &["deprecated", "deprecated"]);
    for place in ["vpc = true", "aws_eip.a.vpc"] {
        choose(&mut editor, place, "has it (unsafe)");
    }
    let fixed =
        main.replace("vpc = true", "domain = \"vpc\"").replace("a.vpc", "a.domain == \"vpc\"");
    assert_eq!(editor.text("main.tf"), fixed);
    editor.expect("main.tf", &[]);
}
