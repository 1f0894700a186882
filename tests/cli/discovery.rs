//! Which files are read, and which modules a call leads to.

use crate::workspace::Workspace;

const BAD: &str = "output \"a\" {\n  value = var.missing\n}\n";
const DECLARED: &str = "variable \"missing\" {\n  type = string\n}\n";

#[test]
fn ignored_folders_are_skipped_and_ignored_files_are_read_but_not_reported() {
    let workspace = Workspace::with(&[
        (".git/HEAD", ""),
        (".gitignore", "build/\n*.gen.tf\n"),
        ("live/.gitignore", "!kept.gen.tf\n"),
        ("live/build/main.tf", BAD),
        ("live/.terraform/modules/x/main.tf", BAD),
        ("live/a/main.tf", BAD),
        ("live/a/variables.gen.tf", "variable \"missing\" {}\n"),
        ("live/b/kept.gen.tf", BAD),
        ("live/b/.backup.tf", "not HCL"),
    ]);
    assert_eq!(workspace.findings("lint"), ["live/b/kept.gen.tf:2 undeclared-reference"]);
    assert_eq!(workspace.findings("lint live"), ["live/b/kept.gen.tf:2 undeclared-reference"]);
    assert_eq!(
        workspace.findings("lint live/build"),
        ["live/build/main.tf:2 undeclared-reference"]
    );
}

#[test]
fn braces_are_ordinary_characters_to_git() {
    let reads =
        |name| format!("output \"a\" {{\n  value = file(\"${{path.module}}/{name}\")\n}}\n");
    let workspace = Workspace::with(&[
        (".git/HEAD", ""),
        (".gitignore", "{a,b}.*\n{{c}}/\n\\{d\\}.tf\n"),
        ("a.tf", BAD),
        ("{{c}}/main.tf", BAD),
        ("c/main.tf", BAD),
        ("d/{d}.tf", BAD),
        ("e/main.tf", &reads("b.pem")),
        ("f/main.tf", &reads("{a,b}.pem")),
    ]);
    let mut found = workspace.findings("lint");
    found.retain(|finding| !finding.contains("required-version"));
    assert_eq!(
        found,
        [
            "a.tf:2 undeclared-reference",
            "c/main.tf:2 undeclared-reference",
            "e/main.tf:2 missing-file"
        ]
    );
}

#[test]
fn a_file_stands_for_its_module_and_each_module_is_checked_once() {
    let workspace =
        Workspace::with(&[("a/main.tf", BAD), ("a/other.tf", ""), ("a/deeper/main.tf", BAD)]);
    assert_eq!(
        workspace.findings("lint a/other.tf a/main.tf ./a/../a/main.tf"),
        ["a/main.tf:2 undeclared-reference"]
    );
}

#[cfg(unix)]
#[test]
fn link_loops_and_unreadable_files_spoil_nothing_else() {
    let workspace = Workspace::with(&[("a/main.tf", BAD), ("b/main.tf", BAD)]);
    workspace.link("a/loop", "..");
    workspace.link("b/dangling.tf", "nowhere");
    workspace.link("b/itself.tf", "itself.tf");
    assert_eq!(
        workspace.findings("lint"),
        [
            "a/main.tf:2 undeclared-reference",
            "b/dangling.tf:1 unreadable-file",
            "b/itself.tf:1 unreadable-file"
        ]
    );
}

