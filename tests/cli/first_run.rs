//! What a new user meets: a run fails only for what is worth it.

use crate::marked::files;
use crate::workspace::Workspace;

const NONE: [&str; 0] = [];
const SIZED: &str = r#"
variable "options" {
  type    = object({ size = number })
  default = null
}
variable "stage" { type = string }
output "name" { value = "${var.stage}-${var.options.size}" }
"#;
const UNTIDY: &str = "locals {\n  a = \"${path.root}\"\n}\n";

/// Each finding as `severity rule`.
fn kinds(workspace: &Workspace, arguments: &str) -> Vec<String> {
    let report = workspace.json(arguments);
    let all = report["diagnostics"].as_array().into_iter().flatten();
    all.map(|found| format!("{} {}", found["severity"], found["rule"]).replace('"', "")).collect()
}

fn kinds_in(text: &str, arguments: &str) -> Vec<String> {
    kinds(&Workspace::with(&files(text)), arguments)
}

#[test]
fn a_trigger_that_always_changes_is_a_hint() {
    let resource = |body| format!("resource \"terraform_data\" \"a\" {{\n  {body}\n}}\n");
    let (hint, warning) = (["hint non-converging-function"], ["warning non-converging-function"]);
    assert_eq!(kinds_in(&resource("triggers_replace = [timestamp()]"), "lint"), hint);
    assert_eq!(kinds_in(&resource("input = { always_run = uuid() }"), "lint"), hint);
    let plain = resource("input = timestamp()");
    assert_eq!(kinds_in(&plain, "lint"), warning);
    let replaced = "resource \"terraform_data\" \"b\" {\n  lifecycle {\n    replace_triggered_by = [terraform_data.a]\n  }\n}\n";
    assert_eq!(kinds_in(&(plain + replaced), "lint"), hint);
}

#[test]
fn any_in_a_type_is_reported_only_by_option() {
    let workspace =
        Workspace::main("variable \"a\" { type = map(any) }\noutput \"a\" { value = var.a }\n");
    assert_eq!(kinds(&workspace, "lint"), NONE);
    workspace.write(".tfhint.hcl", "rule \"untyped-variable\" { report_any = true }\n");
    assert_eq!(kinds(&workspace, "lint"), ["hint untyped-variable"]);
}

#[test]
fn selecting_the_rule_by_its_name_reports_any_unless_the_settings_say_no() {
    let workspace =
        Workspace::main("variable \"a\" { type = any }\noutput \"a\" { value = var.a }\n");
    let named = "lint --select duplicate-key,untyped-variable";
    assert_eq!(kinds(&workspace, named), ["hint untyped-variable"]);
    assert_eq!(kinds(&workspace, "lint --select default,terraform_typed_variables"), NONE);
    workspace.write(".tfhint.hcl", "rule \"untyped-variable\" { report_any = false }\n");
    assert_eq!(kinds(&workspace, named), NONE);
}

#[test]
fn what_is_unused_in_many_copies_of_a_file_is_one_warning() {
    let unused = "locals {\n  a = 1\n}\n";
    let (warning, hint) = ("warning unused-declaration", "hint unused-declaration");
    let workspace = Workspace::with(&[("a/main.tf", unused), ("b/main.tf", unused)]);
    workspace.write("other/main.tf", unused.replace('1', "2"));
    assert_eq!(kinds(&workspace, "lint"), [warning; 3]);
    workspace.write("c/main.tf", unused);
    assert_eq!(kinds(&workspace, "lint"), [warning; 4]);
    let call = |name| format!("module \"{name}\" {{\n  source = \"./{name}\"\n}}\n");
    workspace.write("main.tf", ["a", "b", "c", "other"].map(call).concat());
    assert_eq!(kinds(&workspace, "lint"), [warning, hint, hint, warning]);
    workspace.run("lint --write-baseline known.json");
    workspace.write("more.tf", ["_first", "last"].map(call).concat());
    ["_first/main.tf", "last/main.tf"].iter().for_each(|path| workspace.write(path, unused));
    assert_eq!(kinds(&workspace, "lint --baseline known.json"), [hint; 2]);
    workspace.write(".tfhint.hcl", "rule \"unused-declaration\" { severity = \"warning\" }\n");
    assert_eq!(kinds(&workspace, "lint"), [warning; 6]);
}

