//! No output shows a secret, a part of one, or the text that sets one.

use crate::marked::cases;
use crate::workspace::Workspace;

const SECRET: &str = "hunter2";
const FORMATS: [&str; 8] =
    ["text", "json", "compact", "sarif", "github", "gitlab", "junit", "checkstyle"];

fn printed(workspace: &Workspace, arguments: &str) -> String {
    let run = workspace.run(arguments);
    run.stdout + &run.stderr
}

/// Each case has a finding on or about its secret. Without its marks, the secret would be shown.
#[test]
fn no_command_shows_a_secret() {
    for case in cases("fixtures/secrets") {
        let lints = FORMATS.map(|format| format!("lint --deep --preset all --format {format}"));
        let others =
            ["validate", "plan", "lint --diff --unsafe-fixes", "fmt --check --diff --recursive"];
        let all_output = |text: &str| {
            let workspace = Workspace::with(&crate::marked::files(text));
            let commands = lints.iter().map(String::as_str).chain(others);
            commands.map(|command| printed(&workspace, command)).collect::<String>()
        };
        let shown = all_output(&case.text);
        assert!(!shown.contains(SECRET), "{}\n{shown}", case.name);
        let unmarked = case.text.replace("= true", "= false").replace("sensitive(", "tostring(");
        assert!(all_output(&unmarked).contains(SECRET), "{} tests nothing", case.name);
    }
}

#[test]
fn an_excerpt_keeps_its_columns_and_what_is_public() {
    let workspace = Workspace::with(&[
        (
            "main.tf",
            "variable \"db\" {\n  type = map(number)\n  sensitive = true\n}\nvariable \"n\" {\n  type = number\n}\n",
        ),
        ("terraform.tfvars", "db = { kéy = \"é€\" }\nn = \"public\"\n"),
    ]);
    let text = printed(&workspace, "lint");
    assert!(text.contains("db = { *·* = \"·∗\" }") && text.contains("n = \"public\""), "{text}");
}

#[test]
fn a_fix_that_would_repeat_a_secret_is_not_printed_but_is_made() {
    let workspace = Workspace::main(
        r#"
output "o" {
  value     = "{\"pin\": \"hunter2\", \"at\": \"${path.module}\"}"
  sensitive = true
}
"#,
    );
    let finding = &workspace.json("lint")["diagnostics"][0];
    assert!(finding["rule"] == "json-in-template" && finding["fix"].is_null(), "{finding}");
    let diff = workspace.run("lint --diff --unsafe-fixes");
    assert!(diff.stdout.contains("jsonencode") && !diff.stdout.contains(SECRET));
    assert!(diff.stderr.contains("does not apply"));
    workspace.run("lint --fix --unsafe-fixes");
    assert!(workspace.read("main.tf").contains("pin = \"hunter2\""));
}

#[test]
fn formatting_standard_input_masks_a_diff_but_not_the_result() {
    let text = "variable \"a\" {\ndefault = \"hunter2\"\nsensitive = true\n}\n";
    let workspace = Workspace::main("");
    assert!(workspace.run_with_input("fmt --diff -", text).stdout.contains("-default = *********"));
    assert!(workspace.run_with_input("fmt -", text).stdout.contains(SECRET));
}

#[test]
fn an_argument_that_the_schema_calls_sensitive_is_masked() {
    let schema = r#"{"format_version": "1.0", "provider_schemas": {"registry.terraform.io/hashicorp/acme": {"resource_schemas":
        {"acme_db": {"block": {"attributes": {"pin": {"type": "number", "optional": true, "sensitive": true}}}}}}}}"#;
    let resource = "resource \"acme_db\" \"a\" {\n  pin = \"hunter2\"\n}\n";
    let workspace = Workspace::with(&[("main.tf", resource), ("schema.json", schema)]);
    assert!(printed(&workspace, "lint --schema schema.json").contains("pin = \"*******\""));
}
