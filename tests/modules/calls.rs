//! What follows once a remote module is at hand.

use crate::support::{MODULE, World, call};

const SOURCE: &str = "git::https://git.invalid/net.git?ref=v1";

fn with_module(files: &[(&str, &str)]) -> World {
    let world = World::new();
    world.commit("net", files, Some("v1"));
    world
}

#[test]
fn nothing_inside_is_reported_or_changed() {
    let dated =
        "variable \"unused\" {\n  default = \"${1}\"\n}\nlocals {\n  a = \"${var.missing}\"\n}\n";
    let world = with_module(&[("main.tf", dated), (".tfhint.hcl", "not a setting")]);
    world.write("main.tf", call(SOURCE, None, ""));
    assert_eq!(world.json("lint --sync")["diagnostics"], serde_json::json!([]));
    for command in ["lint --fix --unsafe-fixes", "upgrade", "fmt -recursive"] {
        assert_eq!(world.run(command).status, 0, "{command}");
    }
    assert_eq!(std::fs::read_to_string(&world.cached("main.tf")[0]).unwrap(), dated);
}

#[test]
fn a_failure_of_the_plan_inside_is_reported_at_the_call() {
    let indexing = "variable \"zones\" {}\noutput \"first\" {\n  value = var.zones[0]\n}\n";
    let world = with_module(&[("main.tf", indexing)]);
    world.write("main.tf", call(SOURCE, None, "  zones = []\n"));
    assert_eq!(world.findings("plan --sync"), ["main.tf:1 error invalid-index"]);

    world.write("main.tf", call("git::https://git.invalid/net.git", None, "  zones = []\n"));
    assert_eq!(world.findings("plan --sync"), ["main.tf:1 warning invalid-index"]);
}

#[test]
fn a_plan_reads_the_files_of_the_package() {
    let reading = "output \"text\" {\n  value = file(\"${path.module}/text\")\n}\n";
    let world = with_module(&[("main.tf", reading), ("text", "from the package")]);
    world.write(
        "main.tf",
        call(SOURCE, None, "") + "output \"text\" {\n  value = module.m.text\n}\n",
    );
    assert!(world.run("plan --sync").stdout.contains("from the package"));
}

#[test]
fn only_what_rests_on_an_assumption_becomes_a_warning() {
    let world = with_module(&[("main.tf", MODULE)]);
    let branch = call("git::https://git.invalid/net.git?ref=main", None, "  name = var.missing\n");
    let pinned = call(SOURCE, None, "").replace("\"m\"", "\"pinned\"");
    world.write("main.tf", format!("{branch}{pinned}output \"a\" {{\n  value = module.m.ip\n}}\n"));
    assert_eq!(
        world.findings("validate --sync"),
        [
            "main.tf:3 error undeclared-reference",
            "main.tf:5 error missing-argument",
            "main.tf:9 warning unknown-output"
        ]
    );
}

#[test]
fn a_source_from_local_values_is_certain_and_one_from_a_variable_is_assumed() {
    let world = with_module(&[("main.tf", MODULE)]);
    world.commit("net", &[("more.tf", "variable \"nmae\" {}")], Some("v2"));
    let computed = |part| {
        let source = format!("git::https://git.invalid/net.git?ref=${{{part}}}");
        crate::support::misspelt_call(&source, None)
    };
    world.write("main.tf", computed("local.tag") + "locals {\n  tag = format(\"v%d\", 1)\n}\n");
    assert_eq!(world.findings("validate --sync"), ["main.tf:4 error unknown-argument"]);

    let variable = "variable \"tag\" {\n  const   = true\n  default = \"v2\"\n}\n";
    world.write("main.tf", computed("var.tag") + variable);
    assert_eq!(world.findings("validate --sync"), [""; 0]);
    assert_eq!(world.findings("plan --var tag=v1"), ["main.tf:4 error unknown-argument"]);
    world.write("terraform.tfvars", "tag = \"v1\"\n");
    assert_eq!(world.findings("validate"), ["main.tf:4 warning unknown-argument"]);

    world.write("child/main.tf", computed("var.tag") + variable);
    std::fs::remove_file(world.path("terraform.tfvars")).unwrap();
    world.write("main.tf", call("./child", None, "  tag = \"v1\"\n"));
    assert_eq!(world.findings("validate"), ["child/main.tf:4 error unknown-argument"]);
}

