//! The cache of schemas, and which version a module is checked against.

use serde_json::{Value, json};

use crate::workspace::Workspace;

const LOCK_FILE: &str = ".terraform.lock.hcl";
/// Valid under version 1; version 2 deprecates `name` and drops `size`.
const THING: &str = "resource \"demo_thing\" \"a\" {\n  name = \"a\"\n  size = 1\n}\n";

fn schema(major: u8) -> Value {
    let mut attributes =
        json!({"name": {"type": "string", "optional": true, "deprecated": major == 2}});
    if major == 1 {
        attributes["size"] = json!({"type": "number", "required": true, "description": "In GiB."});
    }
    let provider =
        json!({"resource_schemas": {"demo_thing": {"block": {"attributes": attributes}}}});
    json!({"format_version": "1.0", "provider_schemas": {"registry.terraform.io/hashicorp/demo": provider}})
}

fn lock(version: &str) -> String {
    format!("provider \"registry.terraform.io/hashicorp/demo\" {{\n  version = \"{version}\"\n}}\n")
}

fn requiring(constraints: &str) -> String {
    format!("terraform {{\n  required_providers {{\n    demo = \"{constraints}\"\n  }}\n}}\n")
}

fn calling(source: &str) -> String {
    format!("module \"child\" {{\n  source = \"{source}\"\n}}\n")
}

/// Versions 1.0.0 and 2.0.0 are cached.
fn cached(files: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::with(files);
    for major in [1, 2] {
        let command = format!("schema import - --provider-version hashicorp/demo={major}.0.0");
        assert_eq!(workspace.run_with_input(&command, &schema(major).to_string()).status, 0);
    }
    workspace
}

/// The finding about `size`, as its severity and detail.
fn about_size(workspace: &Workspace, command: &str) -> Option<String> {
    let report = workspace.json(command);
    let found = report["diagnostics"]
        .as_array()?
        .iter()
        .find(|found| found["rule"] == "unknown-argument")?;
    Some(format!("{}: {}", found["severity"].as_str()?, found["detail"].as_str()?))
}

#[test]
fn the_locked_version_is_used_and_no_other() {
    let workspace = cached(&[("main.tf", THING), (LOCK_FILE, &lock("1.0.0"))]);
    assert_eq!(about_size(&workspace, "lint"), None);
    workspace.write(LOCK_FILE, lock("2.0.0"));
    assert!(about_size(&workspace, "lint").unwrap().starts_with("error"));
    assert_eq!(about_size(&workspace, "lint --no-cache"), None);

    workspace.write(LOCK_FILE, lock("2.1.0"));
    assert_eq!(about_size(&workspace, "lint"), None);
    let output = workspace.run("lint").stdout;
    let last = output.lines().last().unwrap();
    assert!(last.contains("hashicorp/demo 2.1.0") && last.contains("`tfhint sync`"), "{last}");
}

#[test]
fn without_a_lock_a_mismatch_is_a_warning_that_names_the_version() {
    let workspace = cached(&[("main.tf", THING), ("other.tf", "locals {\n  a = 1 + []\n}\n")]);
    let finding = about_size(&workspace, "lint").unwrap();
    assert!(
        finding.starts_with("warning") && finding.contains("hashicorp/demo 2.0.0"),
        "{finding}"
    );
    assert_eq!(
        workspace.json("validate")["error_count"],
        1,
        "what no schema causes stays an error"
    );
}

#[test]
fn the_constraints_of_callers_and_their_other_modules_count() {
    let calls = calling("./child") + &calling("./sibling").replace("\"child\"", "\"sibling\"");
    let workspace = cached(&[
        ("main.tf", &calls),
        ("child/main.tf", THING),
        ("sibling/main.tf", &requiring("< 2")),
    ]);
    assert_eq!(about_size(&workspace, "lint"), None);
    workspace.write("sibling/main.tf", requiring("< 3"));
    assert!(about_size(&workspace, "lint").is_some());
}

#[test]
fn a_module_takes_the_version_that_its_callers_lock() {
    let call = calling("../child");
    let workspace = cached(&[("child/main.tf", THING), ("a/main.tf", &call), ("b/main.tf", &call)]);
    workspace.write(&format!("a/{LOCK_FILE}"), lock("2.0.0"));
    assert!(about_size(&workspace, "lint").unwrap().starts_with("error"));
    workspace.write(&format!("b/{LOCK_FILE}"), lock("1.0.0"));
    assert!(about_size(&workspace, "lint").unwrap().starts_with("warning"));

    workspace.write(&format!("child/{LOCK_FILE}"), lock("2.0.0"));
    assert!(about_size(&workspace, "lint").unwrap().starts_with("error"));
    assert_eq!(about_size(&workspace, "validate b"), None);
}

