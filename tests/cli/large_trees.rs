//! A large tree is linted in parts, which must not show in the result.

use crate::workspace::Workspace;

const FORMATS: [&str; 8] =
    ["text", "json", "compact", "sarif", "github", "gitlab", "junit", "checkstyle"];
const UNUSED: &str = "variable \"size\" {\n  type = number\n}\n";

/// `a` and `z` get what the test gives them. The modules between fill several parts.
fn tree(files: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::with(files);
    for number in 0..70 {
        let padding = "-".repeat(12_000);
        let text =
            format!("resource \"acme_box\" \"b\" {{\n  name = var.n{number}\n}}\n# {padding}\n");
        workspace.write(&format!("m{number}/main.tf"), text);
    }
    workspace
}

/// `--fix` holds the whole tree, and finds nothing to fix in these.
fn assert_same_as_whole(workspace: &Workspace, flags: &str) -> String {
    let [parts, whole] = ["lint", "lint --fix"].map(|it| workspace.run(&format!("{it} {flags}")));
    assert_eq!((parts.status, &parts.stdout, parts.stderr), (1, &whole.stdout, whole.stderr));
    parts.stdout
}

#[test]
fn every_format_is_that_of_the_whole_tree() {
    let remote = "module \"m\" {\n  source  = \"acme/box/cloud\"\n  version = \"1.0.0\"\n}\n";
    let workspace = tree(&[("a/main.tf", UNUSED), ("z/main.tf", remote)]);
    for format in FORMATS {
        let printed = assert_same_as_whole(&workspace, &format!("--format {format}"));
        assert!(printed.contains("m0/main.tf") && printed.contains("m69/main.tf"), "{format}");
    }
    assert!(assert_same_as_whole(&workspace, "--statistics").contains("70 errors, 1 warning"));
}

#[test]
fn a_baseline_hides_findings_in_every_part() {
    let workspace = tree(&[("a/main.tf", UNUSED)]);
    workspace.run("lint --write-baseline known.json");
    workspace.write("z/main.tf", UNUSED);
    let printed = assert_same_as_whole(&workspace, "--baseline known.json");
    assert!(printed.contains("Not shown: 71 findings in the baseline."), "{printed}");
}

#[test]
fn a_caller_far_from_its_module_still_sets_its_variables() {
    let call = |source| format!("module \"a\" {{\n  source = {source}\n  size   = 1\n}}\n");
    let computed = call("local.place") + "locals {\n  place = \"../a\"\n}\n";
    let json = r#"{"module": {"a": {"source": "../a", "size": 1}}}"#;
    let run = "run \"r\" {\n  module {\n    source = \"../a\"\n  }\n  variables {\n    size = 1\n  }\n}\n";
    for setter in [
        ("z/main.tf", &*call("\"../a\"")),
        ("z/main.tf", &call("/* hidden */ \"../a\"")),
        ("z/main.tf", &computed),
        ("z/main.tf", &call("var.unknown")),
        ("z/main.tf.json", json),
        ("z/main.tftest.hcl", run),
        ("z/prod.tfvars", "size = 1\n"),
    ] {
        let printed = assert_same_as_whole(&tree(&[("a/main.tf", UNUSED), setter]), "");
        assert!(printed.contains("`var.size` is never used"), "{setter:?}");
        assert!(!printed.contains("Remove `var.size`"), "{setter:?}");
    }
    let alone = assert_same_as_whole(&tree(&[("a/main.tf", UNUSED)]), "");
    assert!(alone.contains("Remove `var.size`"));
}

#[cfg(unix)]
#[test]
fn a_file_that_is_linked_from_afar_is_known_to_be_shared() {
    let user = "output \"size\" {\n  value = var.size\n}\n";
    let workspace = tree(&[("a/main.tf", UNUSED), ("z/main.tf", user)]);
    workspace.link("z/shared.tf", "../a/main.tf");
    assert!(!assert_same_as_whole(&workspace, "").contains("never used"));
}

#[test]
fn a_value_for_the_secret_of_another_part_is_masked() {
    let variable = |flag| {
        format!(
            "variable \"keys\" {{\n  type      = map(string)\n  sensitive = {flag}\n}}\n\
             output \"keys\" {{\n  value     = var.keys\n  sensitive = {flag}\n}}\n"
        )
    };
    let values = "keys = { a = \"hunter2\", a = \"hunter3\" }\n";
    for setter in [
        ("z/prod.tfvars", values),
        ("y/prod.tfvars", values),
        ("z/a.tftest.hcl", "variables {\n  keys = \"hunter2\" +\n}\n"),
    ] {
        let workspace =
            tree(&[("a/main.tf", &variable(true)), ("y/main.tf", &variable(false)), setter]);
        let printed = assert_same_as_whole(&workspace, "");
        assert!(printed.contains(setter.0) && !printed.contains("hunter"), "{printed}");
    }
}

#[test]
fn a_broken_policy_is_reported_once() {
    let policy = "policy \"broken\" {\n  resource      = [\"acme_box\"]\n  \
                  condition     = upper(self) == \"\"\n  error_message = \"No.\"\n}\n";
    let printed = assert_same_as_whole(&tree(&[(".tfhint.hcl", policy)]), "--format compact");
    assert_eq!(printed.matches("[broken-policy]").count(), 1, "{printed}");
}
