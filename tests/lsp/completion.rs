//! Completion in half-typed code.

use serde_json::json;

use crate::editor::{Editor, items, texts};

const DECLARATIONS: &str = r#"
variable "zone" { type = string }
variable "disks" { type = map(object({ gib = number, kind = string })) }
locals {
  tags = { team = "a", stage = "b" }
}
data "demo_zone" "here" {}
resource "demo_thing" "one" {}
resource "demo_thing" "many" { count = 2 }
module "child" { source = "./child" }
"#;
const CHILD: &str = r#"
variable "width" { type = number }
variable "disk" { type = list(object({ gib = number, kind = string })) }
output "area" { value = { square = 1 } }
"#;

fn editor() -> Editor {
    Editor::with(&[
        ("main.tf", ""),
        ("other.tf", DECLARATIONS),
        ("child/main.tf", CHILD),
        ("a.tfvars", ""),
    ])
}

/// `expected` lists all labels; or, if it has a `…`, some of them, and with a `!` some that are absent.
#[track_caller]
fn check(editor: &mut Editor, typed: &str, expected: &str) {
    check_in(editor, "main.tf", typed, expected);
}

#[track_caller]
pub(crate) fn check_in(editor: &mut Editor, name: &str, typed: &str, expected: &str) {
    let list = editor.typing_in("completion", name, typed);
    let mut labels = texts(&list, "label");
    labels.sort_unstable();
    let Some(some) = expected.strip_suffix('…') else {
        return assert_eq!(labels.join(" "), expected, "{typed}");
    };
    for word in some.split_whitespace() {
        assert_eq!(
            labels.contains(&word.trim_start_matches('!')),
            !word.starts_with('!'),
            "{word}: {typed}\n{labels:?}"
        );
    }
}

#[test]
fn block_types_labels_and_arguments() {
    let mut editor = editor();
    for (typed, expected) in [
        ("res‸", "resource variable locals !name …"),
        ("resource \"‸", "demo_thing terraform_data"),
        ("resource \"demo_‸\" \"x\" {\n}\n", "demo_thing terraform_data"),
        ("data \"‸\"", "demo_zone terraform_remote_state"),
        ("provider \"‸", "demo"),
        (
            "resource \"demo_thing\" \"x\" {\n  name = 1\n  ‸\n}\n",
            "size rule dynamic count lifecycle !name !id …",
        ),
        ("resource \"demo_thing\" \"x\" {\n  si‸", "size …"),
        ("resource \"demo_thing\" \"x\" {\n  si‸ze = 1\n}\n", "size …"),
        ("resource \"demo_thing\" \"x\" {\n  name = 1 +\n  si‸\n}\n", "size …"),
        ("resource \"demo_thing\" \"x\" {\n  rule {\n    ‸\n", "port"),
        ("resource \"demo_thing\" \"x\" { ‸ }", "name …"),
        ("resource \"demo_thing\" \"x\" {\n  dynamic \"‸\n}\n", "rule"),
        (
            "resource \"demo_thing\" \"x\" {\n  dynamic \"rule\" {\n    content {\n p‸\n}\n}\n}\n",
            "port",
        ),
        (
            "resource \"demo_thing\" \"x\" {\n  lifecycle {\n ignore_changes = [‸\n}\n}\n",
            "label name rule size",
        ),
        ("variable \"x\" {\n  ‸\n}\n", "type default validation …"),
        ("variable \"x\" {\n  type = list(‸\n}\n", "string object !var …"),
        ("module \"x\" {\n  source = \"./child\"\n  ‸\n}\n", "width disk for_each !source …"),
        ("module \"x\" {\n  source = \"./child\"\n  disk = [{ gib = 1, ‸ }]\n}\n", "kind"),
        ("# res‸", ""),
    ] {
        check(&mut editor, typed, expected);
    }
    editor.open("a.tfvars");
    assert_eq!(texts(&editor.at("completion", "a.tfvars", ""), "label"), ["zone", "disks"]);
}

#[test]
fn references_attributes_and_functions() {
    let mut editor = editor();
    for (typed, expected) in [
        ("‸", "var local module data demo_thing each upper !count !self …"),
        ("[for disk in var.disks : ‸", "disk var …"),
        ("provider::terr‸", "provider::terraform::encode_expr …"),
        ("var.‸", "disks zone"),
        ("1-var.z‸", "disks zone"),
        ("upper(lower(var.‸", "disks zone"),
        ("\"a-${var.‸", "disks zone"),
        ("\"a-${var.‸}-b\"", "disks zone"),
        ("<<E\n${var.‸}\nE", "disks zone"),
        ("true ? var.‸", "disks zone"),
        ("[for x in var.‸]", "disks zone"),
        ("[\n    1,\n    var.‸\n  ]", "disks zone"),
        ("{\n    a = local.‸\n    b = 1\n  }", "tags"),
        ("local.tags.‸", "stage team"),
        ("data.‸", "demo_zone"),
        ("data.demo_zone.‸", "here"),
        ("demo_thing.‸", "many one x"),
        ("demo_thing.one.‸", "id label name rule size"),
        ("demo_thing.many.‸", ""),
        ("demo_thing.many[0].‸", "id label name rule size"),
        ("demo_thing.many[*].‸", "id label name rule size"),
        ("demo_thing.one.rule[0].‸", "port"),
        ("module.child.‸", "area"),
        ("module.child.area.‸", "square"),
        ("each.‸", "key value"),
        ("each.value.‸", "gib kind"),
        ("var.disks[\"a\"].k‸", "gib kind"),
        ("values(var.disks)[*].‸", "gib kind"),
        ("[for disk in var.disks : disk.‸", "gib kind"),
        ("\"plain ‸\"", ""),
    ] {
        for ending in ["\n}\n", ""] {
            let text = format!(
                "resource \"demo_thing\" \"x\" {{\n  for_each = var.disks\n  name = {typed}{ending}"
            );
            check(&mut editor, &text, expected);
        }
    }
}

#[test]
fn an_item_replaces_the_word_and_brings_what_must_follow() {
    let mut editor = editor();
    for (typed, label, result) in [
        ("outp‸", "output", "output \"${1:name}\" {\n\t$0\n}"),
        ("output \"o\" {\n  va‸l\n}", "value", "output \"o\" {\n  value = \n}"),
        ("output \"o\" {\n  va‸ = 1\n}", "value", "output \"o\" {\n  value = 1\n}"),
        ("output \"é\" { value = up‸ }", "upper", "output \"é\" { value = upper($0) }"),
    ] {
        let list = editor.typing("completion", typed);
        let item = items(&list).iter().find(|item| item["label"] == label).unwrap();
        editor.apply_to("main.tf", &json!([item["textEdit"]]));
        assert_eq!(editor.text("main.tf"), result);
    }
}
