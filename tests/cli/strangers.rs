//! A checkout cannot make tfhint show or change a file outside it.

#![cfg(unix)]

use crate::workspace::Workspace;

const SECRET: &str = "hunter2";
const FIXABLE: &str = "output \"hunter2\" {\n  value=\"${path.root}\"\n}\n";

/// A repository in `checkout`, with the user's own files beside it.
fn checkout(module: &str) -> Workspace {
    Workspace::with(&[
        ("checkout/.git/HEAD", ""),
        ("checkout/main.tf", module),
        ("private/key", SECRET),
        ("private/template", "${hunter2}"),
        ("private/values.tfvars", "name = \"hunter2\"\n"),
        (
            "private/module/main.tf",
            "variable \"hunter2\" {}\noutput \"a\" {\n  value = var.hunter2x\n}\n",
        ),
        ("private/fixable.tf", FIXABLE),
    ])
}

fn assert_shows_nothing(workspace: &Workspace) {
    for command in [
        "lint --deep --select all",
        "lint --deep --format json",
        "lint --diff",
        "validate",
        "plan",
        "plan --format json",
        "upgrade --diff",
        "fmt -check -diff -recursive",
    ] {
        let run = workspace.run(&format!("{command} checkout"));
        assert!(
            !run.stdout.contains(SECRET) && !run.stderr.contains(SECRET),
            "{command}: {}{}",
            run.stdout,
            run.stderr
        );
    }
}

#[test]
fn functions_read_nothing_outside() {
    let reads = [
        "file(\"../private/key\")",
        "file(\"link\")",
        "file(\"folder/key\")",
        "templatefile(\"../private/template\", {})",
    ];
    for read in reads {
        let workspace = checkout(&format!("output \"a\" {{\n  value = {read}\n}}\n"));
        workspace.link("checkout/link", "../private/key");
        workspace.link("checkout/folder", "../private");
        assert_shows_nothing(&workspace);
        workspace.write(
            "checkout/main.tf",
            format!("locals {{\n  a = {read}\n  b = {{ a = 1 }}[local.a]\n}}\n"),
        );
        assert_shows_nothing(&workspace);
    }
    // The same code does show a file of the project.
    let workspace = checkout("output \"a\" {\n  value = file(\"key\")\n}\n");
    workspace.write("checkout/key", SECRET);
    assert!(workspace.run("plan checkout").stdout.contains(SECRET));
}

#[test]
fn links_out_of_the_project_are_not_read() {
    let module = "variable \"name\" {\n  type    = string\n  default = null\n}\noutput \"name\" {\n  value = upper(var.name)\n}\n";
    for (link, target) in [
        ("key.tf", "key"),
        ("fixable.tf", "fixable.tf"),
        ("terraform.tfvars", "values.tfvars"),
        (".terraform.lock.hcl", "key"),
        (".tfhint.hcl", "key"),
        (".tflint.hcl", "key"),
        ("child", "module"),
    ] {
        let workspace = checkout(module);
        workspace.write(
            "checkout/call.tf",
            if link == "child" { "module \"a\" {\n  source = \"./child\"\n}\n" } else { "" },
        );
        workspace.link(&format!("checkout/{link}"), format!("../private/{target}"));
        assert_shows_nothing(&workspace);
    }
}

#[test]
fn links_under_dot_terraform_are_no_way_out() {
    let workspace = checkout(
        "module \"a\" {\n  source = \"example/a/aws\"\n}\noutput \"a\" {\n  value = terraform.workspace\n}\n",
    );
    let manifest =
        r#"{"Modules": [{"Key": "a", "Source": "example/a/aws", "Dir": ".terraform/modules/a"}]}"#;
    workspace.write("checkout/.terraform/modules/modules.json", manifest);
    workspace.link("checkout/.terraform/modules/a", "../../../private/module");
    workspace.link("checkout/.terraform/environment", "../../private/key");
    assert_shows_nothing(&workspace);
}

#[test]
fn what_such_a_link_might_declare_or_set_causes_no_error() {
    let workspace = checkout(
        "variable \"name\" {\n  type    = string\n  default = null\n}\noutput \"name\" {\n  value = upper(var.name)\n}\n",
    );
    workspace.link("checkout/terraform.tfvars", "../private/values.tfvars");
    let run = workspace.run("lint --deep checkout");
    assert!(
        run.status == 0 && run.stdout.contains("1 file (linked from outside the project; "),
        "{}",
        run.stdout
    );

    workspace.write("checkout/more.tf", "output \"a\" {\n  value = local.elsewhere\n}\n");
    workspace.link("checkout/shared.tf", "../private/fixable.tf");
    assert_eq!(workspace.run("lint --deep checkout").status, 0);
}

#[test]
fn nothing_is_written_outside_the_paths_given() {
    let workspace = checkout("module \"a\" {\n  source = \"../private\"\n}\n");
    workspace.write("checkout/common/fixable.tf", FIXABLE);
    workspace.write("checkout/app/main.tf", "module \"a\" {\n  source = \"../common\"\n}\n");
    workspace.link("checkout/app/inside.tf", "../common/fixable.tf");
    workspace.link("checkout/outside.tf", "../private/fixable.tf");
    for command in ["lint --fix --unsafe-fixes", "upgrade", "upgrade --from 0.11", "fmt -recursive"]
    {
        workspace.run(&format!("{command} checkout/app"));
        assert_eq!(workspace.read("checkout/common/fixable.tf"), FIXABLE, "{command}");
    }
    for command in ["lint --fix --unsafe-fixes", "upgrade --from 0.11", "fmt -recursive"] {
        workspace.run(&format!("{command} checkout"));
        assert_eq!(workspace.read("private/fixable.tf"), FIXABLE, "{command}");
    }
    assert_ne!(workspace.read("checkout/common/fixable.tf"), FIXABLE);
}
