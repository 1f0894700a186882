//! `tfhint upgrade`: what it writes, and when it writes nothing.

mod own_recipes;
mod provider_layers;
mod provider_secrets;
mod provider_surroundings;
mod providers;
mod recipes;

use std::collections::BTreeMap;
use std::path::Path;

use crate::workspace::{Workspace, repository};

/// Only 0.11 reads this, and there its value is 3.
const LEGACY: &str =
    "variable \"n\" { default = 0x7 }\n\noutput \"half\" {\n  value = \"${var.n / 2}\"\n}\n";
/// Both dialects read this, with different values.
const AMBIGUOUS: &str = "output \"half\" {\n  value = \"${7 / 2}\"\n}\n";

/// The text of each file below `folder`, by its path from there.
fn tree(folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in std::fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("an entry"))
    {
        let name = entry.file_name().into_string().expect("a UTF-8 name");
        if entry.path().is_file() {
            files.insert(name, std::fs::read_to_string(entry.path()).expect("a text file"));
        } else if name != ".cache" {
            files.extend(
                tree(&entry.path())
                    .into_iter()
                    .map(|(path, text)| (format!("{name}/{path}"), text)),
            );
        }
    }
    files
}

fn check_fixture(name: &str, options: &str) {
    let fixture = |path: &str| repository(&format!("fixtures/upgrade/{path}"));
    let workspace = Workspace::with(&[(
        "schema.json",
        std::fs::read(fixture("schema.json")).expect("a schema"),
    )]);
    for (path, text) in tree(&fixture(&format!("{name}/before"))) {
        workspace.write(&format!("module/{path}"), text);
    }
    let (command, expected) = (
        format!("upgrade --schema schema.json {options}"),
        tree(&fixture(&format!("{name}/after"))),
    );

    let warnings =
        workspace.findings(&command).iter().filter(|found| found.ends_with("upgrade-todo")).count();
    let upgraded = tree(&workspace.path("module"));
    for (path, text) in &upgraded {
        assert_eq!(Some(text), expected.get(path), "{path} became:\n{text}");
    }
    assert_eq!(upgraded.len(), expected.len());
    assert_eq!(
        warnings,
        expected.values().map(|text| text.matches("TF-UPGRADE-TODO").count()).sum::<usize>()
    );

    assert!(workspace.run(&command).stdout.contains("Nothing to change"));
    assert_eq!(tree(&workspace.path("module")), expected);
    assert_eq!(workspace.run("fmt -check -recursive").status, 0);
}

#[test]
fn old_syntax_and_its_comments() {
    check_fixture("syntax", "");
}

#[test]
fn resources_by_their_schema() {
    check_fixture("resources", "");
}

#[test]
fn resources_without_a_schema() {
    check_fixture("no-schema", "");
}

#[test]
fn types_and_names_across_modules_and_variable_files() {
    check_fixture("modules", "");
}

#[test]
fn a_module_for_a_later_release() {
    check_fixture("later", "");
}

#[test]
fn a_module_that_is_valid_in_both_dialects() {
    check_fixture("ambiguous", "");
}

#[test]
fn the_optional_steps() {
    check_fixture("opt-in", "--with templatefile,terraform-data");
}

/// Terraform 0.12 gave `before` the same outputs as Terraform 1.15 gave `after`.
#[test]
fn a_tree_for_0_12() {
    check_fixture("from-0.12", "");
}

#[test]
fn an_ended_experiment_and_its_function() {
    check_fixture("experiments", "");
}

#[test]
fn names_and_nulls_in_the_optional_steps() {
    check_fixture("opt-in-edges", "--with templatefile,terraform-data");
}

/// Terraform 0.11 gave each `before` the same value as Terraform 1.15 gave its `after`.
/// If a rewrite changes, record the sample again as docs/upgrade.md shows.
#[test]
fn generated_expressions_become_what_real_terraform_confirmed() {
    let recorded = std::fs::read_to_string(repository("fixtures/upgrade/recorded.jsonl")).unwrap();
    let cases: Vec<serde_json::Value> =
        recorded.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(cases.len() > 150);
    let workspace = Workspace::with::<&str>(&[]);
    for (number, case) in cases.iter().enumerate() {
        workspace.write(&format!("{number}/main.tf"), case["before"].as_str().unwrap());
    }
    assert_eq!(workspace.findings("upgrade --from 0.11"), [""; 0]);
    for (number, case) in cases.iter().enumerate() {
        assert_eq!(
            workspace.read(&format!("{number}/main.tf")),
            case["after"],
            "{}",
            case["before"]
        );
    }
}

