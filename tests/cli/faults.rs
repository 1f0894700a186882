//! Whatever goes wrong during a write, every file is either old or new, whole.

use std::process::{Child, Stdio};

use tfhint_analyzer::{Project, Schemas};
use tfhint_config::{Disk, Extent, Sources};

use crate::workspace::Workspace;

const MODULES: usize = 24;
const WRITERS: [&str; 3] = ["lint --fix", "upgrade --from 0.11", "fmt -recursive"];

fn old() -> String {
    (0..60).map(|n| format!("output \"o{n}\" {{\n  value = \"${{path.root}}\"\n}}\n")).collect()
}

fn tree() -> Workspace {
    let workspace = Workspace::with::<&str>(&[]);
    (0..MODULES).for_each(|n| workspace.write(&format!("m{n}/main.tf"), old()));
    workspace
}

fn contents(workspace: &Workspace) -> Vec<String> {
    (0..MODULES).map(|n| workspace.read(&format!("m{n}/main.tf"))).collect()
}

fn undisturbed(command: &str) -> String {
    let workspace = tree();
    workspace.run(command);
    let new = workspace.read("m0/main.tf");
    assert_ne!(new, old(), "{command}");
    new
}

fn start(workspace: &Workspace, command: &str) -> Child {
    workspace
        .command(command)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .expect("tfhint starts")
}

/// A limit on file size fails a write half-way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else() {
    for command in WRITERS {
        let workspace = tree();
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {command}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_tfhint")]).current_dir(workspace.path(""));
        assert_eq!(shell.output().expect("tfhint runs").status.code(), Some(2), "{command}");
        assert_eq!(contents(&workspace), vec![old(); MODULES], "{command}");
        assert_eq!(
            std::fs::read_dir(workspace.path("m0")).expect("a folder").count(),
            1,
            "{command}"
        );
    }
}

#[test]
fn a_kill_among_the_writes_leaves_each_file_whole_and_the_next_run_finishes() {
    for command in WRITERS {
        let (workspace, old, new) = (tree(), old(), undisturbed(command));
        let mut child = start(&workspace, command);
        while child.try_wait().expect("a status").is_none()
            && contents(&workspace).iter().all(|text| *text == old)
        {}
        child.kill().and_then(|()| child.wait()).expect("tfhint ends");
        assert!(contents(&workspace).iter().all(|text| *text == old || *text == new), "{command}");
        workspace.run(command.trim_end_matches(" --from 0.11"));
        assert!(contents(&workspace).iter().all(|text| !text.contains("${")), "{command}");
    }
}

#[test]
fn two_runs_at_once_leave_each_file_whole() {
    for command in WRITERS {
        let (workspace, old, new) = (tree(), old(), undisturbed(command));
        for mut child in [start(&workspace, command), start(&workspace, command)] {
            child.wait().expect("tfhint ends");
        }
        assert!(contents(&workspace).iter().all(|text| *text == old || *text == new), "{command}");
        assert!(contents(&workspace).contains(&new), "{command}");
    }
}

#[test]
fn a_panic_in_one_module_is_recorded_and_the_others_finish() {
    let broken = "output \"a\" {\n  value = var.missing\n}\n";
    let workspace =
        Workspace::with(&[("a/main.tf", broken), ("b/main.tf", broken), ("c/main.tf", broken)]);
    let sources =
        Sources::load(&Disk, &[workspace.path("")], Extent::Tree, None).expect("the tree is read");
    let report = Project::new(&sources, &Schemas::default()).analyze(None, |analysis| {
        assert!(!analysis.module.folder.path.ends_with("b"), "a rule has a bug");
        Vec::new()
    });
    assert_eq!(report.diagnostics.len(), 2);
    assert!(
        matches!(&report.failures[..], [(folder, message)] if folder.ends_with("b") && message == "a rule has a bug")
    );
}
