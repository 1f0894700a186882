//! `tfhint upgrade --provider`, with a small made-up provider whose recipe uses every operation.

use serde_json::json;

use crate::workspace::{Run, Workspace, repository};

pub(super) const UPGRADE: &str = "upgrade --recipe demo-2.hcl --provider hashicorp/demo=2.1.0";
pub(super) const TODO: &str = "TF-UPGRADE-TODO";
pub(super) const SERVER: &str = "resource \"demo_server\" \"a\" {\n  title = \"a\"\n}\n";

pub(super) fn fixture(name: &str) -> String {
    std::fs::read_to_string(repository("fixtures/migrate").join(name)).expect("a fixture")
}

pub(super) fn requiring(constraint: &str) -> String {
    let entry = format!("demo = {{ source = \"hashicorp/demo\", version = \"{constraint}\" }}");
    format!("terraform {{\n  required_providers {{\n    {entry}\n  }}\n}}\n")
}

fn lock(version: &str) -> String {
    format!("provider \"registry.terraform.io/hashicorp/demo\" {{\n  version = \"{version}\"\n}}\n")
}

/// Versions 1.5.0 and 2.1.0 are cached, and the recipe is in the folder.
pub(super) fn project(files: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::with(files);
    workspace.write("demo-2.hcl", fixture("demo-2.hcl"));
    for (file, version) in [("demo-1.json", "1.5.0"), ("demo-2.json", "2.1.0")] {
        let command = format!("schema import - --provider-version hashicorp/demo={version}");
        assert_eq!(workspace.run_with_input(&command, &fixture(file)).status, 0);
    }
    workspace
}

/// Also checks that a second run changes nothing.
pub(super) fn upgrade(workspace: &Workspace, options: &str) -> Run {
    let first = workspace.run(&format!("{UPGRADE} {options}"));
    assert!(first.status < 2, "{}", first.stderr);
    let second = workspace.run(&format!("{UPGRADE} {options} --diff"));
    assert_eq!(second.stdout, "", "a second run changes it again");
    first
}

fn cases() -> impl Iterator<Item = String> {
    let entries = std::fs::read_dir(repository("fixtures/migrate/cases")).expect("the cases");
    entries.filter_map(|entry| {
        Some(entry.ok()?.file_name().to_str()?.strip_suffix(".before.tf")?.to_owned())
    })
}

#[test]
fn each_case_is_rewritten_as_recorded() {
    assert!(cases().count() > 0);
    for case in cases() {
        let before = fixture(&format!("cases/{case}.before.tf"));
        let workspace = project(&[("main.tf", &before), ("versions.tf", &requiring("1.5.0"))]);
        assert_eq!(workspace.json("validate")["error_count"], 0, "{case}");
        upgrade(&workspace, "");
        let after = workspace.read("main.tf");
        assert_eq!(after, fixture(&format!("cases/{case}.after.tf")), "{case}");
        for (_, comment) in before.lines().filter_map(|line| line.split_once("# ")) {
            assert!(after.contains(comment), "{case} lost `{comment}`");
        }
    }
}

#[test]
fn line_ends_are_kept_and_a_byte_order_mark_is_read() {
    for case in cases() {
        let [before, after] = ["before", "after"]
            .map(|side| fixture(&format!("cases/{case}.{side}.tf")).replace('\n', "\r\n"));
        let workspace = project(&[
            ("main.tf", &format!("\u{feff}{before}")),
            ("versions.tf", &requiring("1.5.0")),
        ]);
        workspace.write(
            "demo-2.hcl",
            format!("\u{feff}{}", fixture("demo-2.hcl").replace('\n', "\r\n")),
        );
        upgrade(&workspace, "");
        assert_eq!(workspace.read("main.tf"), after, "{case}");
    }
}

