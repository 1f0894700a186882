//! `--write-baseline` and `--baseline`.

use crate::workspace::{Workspace, repository};

const OLD: &str =
    "locals {\n  a = 1\n}\n\noutput \"a\" {\n  value = [{ k = 1, k = 2 }, { k = 1, k = 2 }]\n}\n";

fn recorded() -> Workspace {
    let workspace = Workspace::with(&[("app/main.tf", OLD), ("other/main.tf", OLD)]);
    assert_eq!(workspace.run("lint").status, 1);
    assert_eq!(workspace.run("lint --write-baseline known.json").status, 0);
    workspace
}

#[test]
fn only_new_findings_fail_also_after_lines_move_and_the_layout_changes() {
    let workspace = recorded();
    let moved = "# New.\r\n\r\noutput \"a\" {\r\n  value = [\r\n    {k=1,k=2},\r\n    {k=1,k=2},\r\n  ]\r\n}\r\nlocals { a = 2 }\r\n";
    workspace.write("app/main.tf", moved);
    let run = workspace.run("lint --baseline known.json");
    assert!(run.status == 0 && run.stdout.contains("6 findings in the baseline"), "{}", run.stdout);

    workspace.write(
        "app/main.tf",
        OLD.replace("a = 1", "a = 1\n  b = 1").replace("}]", "}, { k = 1, k = 2 }]"),
    );
    assert_eq!(
        workspace.findings("lint --baseline known.json"),
        ["app/main.tf:3 unused-declaration", "app/main.tf:7 duplicate-key"]
    );
}

#[test]
fn it_holds_from_any_folder() {
    let workspace = recorded();
    let status = workspace
        .command("lint --baseline ../known.json")
        .current_dir(workspace.path("app"))
        .output();
    assert_eq!(status.expect("tfhint runs").status.code(), Some(0));
}

#[test]
fn writing_it_for_some_modules_keeps_the_others() {
    let workspace = recorded();
    workspace.write("app/main.tf", "");
    workspace.run("lint app --write-baseline known.json");
    assert!(!workspace.read("known.json").contains("app/"));
    assert_eq!(workspace.run("lint --baseline known.json").status, 0);

    std::fs::remove_dir_all(workspace.path("other")).expect("the module is removed");
    workspace.run("lint --write-baseline known.json");
    assert!(!workspace.read("known.json").contains("other/"));
}

#[test]
fn the_first_format_is_still_read_and_written() {
    let stored =
        std::fs::read_to_string(repository("fixtures/baseline-1.json")).expect("the fixture");
    let workspace = recorded();
    assert_eq!(workspace.read("known.json"), stored);
    workspace.write("known.json", format!("\u{feff}{}", stored.replace('\n', "\r\n")));
    assert_eq!(workspace.run("lint --baseline known.json").status, 0);
}

