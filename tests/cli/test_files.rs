//! Test files and mock data.

use rayon::prelude::*;

use crate::marked::{Case, cases, files, marks};
use crate::terraform::Terraform;
use crate::workspace::{Workspace, repository};

/// The modules that all cases share, then the case as their test file.
fn text_of(case: &Case) -> String {
    let modules = std::fs::read_to_string(repository("fixtures/test-files/modules.tf"));
    format!("{}# tests/a.tftest.hcl\n{}", modules.expect("the modules"), case.text)
}

fn assert_each(disagreement: impl Fn(&Case, &str) -> Option<String> + Sync) {
    let cases = cases("fixtures/test-files");
    let named =
        |case: &Case| Some(format!("{}: {}", case.name, disagreement(case, &text_of(case))?));
    let disagreements: Vec<_> = cases.par_iter().filter_map(named).collect();
    assert!(!cases.is_empty() && disagreements.is_empty(), "{}", disagreements.join("\n"));
}

/// A case's flag says what Terraform does: `validate` says `refused`, or `test` says `fails`.
#[test]
fn findings_and_verdicts_are_as_marked() {
    assert_each(|case, text| {
        let workspace = Workspace::with(&files(text));
        let wanted: Vec<_> = marks(text).into_iter().map(|(mark, _)| mark).collect();
        let found = workspace.findings("lint --dialect terraform --ignore unused-declaration");
        let is_refused = workspace.run("validate --dialect terraform").status == 1;
        let fails =
            found.iter().any(|it| it.ends_with("-in-test") || it.ends_with("test-variable"));
        let verdict = if is_refused {
            "refused"
        } else if fails {
            "fails"
        } else {
            ""
        };
        (found != wanted || verdict != case.flags)
            .then(|| format!("{verdict}\n  wanted {wanted:?}\n  found  {found:?}"))
    });
}

#[test]
fn terraform_gives_the_marked_verdicts() {
    let Some(terraform) = Terraform::from_environment() else { return };
    assert_each(|case, text| {
        let workspace = Workspace::with(&files(text));
        let steps = [("get", "refused"), ("validate", "refused"), ("test", "fails")];
        let fails = |step: &(&str, _)| !terraform.run(&workspace.path(""), step.0).status.success();
        let verdict = steps.into_iter().find(fails).map_or("", |(_, verdict)| verdict);
        (verdict != case.flags).then(|| format!("Terraform says {verdict:?}"))
    });
}

const MODULE: (&str, &str) = ("main.tf", "output \"size\" {\n  value = 1\n}\n");
const BROKEN: &str = "run \"a\" {\n  command = destroy\n}\n";
const MISSPELT: &str = "run \"a\" {\n  assert {\n    condition     = output.sise == 1\n    error_message = \"No.\"\n  }\n}\n";

#[test]
fn validate_reads_the_test_folder_that_terraform_reads_and_plan_reads_none() {
    let workspace = Workspace::with(&[MODULE, ("checks/a.tftest.hcl", BROKEN)]);
    let status = |arguments| workspace.run(arguments).status;
    assert_eq!(
        [status("validate"), status("validate -test-directory=checks"), status("lint")],
        [0, 1, 1]
    );
    assert_eq!(status("validate -test-directory=checks -no-tests"), 0);
    workspace.write("b.tftest.hcl", BROKEN);
    assert_eq!([status("validate"), status("validate -no-tests"), status("plan")], [1, 0, 0]);
}

#[test]
fn a_test_file_can_be_linted_by_itself_however_it_was_saved() {
    let saved = format!("\u{feff}{}", MISSPELT.replace('\n', "\r\n"));
    let workspace = Workspace::with(&[MODULE, ("tests/a.tftest.hcl", &saved)]);
    assert_eq!(
        workspace.findings("lint tests/a.tftest.hcl"),
        ["tests/a.tftest.hcl:3 fails-in-test"]
    );
}

#[test]
fn opentofu_reads_its_own_file_in_place_of_terraforms() {
    let workspace =
        Workspace::with(&[MODULE, ("a.tftest.hcl", BROKEN), ("a.tofutest.hcl", MISSPELT)]);
    assert_eq!(workspace.findings("lint --dialect tofu"), ["a.tofutest.hcl:3 fails-in-test"]);
    assert_eq!(workspace.findings("lint --dialect terraform"), ["a.tftest.hcl:2 invalid-argument"]);
}

#[test]
fn a_test_in_json_is_checked() {
    let test = r#"{"run": {"a": {"assert": {"condition": "${output.sise == 1}", "error_message": "No."}}}}"#;
    let workspace = Workspace::with(&[MODULE, ("a.tftest.json", test)]);
    assert_eq!(workspace.findings("lint"), ["a.tftest.json:1 fails-in-test"]);
    workspace.write("a.tftest.json", r#"{"run": {"a": {"command": "destroy"}}}"#);
    assert_eq!(workspace.findings("validate"), ["a.tftest.json:1 invalid-argument"]);
}

#[test]
fn no_finding_in_a_test_shows_a_secret() {
    let module = "variable \"key\" {\n  type      = number\n  sensitive = true\n}\n";
    let test = "variables {\n  part = upper(\"hunter1\", 1)\n}\nrun \"a\" {\n  variables {\n    key = \"hunter2\"\n  }\n}\n\
        run \"b\" {\n  variables {\n    key = var.part\n  }\n}\n";
    let declared = "variable \"own\" {\n  type      = number\n  sensitive = true\n  default   = \"hunter3\"\n}\n";
    let files = [("main.tf", module), ("a.tftest.hcl", test), ("b.tftest.hcl", declared)];
    let shown = Workspace::with(&files).run("lint --ignore unused-declaration").stdout;
    assert!(shown.contains("1 error, 2 warnings") && !shown.contains("hunter"), "{shown}");
}
