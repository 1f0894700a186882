//! `tfhint validate` and `tfhint console`.

use rayon::prelude::*;

use crate::marked::{Case, cases, files, marks};
use crate::terraform::Terraform;
use crate::workspace::{Workspace, repository};

fn assert_marked(cases: &[Case], arguments: &str) {
    let disagreement = |case: &Case| {
        let wanted: Vec<_> = marks(&case.text).into_iter().map(|(mark, _)| mark).collect();
        let found = Workspace::with(&files(&case.text)).findings(arguments);
        (found != wanted).then(|| format!("{}\n  wanted {wanted:?}\n  found  {found:?}", case.name))
    };
    let disagreements: Vec<_> = cases.par_iter().filter_map(disagreement).collect();
    assert!(!cases.is_empty() && disagreements.is_empty(), "{}", disagreements.join("\n"));
}

/// With real Terraform at hand, this also checks that it refuses exactly the cases that have an error.
#[test]
fn the_language_is_checked_as_terraform_checks_it() {
    let cases = cases("fixtures/validate");
    assert_marked(&cases, "validate --dialect terraform");
    if let Some(terraform) = Terraform::from_environment() {
        assert_same_verdicts(&terraform, &cases, "terraform");
    }
}

/// With real OpenTofu at hand, this also compares the verdicts on Terraform's cases.
#[test]
fn the_language_is_checked_as_opentofu_checks_it() {
    let mut all = cases("fixtures/tofu");
    assert_marked(&all, "validate --dialect tofu");
    let Some(tofu) = Terraform::tofu_from_environment() else { return };
    all.extend(cases("fixtures/validate"));
    all.retain(|case| !case.flags.contains("not-tofu"));
    assert_same_verdicts(&tofu, &all, "tofu");
}

fn assert_same_verdicts(program: &Terraform, cases: &[Case], dialect: &str) {
    let disagreement = |case: &Case| {
        let workspace = Workspace::with(&files(&case.text));
        let ours = workspace.run(&format!("validate --dialect {dialect}"));
        let is_accepted = ["get", "validate"]
            .iter()
            .all(|command| program.run(&workspace.path(""), command).status.success());
        (is_accepted != (ours.status == 0)).then(|| format!("{}: {}", case.name, ours.stdout))
    };
    let disagreements: Vec<_> = cases.par_iter().filter_map(disagreement).collect();
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}

/// These need a provider or a release that the tests cannot run.
#[test]
fn actions_and_newer_releases_are_known() {
    let schema = repository("fixtures/releases/acme.json");
    let (planned, validated): (Vec<_>, Vec<_>) =
        cases("fixtures/releases").into_iter().partition(|case| case.flags == "plan");
    assert_marked(
        &validated,
        &format!("validate --dialect terraform --schema {}", schema.display()),
    );
    assert_marked(&planned, &format!("plan --dialect terraform --schema {}", schema.display()));
}

#[test]
fn under_an_unknown_release_what_is_unknown_is_a_warning_and_one_line_says_so() {
    let unknown = "resource \"terraform_data\" \"a\" {\n  input = later(1)\n  lifecycle {\n    later = true\n  }\n}\nlater {}\n";
    let requiring = |release| {
        format!(
            "terraform {{\n  required_version = \">= {release}\"\n}}\nmodule \"c\" {{\n  source = \"./c\"\n}}\n{unknown}"
        )
    };
    for command in ["validate", "lint", "plan"] {
        let run = |release| {
            Workspace::with(&[("main.tf", requiring(release).as_str()), ("c/main.tf", unknown)])
                .run(command)
        };
        let newer = run("1.40");
        assert!(!newer.stdout.contains("error["), "{command}: {}", newer.stdout);
        assert_eq!(newer.stdout.matches("exist in Terraform 1.40").count(), 1, "{}", newer.stdout);
        assert!(run("1.16.9").stdout.contains("error[unknown-function]"), "{command}");
    }
}

#[test]
fn a_constraint_that_allows_one_provider_version_is_no_assumption() {
    let schema = repository("fixtures/schemas/cloud.json");
    let pins = [("1.2.0", 1), (">= 1.2.0, <= 1.2.0", 1), (">= 1.2.0, < 1.2.1", 1), ("~> 1.2.0", 0)];
    for (constraint, status) in pins {
        let workspace = Workspace::main(format!(
            "terraform {{\n  required_providers {{\n    cloud = {{ version = \"{constraint}\" }}\n  }}\n}}\nresource \"cloud_nope\" \"a\" {{}}\n"
        ));
        let import =
            format!("schema import {} --provider-version hashicorp/cloud=1.2.0", schema.display());
        assert_eq!(workspace.run(&import).status, 0);
        assert_eq!(workspace.run("validate").status, status, "{constraint}");
    }
}