#[test]
fn a_silent_change_is_made_only_from_a_version_that_is_known_to_be_older() {
    let plain = "resource \"demo_server\" \"a\" {\n  name = \"a\"\n}\n";
    let (written, asked) = ("\n  tier = \"basic\"", "If it did, write");
    let cases = [
        ("~> 1.0", None, "", plain, Some(written)),
        (">= 1.0", Some("1.5.0"), "", plain, Some(written)),
        (">= 1.0", None, "--provider-from hashicorp/demo=1", plain, Some(written)),
        // `title` is gone in version 2, which shows that the module is older.
        (">= 1.0", None, "", SERVER, Some("tier  = \"basic\"")),
        (">= 1.0", None, "", plain, Some(asked)),
        (">= 1.0", Some("2.1.0"), "", plain, None),
        ("~> 2.0", None, "--provider-from hashicorp/demo=1", plain, None),
    ];
    for (constraint, locked, options, main, expected) in cases {
        let workspace = project(&[("main.tf", main), ("versions.tf", &requiring(constraint))]);
        locked.inspect(|version| workspace.write(".terraform.lock.hcl", lock(version)));
        upgrade(&workspace, options);
        let after = workspace.read("main.tf");
        let words = after.replace("\n#   ", " ");
        assert!(
            expected.map_or(after == main, |text| words.contains(text)),
            "{constraint}: {after}"
        );
        assert_eq!(after.contains(TODO), expected == Some(asked), "{constraint}: {after}");
        locked.inspect(|version| assert_eq!(workspace.read(".terraform.lock.hcl"), lock(version)));
    }
}

#[test]
fn references_follow_through_outputs_variables_and_tests() {
    let root = "module \"db\" {\n  source = \"./db\"\n}\n\
                module \"app\" {\n  source = \"./app\"\n  any    = module.db.server\n  typed  = module.db.server\n}\n\
                output \"title\" {\n  value = module.db.server.title\n}\n";
    let app = "variable \"any\" {}\nvariable \"typed\" {\n  type = object({ id = string })\n}\n\
               output \"a\" {\n  value = var.any.id\n}\noutput \"b\" {\n  value = var.typed.id\n}\n";
    let db = format!("{SERVER}output \"server\" {{\n  value = demo_server.a\n}}\n");
    let test = "run \"r\" {\n  assert {\n    condition     = demo_server.a.title == \"a\"\n    error_message = \"No.\"\n  }\n}\n";
    let workspace = project(&[
        ("main.tf", root),
        ("app/main.tf", app),
        ("db/main.tf", &db),
        ("db/tests/a.tftest.hcl", test),
        ("db/versions.tf", &requiring(">= 1.0, < 2.0")),
    ]);
    upgrade(&workspace, "");
    assert!(workspace.read("main.tf").contains("module.db.server.label"));
    assert!(workspace.read("db/tests/a.tftest.hcl").contains("demo_server.a.label"));
    assert!(workspace.read("db/versions.tf").contains("\">= 2.1, < 3.0\""));
    let app = workspace.read("app/main.tf");
    assert!(app.contains("var.any.name") && app.contains("var.typed.id"), "{app}");
    assert_eq!(app.matches(TODO).count(), 1, "{app}");
}

#[test]
fn overrides_are_rewritten_and_json_is_reported() {
    let json = r#"{"resource": {"demo_server": {"b": {"name": "b"}}}, "output": {"b": {"value": "${demo_server.b.id}"}}}"#;
    let over = "resource \"demo_server\" \"a\" {\n  title = \"b\"\n  tier  = \"gold\"\n}\n";
    let workspace = project(&[
        ("main.tf", SERVER),
        ("override.tf", over),
        ("b.tf.json", json),
        ("versions.tf", &requiring("~> 1.0")),
    ]);
    let output = upgrade(&workspace, "").stdout;
    assert_eq!(workspace.read("main.tf"), SERVER.replace("title", "label"));
    assert_eq!(workspace.read("override.tf"), over.replace("title", "label"));
    assert_eq!(workspace.read("b.tf.json"), json);
    assert!(output.contains("the default of `tier`") && output.contains("`id` of"), "{output}");
}