#[test]
fn previews_an_upgrade_without_touching_the_lock_file() {
    let workspace = cached(&[
        ("main.tf", THING),
        ("versions.tf", &requiring("~> 1.0")),
        (LOCK_FILE, &lock("1.0.0")),
    ]);
    let preview = "lint --select deprecated --provider-version hashicorp/demo=2.0.0";
    assert_eq!(workspace.findings(preview), ["main.tf:2 deprecated", "main.tf:3 unknown-argument"]);
    let finding = about_size(&workspace, preview).unwrap();
    assert!(finding.starts_with("error") && finding.contains("hashicorp/demo 2.0.0"), "{finding}");
    assert_eq!(workspace.read(LOCK_FILE), lock("1.0.0"));

    for (wanted, reason) in [
        ("hashicorp/demo=3.0.0", "schema sync --provider-version hashicorp/demo=3.0.0"),
        ("hashicorp/dmeo=2.0.0", "no module here uses"),
        ("hashicorp/demo", "write it like"),
    ] {
        let run = workspace.run(&format!("lint --provider-version {wanted}"));
        assert!(run.status == 2 && run.stderr.contains(reason), "{}", run.stderr);
    }
}

#[test]
fn a_damaged_entry_is_reported_and_causes_no_finding() {
    let workspace = cached(&[("main.tf", THING), (LOCK_FILE, &lock("2.0.0"))]);
    let entry = ".cache/schemas-v1/shared/registry.terraform.io/hashicorp/demo/2.0.0.schema";
    let whole = workspace.bytes(entry);
    for position in [0, whole.len() - 1] {
        let mut damaged = whole.clone();
        damaged[position] ^= 1;
        workspace.write(entry, damaged);
        let run = workspace.run("validate");
        assert_eq!(run.status, 0);
        assert!((run.stdout + &run.stderr).contains("damaged"));
        assert!(workspace.run("schema list").stdout.contains("2.0.0: damaged"));
    }
}

#[test]
fn import_needs_a_version_from_somewhere() {
    let workspace = Workspace::with(&[("root/schema.json", schema(1).to_string())]);
    let run = workspace.run("schema import root/schema.json");
    assert!(
        run.status == 2 && run.stderr.contains("--provider-version hashicorp/demo="),
        "{}",
        run.stderr
    );
    workspace.write(&format!("root/{LOCK_FILE}"), lock("1.2.3"));
    assert_eq!(
        workspace.run("schema import root/schema.json").stdout,
        "hashicorp/demo 1.2.3: imported\n"
    );
}

#[test]
fn lists_shows_and_cleans() {
    let workspace = cached(&[("main.tf", THING), (LOCK_FILE, &lock("1.0.0"))]);
    assert!(
        workspace
            .run("schema list")
            .stdout
            .starts_with("hashicorp/demo 1.0.0: 1 resource type, 0 data sources\n")
    );
    insta::assert_snapshot!(workspace.run("schema show demo_thing").stdout, @r#"
    # hashicorp/demo 1.0.0
    resource "demo_thing" {
      name = string # optional
      # In GiB.
      size = number # required
    }
    "#);
    assert_eq!(
        workspace.json("schema show hashicorp/demo --provider-version hashicorp/demo=2.0.0"),
        schema(2)
    );
    assert!(workspace.run("schema show demo_thnig").stderr.contains("Did you mean `demo_thing`?"));
    assert_eq!(workspace.run("schema show data.demo_thing").status, 2);

    assert_eq!(workspace.run("schema clean hashicorp/other").stdout, "Removed 0 schemas.\n");
    assert_eq!(workspace.run("schema clean").stdout, "Removed 2 schemas.\n");
    assert_eq!(workspace.json("schema list"), json!([]));
}

#[test]
fn a_required_setting_may_come_from_the_environment() {
    let attributes = json!({"region": {"type": "string", "required": true}, "user": {"type": "string", "optional": true}});
    let mut file = schema(1);
    file["provider_schemas"]["registry.terraform.io/hashicorp/demo"]["provider"] =
        json!({"block": {"attributes": attributes}});
    let main = format!("provider \"demo\" {{\n  user = \"a\"\n}}\n{THING}");
    let workspace = Workspace::with(&[
        ("main.tf", main),
        (LOCK_FILE, lock("1.0.0")),
        ("schema.json", file.to_string()),
    ]);
    assert_eq!(workspace.run("schema import schema.json").status, 0);
    assert_eq!(workspace.findings("validate"), ["main.tf:1 missing-argument"]);
    assert!(
        workspace
            .command("validate")
            .env("DEMO_DEFAULT_REGION", "north")
            .output()
            .unwrap()
            .status
            .success()
    );
}
