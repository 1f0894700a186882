//! `lint` and `fmt` in a module that must be upgraded first.

use crate::workspace::Workspace;

/// Today's Terraform parses this, and only its type shows its age.
const DATED: &str = "variable \"a\" {\n  type = \"list\"\n}\n\noutput \"o\" {\n  value = \"${length(var.a) / 2}\"\n}\n";
const HALF: &str = "output \"o\" {\n  value = \"${7 / 2}\"\n}\n";
const SAME_IN_BOTH: &str = "output \"o\" {\n  value = \"${upper(\"a\")}\"\n}\n";
const CALL: &str = "module \"m\" {\n  source = \"./m\"\n  a      = []\n}\n";

#[test]
fn nothing_erases_what_shows_that_a_module_is_for_0_11() {
    let workspace = Workspace::main(DATED);
    for command in ["lint --fix", "lint --fix --unsafe-fixes", "lint --deep --fix", "fmt"] {
        let run = workspace.run(command);
        assert!((run.stdout + &run.stderr).contains("`tfhint upgrade`"), "{command}");
        assert_eq!(workspace.read("main.tf"), DATED, "{command}");
    }
    assert_eq!(
        workspace.run_with_input("lint --fix --stdin-filename main.tf", DATED).stdout,
        DATED
    );
    let report = workspace.json("lint");
    assert!(report["diagnostics"].as_array().unwrap().iter().all(|found| found["fix"].is_null()));
    workspace.run("upgrade");
    assert!(workspace.read("main.tf").contains("floor(length(var.a) / 2)"));
}

#[test]
fn a_module_that_is_valid_in_both_is_fixed_only_if_it_means_the_same() {
    let workspace = Workspace::with(&[("half/main.tf", HALF), ("same/main.tf", SAME_IN_BOTH)]);
    assert_eq!(workspace.run("lint --fix").status, 0);
    assert_eq!(workspace.read("half/main.tf"), HALF);
    assert!(workspace.read("same/main.tf").contains("= upper(\"a\")"));
}

#[test]
fn a_fix_does_not_decide_for_a_neighbour() {
    let caller = format!("{SAME_IN_BOTH}module \"m\" {{\n  source = \"./m\"\n}}\n");
    let workspace = Workspace::with(&[("main.tf", caller.as_str()), ("m/main.tf", HALF)]);
    workspace.run("lint --fix");
    assert_eq!(workspace.read("main.tf"), caller);
}

#[test]
fn a_caller_outside_the_paths_counts() {
    let caller = format!("terraform {{\n  required_version = \">= 0.12\"\n}}\n{CALL}");
    let workspace = Workspace::with(&[("main.tf", caller.as_str()), ("m/main.tf", DATED)]);
    workspace.run("lint --fix m");
    assert!(workspace.read("m/main.tf").contains("type = list(any)"));
}

#[test]
fn a_caller_that_was_upgraded_ahead_decides_nothing() {
    let caller = format!("terraform {{\n  required_version = \">= 1.0\"\n}}\n{CALL}");
    let workspace = Workspace::with(&[("main.tf", caller.as_str()), ("m/main.tf", DATED)]);
    workspace.run("lint --fix");
    assert_eq!(workspace.read("m/main.tf"), DATED);
    assert_eq!(workspace.findings("upgrade"), ["m/main.tf:6 upgrade-todo"]);
}
