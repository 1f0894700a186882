//! `tfhint upgrade` from 0.12 and later.

use crate::workspace::Workspace;

const VARIABLES: &str = "variable \"numbers\" {\n  type = list(number)\n}\n\
                         variable \"open\" {\n  default = [\"a\"]\n}\n\
                         variable \"tags\" {\n  type = map(string)\n  default = null\n}\n\
                         variable \"size\" {\n  default = 0\n}\n";
const CALL: &str = "module \"m\" {\n  source = \"./m\"\n}\n";
const GITHUB: &str = "resource \"github_repository\" \"r\" {\n  name = path.module\n}\n";

fn requiring(constraint: &str, rest: &str) -> String {
    format!("terraform {{\n  required_version = \"{constraint}\"\n}}\n{rest}")
}

fn with_source(source: &str, rest: &str) -> String {
    let entry = format!("github = {{ source = \"{source}\" }}");
    format!("terraform {{\n  required_providers {{\n    {entry}\n  }}\n}}\n{rest}")
}

/// Also checks that a second run changes nothing.
fn upgraded(files: &[(&str, &str)]) -> Workspace {
    let workspace = Workspace::with(files);
    workspace.run("upgrade");
    assert!(workspace.run("upgrade").stdout.contains("Nothing to change"), "{files:?}");
    workspace
}

