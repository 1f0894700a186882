//! A provider upgrade among override files, test files and Terragrunt units, and with `--sync`.

use super::providers::{SERVER, TODO, UPGRADE, project, requiring, upgrade};

pub(super) fn server(body: &str) -> String {
    format!("resource \"demo_server\" \"a\" {{\n  {body}\n}}\n")
}

#[test]
fn an_override_keeps_its_effect_or_gets_a_todo() {
    let cases = [
        ("title = \"a\"", "title = null", "label = null", false),
        ("cores = 2", "cpu { threads = 1 }", "cores = 2", true),
        ("cluster { shards = 2 }", "cluster {}", "cluster {\n", true),
        ("tags = [{ key = \"a\", value = \"b\" }]", "tags = []", "tags = []", true),
    ];
    for (main, over, expected, is_marked) in cases {
        let main = main.replace("{ shards = 2 }", "{\nshards = 2\n}");
        let workspace = project(&[
            ("main.tf", &server(&main)),
            ("override.tf", &server(over)),
            ("versions.tf", &requiring("1.5.0")),
        ]);
        upgrade(&workspace, "");
        let after = workspace.read("main.tf") + &workspace.read("override.tf");
        let code = after.replace("  =", " =").replace("  =", " =");
        assert!(code.contains(expected) && after.contains(TODO) == is_marked, "{after}");
    }
}

#[test]
fn a_test_file_has_its_providers_outputs_and_other_modules_followed() {
    let check = |condition: &str| {
        format!(
            "  assert {{\n    condition     = {condition} == \"a\"\n    error_message = \"No.\"\n  }}\n"
        )
    };
    let test = format!(
        "provider \"demo\" {{\n  key_file = \"a\"\n}}\n\
         run \"setup\" {{\n  module {{\n    source = \"./tests/setup\"\n  }}\n{}}}\n\
         run \"main\" {{\n{}{}}}\n",
        check("demo_server.b.title"),
        check("output.server.title"),
        check("run.setup.server.title"),
    );
    let main = format!("{SERVER}output \"server\" {{\n  value = demo_server.a\n}}\n");
    let setup = main.replace("\"a\" {", "\"b\" {").replace("server.a", "server.b");
    let workspace = project(&[
        ("main.tf", &main),
        ("tests/setup/main.tf", &setup),
        ("tests/a.tftest.hcl", &test),
        ("versions.tf", &requiring("1.5.0")),
    ]);
    upgrade(&workspace, "");
    let expected =
        test.replace(".title", ".label").replace("key_file = \"a\"", "key_files = [\"a\"]");
    assert_eq!(workspace.read("tests/a.tftest.hcl"), expected);
}

#[test]
fn a_trigger_follows_a_value_that_has_a_new_form() {
    let main = format!(
        "{}resource \"terraform_data\" \"b\" {{\n  lifecycle {{\n    replace_triggered_by = [demo_server.a.disabled]\n  }}\n}}\n",
        server("disabled = true")
    );
    let workspace = project(&[("main.tf", &main), ("versions.tf", &requiring("1.5.0"))]);
    upgrade(&workspace, "");
    let after = workspace.read("main.tf");
    assert!(after.contains("[demo_server.a.enabled]") && !after.contains(TODO), "{after}");
}

#[test]
fn a_block_that_has_become_an_object_shows_the_version_in_use() {
    let main = "resource \"demo_chart\" \"a\" {\n  set { name = \"a\" }\n}\n\
                output \"a\" {\n  value = one(demo_chart.a.meta)\n}\n";
    let workspace = project(&[("main.tf", main), ("versions.tf", &requiring(">= 1.0"))]);
    upgrade(&workspace, "");
    assert!(workspace.read("main.tf").contains("one(demo_chart.a.meta[*])"));
}

#[test]
fn a_todo_above_a_block_of_one_line_is_not_repeated_when_that_has_grown() {
    let main = "resource \"demo_server\" \"a\" { gateway = \"a\" }\n";
    let workspace = project(&[("main.tf", main), ("versions.tf", &requiring("1.5.0"))]);
    upgrade(&workspace, "");
    assert_eq!(workspace.read("main.tf").matches("Use a route instead.").count(), 1);
}

#[test]
fn what_terragrunt_generates_is_reported_and_not_written_twice() {
    let root = format!(
        "generate \"providers\" {{\n  path      = \"versions.tf\"\n  if_exists = \"error\"\n  contents  = <<EOF\n\
         {}provider \"demo\" {{\n  key_file = \"a\"\n}}\nvariable \"name\" {{ default = \"a\" }}\nEOF\n}}\n",
        requiring("~> 1.0")
    );
    let unit = "include \"root\" { path = find_in_parent_folders(\"root.hcl\") }\nterraform { source = \"../../bucket\" }\n";
    let bucket = "resource \"demo_bucket\" \"a\" {\n  name   = var.name\n  policy = \"{}\"\n}\n";
    let workspace = project(&[
        ("live/root.hcl", &root),
        ("live/a/terragrunt.hcl", unit),
        ("live/b/terragrunt.hcl", unit),
        ("bucket/main.tf", bucket),
    ]);
    let output = upgrade(&workspace, "").stdout;
    for expected in ["from `~> 1.0` to `~> 2.1`", "`key_file` of `provider` became `key_files`"] {
        let words = output.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(words.matches(expected).count(), 1, "{output}");
    }
    assert_eq!(workspace.read("live/root.hcl"), root);
    let files = std::fs::read_dir(workspace.path("bucket")).expect("the module");
    assert_eq!(files.count(), 1);
    let after = workspace.read("bucket/main.tf");
    assert!(after.contains("#   to = demo_bucket_policy.a"), "{after}");
    assert_eq!(after.matches(TODO).count(), 1, "{after}");
}

#[test]
fn generated_code_that_is_not_known_is_reported() {
    let unit = "generate \"a\" {\n  path      = \"a.tf\"\n  if_exists = \"overwrite\"\n  contents  = run_cmd(\"a\")\n}\n";
    let workspace = project(&[("terragrunt.hcl", unit), ("main.tf", SERVER)]);
    assert!(upgrade(&workspace, "").stdout.contains("cannot work out this code"));
    assert!(!workspace.path("versions.tf").exists());
}

#[test]
fn sync_asks_for_the_new_version() {
    let workspace = project(&[("main.tf", SERVER), ("versions.tf", &requiring("1.5.0"))]);
    let mirror = workspace.path("empty").display().to_string();
    workspace.write(
        ".home/.terraformrc",
        format!("provider_installation {{ filesystem_mirror {{ path = {mirror:?} }} }}"),
    );
    for (version, asked) in
        [("3.1.0", "hashicorp/demo 3.1.0: "), ("3", "hashicorp/demo (~> 3.0): ")]
    {
        let run = workspace.run(&format!("{} --sync", UPGRADE.replace("2.1.0", version)));
        assert!(run.status == 2 && run.stderr.contains(asked), "{}", run.stderr);
    }
}
