//! Which provider and version `schema sync` looks for. Its offline failures name them.

use crate::workspace::Workspace;

const LOCK_FILE: &str = ".terraform.lock.hcl";

fn requiring(source: &str) -> String {
    format!(
        "terraform {{\n  required_providers {{\n    b = {{ source = \"{source}\" }}\n  }}\n}}\n"
    )
}

fn entry(host: &str, version: &str) -> String {
    format!("provider \"{host}/a/b\" {{\n  version = \"{version}\"\n}}\n")
}

/// What the run could not get.
fn wanted(workspace: &Workspace, options: &str) -> Vec<String> {
    let errors = workspace.run(&format!("schema sync --offline {options}")).stderr;
    errors.lines().filter_map(|line| line.split(": ").nth(1)).map(String::from).collect()
}

#[test]
fn opentofu_moves_only_a_source_without_a_host_to_its_registry() {
    let wanted = |source| wanted(&Workspace::with(&[("main.tofu", requiring(source))]), "");
    assert_eq!(wanted("a/b"), ["registry.opentofu.org/a/b"]);
    assert_eq!(wanted("registry.terraform.io/a/b"), ["a/b"]);
}

#[test]
fn the_lock_entry_of_the_dialect_comes_first() {
    let lock = entry("registry.terraform.io", "1.0.0") + &entry("registry.opentofu.org", "2.0.0");
    let workspace = Workspace::with(&[("main.tf", requiring("a/b")), (LOCK_FILE, lock)]);
    assert_eq!(wanted(&workspace, "--dialect terraform"), ["a/b 1.0.0"]);
    assert_eq!(wanted(&workspace, "--dialect tofu"), ["registry.opentofu.org/a/b 2.0.0"]);
    workspace.write("main.tf", requiring("registry.terraform.io/a/b"));
    assert_eq!(wanted(&workspace, "--dialect tofu"), ["a/b 1.0.0"]);
}

#[test]
fn an_unreadable_lock_entry_costs_only_its_own_provider() {
    let host = "registry.terraform.io";
    let module = requiring("a/b") + "resource \"demo_thing\" \"a\" {}\n";
    let demo = "provider \"registry.terraform.io/hashicorp/demo\" {\n  version = \"3.0.0\"\n}\n";
    let workspace = Workspace::with(&[
        ("one/main.tf", module),
        ("one/.terraform.lock.hcl", entry(host, "junk") + demo),
        ("two/main.tf", requiring("a/b")),
        ("two/.terraform.lock.hcl", entry(host, "2.0.0")),
    ]);
    assert_eq!(wanted(&workspace, ""), ["a/b 2.0.0", "a/b", "hashicorp/demo 3.0.0"]);
    let run = workspace.run("schema sync --offline");
    assert_eq!((run.status, run.stderr.matches("cannot use the lock file").count()), (2, 1));
}