#[test]
fn the_dialect_follows_the_evidence() {
    let (old, new, open) =
        ("floor(7 / 2)\n", "\" {\n  value = 7 / 2\n", "keep its value.\n  value = 7 / 2\n");
    let version = |constraint| format!("terraform {{\n  required_version = \"{constraint}\"\n}}\n");
    let cases = [
        ("", String::new(), open),
        ("--from 0.11", version(">= 0.12"), old),
        ("--from 0.12", version("~> 0.11.0"), new),
        ("", version("~> 0.11.0"), old),
        ("", version("< 0.12"), old),
        ("", version(">= 0.11"), open),
        ("", version(">= 0.12.6"), new),
        ("", "variable \"a\" {\n  type = \"list\"\n}\n".into(), old),
        ("", "locals {\n  a = \"${list(\"a\")}\"\n}\n".into(), old),
        ("", "resource \"null_resource\" \"a\" {\n  triggers {}\n}\n".into(), old),
        ("", "locals {\n  a = \"${tostring(1)}\"\n}\n".into(), new),
        ("", "locals {\n  a = \"%{if true}a%{endif}\"\n}\n".into(), new),
        ("", "variable \"a\" {\n  nullable = false\n}\n".into(), new),
        ("--from 0.11", "locals {\n  a = path.module\n}\n".into(), new),
    ];
    for (options, evidence, expected) in cases {
        let workspace = Workspace::with(&[("main.tf", AMBIGUOUS), ("other.tf", &evidence)]);
        workspace.run(&format!("upgrade {options}"));
        assert!(
            workspace.read("main.tf").contains(expected),
            "{options} {evidence}: {}",
            workspace.read("main.tf")
        );
    }
}

#[test]
fn a_module_takes_the_dialect_of_its_caller_even_from_outside_the_paths() {
    for (caller, expected) in
        [(LEGACY, "floor(7 / 2)"), ("locals {\n  a = path.module\n}\n", "{\n  value = 7 / 2")]
    {
        let caller = format!("{caller}module \"child\" {{\n  source = \"./child\"\n}}\n");
        let workspace =
            Workspace::with(&[("main.tf", caller.as_str()), ("child/main.tf", AMBIGUOUS)]);
        assert_eq!(workspace.run("upgrade child").status, 0);
        assert!(workspace.read("child/main.tf").contains(expected));
        assert_eq!(workspace.read("main.tf"), caller);
    }
}

#[test]
fn a_caller_that_is_upgraded_later_follows_its_callee() {
    let workspace = Workspace::with(&[
        ("main.tf", "module \"child\" {\n  source = \"child\"\n  count = 0x2\n  flag = true\n}\n"),
        (
            "child/main.tf",
            "variable \"count\" {}\nvariable \"flag\" { default = \"no\" }\noutput \"a\" { value = \"${var.flag}!\" }\n",
        ),
    ]);
    workspace.run("upgrade child");
    assert_eq!(workspace.run("upgrade").status, 0);
    assert!(workspace.read("main.tf").contains("count_value = 2\n  flag        = \"1\"\n"));
}

#[test]
fn from_does_not_upgrade_a_module_twice() {
    let workspace = Workspace::main("output \"a\" {\n  value = \"${7 / 2}$$$$\"\n}\n");
    for _ in 0..2 {
        workspace.run("upgrade --from 0.11");
        assert_eq!(
            workspace.read("main.tf"),
            "output \"a\" {\n  value = \"${floor(7 / 2)}$$\"\n}\n"
        );
    }
}

