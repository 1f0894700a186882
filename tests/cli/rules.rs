//! Every rule's fixture and page.

use tfhint_config::names::{ENGINE_ERRORS, PROVIDER_VALIDATION, UNKNOWN_NAME, engine_error_page};
use tfhint_rules::{RULES, Rule};

use crate::marked::{files, marks};
use crate::workspace::{Workspace, repository};

fn workspace(text: &str) -> Workspace {
    let workspace = Workspace::with(&files(text));
    if text.contains("demo_volume") {
        crate::demo_limits::cache(&workspace);
    }
    workspace
}

/// All the files that `text` describes, as they are now.
fn contents(workspace: &Workspace, text: &str) -> String {
    files(text).iter().map(|(name, _)| workspace.read(name)).collect()
}

fn fixture(rule: &str) -> String {
    std::fs::read_to_string(repository(&format!("fixtures/rules/{rule}.tf")))
        .expect("each rule has a fixture")
}

/// The arguments that run one rule, with the plan and the state if it needs them.
fn lint_only(workspace: &Workspace, rule: &str) -> String {
    let deep = if Rule::find(rule).is_some_and(Rule::needs_plan) { "--deep" } else { "" };
    let state = if workspace.path("state.json").exists() { "--state state.json" } else { "" };
    format!("lint --select {rule} {deep} {state}")
}

fn findings_of(workspace: &Workspace, rule: &str) -> Vec<String> {
    let mut findings = workspace.findings(&lint_only(workspace, rule));
    findings.retain(|finding| finding.ends_with(rule));
    findings
}

#[test]
fn findings_land_on_the_marked_lines() {
    for rule in RULES {
        let text = fixture(rule.name);
        let wanted: Vec<_> = marks(&text).into_iter().map(|(mark, _)| mark).collect();
        assert!(!wanted.is_empty(), "{} marks nothing", rule.name);
        assert_eq!(findings_of(&workspace(&text), rule.name), wanted);
    }
}

#[test]
fn fixes_remove_the_marked_findings_and_give_the_recorded_text() {
    for rule in RULES {
        let text = fixture(rule.name);
        let workspace = workspace(&text);
        let original = contents(&workspace, &text);
        workspace.run(&format!("{} --fix", lint_only(&workspace, rule.name)));
        let unfixed = marks(&text).iter().filter(|(_, is_fixed)| !is_fixed).count();
        assert_eq!(findings_of(&workspace, rule.name).len(), unfixed, "{}", rule.name);
        let comments = |text: &str| text.matches('#').count();
        assert!(
            comments(&contents(&workspace, &text)) >= comments(&original),
            "{} lost a comment",
            rule.name
        );

        workspace.run(&format!("{} --fix --unsafe-fixes", lint_only(&workspace, rule.name)));
        if contents(&workspace, &text) != original {
            insta::assert_snapshot!(rule.name, contents(&workspace, &text));
        }
    }
}

pub(crate) fn example<'a>(page: &'a str, heading: &str) -> &'a str {
    let (_, rest) =
        page.split_once(&format!("## {heading}\n\n```hcl\n")).expect("the page has the example");
    rest.split_once("```").expect("the example ends").0
}

#[test]
fn the_examples_on_each_page_hold() {
    for rule in RULES {
        let (before, after) = (example(rule.page, "Before"), example(rule.page, "After"));
        let select = lint_only(&workspace(before), rule.name);
        assert_eq!(workspace(after).findings(&select), [""; 0], "{}", rule.name);

        let fixed = workspace(before);
        assert!(!findings_of(&fixed, rule.name).is_empty(), "{} finds nothing", rule.name);
        fixed.run(&format!("{select} --fix --unsafe-fixes"));
        let has_fix = !rule.page.contains("## Fix\n\nNone");
        let expected = workspace(if has_fix { after } else { before });
        assert_eq!(contents(&fixed, before), contents(&expected, before));
    }
}

/// A line such as `# a.tf is a link to b.tf` makes that link.
#[cfg(unix)]
fn with_links(text: &str) -> Workspace {
    let workspace = workspace(text);
    let links =
        text.lines().filter_map(|line| line.strip_prefix("# ")?.split_once(" is a link to "));
    links.for_each(|(name, target)| workspace.link(name, target));
    workspace
}

/// The page of `provider-validation` needs a real provider, and is tested with those.
#[test]
#[cfg(unix)]
fn the_examples_on_the_page_of_each_error_hold() {
    let mut wrong = Vec::new();
    for error in ENGINE_ERRORS
        .iter()
        .filter(|error| ![PROVIDER_VALIDATION, UNKNOWN_NAME].contains(&error.name))
    {
        let errors = |heading| {
            let workspace = with_links(example(error.page, heading));
            let state =
                if workspace.path("state.json").exists() { "--state state.json" } else { "" };
            let report = workspace.json(&format!("lint --deep {state}"));
            let all = report["diagnostics"].as_array().into_iter().flatten();
            let errors = all.filter(|found| found["severity"] == "error");
            errors.map(|found| found["rule"].to_string().replace('"', "")).collect::<Vec<_>>()
        };
        let (before, after) = (errors("Before"), errors("After"));
        if before != [error.name] || !after.is_empty() {
            wrong.push(format!("{}: {before:?} before, {after:?} after", error.name));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_examples_for_the_console_hold() {
    let page = engine_error_page(UNKNOWN_NAME).expect("a page");
    let answer = |heading| Workspace::main("").run_with_input("console", example(page, heading));
    assert!(answer("Before").stderr.starts_with("error[unknown-name]"));
    assert_eq!(answer("After").stdout, "\"WEB\"\n");
}

#[test]
fn every_page_belongs_to_a_rule_that_explain_and_rules_show() {
    let workspace = Workspace::main("");
    let listing = workspace.run("rules").stdout;
    let pages = std::fs::read_dir(repository("rule-docs")).expect("the pages are there");
    assert_eq!(pages.count(), RULES.len() + ENGINE_ERRORS.len());
    assert!(RULES.is_sorted_by_key(|rule| rule.name));
    for rule in RULES {
        assert!(
            listing
                .lines()
                .any(|line| line.starts_with(rule.name) && line.ends_with(rule.summary()))
        );
        assert!(
            workspace
                .run(&format!("explain {}", rule.name))
                .stdout
                .starts_with(&format!("# {}\n", rule.name))
        );
    }
    for error in ENGINE_ERRORS {
        assert_eq!(workspace.run(&format!("explain {}", error.name)).stdout, error.page);
    }
}

#[test]
fn depends_on_a_module_is_redundant_only_if_the_whole_module_is_referred_to() {
    let text = r#"
resource "terraform_data" "base" {}
module "child" {
  source     = "./child"
  name       = terraform_data.base.id
  depends_on = [terraform_data.base]
}
resource "terraform_data" "one_output" {
  input      = module.child.name
  depends_on = [module.child]
}
resource "terraform_data" "whole" {
  input      = module.child
  depends_on = [module.child]
}
# child/main.tf
variable "name" {}
output "name" { value = var.name }
"#;
    assert_eq!(
        findings_of(&workspace(text), "redundant-depends-on"),
        ["main.tf:14 redundant-depends-on"]
    );
}
