//! Git sources.

use crate::support::{MODULE, World, call, files_below, finished, misspelt_call};

const ERROR: [&str; 1] = ["main.tf:4 error unknown-argument"];
const WARNING: [&str; 1] = ["main.tf:4 warning unknown-argument"];

#[test]
fn every_spelling_is_fetched_and_a_tag_or_commit_gives_an_error() {
    let world = World::new();
    let commit =
        world.commit("net", &[("main.tf", MODULE), ("modules/a/main.tf", MODULE)], Some("net@1.0"));
    world.commit("net", &[("main.tf", ""), ("modules/a/main.tf", "variable \"nmae\" {}")], None);
    let sources = [
        "git::https://git.invalid/net.git?ref=net@1.0".into(),
        "git::https://git.invalid/net.git//?ref=net%401.0&depth=1".into(),
        "git@git.invalid:net.git//modules/a/?ref=net@1.0".into(),
        "git::ssh://git@git.invalid/net.git?ref=refs/tags/net@1.0".into(),
        "github.com/acme/net/modules/a?ref=net@1.0".into(),
        format!("git::https://git.invalid/net.git?ref={commit}"),
        format!("git::file://{}?ref={}", world.repository("net").display(), &commit[..8]),
    ];
    for source in sources {
        world.write("main.tf", misspelt_call(&source, None));
        world.sync("");
        assert_eq!(world.findings("validate"), ERROR, "{source}");
    }
    assert_eq!(world.cached("a/main.tf").len(), 1, "one commit is stored once");
    assert_eq!(files_below(&world.path("")), [world.path("main.tf")]);
}

#[test]
fn a_branch_is_an_assumption_that_refresh_renews() {
    let world = World::new();
    let commit = world.commit("net", &[("main.tf", MODULE)], None);
    for source in ["?ref=main", "?ref=origin/main", ""] {
        world.write(
            "main.tf",
            misspelt_call(&format!("git::https://git.invalid/net.git{source}"), None),
        );
        world.sync("");
        assert_eq!(world.findings("validate"), WARNING, "{source}");
    }
    let said = world.run("lint").stdout;
    assert!(said.contains(&format!("assumed commit {}", &commit[..7])), "{said}");

    world.commit("net", &[("more.tf", "variable \"nmae\" {}")], None);
    assert!(world.sync("").contains("already cached"));
    assert_eq!(world.findings("validate"), WARNING);
    world.sync("--refresh");
    assert_eq!(world.findings("validate"), [""; 0]);
}

#[test]
fn modules_that_modules_call_are_fetched_and_one_failure_stops_nothing() {
    let world = World::new();
    world.commit("inner", &[("main.tf", MODULE)], Some("v1"));
    let inner = call("git::https://git.invalid/inner.git?ref=v1", None, "  name = \"deep\"\n");
    let outer = "module \"part\" {\n  source = \"./part\"\n}\noutput \"id\" {\n  value = module.part.id\n}\n";
    let part = format!("{inner}output \"id\" {{\n  value = module.m.id\n}}\n");
    let unused = call("git::https://git.invalid/unused.git", None, "");
    world.commit(
        "outer",
        &[("main.tf", outer), ("part/main.tf", &part), ("examples/main.tf", &unused)],
        Some("v1"),
    );
    let own = call("git::https://git.invalid/outer.git?ref=v1", None, "");
    world.write("main.tf", format!("{own}output \"id\" {{\n  value = module.m.id\n}}\n"));
    world.write("broken/main.tf", call("git::https://git.invalid/outer.git?ref=v9", None, ""));

    let complaint = world.failed_sync();
    assert!(complaint.contains("outer.git?ref=v9") && !complaint.contains("unused"), "{complaint}");
    assert!(world.run("plan").stdout.contains("\"deep\""));
}

#[test]
fn the_repository_of_a_running_hook_is_left_alone() {
    let world = World::new();
    world.commit("net", &[("main.tf", MODULE)], Some("v1"));
    world.commit("own", &[("readme", "")], None);
    world.write("main.tf", misspelt_call("git::https://git.invalid/net.git?ref=v1", None));
    let own = world.repository("own").join(".git");
    let before = files_below(&own).len();
    let mut command = world.command("validate --sync");
    let run =
        finished(command.env("GIT_DIR", &own).env("GIT_OBJECT_DIRECTORY", own.join("objects")));
    assert_eq!((run.status, files_below(&own).len()), (1, before), "{}", run.stderr);
}

#[test]
fn git_is_told_not_to_prompt_and_its_complaint_shows_no_password() {
    let world = World::new();
    world.server.answer_always(
        "/net.git/info/refs?service=git-upload-pack",
        crate::server::answer(401, "www-authenticate: Basic realm=\"git\"\r\n", b""),
    );
    for (login, expected) in
        [("", "terminal prompts disabled"), ("user:hunter2@", "Authentication failed")]
    {
        world.write(
            "main.tf",
            call(&format!("git::https://{login}{}/net.git", world.server.host()), None, ""),
        );
        let mut command = world.command("sync --only modules");
        let run = finished(command.env("GIT_SSL_NO_VERIFY", "1"));
        assert!(run.stderr.contains(expected) && !run.stderr.contains("hunter2"), "{}", run.stderr);
    }
}

#[test]
fn a_module_in_a_submodule_is_listed_as_not_checked() {
    let world = World::new();
    let commit = world.commit("net", &[("main.tf", MODULE)], None);
    world.git("net", &format!("update-index --add --cacheinfo 160000,{commit},vendor"));
    world.git("net", "commit -q -m vendor");
    world.git("net", "tag v1");
    world
        .write("main.tf", misspelt_call("git::https://git.invalid/net.git//vendor/a?ref=v1", None));
    let run = world.run("validate --sync");
    assert!(run.status == 0 && run.stdout.contains("Git submodule"), "{}", run.stdout);
}

#[test]
fn other_services_are_named_as_not_fetched() {
    let world = World::new();
    let services = [
        ("s3::https://s3.invalid/bucket/net.zip", "S3"),
        ("gcs::https://gcs.invalid/storage/v1/bucket/net.zip", "Google Cloud Storage"),
        ("hg::https://hg.invalid/net", "Mercurial"),
        ("oci://oci.invalid/net", "OCI"),
    ];
    for (source, name) in services {
        world.write("main.tf", call(source, None, ""));
        let (sync, lint) = (world.run("sync"), world.run("lint"));
        assert!(sync.status == 0 && sync.stderr.contains(name), "{}", sync.stderr);
        assert!(lint.stdout.contains(name), "{}", lint.stdout);
    }
}

#[test]
fn refresh_follows_a_tag_that_was_moved() {
    let world = World::new();
    world.commit("net", &[("main.tf", MODULE)], Some("v1"));
    world.write("main.tf", misspelt_call("git::https://git.invalid/net.git?ref=v1", None));
    assert_eq!(world.findings("validate --sync"), ERROR);
    world.git("net", "tag -d v1");
    world.commit("net", &[("more.tf", "variable \"nmae\" {}")], Some("v1"));
    world.sync("--refresh");
    assert_eq!(world.findings("validate"), [""; 0]);
}