#[test]
fn diff_and_check_write_nothing() {
    let workspace = Workspace::main(LEGACY);
    let (diff, check) = (workspace.run("upgrade --diff"), workspace.run("upgrade --check"));
    assert_eq!((diff.status, check.status), (1, 1));
    assert!(
        diff.stdout.contains("+  value = floor(var.n / 2)\n")
            && diff.stdout.contains("+++ b/versions.tf")
    );
    assert!(check.stderr.contains("Would change main.tf"));
    assert_eq!(tree(&workspace.path("")), [("main.tf".into(), LEGACY.into())].into());

    assert_eq!(workspace.run("upgrade").status, 0);
    assert_eq!(workspace.run("upgrade --check").status, 0);
}

#[test]
fn to_stops_at_a_release() {
    let workspace =
        Workspace::main(format!("provider \"aws\" {{\n  version = \"~> 2.0\"\n}}\n{LEGACY}"));
    workspace.run("upgrade --to 0.12");
    assert_eq!(
        workspace.read("versions.tf"),
        "terraform {\n  required_version = \">= 0.12.20\"\n}\n"
    );
    assert!(workspace.read("main.tf").contains("version = \"~> 2.0\""));

    workspace.run("upgrade --to 0.13");
    assert!(
        workspace.read("versions.tf").contains("\">= 0.13\"")
            && workspace.read("versions.tf").contains("\"~> 2.0\"")
    );
    assert!(!workspace.read("main.tf").contains("version"));
}

#[test]
fn required_version_keeps_what_still_fits() {
    for (before, after) in [
        ("~> 1.5.0", ">= 1.5"),
        (">= 0.14, < 0.15, != 1.2.0", ">= 1.0, != 1.2.0"),
        (">= 0.13", ">= 0.13"),
        (">= 2", ">= 2"),
    ] {
        let text =
            |constraint| format!("terraform {{\n  required_version = \"{constraint}\"\n}}\n");
        let workspace = Workspace::main(text(before));
        workspace.run("upgrade");
        assert_eq!(workspace.read("main.tf"), text(after));
    }
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    let workspace = Workspace::main(LEGACY);
    for options in [
        "--to 0.11",
        "--to 7",
        "--from 1.0 --to 0.13",
        "--to 1.4 --with terraform-data",
        "--diff --format json",
    ] {
        assert_eq!(workspace.run(&format!("upgrade {options}")).status, 2, "{options}");
    }
    assert_eq!(workspace.read("main.tf"), LEGACY);
}

#[test]
fn a_failed_write_leaves_a_module_and_its_callers_as_they_were() {
    let workspace = Workspace::with(&[
        ("app/main.tf", "module \"net\" { source = \"../net\", n = 0x1 }\n"),
        ("net/main.tf", LEGACY),
        ("net/z.tf", "locals { a = 0x1 }\n"),
        ("other/main.tf", LEGACY),
    ]);
    let mut permissions = std::fs::metadata(workspace.path("net/z.tf")).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(workspace.path("net/z.tf"), permissions).unwrap();
    let before = ["app", "net"].map(|module| tree(&workspace.path(module)));

    let run = workspace.run("upgrade");

    assert!(
        run.status == 2 && run.stderr.contains("z.tf: the file is read-only"),
        "{}",
        run.stderr
    );
    assert_eq!(["app", "net"].map(|module| tree(&workspace.path(module))), before);
    assert!(workspace.read("other/main.tf").contains("floor"));
}

#[test]
fn a_module_that_no_dialect_reads_is_left_whole() {
    let deep = format!("locals {{ a = {}1{} }}\n", "[".repeat(5000), "]".repeat(5000));
    for broken in ["locals {\n  a = \"open\n}\n", "locals {\n  a = path.module\n}\n", &deep] {
        let workspace = Workspace::with(&[("main.tf", LEGACY), ("z.tf", broken)]);
        let findings = workspace.findings("upgrade");
        assert!(
            matches!(&findings[..], [only] if only.starts_with("z.tf") && only.ends_with("not-upgraded")),
            "{findings:?}"
        );
        assert_eq!(tree(&workspace.path("")).into_values().collect::<Vec<_>>(), [LEGACY, broken]);
    }
}

#[test]
fn json_files_stay_as_they_are_with_a_warning() {
    let json = r#"{"resource": {"null_resource": {"a": {"count": 1}}}}"#;
    let workspace = Workspace::with(&[
        ("main.tf", format!("{LEGACY}locals {{ id = \"${{null_resource.a.id}}\" }}\n")),
        ("a.tf.json", json.into()),
    ]);
    assert_eq!(workspace.findings("upgrade"), ["a.tf.json:1 not-upgraded"]);
    assert_eq!(workspace.read("a.tf.json"), json);
    assert!(workspace.read("main.tf").contains("null_resource.a[0].id"));
}

