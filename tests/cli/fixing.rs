//! What `--fix` keeps, and what it refuses to do.

use crate::workspace::Workspace;

const WRAPPED: &str = "output \"a\" {\n  value = \"${path.module}\"\n}\n";
const UNWRAPPED: &str = "output \"a\" {\n  value = path.module\n}\n";
const UNUSED: &str = "variable \"spare\" {\n  type    = string\n  default = \"\"\n}\n";

#[test]
fn every_other_byte_is_kept() {
    let workspace = Workspace::main(
        b"\xef\xbb\xbf# caf\xe9\r\noutput \"a\" {\r\n\tvalue=  \"${path.module}\" /* \xff */\r\n}",
    );
    assert_eq!(workspace.run("lint --fix").status, 0);
    assert_eq!(
        workspace.bytes("main.tf"),
        b"\xef\xbb\xbf# caf\xe9\r\noutput \"a\" {\r\n\tvalue=  path.module /* \xff */\r\n}"
    );
}

#[test]
fn fixes_repeat_until_nothing_changes_and_a_formatted_file_stays_so() {
    let text = |value: &str, comment: &str| {
        format!(
            "resource \"terraform_data\" \"a\" {{\r\n  count = 1\r\n}}\r\n\r\noutput \"a\" {{\r\n  value = [\r\n    {value}, # first\r\n    1,{comment}# second\r\n  ]\r\n}}\r\n"
        )
    };
    let workspace =
        Workspace::main(text(r#""${lookup("${{ k = terraform_data.a.*.id[(0)] }}", "k")}""#, ""));
    workspace.run("fmt");
    workspace.run("lint --fix");
    assert_eq!(
        workspace.read("main.tf"),
        text(r#"{ k = terraform_data.a[(0)].id }["k"]"#, &" ".repeat(37))
    );
}

#[test]
fn diff_prints_the_change_and_writes_nothing() {
    let workspace = Workspace::main(WRAPPED);
    let run = workspace.run("lint --diff");
    assert_eq!(run.status, 1);
    assert!(
        run.stdout.starts_with("--- a/main.tf\n+++ b/main.tf\n")
            && run.stdout.contains("+  value = path.module\n")
    );
    assert_eq!(workspace.read("main.tf"), WRAPPED);
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone() {
    let text = format!("{WRAPPED}locals {{\n  a = (\n}}\n");
    let workspace = Workspace::main(&text);
    assert_eq!(workspace.run("lint --fix").status, 1);
    assert_eq!(workspace.read("main.tf"), text);
}

#[test]
fn a_called_module_outside_the_paths_is_left_alone() {
    let workspace = Workspace::with(&[
        ("app/main.tf", "module \"m\" {\n  source = \"../lib\"\n}\n"),
        ("lib/main.tf", WRAPPED),
    ]);
    workspace.run("lint --fix app");
    assert_eq!(workspace.read("lib/main.tf"), WRAPPED);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::PermissionsExt;
    let workspace =
        Workspace::with(&[("common/output.hcl", WRAPPED), ("a/empty.tf", ""), ("b/empty.tf", "")]);
    let target = workspace.path("common/output.hcl");
    std::fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).expect("mode is set");
    workspace.link("a/main.tf", "../common/output.hcl");
    workspace.link("b/main.tf", "../common/output.hcl");

    workspace.run("lint --fix a");
    assert_eq!(
        workspace.read("common/output.hcl"),
        WRAPPED,
        "the target is outside the path given"
    );
    assert_eq!(workspace.run("lint --fix").status, 0);
    assert_eq!(workspace.read("common/output.hcl"), UNWRAPPED);
    assert!(workspace.path("a/main.tf").is_symlink());
    assert_eq!(target.metadata().expect("it exists").permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_linked_file_gets_only_the_fixes_that_hold_in_every_module() {
    let shared = "resource \"terraform_data\" \"base\" {}\nresource \"terraform_data\" \"app\" {\n  input      = local.name\n  depends_on = [terraform_data.base]\n}\n";
    let workspace = Workspace::with(&[
        ("a/main.tf", shared),
        ("a/locals.tf", "locals {\n  name = terraform_data.base.id\n}\n"),
        ("b/locals.tf", "locals {\n  name = 1\n}\n"),
    ]);
    workspace.link("b/main.tf", "../a/main.tf");
    assert_eq!(workspace.findings("lint --fix"), ["a/main.tf:4 redundant-depends-on"]);
    assert_eq!(workspace.read("a/main.tf"), shared);
}

#[test]
fn a_read_only_file_is_reported_and_the_others_are_fixed() {
    let workspace = Workspace::with(&[("a/main.tf", WRAPPED), ("b/main.tf", WRAPPED)]);
    let mut permissions = workspace.path("a/main.tf").metadata().expect("it exists").permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(workspace.path("a/main.tf"), permissions).expect("mode is set");

    let run = workspace.run("lint --fix");
    assert!(run.status == 2 && run.stderr.contains("read-only"), "{}", run.stderr);
    assert!(
        run.stdout.contains("Fixed 1 finding.") && run.stdout.contains("1 hint"),
        "{}",
        run.stdout
    );
    assert_eq!([workspace.read("a/main.tf"), workspace.read("b/main.tf")], [WRAPPED, UNWRAPPED]);
}

#[test]
fn a_variable_is_removed_only_if_nothing_sets_it() {
    let call = "module \"m\" {\n  source = \"../lib\"\n  spare  = \"x\"\n}\n";
    for (name, content, is_kept) in [
        ("app/main.tf", "module \"m\" {\n  source = \"../lib\"\n}\n", false),
        ("app/main.tf", call, true),
        ("app/main.tf.json", r#"{"module": {"m": {"source": "../lib", "spare": "x"}}}"#, true),
        ("lib/terraform.tfvars", "spare = \"x\"\n", true),
        ("environments/prod.tfvars.json", r#"{"spare": "x"}"#, true),
        ("lib/tests/a.tftest.hcl", "variables {\n  spare = \"x\"\n}\n", true),
    ] {
        for path in [".", "lib", "lib/main.tf"] {
            let workspace = Workspace::with(&[("lib/main.tf", UNUSED), (name, content)]);
            workspace.run(&format!("lint --fix --unsafe-fixes {path}"));
            assert_eq!(
                workspace.read("lib/main.tf"),
                if is_kept { UNUSED } else { "" },
                "{name}, from {path}"
            );
        }
    }
}

/// What `--fix` makes of `value`, in a module with these other blocks.
fn fixed_value(blocks: &str, value: &str) -> String {
    let child = "output \"a\" { value = { b = 1 } }\noutput \"b\" {\n  value = \"k\"\n  sensitive = true\n}\n";
    let main = format!("{blocks}\nresource \"terraform_data\" \"x\" {{\ninput = {value}\n}}\n");
    let workspace = Workspace::with(&[("main.tf", &*main), ("child/main.tf", child)]);
    workspace.run("lint --fix");
    let text = workspace.read("main.tf");
    text.lines().find_map(|line| line.strip_prefix("input = ")).expect("it is there").to_owned()
}

#[test]
fn a_safe_fix_keeps_what_terraform_waits_for() {
    let blocks = r#"
resource "terraform_data" "p" { count = 2 }
resource "terraform_data" "k" { for_each = toset(["a", "b"]) }
resource "terraform_data" "s" {}
module "one" { source = "./child" }
module "two" {
  source = "./child"
  count  = 2
}
module "keyed" {
  source   = "./child"
  for_each = toset(["x"])
}
locals { zero = 0 }"#;
    for value in [
        r#"lookup(terraform_data.k, "a").id"#,
        r#"terraform_data.k["${"a"}"].id"#,
        r#"terraform_data.p["${0}"].id"#,
        r#""${terraform_data.p}"[0].id"#,
        r#""${terraform_data.k}".a.id"#,
        r#""${terraform_data.s}"["id"]"#,
        r#""${module.one}".a"#,
        r#""${module.two[0]}"["a"]"#,
        r#"lookup(module.two[0], "a")"#,
        r#"lookup(module.one, "a").b"#,
        r#"lookup(module.keyed, "x").a"#,
        "(module.two[*].a)[0]",
        "(terraform_data.p[*].id)[0]",
    ] {
        assert_eq!(fixed_value(blocks, value), value);
    }
    for (value, fixed) in [
        ("terraform_data.p.0.id", "terraform_data.p[0].id"),
        ("terraform_data.p.*.id[0]", "(terraform_data.p[*].id)[0]"),
        ("terraform_data.p.*.id[local.zero]", "terraform_data.p[local.zero].id"),
        (r#""${terraform_data.p}""#, "terraform_data.p"),
        (r#"terraform_data.p["${local.zero}"].id"#, "terraform_data.p[local.zero].id"),
        (r#"lookup(module.one, "a")"#, r#"module.one["a"]"#),
        (r#"lookup(terraform_data.s, "id")"#, "terraform_data.s.id"),
    ] {
        assert_eq!(fixed_value(blocks, value), fixed);
    }
}

#[test]
fn a_safe_fix_keeps_what_is_sensitive() {
    let blocks = r#"
variable "secret" { sensitive = true }
variable "plain" { type = string }
variable "map" { type = map(string) }
module "m" { source = "./child" }
resource "terraform_data" "r" { input = var.secret }
locals {
  object = { k = 1 }
  alias  = lower(var.secret)
}"#;
    for value in [
        "lookup(local.object, var.secret)",
        "lookup(local.object, local.alias)",
        "lookup(local.object, module.m.b)",
        "lookup(local.object, terraform_data.r.input)",
        "lookup(var.map, sensitive(var.plain))",
        "[for key in [var.secret] : lookup(local.object, key)]",
        r#"element(split(",", sensitive(terraform_data.r.id)), 0)"#,
    ] {
        assert_eq!(fixed_value(blocks, value), value);
    }
    assert_eq!(fixed_value(blocks, "lookup(local.object, var.plain)"), "local.object[var.plain]");
    assert_eq!(fixed_value(blocks, r#"lookup(var.secret, "k")"#), r#"var.secret["k"]"#);
}

#[test]
fn a_caller_may_pass_a_sensitive_key() {
    let child =
        "variable \"key\" { type = string }\noutput \"o\" { value = lookup({ k = 1 }, var.key) }\n";
    let root = "module \"m\" {\n  source = \"./child\"\n  key    = \"k\"\n}\n";
    for path in [".", "child"] {
        let workspace = Workspace::with(&[("main.tf", root), ("child/main.tf", child)]);
        let run = workspace.run(&format!("lint --fix {path}"));
        assert!(run.stdout.contains("sensitive"), "{}", run.stdout);
        assert_eq!(workspace.read("child/main.tf"), child);
    }
}

#[test]
fn nothing_is_unused_while_a_test_a_template_or_a_misspelt_reference_may_mean_it() {
    let local = "locals {\n  region = 1\n}\n";
    let data = "data \"terraform_remote_state\" \"net\" {\n  backend = \"local\"\n}\n";
    let alias = "provider \"terraform\" {\n  alias = \"west\"\n}\n";
    let required = "terraform {\n  required_providers {\n    random = { source = \"hashicorp/random\" }\n  }\n}\noutput \"o\" { value = 1 }\n";
    let output = |value: &str| format!("output \"use\" {{ value = {value} }}\n");
    let run =
        |body: &str| format!("run \"a\" {{\n  module {{ source = \"./lib\" }}\n  {body}\n}}\n");
    let asserts = |value: &str| run(&format!("assert {{ condition = {value} }}"));
    let json = r#"{"run": {"a": {"module": {"source": "./lib"}, "assert": {"condition": "${local.region}"}}}}"#;
    let render = |name: &str| output(&format!("templatefile(\"${{path.module}}/{name}\", {{}})"));
    for (declaration, name, content, is_used) in [
        (local, "lib/use.tf", output("locals.region"), true),
        (local, "lib/use.tf", output("local.regoin"), true),
        (local, "lib/use.tf", output("var.region"), true),
        (local, "lib/use.tf", output("region"), true),
        (local, "lib/use.tf", output("local.other"), false),
        (local, "lib/use.tf", output("module.missing.region"), false),
        (
            local,
            "lib/use.tf",
            "variable \"v\" { default = local.region }\n".to_owned() + &output("var.v"),
            true,
        ),
        (local, "lib/use.tf", render("mistaken.tftpl"), true),
        (local, "lib/use.tf", render("plain.tftpl"), false),
        (local, "tests/a.tftest.hcl", asserts("local.region"), true),
        (local, "a.tofutest.hcl", asserts("local.region"), true),
        (local, "tests/a.tftest.json", json.to_owned(), true),
        (local, "tests/a.tftest.hcl", asserts("local.region").replace("./lib", "./"), false),
        (UNUSED, "tests/a.tftest.hcl", asserts("var.spare"), true),
        (
            UNUSED,
            "lib/tests/a.tftest.hcl",
            "run \"a\" { expect_failures = [var.spare] }\n".to_owned(),
            true,
        ),
        (data, "lib/use.tf", output("terraform_remote_state.net.outputs"), true),
        (data, "tests/a.tftest.hcl", asserts("data.terraform_remote_state.net.outputs"), true),
        (
            alias,
            "lib/use.tf",
            "resource \"terraform_data\" \"r\" { provider = terraform.wset }\n".to_owned(),
            true,
        ),
        (alias, "tests/a.tftest.hcl", run("providers = { terraform.west = terraform }"), true),
        (required, "lib/use.tf", "resource \"radnom_pet\" \"r\" {}\n".to_owned(), true),
        (required, "lib/use.tf", render("calls.tftpl"), true),
        (required, "lib/use.tf", render("nests.tftpl"), true),
        (required, "lib/use.tf", render("${terraform.workspace}.tftpl"), true),
        (
            required,
            "lib/use.tf",
            output("templatestring(local.t, {})")
                + "locals { t = \"$${provider::random::f()}\" }\n",
            true,
        ),
        (required, "lib/use.tf", render("plain.tftpl"), false),
    ] {
        let workspace = Workspace::with(&[
            ("main.tf", ""),
            ("lib/main.tf", declaration),
            ("lib/plain.tftpl", "A random region."),
            ("lib/mistaken.tftpl", "${local.region}"),
            ("lib/calls.tftpl", "${provider::random::f()}"),
            ("lib/nests.tftpl", "${templatefile(\"calls.tftpl\", {})}"),
            (name, &content),
        ]);
        for path in [".", "lib"] {
            let findings = workspace.findings(&format!("lint {path}"));
            assert_eq!(findings.iter().any(|it| it.contains(" unused-")), !is_used, "{content}");
        }
        workspace.run("lint --fix --unsafe-fixes");
        assert_eq!(workspace.read("lib/main.tf") == declaration, is_used, "{content}");
    }
}

#[test]
fn a_declaration_stays_while_a_failed_interpolation_spells_it() {
    let text = format!("{UNUSED}output \"o\" {{\n  value = \"name-$(var.spare)\"\n}}\n");
    let workspace = Workspace::main(&text);
    assert_eq!(workspace.findings("lint --fix --unsafe-fixes"), ["main.tf:1 unused-declaration"]);
    assert_eq!(workspace.read("main.tf"), text);
}

#[test]
fn the_count_of_fixes_promised_is_the_count_made() {
    let workspace = Workspace::with(&[
        // These fixes overlap, and take several rounds.
        (
            "a/main.tf",
            "variable \"m\" { type = map(string) }\noutput \"o\" { value = \"${\"${lookup(var.m, \"k\")}\"}\" }\n",
        ),
        (
            "b/main.tf",
            "variable \"l\" { type = list(string) }\noutput \"o\" { value = \"${var.l.0}\" }\n",
        ),
        // A file with a syntax error gets no fix.
        ("c/main.tf", "output \"o\" { value = \"${path.module}\" }\noutput \"p\" { value = }\n"),
    ]);
    let number_after = |text: &str, words: &str| {
        let (_, rest) = text.split_once(words).unwrap_or_else(|| panic!("{text}"));
        rest.split(' ').next().map(str::to_owned)
    };
    let promised = number_after(&workspace.run("lint").stdout, "--fix` fixes ");
    assert_eq!(number_after(&workspace.run("lint --diff").stderr, "Would fix "), promised);
    assert_eq!(number_after(&workspace.run("lint --fix").stdout, "Fixed "), promised);
}
