//! A provider's limits and a team's policies, in the editor.

use serde_json::json;

use crate::editor::{Editor, texts};
use crate::workspace::Workspace;

fn editor(text: &str, settings: &str) -> Editor {
    let workspace = Workspace::with(&[("main.tf", text), (".tfhint.hcl", settings)]);
    crate::demo_limits::cache(&workspace);
    let mut editor = Editor::start(workspace, &[""], json!({}));
    editor.open("main.tf");
    editor
}

#[test]
fn allowed_values_are_completed_in_and_out_of_quotes() {
    let mut editor = editor("", "");
    for (line, expected) in [
        ("tier = \"‸\"", &["standard", "archive"][..]),
        ("tier = \"st.a‸", &["standard", "archive"]),
        ("zones = [\"a\", \"‸\"]", &["a", "b"]),
        ("tier = ‸", &["\"standard\"", "\"archive\""]),
        ("snapshot = \"‸\"", &[]),
    ] {
        let list = editor
            .typing("completion", &format!("resource \"demo_volume\" \"a\" {{\n  {line}\n}}\n"));
        let labels = texts(&list, "label");
        assert!(
            labels.starts_with(expected) && labels.is_empty() == expected.is_empty(),
            "{line}: {labels:?}"
        );
    }
}

#[test]
fn hover_shows_limits_and_findings_include_policies() {
    let text = r#"resource "demo_volume" "a" {
  size = 500
  dynamic "backup" {
    for_each = [1]
    content { days = 1 }
  }
}
"#;
    let policy = "policy \"tiered\" {\n resource = [\"*\"]\n condition = self.tier != null\n error_message = \"Set a tier\"\n}\n";
    let mut editor = editor(text, policy);
    editor.expect("main.tf", &["tiered", "invalid-value"]);
    for (place, part) in
        [("‸size", "from 1 to 100"), ("‸size", "with `snapshot`"), ("‸days", "from 1 to 35")]
    {
        let shown = editor.at("hover", "main.tf", place)["contents"]["value"].to_string();
        assert!(shown.contains(part), "{shown}");
    }
}