#[test]
fn takes_every_flag_of_terraform_and_opentofu() {
    let workspace = Workspace::with(&[("main.tf", "variable \"a\" {}\n"), ("x.tfvars", "a = 1\n")]);
    let run = workspace.run(
        "validate -test-directory=checks -no-tests -no-tests=true -query -var a=1 -var=a=2 \
         -var-file x.tfvars -compact-warnings -consolidate-warnings=false -consolidate-errors \
         -deprecation=module:none -json=false -json-into=out.json",
    );
    assert!(run.status == 0 && run.stdout.contains(".tfquery.hcl"), "{}", run.stderr);
    let saved: serde_json::Value =
        serde_json::from_slice(&workspace.bytes("out.json")).expect("JSON");
    assert_eq!(saved["valid"], true);
    assert_eq!(workspace.run("validate -var-file=absent.tfvars").status, 2);
    assert_eq!(workspace.run("validate -var a").status, 2);
}

#[test]
fn bodies_and_references_are_checked_against_schemas() {
    let schema = repository("fixtures/schemas/cloud.json");
    assert_marked(&cases("fixtures/schemas"), &format!("validate --schema {}", schema.display()));
}

#[test]
fn without_a_schema_a_resource_is_unknown_and_one_line_says_so() {
    let run = Workspace::main("resource \"cloud_server\" \"a\" {\n  bogus = 1\n}\noutput \"a\" {\n  value = cloud_server.a.nope\n}\n").run("validate");
    assert_eq!(run.status, 0);
    assert!(run.stdout.contains("Not checked: the resources of hashicorp/cloud"), "{}", run.stdout);
}

