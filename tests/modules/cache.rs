//! The cache stays sound through kills, damage and parallel runs.

use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::support::{MODULE, World, files_below, finished, misspelt_call};

const ERROR: [&str; 1] = ["main.tf:4 error unknown-argument"];

fn with_call() -> World {
    let world = World::new();
    world.commit("net", &[("main.tf", MODULE), ("other.tf", "")], Some("v1"));
    world.write("main.tf", misspelt_call("git::ssh://git@git.invalid/net.git?ref=v1", None));
    world
}

#[test]
fn a_kill_during_a_download_ends_git_and_leaves_nothing_half_done() {
    let world = with_call();
    let (pipe, program) = (world.outside.path("pipe"), world.outside.path("stall"));
    assert_eq!(finished(std::process::Command::new("mkfifo").arg(&pipe)).status, 0);
    world.outside.write("stall", format!("#!/bin/sh\nexec sleep 600 3>'{}'\n", pipe.display()));
    std::fs::set_permissions(&program, PermissionsExt::from_mode(0o755)).unwrap();
    // The repository's side runs this in place of the program that sends the files.
    world.git("net", &format!("config --global uploadpack.packObjectsHook {}", program.display()));

    let mut sync = world.command("sync").spawn().unwrap();
    let mut stalled = std::fs::File::open(&pipe).unwrap();
    sync.kill().and_then(|()| sync.wait()).unwrap();
    assert_eq!(stalled.read(&mut [0]).unwrap(), 0, "the pipe closes when Git's child ends");
    assert!(world.run("lint").stdout.contains("Not checked: 1 module call"));

    world.git("net", "config --global --unset uploadpack.packObjectsHook");
    assert_eq!(world.findings("validate --sync"), ERROR);
}

#[test]
fn a_damaged_entry_is_not_used_and_the_next_sync_rebuilds_it() {
    let world = with_call();
    let replace = |path: &std::path::Path, text: &str| {
        std::fs::remove_file(path).and_then(|()| std::fs::write(path, text)).unwrap();
    };
    let damages: [&dyn Fn(); 5] = [
        &|| std::fs::remove_file(&world.cached("main.tf")[0]).unwrap(),
        &|| replace(&world.cached("main.tf")[0], &MODULE.replace("name", "nbme")),
        &|| {
            std::fs::write(world.cached("main.tf")[0].with_file_name("new.tf"), "variable \"x\" {}")
                .unwrap()
        },
        &|| replace(&world.cached("contents.json")[0], "{"),
        &|| std::fs::remove_dir_all(world.outside.path("cache/modules-v1/packages")).unwrap(),
    ];
    world.sync("");
    for damage in damages {
        damage();
        let run = world.run("validate");
        assert!(run.status == 0 && run.stdout.contains("damaged"), "{}", run.stdout);
        assert!(world.run("cache list").stdout.contains("damaged"));
        assert!(world.sync("").contains("downloaded"));
        assert_eq!(world.findings("validate"), ERROR);
    }
}

#[test]
fn records_are_read_in_windows_forms_and_up_to_their_limit() {
    let world = with_call();
    world.sync("");
    let files = files_below(&world.outside.path("cache"));
    for name in ["current.json", "contents.json"] {
        let path = files.iter().find(|path| path.ends_with(name)).unwrap();
        let json = std::fs::read_to_string(path).unwrap();
        std::fs::write(path, json.clone() + &" ".repeat(64 << 20)).unwrap();
        assert!(world.run("validate").stdout.contains("Not checked: 1 module call"), "{name}");
        std::fs::write(path, format!("\u{feff}{json}\r\n")).unwrap();
        assert_eq!(world.findings("validate"), ERROR, "{name}");
    }
}

#[test]
fn parallel_runs_share_one_cache() {
    let world = with_call();
    let start =
        |_| world.command("validate --sync").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    for run in (0..6).map(start).collect::<Vec<_>>() {
        let ended = run.unwrap().wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &*String::from_utf8_lossy(&ended.stderr)), (Some(1), ""));
    }
    assert_eq!(world.cached("main.tf").len(), 1);
}

#[test]
fn list_and_clean_cover_modules() {
    let world = with_call();
    let synced = world.json("sync");
    assert_eq!(synced["modules"][0]["source"], "ssh://git.invalid/net.git?ref=v1");
    assert!(
        world.run("schema list").stdout.starts_with("module ssh://git.invalid/net.git?ref=v1 at ")
    );
    assert_eq!(world.json("schema list"), serde_json::json!([]));
    assert_eq!(world.json("schema list --only modules")[0]["damaged"], false);
    assert_eq!(world.findings("validate --no-cache"), [""; 0]);

    world.run("schema clean --only schemas");
    assert_eq!(world.findings("validate"), ERROR);
    assert_eq!(world.run("schema clean").stdout, "Removed 0 schemas and 1 module.\n");
    assert_eq!(world.findings("validate"), [""; 0]);
}

#[test]
fn a_cache_inside_the_checkout_is_not_linted() {
    let world = with_call();
    world.commit("net", &[("other.tf", "locals {\n  a = var.missing\n}\n")], Some("v2"));
    world.write("main.tf", misspelt_call("git::ssh://git@git.invalid/net.git?ref=v2", None));
    let run = finished(world.command("lint --sync").env("TFHINT_CACHE_DIR", "cache"));
    assert!(run.stdout.contains("1 error in 1 module"), "{}", run.stdout);
}
