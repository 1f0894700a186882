//! Modules at an HTTP address.

use sha2::{Digest, Sha256};

use crate::support::{MODULE, World, misspelt_call, tar_gz, zip};
use crate::workspace::repository;

const ERROR: [&str; 1] = ["main.tf:4 error unknown-argument"];

fn findings_for(world: &World, path: &str) -> Vec<String> {
    world.write("main.tf", misspelt_call(&format!("https://{}{path}", world.server.host()), None));
    world.findings("validate --sync")
}

#[test]
fn every_format_is_unpacked() {
    let (world, files) = (World::new(), [("./main.tf", MODULE)]);
    let stored = |name| std::fs::read(repository("fixtures/modules").join(name)).unwrap();
    let archives = [
        ("/net-1.0.zip", zip(&files)),
        ("/net-1.0.tgz", tar_gz(&files)),
        ("/net-1.0.tar.bz2", stored("net.tar.bz2")),
        ("/net-1.0.tar.xz", stored("net.tar.xz")),
    ];
    for (path, archive) in archives {
        world.server.serve(path, archive);
        assert_eq!(findings_for(&world, path), ERROR, "{path}");
    }
    world.server.serve("/get?v=1.0.0", tar_gz(&files));
    assert_eq!(findings_for(&world, "/get?archive=tar.gz&v=1.0.0"), ERROR);
}

#[test]
fn an_archive_without_a_version_is_assumed_unless_it_has_a_checksum() {
    let (world, archive) = (World::new(), zip(&[("main.tf", MODULE)]));
    world.server.serve("/api/2.0/latest.zip", &archive);
    assert_eq!(findings_for(&world, "/api/2.0/latest.zip"), ["main.tf:4 warning unknown-argument"]);
    let checksum = format!("sha256:{:x}", Sha256::digest(&archive));
    assert_eq!(findings_for(&world, &format!("/api/2.0/latest.zip?checksum={checksum}")), ERROR);
    assert_eq!(
        findings_for(&world, &format!("/api/2.0/latest.zip?checksum=md5:{}", "0".repeat(32))),
        [""; 0]
    );
    assert!(world.failed_sync().contains("does not match the `checksum`"));
}

#[test]
fn a_page_may_name_the_source_in_a_header_or_a_tag_but_not_in_a_loop() {
    let world = World::new();
    world.commit("net", &[("part/main.tf", MODULE)], Some("v1"));
    let source = "git::https://git.invalid/net.git//part?ref=v1&amp;depth=1";
    world.server.serve(
        "/page?terraform-get=1",
        format!("<html><meta content=\"{source}\" name=\"terraform-get\">"),
    );
    world.point("/header?terraform-get=1", "/page");
    assert_eq!(findings_for(&world, "/header"), ["main.tf:4 warning unknown-argument"]);

    world.point("/loop?terraform-get=1", "/loop");
    assert_eq!(findings_for(&world, "/loop"), [""; 0]);
    assert!(world.failed_sync().contains("too many pages"));
}

#[test]
fn links_inside_a_package_are_followed() {
    let world = World::new();
    let files = [
        ("shared/variables", MODULE),
        ("a/main.tf", "->../shared/variables"),
        ("b", "->a"),
        ("c/main.tf", "=>shared/variables"),
    ];
    world.server.serve("/net-1.0.tgz", tar_gz(&files));
    for folder in ["a", "b", "c"] {
        assert_eq!(findings_for(&world, &format!("/net-1.0.tgz//{folder}")), ERROR, "{folder}");
    }
}