#[test]
fn a_module_for_0_11_arrives_in_one_run() {
    let old = "variable \"zones\" {\n  type = \"list\"\n}\n\nprovider \"demo\" {\n  version = \"~> 1.0\"\n}\n\n\
               resource \"demo_server\" \"a\" {\n  zone = \"${element(var.zones, 0)}\"\n  tags = [{ key = \"a\", value = \"b\" }]\n}\n";
    let workspace = project(&[("main.tf", old)]);
    upgrade(&workspace, "--from 0.11");
    let after = workspace.read("main.tf");
    assert!(
        after.contains("tag {") && after.contains("zones =") && !after.contains(TODO),
        "{after}"
    );
    assert!(workspace.read("versions.tf").contains("\"~> 2.1\""));
    assert_eq!(workspace.json("validate")["error_count"], 0);
}

#[test]
fn the_summary_separates_rewrites_from_decisions() {
    let main = "resource \"demo_server\" \"a\" {\n  title   = \"a\"\n  classic = true\n}\n";
    let without_version = requiring("").replace(", version = \"\"", "");
    let workspace = project(&[("main.tf", main), ("versions.tf", &without_version)]);
    let preview = workspace.run("upgrade --recipe demo-2.hcl --provider hashicorp/demo=2 --diff");
    assert_eq!((preview.status, &*workspace.read("main.tf")), (1, main));
    let output = upgrade(&workspace, "").stdout;
    for expected in [
        "Rewrites for hashicorp/demo 2.1.0:",
        "1  `title` of `demo_server` became `label`",
        "To decide: 1 place",
        "`terraform init -upgrade`",
    ] {
        assert!(
            output.contains(expected) && preview.stderr.contains(expected),
            "{expected}: {output}"
        );
    }
    assert!(workspace.read("versions.tf").contains("version = \">= 2.1\""));
}

#[test]
fn a_wrong_request_changes_nothing() {
    let workspace = project(&[("main.tf", SERVER)]);
    let refused = |options: &str, expected: &str| {
        let run = workspace.run(&format!("upgrade --recipe demo-2.hcl {options}"));
        let message = run.stderr.replace('│', " ").split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(run.status == 2 && message.contains(expected), "{options}: {message}");
        assert_eq!(workspace.read("main.tf"), SERVER);
    };
    refused(
        "--provider hashicorp/demo=2.2.0",
        "schema sync --provider-version hashicorp/demo=2.2.0",
    );
    refused("--provider hashicorp/demo=3", "schema sync --provider-version hashicorp/demo=3.0.0");
    refused("--provider hashicorp/demo=3 main.tf", "hashicorp/demo=3.0.0 main.tf`");
    refused("--provider hashicorp/demo=2.1.0 --no-cache", "leave out `--no-cache`");
    refused("--provider hashicorp/dome=2", "no module here uses");
    refused("--provider hashicorp/demo", "write it like");
    refused("--provider hashicorp/demo=1 --provider hashicorp/demo=2", "twice");
    refused("--provider hashicorp/demo=2 --provider-from hashicorp/demo=3", "a later version");
    refused("--provider hashicorp/demo=2 --to 1.3", "needs --to 1.8");
    let start = "providers = [\"hashicorp/demo\"]\nmajor = 2\nresource \"demo_server\" {\n";
    for (operation, expected) in [
        ("renam \"a\" { to = \"b\" }", "line 4: The operations are"),
        ("rename \"a\" { to = \"b.c\" }", "line 4: This must be a single name"),
        ("retire \"a\" {}", "line 4: `why` is missing"),
        ("default \"a\" { valeu = 1 }", "line 4: `valeu` has no use here"),
        ("default \"a\" { value = basic }", "line 4: `basic` stands for nothing here"),
        ("change \"a\" { value = upper(valeu) }", "line 4: `valeu` stands for nothing here"),
        ("rename \"a\" { to = \"count\" }", "line 4: `count` belongs to Terraform"),
        ("move \"a\" { to = \"a.b\" }", "line 4: Nothing can move into itself"),
        ("redirect \"a\" {}", "line 4: `redirect` needs `to` or `read`"),
        (&"\n".repeat(1 << 20), "at most 1 MiB"),
    ] {
        workspace.write("demo-2.hcl", format!("{start}{operation}\n}}\n"));
        refused("--provider hashicorp/demo=2", expected);
    }
}

