//! `tfhint console`. The evaluator itself is checked in `tools/differential/expressions`.

use crate::workspace::Workspace;

fn console(arguments: &str, input: &str) -> String {
    let run = Workspace::main("").run_with_input(&format!("console {arguments}"), input);
    if run.status == 0 { run.stdout.trim_end().into() } else { format!("error: {}", run.stderr) }
}

#[test]
fn an_error_quotes_the_line_that_failed() {
    let answer = console("", "1 + 1\nuper(\"a\")\n");
    assert!(answer.contains("<input 2>") && answer.contains("uper(\"a\")"), "{answer}");
}

#[test]
fn opentofu_has_functions_of_its_own() {
    for (expression, value) in [
        (r#"cidrcontains("10.0.0.0/8", "10.1.0.0/16")"#, "true"),
        (r#"cidrcontains("fd00::/8", "fe00::1")"#, "false"),
        (r#"urldecode("a+b%2Fc")"#, r#""a b/c""#),
        (r#"base64gunzip("H4sIAAAAAAACA8vIBACsKpPYAgAAAA==")"#, r#""hi""#),
    ] {
        assert_eq!(console("--dialect tofu", expression), value);
        assert!(console("--dialect terraform", expression).contains("Unknown function"));
    }
}

#[test]
fn what_tfhint_does_not_compute_is_unknown_and_no_error() {
    for expression in [
        r#"base64gzip("a")"#,
        r#"cidrhost("::ffff:10.0.0.0/112", 5)"#,
        r#"textencodebase64("a", "IBM037")"#,
        r#"yamldecode("[a:, b]")"#,
        r#"yamlencode("\ufeffa")"#,
    ] {
        assert_eq!(console("", expression), "(known after apply)");
    }
}

#[test]
fn the_time_of_the_plan_may_decide_a_count() {
    let errors = |function: &str| {
        let text = format!(
            "resource \"terraform_data\" \"x\" {{\n  count = {function}() == \"\" ? 0 : 1\n}}\n"
        );
        Workspace::main(text).json("plan")["error_count"].clone()
    };
    assert_eq!([errors("plantimestamp"), errors("timestamp")], [0, 1]);
}

#[cfg(unix)]
#[test]
fn a_device_is_not_read() {
    let workspace = Workspace::main("");
    workspace.link("zeros", "/dev/zero");
    let run = workspace.run_with_input("console", r#"file("zeros")"#);
    assert_eq!(run.stdout.trim_end(), "(known after apply)", "{}", run.stderr);
}

#[test]
fn a_name_must_exist_even_where_errors_are_dropped() {
    for expression in ["try(var.x, 1)", "false ? local.x : 1"] {
        assert!(console("", expression).contains("Unknown name"), "{expression}");
    }
    assert_eq!(console("", "[for x in [1] : convert(x, string)][0]"), r#""1""#);
}