#[test]
fn an_override_file_decides_the_source() {
    let world = with_module(&[("main.tf", MODULE)]);
    world.write("main.tf", call("git::https://git.invalid/other.git", None, ""));
    world.write("override.tf", call(SOURCE, None, ""));
    assert_eq!(world.findings("validate --sync"), ["main.tf:1 error missing-argument"]);
}

#[test]
fn the_schemas_that_a_remote_module_needs_are_synced_too() {
    let world = World::new();
    let requirement = format!(
        "terraform {{\n  required_providers {{\n    cloud = {{ source = \"{}/acme/cloud\" }}\n  }}\n}}\n",
        world.server.host()
    );
    world.commit("net", &[("main.tf", &requirement)], Some("v1"));
    world.write("main.tf", call(SOURCE, None, ""));
    let synced = world.json("sync");
    assert!(synced["failures"][0].as_str().unwrap().contains("acme/cloud"), "{synced}");
}

#[test]
fn a_fix_that_rests_on_an_assumed_value_is_unsafe() {
    let world = with_module(&[("main.tf", "output \"zones\" {\n  value = [\"a\", \"b\"]\n}\n")]);
    let outputs = "output \"a\" {\n  value = element(module.m.zones, 1)\n}\noutput \"b\" {\n  value = \"${1 + 1}\"\n}\n";
    for (revision, expected) in
        [("v1", "module.m.zones[1]"), ("main", "element(module.m.zones, 1)")]
    {
        world.write("main.tf", call(&SOURCE.replace("v1", revision), None, "") + outputs);
        world.run("lint --sync --fix");
        let fixed = world.read("main.tf");
        assert!(fixed.contains(expected) && !fixed.contains("${"), "{fixed}");
    }
}

#[test]
fn a_gap_inside_a_remote_module_is_listed_at_the_call() {
    let insides = [
        (call("s3::https://s3.invalid/bucket/a.zip", None, ""), "module.m.module.m"),
        (call("git::https://git.invalid/gone.git", None, ""), "module.m.module.m"),
        (call("./gone", None, ""), "module.m.module.m"),
        ("variable \"a\" {\n".into(), "module.m"),
    ];
    for (inside, name) in insides {
        let world = with_module(&[("main.tf", &inside)]);
        world.write("main.tf", call(SOURCE, None, ""));
        let gap = &world.json("lint --sync")["unchecked"]["module_calls"][0];
        assert!(
            gap["name"] == name && gap["ranges"][0]["filename"] == "main.tf",
            "{inside}: {gap}"
        );
        assert_eq!(world.run("lint --fail-on-unchecked").status, 1);
    }
}

#[test]
fn the_tofu_files_of_a_module_are_only_assumed_for_a_caller_that_terraform_may_run() {
    let world = with_module(&[("main.tf", ""), ("main.tofu", MODULE)]);
    world.write("main.tf", call(SOURCE, None, ""));
    assert_eq!(world.findings("validate --sync"), ["main.tf:1 warning missing-argument"]);
    assert_eq!(world.findings("validate --dialect tofu"), ["main.tf:1 error missing-argument"]);
    assert_eq!(world.findings("validate --dialect terraform"), [""; 0]);
}

#[test]
fn no_excerpt_shows_the_password_in_a_source() {
    let world = World::new();
    world.write(
        "main.tf",
        call("git::https://me:hunter2@git.invalid/a.git?token=hunter3", Some("1"), ""),
    );
    for command in ["lint", "lint --format json"] {
        let said = world.run(command).stdout;
        assert!(said.contains("git.invalid") && !said.contains("hunter"), "{said}");
    }
}

#[test]
fn a_plan_goes_on_after_a_mismatch_that_is_only_assumed() {
    let world = with_module(&[("main.tf", MODULE)]);
    let output = "output \"id\" {\n  value = module.m.id\n}\n";
    let inputs = "  name = \"planned\"\n  nmae = 1\n";
    world.write("main.tf", call("git::https://git.invalid/net.git", None, inputs) + output);
    let run = world.run("plan --sync");
    assert!(run.status == 0 && run.stdout.contains("id = \"planned\""), "{}", run.stdout);
}
