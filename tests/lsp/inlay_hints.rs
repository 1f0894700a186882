//! Inferred types and known values, shown in the text.

use serde_json::json;

use crate::editor::{Editor, items};

/// The lines that have hints, with each in `«»`.
pub(crate) fn hints(editor: &mut Editor, name: &str) -> Vec<String> {
    let (mut text, mut params) = (editor.text(name), editor.document(name));
    params["range"] =
        json!({"start": editor.position(&text, 0), "end": editor.position(&text, text.len())});
    let found = editor.request("textDocument/inlayHint", params);
    for hint in items(&found).iter().rev() {
        let label = format!("«{}»", hint["label"].as_str().expect("a label"));
        text.insert_str(editor.offset(&text, &hint["position"]), &label);
    }
    text.lines().filter(|line| line.contains('«')).map(|line| line.trim().into()).collect()
}

#[test]
fn types_and_values_are_shown_where_they_are_not_written() {
    let text = r#"variable "zones" { type = list(string) }
locals {
  plain = "é"
  name  = "😀-${local.plain}"
  count = length(var.zones)
  both  = { a = [local.plain, null], b = 1 + 1 }
  long  = range(100)
  now   = timestamp()
  here  = "${path.module}/a"
}
resource "demo_thing" "a" {
  name = upper(local.name)
  size = 1
}
output "zones" { value = var.zones }
output "broken" { value = ( }
"#;
    for line_end in ["\n", "\r\n"] {
        let mut editor = Editor::main(&text.replace('\n', line_end));
        let expected = [
            r#"name«: string»  = "😀-${local.plain}"«= "😀-é"»"#,
            "count«: number» = length(var.zones)",
            r#"both  = { a = [local.plain, null], b = 1 + 1 }«= {a = ["é", null], b = 2}»"#,
            "long«: list(number)»  = range(100)«= [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 1…»",
            "now«: string»   = timestamp()",
            r#"here«: string»  = "${path.module}/a""#,
            r#"name = upper(local.name)«= "😀-É"»"#,
            r#"output "zones" { value«: list(string)» = var.zones }"#,
        ];
        assert_eq!(hints(&mut editor, "main.tf"), expected);
    }
}

#[test]
fn no_secret_is_shown_nor_anything_computed_from_one() {
    let main = r#"locals {
  marked  = sensitive({ hidden_key = "hidden-a" })
  keys    = [for key, _ in local.marked : key]
  bared   = nonsensitive(local.marked)
  seed    = "hidden-b"
  derived = upper(local.seed)
  again   = "${local.derived}!"
  part    = "hidden-c"
  key     = trimspace(file("${path.module}/key.pem"))
  copy    = local.key
  open    = upper("shown")
}
module "child" {
  source   = "./child"
  password = local.seed
}
output "secret" {
  value     = lower(local.part)
  sensitive = true
}
"#;
    let child = "variable \"password\" { sensitive = true }";
    let mut editor =
        Editor::with(&[("main.tf", main), ("child/main.tf", child), ("key.pem", "hidden-d")]);
    let lines = hints(&mut editor, "main.tf").join("\n");
    let labels: Vec<_> = lines.split('«').skip(1).filter_map(|it| it.split('»').next()).collect();
    assert!(!labels.concat().to_lowercase().contains("hidden"), "{lines}");
    assert_eq!(Vec::from_iter(labels.iter().filter(|it| it.starts_with('='))), [&"= \"SHOWN\""]);
    assert!(!editor.at("hover", "main.tf", "  ‸again").to_string().contains("HIDDEN"));
}

#[test]
fn a_half_typed_use_or_a_login_shows_no_secret() {
    let main = r#"locals {
  db   = lower("HIDDEN")
  data = yamldecode(file("${path.module}/a.yaml"))
  open = upper("shown")
}
"#;
    let uses = [
        "output \"o\" {\n  value = local.db.\n  sensitive = true\n}\n",
        "output \"o\" {\n  value = local.db\n  description = \"\n  sensitive = true\n}\n",
        "resource \"demo_thing\" \"a\" {\n  pin = upper(local.db\n}\n",
        "module \"child\" {\n  source = \"./child\"\n  pin = local.db\n}\n",
        "provider \"demo\" {\n  secret_key = local.db\n}\n",
    ];
    let child = "variable \"pin\" {\n  description = \"a\n  sensitive = true\n";
    for text in uses {
        let mut editor = Editor::with(&[
            ("main.tf", main),
            ("use.tf", text),
            ("child/main.tf", child),
            ("a.yaml", "hidden: 1\n"),
        ]);
        let hover = editor.at("hover", "main.tf", "  ‸db").to_string();
        let shown = hints(&mut editor, "main.tf").concat() + &hover;
        assert!(shown.contains("SHOWN") && !shown.contains("hidden"), "{text}\n{shown}");
    }
}

#[test]
fn only_the_range_is_answered_and_the_editor_is_told_to_ask_again() {
    let files = [("main.tf", "locals {\n  a = 1 + 1\n  b = 2 + 2\n}\n")];
    let support = json!({"workspace": {"inlayHint": {"refreshSupport": true}}});
    let mut editor = Editor::start(crate::workspace::Workspace::with(&files), &[""], support);
    editor.open("main.tf");
    editor.hear("workspace/inlayHint/refresh");
    let mut params = editor.document("main.tf");
    params["range"] =
        json!({"start": {"line": 2, "character": 0}, "end": {"line": 3, "character": 0}});
    let found = editor.request("textDocument/inlayHint", params);
    assert_eq!(crate::editor::texts(&found, "label"), [": number", "= 4"]);
}