#[cfg(unix)]
#[test]
fn an_unreadable_variables_file_is_an_error_only_where_terraform_opens_it() {
    for (name, target, severity) in [
        ("terraform.tfvars", "nowhere", None),
        ("prod.tfvars", "nowhere", None),
        (".terraform.lock.hcl", "nowhere", None),
        ("prod.tfvars", "prod.tfvars", Some("warning")),
        ("common.auto.tfvars", "nowhere", Some("error")),
    ] {
        let workspace = Workspace::main(BAD);
        workspace.link(name, target);
        for command in ["lint", "validate"] {
            let report = workspace.json(command);
            let severity_of = |rule: &str| {
                let mut all = report["diagnostics"].as_array().unwrap().iter();
                all.find(|found| found["rule"] == rule)?["severity"].as_str()
            };
            assert_eq!(severity_of("unreadable-file"), severity, "{name}");
            assert_eq!(severity_of("undeclared-reference"), Some("error"), "{name}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_variable_stays_if_a_file_that_was_not_read_may_set_it() {
    let unused = "variable \"size\" {\n  type = number\n}\n";
    let outside = Workspace::with(&[("prod.tfvars", "size = 1\n")]);
    for target in [outside.path("prod.tfvars"), "prod.tfvars".into()] {
        let workspace = Workspace::main(unused);
        workspace.link("prod.tfvars", target);
        assert!(workspace.run("lint --fix --unsafe-fixes").stdout.contains("unused-declaration"));
        assert_eq!(workspace.read("main.tf"), unused);
    }
}

#[test]
fn a_tofu_file_hides_its_twin() {
    let workspace =
        Workspace::with(&[("main.tf", BAD), ("variables.tf", ""), ("variables.tofu", DECLARED)]);
    assert_eq!(workspace.findings("lint"), [""; 0]);
    assert_eq!(workspace.findings("lint --dialect terraform"), ["main.tf:2 undeclared-reference"]);

    let json = Workspace::with(&[("a.tf.json", "broken"), ("a.tofu.json", "{}")]);
    assert_eq!(json.findings("lint"), [""; 0]);
}

#[test]
fn with_no_evidence_both_dialects_are_accepted() {
    let text = r#"
provider "terraform" {
  alias    = "each"
  for_each = toset(["a"])
}
resource "terraform_data" "a" {
  provider = terraform.each["a"]
  input    = tofu.workspace
  lifecycle {
    enabled = true
  }
}
"#;
    let workspace = Workspace::main(text);
    assert_eq!(workspace.findings("lint"), [""; 0]);
    workspace.write(
        ".terraform.lock.hcl",
        "provider \"registry.terraform.io/hashicorp/null\" {\n  version = \"3.2.0\"\n}\n",
    );
    assert_eq!(
        workspace.findings("lint --select cycle"),
        [
            "main.tf:4 unknown-argument",
            "main.tf:7 invalid-reference",
            "main.tf:8 undeclared-reference",
            "main.tf:10 unknown-argument"
        ]
    );
}

#[test]
fn json_files_have_real_ranges_and_the_same_scoping() {
    let text = r#"{
  "//": "a comment with ${ in it",
  "variable": {"rules": {"type": "list(string)", "default": ["${not a template"]}},
  "resource": {"cloud_firewall": {"a": {
    "dynamic": {"rule": {"for_each": "${var.rules}", "content": {"port": "${rule.value}"}}},
    "outer": {"dynamic": {"inner": {"for_each": [1], "content": {"n": "${inner.key}"}}}},
    "name": "\"é\" ${lookup({}, \"k\", var.rulse)}",
    "depends_on": ["cloud_firewall.b"]
  }}}
}"#;
    let workspace = Workspace::with(&[("main.tf.json", text)]);
    assert_eq!(
        workspace.findings("lint"),
        ["main.tf.json:7 undeclared-reference", "main.tf.json:8 undeclared-reference"]
    );
    let range = &workspace.json("lint")["diagnostics"][0]["range"];
    let byte = |end: &str| range[end]["byte"].as_u64().expect("an offset") as usize;
    assert_eq!(&text[byte("start")..byte("end")], "var.rulse");
}

#[test]
fn a_dynamic_block_and_a_plain_one_override_each_other() {
    let base = "resource \"cloud_firewall\" \"a\" {\n  rule {\n    port = var.gone\n  }\n  dynamic \"zone\" {\n    for_each = var.gone\n    content {}\n  }\n  other {\n    port = var.kept\n  }\n}\n";
    let over = "resource \"cloud_firewall\" \"a\" {\n  dynamic \"rule\" {\n    for_each = [1]\n    content {}\n  }\n  zone {}\n}\n";
    let workspace = Workspace::with(&[("main.tf", base), ("a_override.tf", over)]);
    assert_eq!(workspace.findings("lint"), ["main.tf:10 undeclared-reference"]);
}

#[test]
fn installed_modules_are_followed_unless_they_are_stale() {
    let call = |version: &str| {
        format!(
            "module \"vpc\" {{\n  source  = \"acme/vpc/aws\"\n  version = \"{version}\"\n  nmae    = 1\n}}\n"
        )
    };
    let manifest = r#"{"Modules": [{"Key": "", "Source": "", "Dir": "."},
        {"Key": "vpc", "Source": "registry.terraform.io/acme/vpc/aws", "Version": "1.2.0", "Dir": ".terraform/modules/vpc"}]}"#;
    let workspace = Workspace::with(&[
        ("main.tf", &*call("~> 1.0")),
        (".terraform/modules/modules.json", manifest),
        (".terraform/modules/vpc/main.tf", "variable \"name\" {\n  default = \"${1}\"\n}\n"),
    ]);
    assert_eq!(workspace.findings("lint"), ["main.tf:4 unknown-argument"]);

    workspace.write("main.tf", call("~> 2.0"));
    let run = workspace.run("lint");
    assert!(run.status == 0 && run.stdout.contains("Not checked: 1 module call"), "{}", run.stdout);
}

#[test]
fn encodings_that_terraform_refuses_are_named() {
    let utf16: Vec<u8> = "\u{feff}locals {}\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(Workspace::main(utf16).run("lint").stdout.contains("encoded as UTF-16"));
    assert!(
        Workspace::main(b"output \"a\" {\n  value = \"caf\xe9\"\n}\n")
            .run("lint")
            .stdout
            .contains("Latin-1")
    );
}
