//! Links to the documentation of providers and modules.

use tfhint_providers::Host;

use crate::editor::{Editor, items};

/// Each as its text and its target, without the registry or the workspace.
fn links(editor: &mut Editor, name: &str) -> Vec<String> {
    let found = editor.request("textDocument/documentLink", editor.document(name));
    let registry = format!("https://{}", Host::default_registry(false));
    let describe = |link: &serde_json::Value| {
        let target = link["target"].as_str().expect("a target");
        let target = target.replace(&registry, "").replace(&editor.uri(""), "");
        format!("{} {target}", editor.slice(name, &link["range"]))
    };
    items(&found).iter().map(describe).collect()
}

#[test]
fn providers_and_their_types_link_to_the_version_in_use() {
    let text = r#"terraform {
  required_providers {
    other = { source = "acme/cloud", version = "1.2.3" }
    inner = { source = "example.com/acme/inner" }
  }
}
provider "demo" {}
/* 😀 */ resource "demo_thing" "a" {}
data "cloud_zone" "a" { provider = other }
ephemeral "free_token" "a" {}
resource "inner_thing" "a" {}
resource "terraform_data" "a" {}
locals { broken = ( }
"#;
    let host = Host::default_registry(false);
    let lock = format!("provider \"{host}/hashicorp/demo\" {{\n  version = \"1.0.0\"\n}}\n");
    let mut editor =
        Editor::with(&[("main.tf", &text.replace('\n', "\r\n")), (".terraform.lock.hcl", &lock)]);
    let expected = [
        "acme/cloud /providers/acme/cloud/1.2.3/docs",
        "demo /providers/hashicorp/demo/1.0.0/docs",
        "demo_thing /providers/hashicorp/demo/1.0.0/docs/resources/thing",
        "cloud_zone /providers/acme/cloud/1.2.3/docs/data-sources/zone",
        "free_token /providers/hashicorp/free/latest/docs/ephemeral-resources/token",
    ];
    assert_eq!(links(&mut editor, "main.tf"), expected);
}

#[test]
fn module_sources_link_from_every_kind_of_file_and_never_with_a_password() {
    let main = r#"module "a" { source = "./child" }
module "b" {
  source  = "acme/net/aws//modules/peer"
  version = "2.0.0"
}
module "c" { source = "git::https://me:hunter2@github.com/acme/net.git//peer?ref=v1" }
module "d" { source = "example.com/acme/net/aws" }
"#;
    let mut editor = Editor::with(&[
        ("main.tf", main),
        ("child/main.tf", ""),
        ("more.tf.json", r#"{"module": {"e": {"source": "acme/net/aws", "version": "~> 2.0"}}}"#),
        ("tests/a.tftest.hcl", "run \"a\" {\n  module {\n    source = \"./child\"\n  }\n}\n"),
        (
            "unit/terragrunt.hcl",
            "terraform {\n  source = \"tfr:///acme/net/aws?version=3.0.0\"\n}\n",
        ),
    ]);
    let targets = |editor: &mut Editor, name| {
        let links = links(editor, name).into_iter();
        links.filter_map(|link| Some(link.split_once(' ')?.1.to_owned())).collect::<Vec<_>>()
    };
    let expected = [
        "child/main.tf",
        "/modules/acme/net/aws/2.0.0/submodules/peer",
        "https://github.com/acme/net/tree/v1/peer",
    ];
    assert_eq!(targets(&mut editor, "main.tf"), expected);
    assert_eq!(links(&mut editor, "more.tf.json"), ["acme/net/aws /modules/acme/net/aws/latest"]);
    assert_eq!(targets(&mut editor, "tests/a.tftest.hcl"), ["child/main.tf"]);
    assert_eq!(targets(&mut editor, "unit/terragrunt.hcl"), ["/modules/acme/net/aws/3.0.0"]);
}