#[test]
fn a_check_for_null_needs_no_new_release_where_the_value_cannot_be_null() {
    let start = r#"terraform { required_version = ">= 1.5" }
variable "x" { type = object({ a = number, b = optional(object({ a = number }), { a = 1 }) }) }
variable "all" { type = map(object({ a = number })) }
variable "on" { type = bool }
variable "set" {
  type     = object({ a = number })
  nullable = false
}
locals {
  has_x   = var.x != null
  same    = var.x
  maybe   = var.on ? var.x : null
  filled  = coalesce(var.x, { a = 1, b = { a = 1 } })
  chosen  = var.x != null ? var.x : local.filled
  merged  = merge({ a = 1 }, var.x)
  present = { for name, it in var.all : name => it if it != null }
}
"#;
    let check = "var.x != null && var.x.a > 0";
    let input = |meta: &str, value: &str| {
        format!("{start}resource \"terraform_data\" \"a\" {{\n  {meta}\n  input = {value}\n}}\n")
    };
    for (text, count) in [
        (input("", check), 1),
        (input("", "null == var.x || var.x.a > 0"), 1),
        (input("", "var.x != null && var.on && var.x.a > 0"), 1),
        (input("", "var.on || (var.x == null) || var.x.a > 0"), 1),
        (input("", "local.same != null && local.same.a > 0"), 1),
        (input("", "local.maybe != null && local.maybe.a > 0"), 1),
        (input("", "local.filled != null && local.filled.a > 0"), 0),
        (input("", "local.chosen != null && local.chosen.a > 0"), 0),
        (input("", "local.merged != null && local.merged.a > 0"), 0),
        (input("", "var.x != null && var.on && try(var.x.a, 0) > 0"), 0),
        (input("count = var.on ? 1 : 0", &format!("var.on ? ({check}) : true")), 1),
        (input("", "[for it in var.all : it != null && it.a > 0]"), 1),
        (input("", &format!("var.x == null ? true : ({check})")), 0),
        (input("", &format!("local.has_x ? ({check}) : true")), 0),
        (input("", &format!("\"%{{ if local.has_x }}is ${{{check}}}%{{ endif }}\"")), 0),
        (input("count = local.has_x ? 1 : 0", check), 0),
        (input("", "[for it in var.all : it != null && it.a > 0 if it != null]"), 0),
        (input("for_each = local.present", "each.value == null || each.value.a > 0"), 0),
        (input("", "var.set != null && var.set.a > 0"), 0),
        (input("", "var.x.b != null && var.x.b.a > 0"), 0),
    ] {
        let found = kinds_in(&text, "lint --select feature-too-new");
        assert_eq!(found, vec!["warning feature-too-new"; count], "{text}");
    }
}

#[test]
fn a_file_that_a_build_makes_is_not_missed() {
    let reads = |name| format!("output \"a\" {{ value = filemd5(\"${{path.module}}/{name}\") }}\n");
    for (name, count) in
        [("app.zip", 0), ("dist/a.js", 0), ("made.txt", 0), ("gen/a", 0), ("typo.txt", 1)]
    {
        let workspace = Workspace::main(reads(name));
        workspace.write(".gitignore", "gen/\r\n");
        workspace.write("Makefile", "made.txt:\n\tdate > $@\n");
        assert_eq!(workspace.findings("lint --deep").len(), count, "{name}");
        assert_eq!(workspace.run("validate").status, 1, "{name}");
    }
}

