//! Flags, exit statuses, output and suppression.

use crate::workspace::{Workspace, repository};

const HINT: &str = "output \"a\" {\n  value = \"${path.module}\"\n}\n";
const WARNING: &str = "locals {\n  unused = 1\n}\n";
const ERROR: &str = "variable \"region\" {\n  type = string\n}\n\noutput \"b\" {\n  value = [var.region, var.regoin]\n}\n";

#[test]
fn the_exit_status_follows_fail_on() {
    for (text, flags, status) in [
        (HINT, "", 0),
        (HINT, "--fail-on hint", 1),
        (WARNING, "", 1),
        (WARNING, "--fail-on error", 0),
        (ERROR, "--fail-on error", 1),
        (ERROR, "--fail-on never", 0),
    ] {
        assert_eq!(
            Workspace::main(text).run(&format!("lint {flags}")).status,
            status,
            "{flags} on {text}"
        );
    }
}

#[test]
fn bad_arguments_exit_with_2_and_say_why() {
    let workspace = Workspace::with(&[("main.tf", HINT), ("notes.txt", "")]);
    for (arguments, message) in [
        ("lint missing", "cannot read missing"),
        ("lint notes.txt", "not a .tf"),
        ("lint --select legacy-splt", "Did you mean `legacy-splat`?"),
        ("lint --ignore cycle", "cannot be switched off"),
        ("lint --diff --format json", "cannot be combined with --format"),
        ("explain nothing", "no rule named `nothing`"),
    ] {
        let run = workspace.run(arguments);
        assert_eq!(run.status, 2, "{arguments}");
        assert!(run.stderr.contains(message), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn select_and_ignore_choose_rules_but_never_hide_errors() {
    let workspace = Workspace::with(&[("a.tf", HINT), ("b.tf", WARNING), ("c.tf", ERROR)]);
    let error = "c.tf:6 undeclared-reference";
    assert_eq!(
        workspace.findings("lint --select unused-declaration"),
        ["b.tf:2 unused-declaration", error]
    );
    assert_eq!(
        workspace.findings("lint --ignore unused-declaration"),
        ["a.tf:2 interpolation-only", error]
    );
}

#[test]
fn text_output() {
    let workspace = Workspace::with(&[("a.tf", HINT), ("b.tf", WARNING), ("c.tf", ERROR)]);
    insta::assert_snapshot!(workspace.run("lint").stdout);
}

#[test]
fn json_output() {
    insta::assert_snapshot!(format!(
        "{:#}",
        Workspace::with(&[("a.tf", HINT), ("c.tf", ERROR)]).json("lint")
    ));
    assert_eq!(Workspace::main("").json("lint")["diagnostics"], serde_json::json!([]));
}

#[test]
fn columns_count_graphemes_and_skip_a_byte_order_mark() {
    let report =
        Workspace::main("\u{feff}locals { é = [\"🇩🇪\", var.x] }\n").json("lint --select cycle");
    assert_eq!(report["diagnostics"][0]["range"]["start"]["column"], 20);
}

#[test]
fn no_escape_sequence_reaches_the_terminal() {
    let text = "variable \"a\\u001b[2J\" {} # \u{1b}[2J\n";
    let run = Workspace::with(&[("\u{1b}[1m.tf", text)]).run("lint");
    assert!(
        run.stdout.contains("is not a valid name") && !run.stdout.contains('\u{1b}'),
        "{}",
        run.stdout
    );
}

#[test]
fn comments_silence_a_line_a_block_or_a_file() {
    let text = r#"
locals {
  a = "${path.root}" # tfhint-ignore: interpolation-only, unused-declaration
  b = "${path.root}" // tfhint-ignore: unused-declaration because, one day, interpolation-only
  # tfhint-ignore: all
  c = [
    "${path.root}",
  ]
  d = 1 # see the docs of tfhint-ignore: unused-declaration
}

/* tfhint-ignore: interpolation-only, undeclared-reference */
# More words.
output "quiet" {
  value = ["${path.root}", var.missing]
}

output "loud" { # tfhint-ignore: interpolation-only
  value = "${path.root}"
}
"#;
    let whole_file = format!("{HINT}# tfhint-ignore-file: interpolation-only\n");
    let workspace = Workspace::with(&[("main.tf", text), ("other.tf", &whole_file)]);
    assert_eq!(
        workspace.findings("lint"),
        [
            "main.tf:4 interpolation-only",
            "main.tf:9 unused-declaration",
            "main.tf:12 unused-suppression",
            "main.tf:15 undeclared-reference",
            "main.tf:18 unused-suppression",
            "main.tf:19 interpolation-only"
        ]
    );
    workspace.run("lint --fix");
    assert_eq!(workspace.read("other.tf"), whole_file);
}

#[test]
fn a_syntax_error_neither_silences_nor_floods_the_rest() {
    let text = r#"
variable "half" {
  default = [1, 2
}

variable "only_in_broken_block" {
  type = string
}

resource "terraform_data" "broken" {
  input = upper(var.only_in_broken_block

output "sound" {
  value = [var.half, terraform_data.broken.id, var.missing]
}
"#;
    let findings = Workspace::main(text).findings("lint");
    assert_eq!(
        findings,
        ["main.tf:4 syntax-error", "main.tf:11 syntax-error", "main.tf:14 undeclared-reference"]
    );
}

#[test]
fn old_syntax_gets_one_message_and_no_fix() {
    let old = "variable \"a\" {\n  default = 0x1F\n}\nresource \"a_b\" \"c\" {\n  x = 1, y = \"${var.a}\"\n  tags {\n    \"a\" = 1\n  }\n}\n";
    let workspace = Workspace::with(&[("main.tf", old), ("outputs.tf", HINT)]);
    let report = workspace.json("lint --fix");
    assert_eq!(report["diagnostics"].as_array().map(Vec::len), Some(1));
    assert!(report["diagnostics"][0]["detail"].to_string().contains("tfhint upgrade"));
    assert_eq!(workspace.read("outputs.tf"), HINT);
}

#[test]
fn the_bundled_example_has_hints_only() {
    let run = Workspace::main("").run(&format!("lint {}", repository("examples/shop").display()));
    assert_eq!(run.status, 0);
    assert!(run.stdout.contains("4 hints in 2 modules"), "{}", run.stdout);
}