#[test]
fn variable_files_below_a_module_are_its_own_unless_they_are_for_terragrunt() {
    let terragrunt = "terragrunt = { path = \"${find_in_parent_folders()}\" }\n";
    let workspace = Workspace::with(&[
        ("main.tf", LEGACY),
        ("env/a.tfvars", "n = 010\ns = \"${x}\"\n"),
        ("env/b.tfvars", terragrunt),
    ]);
    assert_eq!(workspace.findings("upgrade"), ["env/b.tfvars:1 not-upgraded"]);
    assert_eq!(workspace.read("env/a.tfvars"), "n = 8\ns = \"$${x}\"\n");
    assert_eq!(workspace.read("env/b.tfvars"), terragrunt);
}

#[test]
fn the_expressions_of_the_manual_are_rewritten_as_it_says() {
    let manual = std::fs::read_to_string(repository("docs/upgrade.md")).unwrap();
    let section = manual.split("### Expressions").nth(1).unwrap().split("\n### ").next().unwrap();
    let declarations = section.split("```").nth(1).unwrap().trim_start_matches("hcl");
    let rows = section.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("` | `"));
    let examples: Vec<_> =
        rows.map(|(before, rest)| (before, rest.split_once("` |").unwrap().0)).collect();
    let workspace = Workspace::with::<&str>(&[]);
    for (number, (before, _)) in examples.iter().enumerate() {
        workspace.write(
            &format!("{number}/main.tf"),
            format!("{declarations}output \"a\" {{\n  value = {before}\n}}\n"),
        );
    }
    assert_eq!(workspace.findings("upgrade --from 0.11"), [""; 0]);
    assert!(examples.len() > 25);
    for (number, (before, after)) in examples.iter().enumerate() {
        let upgraded = workspace.read(&format!("{number}/main.tf"));
        assert_eq!(upgraded.lines().rev().nth(1), Some(&*format!("  value = {after}")), "{before}");
    }
}

#[test]
fn line_ends_stay_except_where_they_would_change_a_heredoc() {
    let workspace =
        Workspace::main("# a\r\nlocals {\r\n  a = 0x1\r\n  b = <<EOF\r\nb\r\nEOF\r\n}\r\n");
    workspace.run("upgrade");
    assert_eq!(
        workspace.read("main.tf"),
        "# a\r\nlocals {\r\n  a = 1\r\n  b = <<EOF\nb\nEOF\r\n}\r\n"
    );
    assert!(workspace.read("versions.tf").ends_with("\"\r\n}\r\n"));
}

#[cfg(unix)]
#[test]
fn a_linked_file_is_upgraded_once_and_only_inside_the_paths() {
    let workspace =
        Workspace::with(&[("one/shared.tf", LEGACY), ("two/main.tf", "locals { a = 0x1 }\n")]);
    workspace.link("two/shared.tf", "../one/shared.tf");

    assert_eq!(workspace.findings("upgrade two"), ["two/shared.tf:1 not-upgraded"]);
    assert!(workspace.read("two/main.tf").contains("0x1"));

    assert_eq!(workspace.run("upgrade").status, 0);
    assert!(
        workspace.path("two/shared.tf").is_symlink()
            && workspace.read("one/shared.tf").contains("floor(var.n / 2)")
    );
}

#[test]
fn a_provider_that_is_passed_twice_is_passed_once() {
    let call = "provider \"aws\" { alias = \"a\" }\nprovider \"aws\" { alias = \"b\" }\n\
                module \"m\" {\n  source = \"./m\"\n  providers {\n    aws = \"aws.a\"\n    aws = \"aws.b\"\n  }\n}\n";
    let workspace = Workspace::with(&[("main.tf", call), ("m/main.tf", "")]);
    workspace.run("upgrade");
    let upgraded = workspace.read("main.tf");
    assert!(upgraded.contains("    # aws = \"aws.a\"\n    aws = aws.b\n"), "{upgraded}");
}