#[test]
fn each_environment_is_planned_and_the_failing_one_is_named() {
    let good = "stage = \"prod\"\noptions = { size = 2 }\n";
    let workspace = Workspace::with(&[("main.tf", SIZED), ("envs/prod.tfvars", good)]);
    workspace.write("envs/example.tfvars", "stage = \"?\"\n");
    workspace.write("envs/test/stage.tfvars", "stage = \"test\"\n");
    workspace.write("envs/test/options.tfvars", "options = { size = 1 }\n");
    assert_eq!(kinds(&workspace, "lint --deep"), NONE);

    workspace.write("envs/dev.tfvars", "stage = \"dev\"\n");
    let run = workspace.run("lint --deep --format compact");
    assert!(
        run.stdout.contains("error: ") && run.stdout.contains("(with envs/dev.tfvars)"),
        "{}",
        run.stdout
    );
    assert_eq!(kinds(&workspace, "lint --deep --var-file envs/prod.tfvars"), NONE);
    workspace.write("common.tfvars", "options = { size = 1 }\n");
    assert_eq!(kinds(&workspace, "lint --deep"), NONE);
}

#[test]
fn defaults_that_wait_for_values_give_only_a_hint() {
    assert_eq!(kinds_in(SIZED, "lint --deep"), ["hint fails-at-plan"]);
    let complete = SIZED.replace("{ type = string }", "{ default = \"a\" }");
    let found = |name| {
        kinds(&Workspace::with(&[(name, &complete)]), "lint --deep --ignore untyped-variable")
    };
    assert_eq!(found("examples/basic/main.tf"), ["hint fails-at-plan"]);
    assert_eq!(found("live/main.tf"), ["error unknown-attribute"]);
}

#[test]
fn a_plan_takes_a_workspace_and_puts_what_it_cannot_tell_after_the_result() {
    let workspace = Workspace::main(
        r#"
resource "terraform_data" "a" { count = terraform.workspace == "prod" ? 2 : 0 }
variable "n" { type = number }
resource "terraform_data" "b" { count = var.n }
data "terraform_remote_state" "late" {
  backend    = "local"
  depends_on = [terraform_data.a]
}
"#,
    );
    let shown = workspace.run("plan --workspace prod").stdout;
    let total = "Plan: 2 to create, 0 to destroy, and the unknown instances of 1 block marked `?`.";
    assert!(
        shown.split_once(total).is_some_and(|(_, rest)| rest.contains("[deferred-read]")),
        "{shown}"
    );
    assert!(!workspace.run("lint --deep --workspace prod").stdout.contains("deferred-read"));
}

#[test]
fn an_alias_that_a_caller_may_pass_is_an_error_only_in_a_certain_root() {
    let module = "provider \"cloud\" { region = \"a\" }\nresource \"cloud_dns\" \"a\" { provider = cloud.dns }\n";
    assert_eq!(kinds_in(module, "lint"), ["warning invalid-provider"]);
    assert_eq!(kinds_in(module, "validate"), ["error invalid-provider"]);
    let root = format!("{module}terraform {{\n  backend \"local\" {{}}\n}}\n");
    assert_eq!(kinds_in(&root, "lint"), ["error invalid-provider"]);
    let (_, unconfigured) = root.split_once('\n').expect("two lines");
    assert_eq!(kinds_in(unconfigured, "lint"), ["warning invalid-provider"]);
    assert_eq!(kinds_in(unconfigured, "validate"), ["error invalid-provider"]);
}

#[test]
fn an_encrypted_file_gets_one_note_and_may_hold_anything() {
    let sops = br#"{"data": "ENC[AES256_GCM,data:AA==,type:str]", "sops": {"version": "3.9.0"}}"#;
    for content in [&b"\0GITCRYPT\0\xff{"[..], sops] {
        for name in ["terraform.tfvars", "a.auto.tfvars.json", "secrets.tf"] {
            let workspace = Workspace::with(&[("main.tf", SIZED.as_bytes()), (name, content)]);
            let run = workspace.run("lint --deep");
            assert_eq!(
                (run.status, run.stdout.matches("encrypted").count()),
                (0, 1),
                "{}",
                run.stdout
            );
        }
    }
    let workspace =
        Workspace::main("output \"a\" { value = jsondecode(file(\"${path.module}/a.json\")) }\n");
    workspace.write("a.json", b"\0GITCRYPT\0\xff");
    assert_eq!(kinds(&workspace, "lint"), NONE);
}

