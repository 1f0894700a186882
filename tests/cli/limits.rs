//! Input past a limit is refused by name, and the other modules are still checked.

use crate::workspace::Workspace;

const NEIGHBOUR: &str = "output \"a\" {\n  value = var.missing\n}\n";

fn output(value: &str) -> String {
    format!(
        "variable \"v\" {{\n  type = bool\n}}\noutput \"a\" {{\n  value = [var.v, {value}]\n}}\n"
    )
}

fn each(count: usize, pattern: &str) -> String {
    (0..count)
        .map(|n| pattern.replace('@', &n.to_string()).replace('^', &(n + 1).to_string()))
        .collect()
}

/// The summaries of what `lint --deep` finds in `workspace`, beside a module with one error.
fn refusals(workspace: &Workspace) -> Vec<String> {
    workspace.write("neighbour/main.tf", NEIGHBOUR);
    let report = workspace.json("lint --deep --select limit-exceeded");
    let findings = report["diagnostics"].as_array().expect("a list").iter();
    let (beside, own): (Vec<_>, Vec<_>) =
        findings.partition(|found| found["range"]["filename"] == "neighbour/main.tf");
    assert_eq!(beside.len(), 1);
    let mut summaries: Vec<_> =
        own.iter().map(|found| found["summary"].as_str().expect("text").to_owned()).collect();
    summaries.dedup();
    summaries
}

#[test]
fn nesting_is_followed_to_its_limit_and_refused_beyond() {
    for (open, close) in
        [("[", "]"), ("(", ")"), ("{ a = ", "}"), ("\"${", "}\""), ("abs(", ")"), ("-", "")]
    {
        let nested = |depth| {
            Workspace::main(output(&format!("{}1{}", open.repeat(depth), close.repeat(depth))))
        };
        assert_eq!(refusals(&nested(250)), [""; 0], "{open}");
        assert_eq!(refusals(&nested(20_000)), ["Nesting is too deep"], "{open}");
    }
    let json = format!("{{\"locals\": {{\"a\": {}{}}}}}", "[".repeat(20_000), "]".repeat(20_000));
    assert_eq!(refusals(&Workspace::with(&[("main.tf.json", json)])), ["Nesting is too deep"]);
}

#[test]
fn chains_are_not_nesting() {
    for (link, last) in
        [("1 + ", "1"), ("var.v && ", "true"), ("1 == ", "1"), ("var.v ? 1 : ", "2")]
    {
        let chain = |length| Workspace::main(output(&format!("{}{last}", link.repeat(length))));
        assert_eq!(refusals(&chain(5000)), [""; 0], "{link}");
        assert_eq!(refusals(&chain(100_000)), ["Expression is too large to evaluate"], "{link}");
    }
}

#[test]
fn a_file_that_is_too_large_or_too_dense_is_refused() {
    for content in ["#".repeat((64 << 20) + 1), "\n".repeat(4 << 20)] {
        assert_eq!(refusals(&Workspace::main(content)), ["File is too large"]);
    }
}

#[test]
fn the_tokens_in_the_strings_of_json_count_too() {
    let template = |length| format!("\"{}\"", "${1}".repeat(length));
    for value in [template(1_400_000), format!("[{}]", vec![template(1000); 1400].join(","))] {
        let text = format!("{{\"output\": {{\"a\": {{\"value\": {value}}}}}}}");
        assert_eq!(refusals(&Workspace::with(&[("main.tf.json", text)])), ["File is too large"]);
    }
}

#[test]
fn a_huge_module_that_may_be_for_the_old_language_gets_no_fixes() {
    let text = format!(
        "variable \"a\" {{}}\noutput \"a\" {{\n  value = \"${{var.a}}\"\n}}\n{}",
        "\n".repeat(400_000)
    );
    let workspace = Workspace::main(&text);
    workspace.run("lint --fix");
    assert!(workspace.read("main.tf") == text);
    workspace.write("versions.tf", "terraform {\n  required_version = \">= 1.0\"\n}\n");
    workspace.run("lint --fix");
    assert!(workspace.read("main.tf").contains("value = var.a"));
}

#[test]
fn a_huge_string_is_not_read_as_json() {
    let findings = |length| {
        let text = format!("\"[{}1]\"", r#"\"a\","#.repeat(length));
        Workspace::main(output(&text)).findings("lint --select json-in-template")
    };
    assert_eq!(findings(10), ["main.tf:5 json-in-template"]);
    assert_eq!(findings(200_000), [""; 0]);
}

fn levels(depth: usize, calls: &[&str]) -> Workspace {
    let workspace = Workspace::with(&[(
        &*format!("m{depth}/main.tf"),
        "resource \"terraform_data\" \"a\" {}\n",
    )]);
    for level in 0..depth {
        let call = |name| format!("module \"{name}\" {{\n  source = \"../m{}\"\n}}\n", level + 1);
        workspace.write(&format!("m{level}/main.tf"), calls.iter().map(call).collect::<String>());
    }
    workspace
}

#[test]
fn modules_are_followed_64_levels_down() {
    assert_eq!(refusals(&levels(64, &["a"])), [""; 0]);
    assert_eq!(refusals(&levels(65, &["a"])), ["Modules are nested too deeply"]);
}

#[test]
fn modules_that_fan_out_are_validated_once_each_and_not_planned() {
    let workspace = levels(40, &["a", "b"]);
    assert_eq!(workspace.run("validate m0").status, 0);
    let refused = refusals(&workspace);
    assert!(refused.len() == 1 && refused[0].contains("more than 100000 instances"), "{refused:?}");
}

#[test]
fn values_that_are_each_allowed_cannot_add_up_without_bound() {
    let wide = "locals {\n  wide = format(\"%1000000s\", \"\")\n}\n";
    let locals = format!("{wide}locals {{\n{}}}\n", each(400, "  l@ = \"@${local.wide}\"\n"));
    let instances = format!(
        "{wide}resource \"terraform_data\" \"a\" {{\n  count = 400\n  input = \"${{count.index}}${{local.wide}}\"\n}}\n"
    );
    for text in [locals, instances] {
        let refused = refusals(&Workspace::main(text));
        assert!(
            refused.len() == 1 && refused[0].starts_with("The module is too large to evaluate"),
            "{refused:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_never_opened() {
    let workspace = Workspace::with(&[
        ("main.tf", output("file(\"data\")")),
        (".terraform/modules/x", String::new()),
    ]);
    for name in [
        "pipe.tf",
        "data",
        ".gitignore",
        ".terraform/environment",
        ".terraform/modules/modules.json",
    ] {
        assert!(
            std::process::Command::new("mkfifo")
                .arg(workspace.path(name))
                .status()
                .expect("mkfifo runs")
                .success()
        );
    }
    assert!(workspace.findings("plan").contains(&"pipe.tf:1 unreadable-file".to_owned()));
    assert!(refusals(&workspace).contains(&"This path cannot be read".to_owned()));
    assert_eq!(workspace.run("fmt -check pipe.tf").status, 2);
}
