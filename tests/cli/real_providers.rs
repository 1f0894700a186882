//! Against real providers, in the mirror that `.ci/install-test-providers` makes.

use sha2::{Digest, Sha256};

use crate::workspace::{Workspace, repository};

/// With a CLI configuration that names the mirror, and no other source.
fn with_mirror(main: &str) -> Workspace {
    let mirror = std::env::var("TFHINT_TEST_MIRROR").expect("TFHINT_TEST_MIRROR is set");
    let configuration =
        format!("provider_installation {{ filesystem_mirror {{ path = {mirror:?} }} }}");
    Workspace::with(&[("main.tf", main), (".home/.terraformrc", &configuration)])
}

#[test]
#[ignore = "needs real providers"]
fn the_schemas_are_those_that_terraform_prints() {
    // Of each provider's part of `terraform providers schema -json` in Terraform 1.15.5, with
    // sorted keys and no spaces.
    for (source, version, digest) in [
        (
            "hashicorp/aws",
            "2.70.0",
            "9474e1670e655872dd51c3abf57a4f49da22ffc1b29216f22d0c6f111f24e97e",
        ),
        (
            "hashicorp/aws",
            "3.39.0",
            "9767b6dcf04f054de41416894fda59cee3618235b16e497a746b640b87053a7e",
        ),
        (
            "local/workato",
            "0.16.0",
            "f00265b47dee3661eac2bb2736c555d1655ea246c71392b326cbca0b2a5043b9",
        ),
    ] {
        let entry = format!("p = {{ source = \"{source}\", version = \"{version}\" }}");
        let workspace =
            with_mirror(&format!("terraform {{\n  required_providers {{\n    {entry}\n  }}\n}}\n"));
        let run = workspace.run("schema sync --offline --no-probe");
        assert_eq!(run.status, 0, "{}", run.stderr);
        let mut document = workspace.json(&format!("schema show {source}"));
        document.sort_all_objects();
        let schema =
            document["provider_schemas"][format!("registry.terraform.io/{source}")].to_string();
        assert_eq!(format!("{:x}", Sha256::digest(schema)), digest, "{source} {version}");
    }
}

#[test]
#[ignore = "needs real providers"]
fn one_sync_lets_lint_find_a_misspelt_argument_and_value() {
    let workspace = with_mirror(
        "resource \"aws_instance\" \"a\" {\n  ami = \"a\"\n  instance_type = \"b\"\n  tenacny = \"host\"\n  tenancy = \"hots\"\n}\n",
    );
    let misspelt = "main.tf:4 unknown-argument".to_owned();
    assert!(!workspace.findings("lint").contains(&misspelt));
    assert_eq!(workspace.run("schema sync --offline").status, 0);
    assert_eq!(workspace.findings("lint"), [misspelt.as_str(), "main.tf:5 invalid-value"]);
    assert!(
        !workspace.path(".terraform").exists() && !workspace.path(".terraform.lock.hcl").exists()
    );
}

#[test]
#[ignore = "needs real providers"]
fn each_complaint_of_a_provider_is_at_its_line() {
    let main = std::fs::read_to_string(repository("fixtures/providers/complaints.tf")).unwrap();
    let marked = main.lines().zip(1..).filter(|(line, _)| line.ends_with("# refused"));
    let expected: Vec<_> =
        marked.map(|(_, number)| format!("main.tf:{number} provider-validation")).collect();
    let workspace = with_mirror(&main);
    let locked = |source, version| {
        format!("provider \"registry.terraform.io/{source}\" {{ version = \"{version}\" }}\n")
    };
    workspace.write(
        ".terraform.lock.hcl",
        locked("hashicorp/aws", "3.39.0") + &locked("local/workato", "0.16.0"),
    );

    assert_eq!(workspace.findings("validate --run-providers --no-cache"), expected);
    assert!(!workspace.path(".cache").exists());
    assert_eq!(workspace.json("validate --run-providers")["error_count"], expected.len());
    assert_eq!(workspace.run("schema list").stdout.lines().count(), 2);
    assert_eq!(workspace.findings("validate"), [""; 0]);

    let temporary = tempfile::tempdir().expect("a folder");
    let mut command = workspace.command("validate --run-providers");
    assert_eq!(command.env("TMPDIR", temporary.path()).output().unwrap().status.code(), Some(1));
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0, "the providers' folders are left");
}

#[test]
#[ignore = "needs real providers"]
fn the_examples_on_the_page_of_provider_validation_hold() {
    let page = tfhint_config::names::engine_error_page("provider-validation").expect("a page");
    let findings = |heading| {
        with_mirror(crate::rules::example(page, heading)).findings("validate --run-providers")
    };
    assert_eq!(findings("Before"), ["main.tf:2 provider-validation"]);
    assert_eq!(findings("After"), [""; 0]);
}