#[test]
fn a_space_after_a_heredoc_marker_is_the_one_error() {
    for opener in ["<<EOT \n", "<<-EOT\t\r\n"] {
        let report = Workspace::main(format!("output \"a\" {{\n  value = {opener}it's\nEOT\n}}\n"))
            .json("lint");
        assert_eq!(report["error_count"], 1);
        assert!(
            report["diagnostics"][0]["summary"].to_string().contains("A space or a tab follows")
        );
    }
}

#[test]
fn fragments_for_other_modules_are_listed_and_not_judged() {
    let fragment = "output \"a\" { value = var.elsewhere }\n";
    let workspace =
        Workspace::with(&[("mixins/a.tf", fragment), ("templates/web/main.tf", fragment)]);
    assert_eq!(workspace.findings("lint"), ["templates/web/main.tf:1 undeclared-reference"]);
    assert!(workspace.run("lint").stdout.contains("copied into modules"));
    assert_eq!(workspace.run("validate mixins").status, 1);
}

#[test]
fn the_rules_that_tflint_enables_fail_the_run() {
    let workspace = Workspace::with(&[("main.tf", "output \"a\" { value = \"${path.root}\" }\n")]);
    assert_eq!(workspace.run("lint").status, 0);
    workspace.write(".tflint.hcl", "");
    assert_eq!(
        kinds(&workspace, "lint"),
        ["warning required-version", "warning interpolation-only"]
    );
    workspace.write(".tflint.hcl", "config { force = true }\n");
    assert_eq!(workspace.run("lint").status, 0);
}

#[test]
fn quiet_and_min_severity_hide_the_lesser_findings() {
    let workspace = Workspace::main(UNTIDY);
    assert_eq!(kinds(&workspace, "lint --min-severity warning"), ["warning unused-declaration"]);
    assert_eq!(workspace.run("lint --min-severity error").status, 0);
    let quiet = workspace.run("lint --quiet").stdout;
    assert!(
        quiet.contains("warning[") && !quiet.contains("hint") && !quiet.contains("1 module"),
        "{quiet}"
    );
    assert_eq!(workspace.run("lint --quiet --fail-on error").stdout, "");
}

#[test]
fn piped_text_is_whole() {
    let locals: String = (0..12).map(|n| format!("  a{n} = 1\n")).collect();
    let shown = Workspace::main(format!("locals {{\n{locals}}}\n")).run("lint").stdout;
    assert_eq!(shown.matches("warning[").count(), 12);
}

#[test]
fn after_init_only_new_findings_fail() {
    let workspace = Workspace::with(&[("app/main.tf", UNTIDY), ("app/.tflint.hcl", "")]);
    let before = workspace.findings("lint");
    assert_eq!(workspace.run("init").status, 0);
    assert_eq!([workspace.run("lint").status, workspace.run("lint app/main.tf").status], [0, 0]);
    assert_eq!(workspace.findings("lint --no-baseline"), before);

    workspace.write("app/more.tf", "output \"a\" { value = \"${path.cwd}\" }\n");
    assert_eq!(kinds(&workspace, "lint"), ["warning interpolation-only"]);
    let settings = workspace.read(".tfhint.hcl");
    assert_eq!(workspace.run("init").status, 2);
    assert_eq!(workspace.read(".tfhint.hcl"), settings);
}

#[test]
fn the_settings_cannot_name_a_baseline_outside_the_project() {
    let workspace =
        Workspace::with(&[("app/main.tf", ""), ("app/.git/HEAD", ""), ("other.json", "{}")]);
    workspace.write("app/.tfhint.hcl", "baseline = \"../other.json\"\n");
    let run = workspace.run("lint app");
    assert!(run.status == 2 && run.stderr.contains("outside the project"), "{}", run.stderr);
}

#[test]
fn a_key_that_is_set_twice_in_a_secret_is_not_shown() {
    let text = "variable \"m\" {\n  type      = map(number)\n  sensitive = true\n}\n# terraform.tfvars\nm = { hunter2 = 1, hunter2 = 2 }\n";
    let shown = Workspace::with(&files(text)).run("lint").stdout;
    assert!(shown.contains("duplicate-key") && !shown.contains("hunter2"), "{shown}");
}
