//! A source and a package are a stranger's, and must not reach anything outside the cache.

use std::os::unix::fs::PermissionsExt;

use crate::support::{
    MODULE, World, call, files_below, finished, gzip, misspelt_call, tar_gz, zip,
};

/// A program that leaves a file behind when it runs. Returns its path.
fn tripwire(world: &World, name: &str) -> String {
    world.outside.write(name, format!("#!/bin/sh\n: >'{}'\n", world.outside.path("ran").display()));
    std::fs::set_permissions(world.outside.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    world.outside.path(name).display().to_string()
}

#[test]
fn a_source_becomes_no_option_and_no_command() {
    let world = World::new();
    world.commit("net", &[("main.tf", MODULE)], Some("v1"));
    let program = tripwire(&world, "program");
    // Even a user who allows `ext::` is safe, and SSH itself must never start.
    world.git("net", "config --global protocol.ext.allow always");
    let sources = [
        format!("git::ext::{program}"),
        format!("git::ext://{program}"),
        format!("git::ssh://-oProxyCommand={}/net.git", program.replace('/', "%2F")),
        "git::ssh://%2Doption/net.git".into(),
        "git::ssh://-option@localhost/net.git".into(),
        "git@-option:net.git".into(),
        format!("git::https://git.invalid/net.git?ref=--upload-pack={program}"),
        format!("git::https://git.invalid/net.git?ref=origin/--upload-pack={program}"),
        "git::https://git.invalid/net.git?ref=v1:refs/heads/other".into(),
    ];
    let address = world.publish("net", &["1.0.0"]);
    for source in sources {
        world.point("/v1/modules/acme/net/aws/1.0.0/download", &source);
        for written in [call(&source, None, ""), call(&address, None, "")] {
            world.write("main.tf", written);
            let run = finished(world.command("sync").env("GIT_SSH_COMMAND", &program));
            assert!(run.stderr.contains("refused, because"), "{source}: {}", run.stderr);
            assert!(!world.outside.path("ran").exists(), "{source}");
        }
    }
}

#[test]
fn no_hook_or_filter_runs_and_attributes_hide_no_file() {
    let world = World::new();
    let attributes = "*.tf filter=tool export-ignore\n";
    let commit =
        world.commit("net", &[("main.tf", MODULE), (".gitattributes", attributes)], Some("v1"));
    let program = tripwire(&world, "program");
    for hook in ["post-checkout", "reference-transaction"] {
        tripwire(&world, &format!("hooks/{hook}"));
    }
    world.git("net", &format!("config --global filter.tool.smudge {program}"));
    world.git(
        "net",
        &format!("config --global core.hooksPath {}", world.outside.path("hooks").display()),
    );
    for revision in ["v1", &commit[..7]] {
        world.write(
            "main.tf",
            misspelt_call(&format!("git::https://git.invalid/net.git?ref={revision}"), None),
        );
        assert_eq!(world.findings("validate --sync"), ["main.tf:4 error unknown-argument"]);
    }
    assert!(!world.outside.path("ran").exists());
}

#[test]
fn a_path_in_an_archive_cannot_leave_the_package() {
    let world = World::new();
    let absolute = world.outside.path("escaped").display().to_string();
    for name in ["../../../../../../escaped", "a/../../escaped", "..\\escaped", &absolute] {
        for (path, archive) in [("/a.zip", zip(&[(name, "")])), ("/a.tgz", tar_gz(&[(name, "")]))] {
            world.server.serve(path, archive);
            world.write(
                "main.tf",
                call(&format!("https://{}{path}", world.server.host()), None, ""),
            );
            assert!(world.failed_sync().contains("leaves the package"), "{name}");
        }
    }
    assert!(!files_below(&world.outside.path("")).iter().any(|path| path.ends_with("escaped")));
}

#[test]
fn a_link_or_a_subfolder_cannot_leave_the_package() {
    let world = World::new();
    world.outside.write("private/main.tf", "variable \"private_name\" {}\n");
    let (absolute, relative) =
        (format!("->{}", world.outside.path("private").display()), "->../../../../../private");
    let files = [
        ("by-path", &*absolute),
        ("by-dots", relative),
        ("here", "->."),
        ("by-link", "->here/../../../../../private"),
        ("file/main.tf", "->../../../../../../private/main.tf"),
        ("hard/main.tf", "=>../../../../../private/main.tf"),
        ("written-through", relative),
        ("written-through/new.tf", ""),
        (
            "caller/main.tf",
            "module \"m\" {\n  source = \"../../../../../../private\"\n}\noutput \"all\" {\n  value = module.m\n}\n",
        ),
    ];
    world.server.serve("/a-1.0.tgz", tar_gz(&files));
    for folder in
        ["by-path", "by-dots", "by-link", "file", "hard", "..", "../../../../../private", "caller"]
    {
        world.write(
            "main.tf",
            call(&format!("https://{}/a-1.0.tgz//{folder}", world.server.host()), None, ""),
        );
        let run = world.run("plan --sync");
        assert!(!run.stdout.contains("private_name") && run.status < 2, "{folder}: {}", run.stdout);
    }
    assert_eq!(world.cached("caller/main.tf").len(), 1);
    assert_eq!(files_below(&world.outside.path("private")).len(), 1);
    let links = world.cached("").into_iter().filter(|path| path.is_symlink());
    assert!(links.map(|link| link.file_name().unwrap().to_owned()).eq(["here"]));
}

#[test]
fn a_package_that_is_too_large_or_cut_short_is_refused() {
    let world = World::new();
    let mut header = tar::Header::new_gnu();
    header.set_path("main.tf").unwrap();
    header.set_size(2 << 30);
    header.set_cksum();
    let whole = tar_gz(&[("main.tf", &MODULE.repeat(500))]);
    let archives = [
        (gzip(header.as_bytes()), "larger than 1 GiB"),
        (whole[..whole.len() / 2].into(), "cannot be unpacked"),
        (b"<html>Log in</html>".into(), "cannot be unpacked"),
    ];
    world.write("main.tf", call(&format!("https://{}/a.tgz", world.server.host()), None, ""));
    for (archive, expected) in archives {
        world.server.serve("/a.tgz", archive);
        let complaint = world.failed_sync();
        assert!(complaint.contains(expected), "{complaint}");
    }
    assert_eq!(files_below(&world.outside.path("cache")).len(), 0);
}

#[test]
fn linting_downloads_nothing() {
    let world = World::new();
    world.write("main.tf", call(&world.publish("net", &["1.0.0"]), None, ""));
    ["lint --deep", "validate", "plan", "upgrade"].into_iter().for_each(|it| _ = world.run(it));
    assert_eq!(world.server.requests(), []);
}