#[test]
fn a_secret_that_is_commented_out_stays_out_of_the_diff() {
    let workspace =
        project(&[("main.tf", "resource \"demo_server\" \"a\" {\n  token = \"hunter2\"\n}\n")]);
    workspace.write("versions.tf", requiring("1.5.0"));
    let run = workspace.run(&format!("{UPGRADE} --diff"));
    assert!(run.stdout.contains("+  # token = \"*******\""), "{}", run.stdout);
    assert!(!run.stdout.contains("hunter2") && !run.stderr.contains("hunter2"));
}

#[test]
fn a_called_module_that_is_out_of_reach_gets_a_todo() {
    let call = format!("{}module \"m\" {{\n  source = \"../old\"\n}}\n", requiring("~> 1.0"));
    let workspace = project(&[("root/main.tf", &call), ("old/main.tf", SERVER), (".git/HEAD", "")]);
    upgrade(&workspace, "root");
    assert!(workspace.read("root/main.tf").contains("This module was not upgraded"));
    assert_eq!(workspace.read("old/main.tf"), SERVER);
}

#[test]
fn a_module_on_a_later_major_version_is_left_alone() {
    let versions = requiring("~> 3.0");
    let workspace = project(&[("main.tf", SERVER), ("versions.tf", &versions)]);
    assert!(workspace.run(UPGRADE).stdout.contains("already asks for a later major version"));
    assert_eq!(
        (workspace.read("main.tf"), workspace.read("versions.tf")),
        (SERVER.into(), versions)
    );
}

#[test]
fn a_deprecation_has_a_recipe_as_an_unsafe_fix_once_the_replacement_exists() {
    let main = "resource \"aws_eip\" \"a\" {\n  vpc = true\n}\n\noutput \"a\" {\n  value = aws_eip.a.vpc\n}\n";
    let fixed =
        main.replace("vpc = true", "domain = \"vpc\"").replace("a.vpc", "a.domain == \"vpc\"");
    for (replacement, expected) in [("domain", &*fixed), ("other", main)] {
        let attributes = json!({
            "vpc": {"type": "bool", "optional": true, "deprecated": true},
            replacement: {"type": "string", "optional": true},
        });
        let provider =
            json!({"resource_schemas": {"aws_eip": {"block": {"attributes": attributes}}}});
        let schemas = json!({"registry.terraform.io/hashicorp/aws": provider});
        let document = json!({"format_version": "1.0", "provider_schemas": schemas}).to_string();
        let workspace = Workspace::with(&[("main.tf", main), ("aws.json", &document)]);
        workspace.run("lint --schema aws.json --fix");
        assert_eq!(workspace.read("main.tf"), main);
        workspace.run("lint --schema aws.json --fix --unsafe-fixes");
        assert_eq!(workspace.read("main.tf"), expected);
    }
}

#[test]
fn the_settings_name_recipes_for_the_upgrade_and_for_fixes() {
    let settings = "recipes = [\"demo-2.hcl\"]\n";
    let files =
        [("main.tf", SERVER), ("versions.tf", &requiring("1.5.0")), (".tfhint.hcl", settings)];
    for command in ["upgrade --provider hashicorp/demo=2", "lint --fix --unsafe-fixes"] {
        let workspace = project(&files);
        workspace.run(command);
        assert!(workspace.read("main.tf").contains("label = \"a\""), "{command}");
    }
    let outside = settings.replace("demo", "../demo");
    let workspace =
        project(&[("a/main.tf", SERVER), ("a/.tfhint.hcl", &outside), ("a/.git/HEAD", "")]);
    let run = workspace.run("upgrade --provider hashicorp/demo=2 a");
    assert!(run.status == 2 && run.stderr.contains("outside"), "{}", run.stderr);
}