#[test]
fn a_value_that_changed_after_0_12_is_kept_or_marked() {
    let todo = "TF-UPGRADE-TODO";
    let cases = [
        ("~> 0.12.0", "substr(path.module, 1, 0)", "substr(path.module, 1, -1)"),
        (">= 0.12", "substr(path.module, 1, 0)", todo),
        (">= 0.13", "substr(path.module, 1, 0)", "substr(path.module, 1, 0)"),
        (">= 0.12", "substr(path.module, 1, var.size)", todo),
        ("~> 0.12.0", "lookup(merge(var.tags), \"a\", 1)", "merge({}, var.tags)"),
        ("~> 0.12.0", "lookup(merge(var.tags), \"a\", \"\")", "merge(var.tags)"),
        (">= 0.12", "merge(var.tags) == {}", todo),
        ("~> 0.12.0", "var.size > 0 ? var.numbers : values(merge(var.tags))", todo),
        ("~> 0.12.0", "var.size > 0 ? var.open : values(merge(var.tags))", "merge(var.tags)"),
        ("~> 0.14.0", "var.size > 0 ? var.numbers : [\"1\"]", todo),
        ("~> 0.14.0", "var.size > 0 ? var.numbers : [1]", ": [1]"),
        ("~> 0.12.0", "yamldecode(\"a: 0x1F\")", todo),
        ("~> 0.12.0", "try(jsonencode(var.tags), \"\")", todo),
        ("~> 0.12.0", "can(var.tags == null || var.tags.a == \"\")", todo),
        ("~> 0.12.0", "try(list(), 1)", todo),
        ("~> 0.12.0", "try(list(var.numbers, null), 1)", todo),
        ("~> 0.12.0", "try(map(\"a\", 1, path.module, 2), 1)", todo),
        ("~> 0.12.0", "try(map(\"a\", 1, \"b${var.size}\", 2), 1)", "tomap("),
        ("~> 0.12.0", "jsonencode(var.size > 0 ? [1] : null)", todo),
        ("~> 0.12.0", "sort(toset(list(var.size, var.size)))", todo),
        ("~> 0.12.0", "jsonencode(lookup(var.tags, \"a\", null))", todo),
        ("~> 0.12.0", "map(var.open...)", todo),
        (
            "~> 0.12.0",
            "flatten(list(var.open, list(\"b\")))",
            "flatten([var.open, tolist([\"b\"])])",
        ),
        ("~> 0.12.0", "flatten(list(var.open, list(1)))", todo),
        ("~> 0.12.0", "templatefile(\"${path.module}/${var.size}.tpl\", {})", todo),
        ("~> 0.12.0", "substr([\"hello\", 1, 0]...)", "[\"hello\", 1, -1]..."),
        ("~> 0.12.0", "substr(\"hello\", concat([1], [0])...)", todo),
        ("~> 0.12.0", "substr(\"hello\", concat([1], [2])...)", "[2])...)"),
        ("~> 0.12.0", "yamldecode([\"a: 0x1F\"]...)", todo),
        ("~> 0.12.0", "try(merge([{}, null]...), 1)", todo),
        (">= 0.12", "can(cidrnetmask(local.six))\n  six = \"fd00::/8\"", todo),
        ("~> 0.12.0", "can(cidrnetmask(\"10.0.0.0/8\"))", "can("),
        ("~> 0.12.0", "can(cidrnetmask(var.tags.a))", todo),
        (">= 0.12", "can(cidrnetmask(var.tags.a))", "can("),
        ("~> 0.12.0", "can(cidrsubnet(\"fd00::/8\", 33, 1))", todo),
        ("~> 0.12.0", "can(cidrsubnet(\"fd00::/8\", 32, 1))", "can("),
        ("~> 0.12.0", "can(cidrsubnet(\"10.0.0.0/8\", 40, 1))", "can("),
        ("~> 0.12.0", "can(cidrhost(\"fd00::/8\", 9223372036854775808))", todo),
        ("~> 0.12.0", "can(timeadd(\"2020-01-01T1:00:00Z\", \"1h\"))", todo),
        ("~> 0.12.0", "can(timeadd(\"2020-01-01T01:00:00-05:00\", \"1h\"))", "can("),
        ("~> 0.12.0", "can(formatdate(\"YY\", \"2020-01-01T01:00:00+24:00\"))", todo),
        ("~> 0.12.0", "try(sum([1]), 0)", todo),
        ("~> 1.2.0", "try(startswith(\"a\", \"a\"), 0)", todo),
        ("~> 1.2.0", "try(one([1]), 0)", "try("),
        (">= 0.12", "try(one([1]), 0)", "try("),
        ("~> 1.2.0", "defaults(var.size, 1)", todo),
        (">= 1.15", "convert(var.open, list(string))", " list(string))"),
    ];
    for (constraint, value, expected) in cases {
        let text = requiring(constraint, &format!("{VARIABLES}locals {{\n  a = {value}\n}}\n"));
        let workspace = upgraded(&[("main.tf", &text), ("0.tpl", "${list(1)[0]}.")]);
        let after = workspace.read("main.tf");
        assert!(after.contains(expected), "{constraint}: {after}");
        assert_eq!(after.contains(todo), expected == todo, "{constraint}: {after}");
    }
}

#[test]
fn a_value_that_changed_in_a_template_is_marked_at_the_call() {
    let call = "templatefile(\"t.tpl\", { s = \"ab\", zero = var.size, two = 2, m = var.tags })";
    let text = requiring("~> 0.12.0", &format!("{VARIABLES}locals {{\n  a = {call}\n}}\n"));
    for (template, is_marked) in [
        ("${substr(s, 1, 0)}", true),
        ("%{ if true }${substr(s, 0, zero)}%{ endif }", true),
        ("${substr(s, 0, two)} ${substr(s, 0, 1)}", false),
        ("${merge(m, m) == {}}", true),
        ("${jsonencode(merge(m, m))}", false),
        ("${jsonencode(null)}", true),
        ("${yamldecode(\"0x1F\")}", true),
        ("${try(sum([two]), 0)}", true),
        ("${can(m == null || m.a)}", true),
    ] {
        let workspace = upgraded(&[("main.tf", &text), ("t.tpl", template)]);
        let after = workspace.read("main.tf");
        assert_eq!(
            after.contains("line 1 of the template `t.tpl`"),
            is_marked,
            "{template}: {after}"
        );
        assert_eq!(workspace.read("t.tpl"), template);
    }
}