#[test]
fn an_unusable_schema_file_is_a_failure() {
    let workspace = Workspace::with(&[("new.json", r#"{"format_version": "2.0"}"#)]);
    for name in ["new.json", "absent.json"] {
        let run = workspace.run(&format!("validate --schema {name}"));
        assert!(run.status == 2 && run.stderr.contains(name), "{}", run.stderr);
    }
}

#[test]
fn takes_terraforms_flags_and_shows_hints_only_when_asked() {
    let workspace = Workspace::with(&[("app/main.tf", "locals {\n  a = \"${path.root}\"\n}\n")]);
    let counts = |flags: &str| {
        let run = workspace.run(&format!("validate -json -no-color {flags} app"));
        let report: serde_json::Value = serde_json::from_str(&run.stdout).expect("JSON");
        (run.status, report["warning_count"].clone(), report["hint_count"].clone())
    };
    assert_eq!(counts(""), (0, 0.into(), 0.into()));
    assert_eq!(counts("-hints"), (0, 1.into(), 1.into()));
}

#[test]
fn what_only_a_root_module_may_not_do_is_allowed_in_a_library() {
    let workspace = Workspace::main("output \"a\" {\n  value     = 1\n  ephemeral = true\n}\n");
    assert_eq!(workspace.findings("lint"), [""; 0]);
    assert_eq!(workspace.findings("validate"), ["main.tf:1 invalid-block"]);
    workspace.write("backend.tf", "terraform {\n  backend \"local\" {}\n}\n");
    assert_eq!(workspace.findings("lint"), ["main.tf:1 invalid-block"]);
}

#[test]
fn a_provider_block_makes_no_root_module_where_callers_were_not_looked_for() {
    let library =
        "provider \"cloud\" {\n  region = \"a\"\n}\noutput \"a\" {\n  value = sensitive(1)\n}\n";
    let workspace = Workspace::with(&[("library/main.tf", library)]);
    assert_eq!(workspace.findings("lint library/main.tf"), [""; 0]);
    assert_eq!(workspace.run("lint").status, 1);
}

#[test]
fn a_cycle_is_reported_once_with_its_path() {
    let report =
        Workspace::main("locals {\n  a = local.b\n  b = [local.c]\n  c = \"x${local.a}\"\n}\n")
            .json("validate");
    assert_eq!(report["error_count"], 1);
    assert_eq!(
        report["diagnostics"][0]["summary"],
        "Dependency cycle: local.a → local.b → local.c → local.a"
    );
}

fn chain(length: usize, first: &str, step: &str) -> String {
    let locals: String = (0..length)
        .rev()
        .map(|n| format!("  l{} = {}\n", n + 1, step.replace("PREVIOUS", &format!("local.l{n}"))))
        .collect();
    format!(
        "locals {{\n{locals}  l0 = {first}\n}}\nresource \"terraform_data\" \"a\" {{\n  input = local.l{length}\n}}\n"
    )
}

#[test]
fn long_and_doubling_chains_of_locals_finish() {
    for text in [
        chain(10_000, "1", "PREVIOUS + 1"),
        chain(10_000, "uuid()", "PREVIOUS"),
        chain(60, "1", "PREVIOUS + PREVIOUS"),
        chain(60, "uuid()", "[PREVIOUS, PREVIOUS]"),
        chain(60, "\"a\"", "\"${PREVIOUS}${PREVIOUS}\""),
    ] {
        let workspace = Workspace::main(text);
        assert_eq!(workspace.run("lint --deep --fail-on error").status, 0);
    }
    assert_eq!(
        Workspace::main(chain(10_000, "1", "PREVIOUS + 1"))
            .run_with_input("console", "local.l10000")
            .stdout,
        "10001\n"
    );
}

#[test]
fn a_module_that_calls_itself_is_an_error() {
    let call = |source: &str| format!("module \"a\" {{\n  source = \"{source}\"\n}}\n");
    let workspace = Workspace::with(&[("main.tf", call("./a")), ("a/main.tf", call("../"))]);
    assert_eq!(workspace.findings("lint --deep"), ["a/main.tf:2 cycle", "main.tf:2 cycle"]);
}

#[test]
fn the_console_sees_the_module() {
    let text = "variable \"n\" {\n  type    = number\n  default = 1\n}\nvariable \"unset\" {}\nlocals {\n  twice = var.n * 2\n}\nresource \"terraform_data\" \"a\" {}\n";
    let workspace = Workspace::with(&[("main.tf", text), ("terraform.tfvars", "n = \"4\"\n")]);
    let answer =
        |flags: &str, line: &str| workspace.run_with_input(&format!("console {flags}"), line);
    assert_eq!(
        answer("", "[local.twice, var.unset, terraform_data.a.id]").stdout,
        "[\n  8,\n  (known after apply),\n  (known after apply),\n]\n"
    );
    assert_eq!(answer("-var n=5", "local.twice").stdout, "10\n");
    let failed = answer("", "var.missing");
    assert!(
        failed.status == 1 && failed.stdout.is_empty() && failed.stderr.contains("var.missing"),
        "{}",
        failed.stderr
    );
}

#[test]
fn no_finding_shows_a_sensitive_value() {
    let text = r#"
variable "secret" {
  type      = map(string)
  sensitive = true
  validation {
    condition     = length(var.secret) == 0
    error_message = "Got ${jsonencode(var.secret)}."
  }
}
variable "port" {
  type      = number
  sensitive = true
}
resource "terraform_data" "a" {
  for_each = var.secret
}
locals {
  failures = [tonumber(var.secret["hunter2key"]), var.secret["absent"], { a = 1 }[var.secret["hunter2key"]]]
}
"#;
    let workspace =
        Workspace::with(&[("main.tf", text.replace("\"hunter2key\"", "keys(var.secret)[0]"))]);
    let run = workspace
        .run(r#"lint --deep --format json --var secret={hunter2key="hunter2"} --var port=hunter2"#);
    assert!(run.stdout.contains("\"error_count\": 6"), "{}", run.stdout);
    assert!(!run.stdout.contains("hunter2") && !run.stderr.contains("hunter2"), "{}", run.stdout);
}

#[test]
fn variables_that_are_written_alike_keep_their_own_flags_overrides_and_errors() {
    let variable = |(name, default, flag): (&str, &str, &str)| {
        format!("variable \"{name}\" {{\n  type = number\n  default = {default}\n  {flag}\n}}\n")
    };
    let variables = [
        ("plain", "null", ""),
        ("strict", "null", "nullable = false"),
        ("changed", "null", ""),
        ("wrong", "[]", ""),
        ("wrong_too", "[]", ""),
    ];
    let workspace = Workspace::main(variables.map(variable).concat());
    workspace.write("override.tf", "variable \"changed\" {\n  default = {}\n}\n");
    let places = ["main.tf:8", "main.tf:18", "main.tf:23", "override.tf:2"];
    assert_eq!(workspace.findings("validate"), places.map(|at| format!("{at} type-mismatch")));
}
