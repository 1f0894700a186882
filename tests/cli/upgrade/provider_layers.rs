//! A provider upgrade of blocks that other files override, read or mock.

use super::provider_surroundings::server;
use super::providers::{SERVER, TODO, UPGRADE, fixture, project, requiring, upgrade};
use crate::workspace::Workspace;

const UNIT: &str = "terraform { source = \"../mod\" }\n";
const BUCKET: &str = "resource \"demo_bucket\" \"a\" {\n  policy = \"public\"\n}\n";
const READER: &str = "output \"a\" {\n  value = demo_server.a.id\n}\n";

/// A module in `mod`, and a unit in `prod` that runs it.
fn with_unit(main: &str, others: &[(&str, &str)]) -> Workspace {
    let workspace = project(&[
        ("mod/main.tf", main),
        ("mod/versions.tf", &requiring("~> 1.0")),
        ("prod/terragrunt.hcl", UNIT),
        (".git/HEAD", ""),
    ]);
    others.iter().for_each(|(path, text)| workspace.write(path, text));
    workspace
}

fn generating(path: &str, contents: &str) -> String {
    format!(
        "{UNIT}generate \"a\" {{\n  path = \"{path}\"\n  if_exists = \"overwrite\"\n  contents = {contents}\n}}\n"
    )
}

/// The text on one line, without the marks that continue a comment.
fn words(text: &str) -> String {
    text.split_whitespace().filter(|word| *word != "#").collect::<Vec<_>>().join(" ")
}

#[test]
fn nothing_is_split_off_a_resource_that_a_unit_may_override() {
    let private = BUCKET.replace("public", "private");
    let json = r#"{"resource": {"demo_bucket": {"a": {"policy": "private"}}}}"#;
    let heredoc = |text: &str| format!("<<EOF\n{text}EOF");
    let unnamed = private.replace("\"a\"", "\"${run_cmd(\"a\")}\"");
    let unit = "prod/terragrunt.hcl";
    let cases = [
        ("prod/override.tf", private.clone(), false),
        ("prod/override.tf", format!("\u{feff}{}", private.replace('\n', "\r\n")), false),
        ("prod/a_override.tf.json", json.to_owned(), false),
        (unit, generating("a_override.tf", &heredoc(&private)), false),
        (unit, generating("a_override.tf", &heredoc(&unnamed)), false),
        (unit, generating("a_override.tf", "run_cmd(\"a\")"), false),
        (unit, generating("a.tf", "run_cmd(\"a\")"), true),
        (unit, generating("a_override.tf", &heredoc("provider \"demo\" {}\n")), true),
    ];
    for (path, text, is_split) in cases {
        for paths in ["", "mod"] {
            let workspace = with_unit(BUCKET, &[(path, &text)]);
            upgrade(&workspace, paths);
            let after = words(&workspace.read("mod/main.tf"));
            assert_eq!(
                after.contains("resource \"demo_bucket_policy\""),
                is_split,
                "{text}{after}"
            );
            assert_eq!(after.contains("override file"), !is_split, "{text}{after}");
        }
    }
}

#[test]
fn a_type_that_a_unit_overrides_or_names_is_not_renamed() {
    let disk = "resource \"demo_disk\" \"a\" {\n  name = \"a\"\n}\n";
    let reader = READER.replace("demo_server", "demo_disk");
    for file in [("prod/override.tf", disk), ("prod/extra.tf", &reader)] {
        let workspace = with_unit(disk, &[file]);
        upgrade(&workspace, "");
        let after = workspace.read("mod/main.tf");
        assert!(after.ends_with(disk) && after.contains(TODO), "{after}");
    }
}

#[test]
fn the_files_of_a_unit_are_rewritten_with_its_module() {
    let main = format!("{SERVER}output \"b\" {{\n  value = demo_server.b.id\n}}\n");
    let extra = format!("{READER}{}", SERVER.replace("\"a\" {", "\"b\" {"));
    let workspace = with_unit(&main, &[("prod/extra.tf", &extra), ("prod/override.tf", SERVER)]);
    upgrade(&workspace, "");
    assert_eq!(workspace.read("prod/override.tf"), SERVER.replace("title", "label"));
    for (path, reference) in [("prod/extra.tf", "server.a.name"), ("mod/main.tf", "server.b.name")]
    {
        let after = workspace.read(path);
        let is_rewritten = after.contains("label =") && after.contains("tier  = \"basic\"");
        assert!(is_rewritten && after.contains(reference) && !after.contains(TODO), "{after}");
    }
}

#[test]
fn the_files_of_a_unit_outside_the_paths_are_reported() {
    let workspace = with_unit(SERVER, &[("prod/extra.tf", READER), ("prod/override.tf", SERVER)]);
    let output = words(&upgrade(&workspace, "mod").stdout);
    assert!(output.contains("`id` of `demo_server` now reads `name`"), "{output}");
    assert!(output.contains("by hand: `title` of `demo_server` became `label`"), "{output}");
    assert_eq!(workspace.read("prod/extra.tf"), READER);
    let after = words(&workspace.read("mod/main.tf"));
    assert!(
        after.contains("`prod/override.tf` has it too") && after.contains("title ="),
        "{after}"
    );
}

