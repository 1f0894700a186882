//! What is run, and what is not, when a checkout brings a provider of its own.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::workspace::Workspace;

/// The program writes its process id to `ran`, and then runs `then`.
fn planted(then: &str) -> Workspace {
    let workspace = Workspace::main("resource \"demo_thing\" \"a\" {}\n");
    let platform = tfhint_remote::platform();
    let program = format!(
        ".terraform/providers/registry.terraform.io/hashicorp/demo/1.0.0/{platform}/terraform-provider-demo"
    );
    let ran = workspace.path("ran").display().to_string();
    workspace.write(
        &program,
        format!("#!/bin/sh\necho $$ >'{ran}.new'\nmv '{ran}.new' '{ran}'\n{then}\n"),
    );
    std::fs::set_permissions(workspace.path(&program), PermissionsExt::from_mode(0o755))
        .expect("mode is set");
    workspace
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..6000).any(|_| {
        condition() || {
            std::thread::sleep(Duration::from_millis(10));
            false
        }
    })
}

#[test]
fn only_a_flag_or_sync_runs_it_and_they_say_so() {
    let workspace = planted("exit 1");
    for command in
        ["lint", "lint --fix", "validate", "console", "schema list", "schema show demo_thing"]
    {
        workspace.run(command);
        assert!(!workspace.path("ran").exists(), "{command}");
    }
    for command in ["lint --run-providers", "schema sync --offline"] {
        let run = workspace.run(command);
        assert_eq!(run.status, 2);
        assert!(run.stderr.starts_with("note: running .terraform/providers/"), "{}", run.stderr);
        std::fs::remove_file(workspace.path("ran")).unwrap();
    }
}

#[test]
fn it_is_refused_unless_the_lock_file_can_be_read_and_agrees() {
    let workspace = planted("exit 1");
    let lock = "provider \"registry.terraform.io/hashicorp/demo\" {\n  version = \"1.0.0\"\n  hashes = [\"h1:other\"]\n}\n";
    for (lock, reason) in [
        (lock, "none of the checksums in the lock file"),
        (&lock[..70], "cannot use the lock file"),
    ] {
        workspace.write(".terraform.lock.hcl", lock);
        for command in ["lint --run-providers", "schema sync --offline"] {
            let run = workspace.run(command);
            assert!(run.status == 2 && run.stderr.contains(reason), "{}", run.stderr);
            assert!(!workspace.path("ran").exists());
        }
    }
}

#[test]
fn a_provider_that_is_not_installed_is_named_in_the_summary() {
    let run = Workspace::main("resource \"demo_thing\" \"a\" {}\n")
        .run("lint --run-providers --fail-on error");
    assert_eq!(run.status, 0);
    assert!(
        run.stdout.lines().last().unwrap().contains("done by hashicorp/demo itself (not installed"),
        "{}",
        run.stdout
    );
}

#[test]
fn it_does_not_outlive_an_interrupted_or_killed_tfhint() {
    for signal in ["INT", "TERM", "KILL"] {
        let workspace = planted("trap '' INT TERM\nexec sleep 600");
        workspace.write("temporary/.keep", "");
        let mut command = workspace.command("schema sync --offline");
        let mut tfhint = command
            .env("TMPDIR", workspace.path("temporary"))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        assert!(eventually(|| workspace.path("ran").exists()));

        let send = format!("kill -s {signal} {}", tfhint.id());
        assert!(Command::new("sh").args(["-c", &send]).status().unwrap().success());
        assert!(!tfhint.wait().unwrap().success());
        let has_ended = || {
            let state = Command::new("ps")
                .args(["-o", "stat=", "-p", workspace.read("ran").trim()])
                .output()
                .unwrap();
            matches!(state.stdout.trim_ascii().first(), None | Some(b'Z'))
        };
        assert!(eventually(has_ended), "{signal}");
        assert!(
            signal == "KILL"
                || std::fs::read_dir(workspace.path("temporary")).unwrap().count() == 1
        );
    }
}