#[test]
fn a_merge_stays_an_object_where_a_template_can_tell() {
    let call = "templatefile(\"t.tpl\", { m = merge(var.tags), s = \"\" })";
    let text = requiring("~> 0.12.0", &format!("{VARIABLES}locals {{\n  a = {call}\n}}\n"));
    for (template, can_tell) in [("${m == {}}", true), ("${m.a == s}", false)] {
        let after = upgraded(&[("main.tf", &text), ("t.tpl", template)]).read("main.tf");
        assert_eq!(after.contains("merge({}, var.tags)"), can_tell, "{after}");
    }
}

#[test]
fn a_child_takes_its_release_from_its_callers() {
    let middle = format!("variable \"a\" {{\n  type = \"string\"\n  default = 1\n}}\n{CALL}");
    let leaf = "locals {\n  a = \"${list(7 / 2, substr(\"ab\", 1, 0))}\"\n}\n";
    let root = requiring("~> 0.12.0", CALL);
    let workspace = upgraded(&[("main.tf", &root), ("m/main.tf", &middle), ("m/m/main.tf", leaf)]);
    assert!(workspace.read("m/m/main.tf").contains("a = tolist([7 / 2, substr(\"ab\", 1, -1)])"));
}

#[test]
fn a_broken_module_holds_back_those_that_it_is_used_with() {
    let old = "variable \"count\" {}\n";
    let broken = format!("locals {{\n  a = <<EOF\n}}\n{CALL}");
    let workspace =
        upgraded(&[("a/main.tf", &broken), ("a/m/main.tf", old), ("other/main.tf", old)]);
    assert_eq!(workspace.read("a/m/main.tf"), old);
    assert!(workspace.read("other/main.tf").contains("count_value"));
    assert_eq!(workspace.findings("upgrade a/m"), ["a/m/main.tf:1 not-upgraded"]);
}

#[test]
fn json_in_a_native_file_moves_to_a_json_file() {
    let json = r#"{"output": {"a": {"value": "hi"}}}"#;
    assert!(Workspace::main(json).run("lint").stdout.contains("0.11"));
    let workspace = upgraded(&[("main.tf", json)]);
    assert_eq!(workspace.read("main.tf.json"), json);
    assert!(workspace.read("main.tf").starts_with("# TF-UPGRADE-TODO"));
}

#[test]
fn what_must_change_in_a_json_file_is_reported() {
    let json = r#"{"terraform": {"required_version": "~> 0.12.0"},
"variable": {"a": {"type": "list(string)"}},
"locals": {"a": "${try(list(1), [])}"}}"#;
    let workspace = upgraded(&[("main.tf.json", json)]);
    let mut findings = workspace.findings("upgrade");
    findings.retain(|found| found.ends_with("upgrade-todo"));
    assert_eq!(findings, ["main.tf.json:1 upgrade-todo", "main.tf.json:3 upgrade-todo"]);
}

#[test]
fn a_provider_has_one_source_in_a_tree() {
    let source_of_child = |files: &[(&str, &str)]| {
        upgraded(&[files, &[("m/main.tf", GITHUB)]].concat()).read("m/versions.tf")
    };
    let named = source_of_child(&[("main.tf", &with_source("hashicorp/github", CALL))]);
    assert!(named.contains("\"hashicorp/github\"") && !named.contains("TODO"), "{named}");

    let lock = "provider \"registry.terraform.io/hashicorp/github\" {\n  version = \"4.0.0\"\n}\n";
    let locked = source_of_child(&[("main.tf", CALL), (".terraform.lock.hcl", lock)]);
    assert!(locked.contains("\"hashicorp/github\""), "{locked}");

    let published = source_of_child(&[("main.tf", &requiring("~> 0.12.0", CALL))]);
    assert!(published.contains("\"integrations/github\"") && !published.contains("TODO"));

    let in_state = source_of_child(&[("main.tf", &requiring(">= 0.13", CALL))]);
    assert!(in_state.contains("replace-provider"), "{in_state}");

    let other = with_source("integrations/github", &CALL.replace("./m", "../m"));
    let split = source_of_child(&[
        ("main.tf", &with_source("hashicorp/github", CALL)),
        ("b/main.tf", &other),
    ]);
    assert!(split.contains("TODO"), "{split}");
}