#[test]
fn the_files_of_a_unit_get_todos_if_its_module_is_not_upgraded() {
    let missing = UNIT.replace("\"../mod\"", "run_cmd(\"a\")");
    for (unit, paths) in [(UNIT, "prod"), (&missing, "")] {
        let files = [
            ("prod/extra.tf", READER),
            ("prod/override.tf", SERVER),
            ("prod/terragrunt.hcl", unit),
        ];
        let workspace = with_unit(SERVER, &files);
        upgrade(&workspace, paths);
        for (path, old) in [("prod/extra.tf", "server.a.id"), ("prod/override.tf", "title =")] {
            let after = workspace.read(path);
            assert!(after.contains(old) && after.contains(TODO), "{unit}{after}");
        }
    }
}

#[test]
fn a_change_that_a_json_file_also_needs_is_not_made_alone() {
    let json = |body: &str| format!(r#"{{"resource": {{"demo_server": {{"a": {{{body}}}}}}}}}"#);
    let log = "log {\n    category = \"a\"\n  }";
    let dynamic = r#""dynamic": {"log": {"for_each": [1], "content": {"category": "b"}}}"#;
    let ignored = r#""lifecycle": {"ignore_changes": ["title"]}"#;
    for (native, body, name) in [
        ("title = \"a\"", r#""title": "b""#, "title"),
        ("title = \"a\"", ignored, "title"),
        (log, r#""log": [{"category": "b"}]"#, "log"),
        (log, dynamic, "log"),
    ] {
        for (own, other) in [("main.tf", "override.tf.json"), ("override.tf", "main.tf.json")] {
            let workspace = project(&[
                (own, &server(&format!("disabled = true\n  {native}"))),
                (other, &json(body)),
                ("versions.tf", &requiring("~> 1.0")),
            ]);
            let output = words(&upgrade(&workspace, "").stdout);
            let after = words(&workspace.read(own));
            let held = format!("Change both by hand. {}", words(native));
            assert!(after.contains(&held) && after.contains("enabled = false"), "{body}: {after}");
            let report = format!("= `{name}` of `demo_server` is now");
            assert_eq!(output.matches(&report).count(), 2, "{output}");
        }
    }
}

#[test]
fn mocks_and_overrides_of_changed_attributes_get_a_todo() {
    let child = format!("{SERVER}output \"server\" {{\n  value = demo_server.a\n}}\n");
    let main = format!("{SERVER}module \"m\" {{\n  source = \"./m\"\n}}\n");
    let over = |keyword: &str, target: &str, values: &str| {
        format!("override_{keyword} {{\n  target = {target}\n  {values}\n}}\n")
    };
    let mock = |kind: &str| {
        format!(
            "mock_provider \"demo\" {{\n  mock_resource \"{kind}\" {{\n    defaults = {{ id = \"a\" }}\n  }}\n}}\n"
        )
    };
    let id = Some("`id` of `demo_server` is now read as `name`");
    for (test, expected) in [
        (over("resource", "demo_server.a", "values = { id = \"a\" }"), id),
        (over("resource", "module.m.demo_server.a", "values = { id = \"a\" }"), id),
        (over("module", "module.m", "outputs = { server = { id = \"a\" } }"), id),
        (mock("demo_server"), id),
        (mock("demo_disk"), Some("is replaced by `demo_volume`")),
        (over("resource", "demo_server.a", "values = { name = \"a\" }"), None),
        (mock("demo_chart"), None),
    ] {
        let workspace = project(&[
            ("main.tf", &main),
            ("m/main.tf", &child),
            ("tests/a.tftest.hcl", &test),
            ("versions.tf", &requiring("~> 1.0")),
        ]);
        upgrade(&workspace, "");
        let after = workspace.read("tests/a.tftest.hcl");
        assert!(expected.map_or(after == test, |text| words(&after).contains(text)), "{after}");
    }
}

#[test]
fn an_assertion_on_a_setting_that_was_split_off_gets_a_todo() {
    let check = |read: &str| {
        format!("  assert {{\n    condition = {read} != \"\"\n    error_message = \"No.\"\n  }}\n")
    };
    let checks = ["demo_bucket.a.policy", "output.policy", "demo_bucket.a.name"].map(check);
    let workspace = project(&[
        ("main.tf", &format!("{BUCKET}output \"policy\" {{\n  value = demo_bucket.a.policy\n}}\n")),
        ("a.tftest.hcl", &format!("run \"a\" {{\n{}}}\n", checks.concat())),
        ("versions.tf", &requiring("~> 1.0")),
    ]);
    let start = r#""demo_bucket": {"block": {"attributes": {"#;
    let computed = format!(r#"{start}"policy": {{"type": "string", "computed": true}}, "#);
    let schema = fixture("demo-2.json").replace(start, &computed);
    workspace.run_with_input("schema import - --provider-version hashicorp/demo=2.2.0", &schema);
    workspace.run(&UPGRADE.replace("2.1.0", "2.2.0"));
    let after = words(&workspace.read("a.tftest.hcl"));
    assert_eq!(after.matches("of the type `demo_bucket_policy`").count(), 2, "{after}");
}
