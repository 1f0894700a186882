//! A provider upgrade reads files with two schemas, and shows what neither may call sensitive.

use serde_json::{Value, json};

use super::providers::requiring;
use crate::workspace::Workspace;

const COMMAND: &str = "upgrade --provider hashicorp/demo=2";

/// Each version is cached with this schema for `demo_login`.
fn with_schemas(body: &str, versions: &[(&str, Value)]) -> Workspace {
    let main = format!("resource \"demo_login\" \"a\" {{\n{body}\n}}\n");
    let workspace = Workspace::with(&[("main.tf", main), ("versions.tf", requiring("~> 1.0"))]);
    for (version, block) in versions {
        let provider = json!({"resource_schemas": {"demo_login": {"block": block}}});
        let schemas = json!({"registry.terraform.io/hashicorp/demo": provider});
        let document = json!({"format_version": "1.0", "provider_schemas": schemas});
        let command = format!("schema import - --provider-version hashicorp/demo={version}");
        assert_eq!(workspace.run_with_input(&command, &document.to_string()).status, 0);
    }
    workspace
}

fn token() -> Value {
    json!({"token": {"type": "string", "optional": true, "sensitive": true}})
}

fn assert_hidden(workspace: &Workspace, command: &str) {
    let run = workspace.run(command);
    let output = run.stdout + &run.stderr;
    assert!(output.contains("*******") && !output.contains("hunter2"), "{command}: {output}");
}

#[test]
fn a_secret_that_only_the_old_schema_knows_stays_hidden() {
    let versions = [("1.0.0", json!({"attributes": token()})), ("2.0.0", json!({}))];
    for options in ["--diff", "", "--format json"] {
        assert_hidden(
            &with_schemas("token=\"hunter2\"", &versions),
            &format!("{COMMAND} {options}"),
        );
    }
}

#[test]
fn a_secret_in_a_nested_attribute_is_hidden_on_both_sides_without_the_old_schema() {
    let nested = json!({"nesting_mode": "list", "attributes": token()});
    let block = json!({"attributes": {"keys": {"nested_type": nested, "optional": true}}});
    let workspace = with_schemas("keys {\ntoken = \"hunter2\"\n}", &[("2.0.0", block)]);
    assert_hidden(&workspace, &format!("{COMMAND} --diff"));
}