#[test]
fn several_lists_of_providers_become_one() {
    let list = |entries| format!("terraform {{\n  required_providers {{\n{entries}\n  }}\n}}\n");
    let (first, second) = (list("aws = \">= 2.7\""), list("aws = \"< 3\"\nrandom = 3"));
    let workspace = upgraded(&[("a.tf", &first), ("b.tf", &second)]);
    let joined = workspace.read("a.tf");
    assert!(joined.contains("\">= 2.7, < 3\"") && joined.contains("version = \"3\""), "{joined}");
    assert_eq!(workspace.read("b.tf"), "");
}

#[test]
fn what_only_a_person_can_replace_gets_a_todo() {
    let secret = "output \"a\" {\n  value = { a = 1 }\n  sensitive = true\n}\n";
    let cases = [
        "terraform {\n  backend \"swift\" {}\n}\n",
        "terraform {\n  backend \"s3\" {\n    lock_table = \"a\"\n  }\n}\n",
        "module \"a\" {\n  source = \"a/b/c\"\n  version = \"1.0.0\"\n}\n",
        "resource \"null_resource\" \"a\" {\n  for_each = module.m.a\n}\n",
        "variable \"a\" {}\nresource \"null_resource\" \"a\" {\n  provisioner \"local-exec\" {\n    \
         when = destroy\n    command = var.a\n  }\n}\n",
    ];
    for case in cases {
        let root = requiring("~> 0.12.0", &format!("{CALL}{case}"));
        let after = upgraded(&[("main.tf", &root), ("m/main.tf", secret)]).read("main.tf");
        assert_eq!(after.matches("TF-UPGRADE-TODO").count(), 1, "{after}");
    }
}

#[test]
fn only_an_output_that_holds_a_secret_becomes_sensitive() {
    let child = "output \"secret\" {\n  value = 1\n  sensitive = true\n}\noutput \"open\" {\n  value = 1\n}\n";
    let cases = [
        ("module.m[0].open", false),
        ("module.m[*].open", false),
        ("[for one in module.m : one.open]", false),
        ("length(module.m)", false),
        ("random_password.a.length", false),
        ("module.m[*].secret", true),
        ("[for one in module.m : \"a${one.secret}\"]", true),
        ("module.m[0].secret > 0 ? 1 : 2", true),
        ("random_password.a.result", true),
    ];
    for (value, is_sensitive) in cases {
        let root = format!(
            "module \"m\" {{\n  source = \"./m\"\n  count = 1\n}}\n\
             resource \"random_password\" \"a\" {{\n  length = 8\n}}\n\
             output \"o\" {{\n  value = {value}\n}}\n"
        );
        let after = upgraded(&[("main.tf", &root), ("m/main.tf", child)]).read("main.tf");
        assert_eq!(after.contains("sensitive = true"), is_sensitive, "{after}");
    }
}

#[test]
fn an_experiment_is_an_error_where_a_release_that_refuses_it_is_allowed() {
    let text = |constraint| {
        let experiments = "terraform {\n  experiments = [module_variable_optional_attrs]\n}\n";
        requiring(constraint, experiments)
    };
    assert_eq!(Workspace::main(text(">= 0.15")).findings("lint"), ["main.tf:5 invalid-argument"]);
    assert_eq!(Workspace::main(text("~> 1.2.0")).findings("lint"), [""; 0]);

    let workspace = Workspace::main(text(">= 0.15"));
    workspace.run("upgrade --to 1.2");
    assert_eq!(workspace.read("main.tf"), text(">= 0.15"));
}
