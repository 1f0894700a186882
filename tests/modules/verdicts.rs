//! Mistakes in calls of remote modules get the verdict of `terraform get` and `terraform validate`.
//!
//! With `TFHINT_TEST_TERRAFORM`, that program is asked too. It needs no network for these sources.

use std::process::Command;

use crate::support::{World, finished};
use crate::workspace::repository;

#[test]
fn mistakes_in_calls_get_the_verdict_of_terraform() {
    let world = World::new();
    let read = |name| std::fs::read_to_string(repository("fixtures/modules").join(name)).unwrap();
    let files = [
        ("main.tf", &*read("net.tf")),
        ("modules/legacy/main.tf", &read("legacy.tf")),
        ("modules/plain/main.tf", &read("plain.tf")),
    ];
    world.commit("net", &files, Some("v1"));
    let cases = read("calls.txt");
    let mut wrong = Vec::new();
    for (number, case) in cases.split("\n# ").skip(1).enumerate() {
        let (title, text) = case.split_once('\n').unwrap();
        let (folder, is_valid) = (format!("case{number}"), title.starts_with("valid:"));
        let source = "git::https://git.invalid/net.git";
        world.write(&format!("{folder}/main.tf"), text.replace("NET", source));
        let passes = |command: &str| world.run(&format!("{command} {folder}")).status == 0;
        if (passes("sync --only modules") && passes("validate")) != is_valid {
            wrong.push(format!("tfhint: {title}"));
        }
        if let Some(terraform) = std::env::var_os("TFHINT_TEST_TERRAFORM") {
            let passes = |step| {
                let mut command = Command::new(&terraform);
                world.with_environment(&mut command);
                finished(command.arg(step).current_dir(world.path(&folder))).status == 0
            };
            if (passes("get") && passes("validate")) != is_valid {
                wrong.push(format!("Terraform: {title}"));
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}