#[test]
fn another_kind_of_file_is_refused_and_kept() {
    let workspace =
        Workspace::with(&[("main.tf", OLD), ("newer.json", r#"{ "tfhint_baseline": 2 }"#)]);
    for (arguments, wanted) in [
        ("--baseline absent.json", "absent.json"),
        ("--baseline newer.json", "format version 2"),
        ("--write-baseline newer.json", "format version 2"),
        ("--write-baseline main.tf", "not a baseline"),
    ] {
        let run = workspace.run(&format!("lint {arguments}"));
        assert!(run.status == 2 && run.stderr.contains(wanted), "{}", run.stderr);
    }
    assert_eq!(workspace.read("main.tf"), OLD);
}

const SIZES: &str = "variable \"stage\" { type = string }\n\
    output \"size\" { value = { dev = 1, prod = 2 }[var.stage] }\n";

#[test]
fn it_does_not_hide_a_failure_in_one_more_environment() {
    let unit = "terraform { source = \"../app\" }\ninputs = { stage = STAGE }\n";
    let root = "module \"a\" {\n  source = \"../app\"\n  stage  = STAGE\n}\n";
    for (file, text, named) in [
        ("app/envs/NAME.tfvars", "stage = STAGE\n", "app/envs/prod.tfvars"),
        ("NAME/terragrunt.hcl", unit, "prod"),
        ("NAME/main.tf", root, "prod"),
    ] {
        let workspace = Workspace::with(&[("app/main.tf", SIZES)]);
        let set = |name: &str, stage: &str| {
            workspace
                .write(&file.replace("NAME", name), text.replace("STAGE", &format!("{stage:?}")))
        };
        let run = || workspace.run("lint --deep --format compact --baseline known.json");
        set("dev", "wrong");
        set("prod", "prod");
        workspace.run("lint --deep --write-baseline known.json");
        assert_eq!(run().status, 0, "{file}");

        set("prod", "wrong");
        assert_eq!(run().status, 1, "{file}");
        let shown = workspace.json("lint --deep --baseline known.json").to_string();
        assert!(shown.contains(&format!("but not for {named}.")), "{shown}");

        workspace.run("lint --deep --write-baseline known.json");
        set("dev", "dev");
        assert_eq!(run().status, 0, "{file}");
    }
}

#[test]
fn an_entry_without_environments_holds_for_all() {
    let wrong = "stage = \"wrong\"\n";
    let workspace = Workspace::with(&[("main.tf", SIZES), ("envs/dev.tfvars", wrong)]);
    workspace.run("lint --deep --write-baseline known.json");
    let (recorded, part) = (workspace.read("known.json"), r#","environments":["envs/dev.tfvars"]"#);
    assert!(recorded.contains(part), "{recorded}");
    workspace.write("known.json", recorded.replace(part, ""));
    workspace.write("envs/prod.tfvars", wrong);
    assert_eq!(workspace.run("lint --deep --baseline known.json").status, 0);
}

#[test]
fn writing_it_again_drops_what_was_fixed_in_a_terragrunt_file() {
    let workspace = Workspace::with(&[("a/terragrunt.hcl", "inputs = { a = local.no }\n")]);
    workspace.run("lint --write-baseline known.json");
    assert!(workspace.read("known.json").contains("a/terragrunt.hcl"));
    workspace.write("a/terragrunt.hcl", "inputs = {}\n");
    workspace.run("lint --write-baseline known.json");
    assert!(!workspace.read("known.json").contains("a/terragrunt.hcl"));
}

#[test]
fn files_on_the_command_line_are_an_environment() {
    // The names of the second pair look like those of placeholders, so they are not found unasked.
    for [dev, prod] in [["envs/dev.tfvars", "envs/prod.tfvars"], ["a.dist.tfvars", "b.dist.tfvars"]]
    {
        let wrong = "stage = \"wrong\"\n";
        let workspace = Workspace::with(&[("main.tf", SIZES), (dev, wrong), (prod, wrong)]);
        let run = |file: &str, flag: &str| {
            workspace.run(&format!("lint --deep --var-file {file} --{flag} known.json")).status
        };
        let statuses = || [dev, prod].map(|file| run(file, "baseline"));
        run(dev, "write-baseline");
        assert_eq!(statuses(), [0, 1], "{dev}");
        run(prod, "write-baseline");
        assert_eq!(statuses(), [0, 0], "{dev}");
        assert_eq!(workspace.run("lint --deep --baseline known.json").status, 0, "{dev}");
        assert!(workspace.read("known.json").contains(r#""count":1"#));

        workspace.write(dev, "stage = \"dev\"\n");
        run(dev, "write-baseline");
        workspace.write(dev, wrong);
        assert_eq!(statuses(), [1, 0], "{dev}");

        std::fs::remove_file(workspace.path(prod)).expect("the file is removed");
        workspace.run("lint --write-baseline known.json");
        assert!(!workspace.read("known.json").contains("main.tf"), "{dev}");
    }
}

#[test]
fn only_a_plan_drops_what_a_plan_found() {
    let unit = "terraform { source = \"../app\" }\ninputs = { stage = \"wrong\" }\n";
    let root = "module \"a\" {\n  source = \"../app\"\n  stage  = \"wrong\"\n}\n";
    for (file, text) in [
        ("app/envs/dev.tfvars", "stage = \"wrong\"\n"),
        ("app/terraform.tfvars", "stage = \"wrong\"\n"),
        ("dev/terragrunt.hcl", unit),
        ("dev/main.tf", root),
    ] {
        let workspace = Workspace::with(&[("app/main.tf", SIZES), (file, text)]);
        let written = |flags: &str| {
            workspace.run(&format!("lint {flags} --write-baseline known.json"));
            workspace.read("known.json")
        };
        let recorded = written("--deep");
        assert!(recorded.contains("invalid-index"), "{file}: {recorded}");
        assert_eq!([written(""), written("--deep")], [recorded.clone(), recorded], "{file}");
        workspace.write(file, text.replace("wrong", "dev"));
        assert!(!written("--deep").contains("invalid-index"), "{file}");
    }
}
