//! Recipes that a user writes: what the built-in ones use only with large schemas, and mistakes.

use super::providers::{SERVER, TODO, project, requiring, upgrade};
use crate::workspace::Workspace;

fn with_recipe(main: &str, subjects: &str) -> Workspace {
    let workspace = project(&[("main.tf", main), ("versions.tf", &requiring("1.5.0"))]);
    workspace
        .write("demo-2.hcl", format!("providers = [\"hashicorp/demo\"]\nmajor = 2\n{subjects}"));
    workspace
}

#[test]
fn a_name_that_the_new_schema_lacks_gets_a_warning() {
    let workspace = with_recipe(
        SERVER,
        r#"resource "demo_server" {
  rename "title" { to = "lable" }
  default "teir" { value = "basic" }
}
resource "demo_srever" {
  rename "title" { to = "label" }
}
"#,
    );
    let warnings = workspace.run("upgrade --recipe demo-2.hcl --provider hashicorp/demo=2 --check");
    for expected in [
        "demo-2.hcl, line 4: hashicorp/demo 2.1.0 lacks or deprecates `lable`.",
        "line 5: hashicorp/demo 2.1.0 lacks or deprecates `teir`.",
        "line 8: hashicorp/demo 2.1.0 has no `demo_srever`.",
    ] {
        assert!(warnings.stderr.contains(expected), "{}", warnings.stderr);
    }
    let short = workspace.run("upgrade --recipe demo-2.hcl --provider hashicorp/demo=1 --check");
    assert!(short.stderr.contains("It is not followed"), "{}", short.stderr);
}

#[test]
fn a_correct_recipe_gets_no_warning() {
    let run = upgrade(&project(&[("main.tf", SERVER)]), "");
    assert!(!run.stderr.contains("in the recipe"), "{}", run.stderr);
}

#[test]
fn a_split_can_leave_an_argument_behind() {
    let main =
        "resource \"demo_bucket\" \"a\" {\n  versioning {\n    enabled = true # why\n  }\n}\n";
    let subjects = r#"resource "demo_bucket" {
  split "versioning" {
    to        = "demo_bucket_versioning"
    arguments = { bucket = self.id, status = "On" }
    keep      = ["name"]
    import    = self.id

    move "versioning.enabled" {
      to  = "name"
      map = { true = "on", false = "off" }
    }
  }
}
"#;
    let workspace = with_recipe(main, subjects);
    upgrade(&workspace, "");
    let after = workspace.read("main.tf");
    assert!(
        after.starts_with("resource \"demo_bucket\" \"a\" {\n  name = \"on\" # why\n}"),
        "{after}"
    );
    assert_eq!(workspace.json("validate")["error_count"], 0, "{after}");

    let workspace =
        with_recipe(&main.replace("  versioning", "  name = \"a\"\n  versioning"), subjects);
    upgrade(&workspace, "");
    let after = workspace.read("main.tf");
    assert!(after.contains(TODO) && after.contains("enabled = true # why"), "{after}");
}

#[test]
fn an_empty_provider_block_gets_a_default_only_in_a_root_module() {
    let subjects = "provider {\n  default \"key_files\" { value = [] }\n}\n";
    for (settings, is_root) in [("", false), ("terraform {\n  backend \"local\" {}\n}\n", true)] {
        let workspace = with_recipe(&format!("{settings}provider \"demo\" {{}}\n"), subjects);
        upgrade(&workspace, "");
        assert_eq!(workspace.read("main.tf").contains("key_files = []"), is_root);
    }
}

#[test]
fn what_only_a_plan_can_tell_gets_a_todo() {
    let subjects = r#"resource "demo_server" {
  todo "name" {
    values      = ["old"]
    or_computed = true
    why         = "Check the name."
  }
  default "tier" {
    value  = "basic"
    if_set = ["cpu"]
  }
}
"#;
    for (body, is_marked) in [
        ("name = \"new\"", false),
        ("name = terraform.workspace", true),
        ("cpu {}", false),
        ("dynamic \"cpu\" {\nfor_each = []\ncontent {}\n}", true),
    ] {
        let workspace =
            with_recipe(&format!("resource \"demo_server\" \"a\" {{\n{body}\n}}\n"), subjects);
        upgrade(&workspace, "");
        assert_eq!(workspace.read("main.tf").contains(TODO), is_marked, "{body}");
    }
}
