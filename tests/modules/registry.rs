//! The module registry protocol.

use crate::server::{Server, answer};
use crate::support::{MODULE, World, call, finished, misspelt_call, zip};

/// 1.0.0 and 1.1.0 lack the variable `nmae`, which 2.0.0 has.
fn with_three_versions() -> (World, String) {
    let world = World::new();
    world.commit("net", &[("main.tf", MODULE)], Some("v1.0.0"));
    world.commit("net", &[("part/main.tf", MODULE)], Some("v1.1.0"));
    world.commit("net", &[("more.tf", "variable \"nmae\" {}")], Some("v2.0.0"));
    let address = world.publish("net", &["1.0.0", "1.1.0", "2.0.0"]);
    (world, address)
}

#[test]
fn an_exact_version_gives_an_error_and_a_range_a_warning_that_names_the_version() {
    let (world, address) = with_three_versions();
    world.write("main.tf", misspelt_call(&address, Some("1.0.0")));
    assert_eq!(world.findings("validate --sync"), ["main.tf:5 error unknown-argument"]);

    world.write("main.tf", misspelt_call(&address, Some("~> 1.0")));
    assert_eq!(world.findings("validate --sync"), ["main.tf:5 warning unknown-argument"]);
    let detail = world.json("lint")["diagnostics"].to_string();
    assert!(detail.contains(&format!("assumed version 1.1.0 of {address}")), "{detail}");

    world.write("main.tf", misspelt_call(&address, None));
    assert_eq!(world.findings("validate --sync"), [""; 0]);
}

#[test]
fn a_missing_subfolder_is_a_mistake_in_the_call() {
    let (world, address) = with_three_versions();
    for (version, severity) in [("1.0.0", "error"), ("< 1.1.0", "warning")] {
        world.write("main.tf", call(&format!("{address}//part"), Some(version), ""));
        let expected = format!("main.tf:2 {severity} invalid-module-source");
        assert_eq!(world.findings("validate --sync"), [expected]);
    }
}

#[test]
fn each_package_is_asked_for_once_and_a_second_run_opens_no_connection() {
    let (world, address) = with_three_versions();
    for (root, version) in ["~> 1.0", "1.1.0", "< 2.0.0", "~> 1.0"].into_iter().enumerate() {
        world.write(&format!("root{root}/main.tf"), call(&address, Some(version), "  name = 1\n"));
    }
    assert_eq!(world.sync(""), format!("module {address} 1.1.0: downloaded\n"));
    assert_eq!(world.server.requests().len(), 3, "discovery, versions and one download");

    std::fs::remove_dir_all(world.repository("net")).unwrap();
    assert_eq!(world.sync(""), format!("module {address} 1.1.0: already cached\n"));
    assert_eq!(world.run("lint --sync --fail-on-unchecked").status, 0);
    assert_eq!(world.server.requests().len(), 3);
}

#[test]
fn refresh_moves_a_range_on_and_offline_asks_nobody() {
    let (world, address) = with_three_versions();
    world.write("main.tf", call(&address, Some(">= 1.0"), ""));
    let offline = world.run("sync --offline");
    assert!(
        offline.status == 2 && offline.stderr.contains("not in the cache"),
        "{}",
        offline.stderr
    );
    assert_eq!(world.server.requests(), []);

    world.publish("net", &["1.0.0"]);
    assert!(world.sync("").contains("1.0.0"));
    world.publish("net", &["1.0.0", "2.0.0", "3.0.0-rc1"]);
    assert!(world.sync("").contains("1.0.0"));
    assert!(world.sync("--refresh").contains("2.0.0"));
    assert!(world.sync("--offline").contains("2.0.0"));
}

#[test]
fn says_what_the_registry_lacks() {
    let (world, address) = with_three_versions();
    world.write("main.tf", call(&address, Some("~> 7.0"), ""));
    assert!(world.failed_sync().contains("no version matches; the newest release is 2.0.0"));
    world.write("main.tf", call(&address.replace("net", "nte"), None, ""));
    let complaint = world.failed_sync();
    assert!(
        complaint.contains("has no such module") && complaint.contains("for module.m:"),
        "{complaint}"
    );
    let run = world.run("lint --sync");
    assert!(
        run.stderr.contains("warning: ") && run.stdout.contains("Not checked"),
        "{}",
        run.stdout
    );
}

#[test]
fn a_host_block_and_a_token_serve_a_private_registry_and_the_archive_gets_no_token() {
    let (world, storage) = (World::new(), Server::start());
    world.publish("net", &["1.0.0"]);
    let download = "/v1/modules/acme/net/aws/1.0.0/download";
    world.point(download, &format!("https://{}/net.zip//*?signature=a%2Bb", storage.host()));
    storage.serve("/net.zip?signature=a%2Bb", zip(&[("net-1.0.0/main.tf", MODULE)]));
    let services =
        format!("{{ \"modules.v1\" = \"https://{}/v1/modules/\" }}", world.server.host());
    world.outside.write(
        ".terraformrc",
        format!("host \"private.invalid\" {{\n  services = {services}\n}}\n"),
    );
    world.write("main.tf", misspelt_call("private.invalid/acme/net/aws", Some("1.0.0")));

    let run = finished(world.command("validate --sync").env("TF_TOKEN_private_invalid", "secret"));
    assert_eq!(run.status, 1, "{}", run.stderr);
    let tokens =
        |server: &Server| Vec::from_iter(server.requests().into_iter().map(|(_, token)| token));
    assert_eq!(tokens(&world.server), vec![Some("Bearer secret".into()); 2]);
    assert_eq!(tokens(&storage), [None]);
}

#[test]
fn a_location_may_be_relative_and_may_come_as_json() {
    let world = World::new();
    let address = world.publish("net", &["1.0.0"]);
    let body = br#"{"location": "./net.zip//inner"}"#;
    world.server.answer_always("/v1/modules/acme/net/aws/1.0.0/download", answer(200, "", body));
    world
        .server
        .serve("/v1/modules/acme/net/aws/1.0.0/net.zip", zip(&[("inner/part/main.tf", MODULE)]));
    world.write("main.tf", misspelt_call(&format!("{address}//part"), Some("1.0.0")));
    assert_eq!(world.findings("validate --sync"), ["main.tf:5 error unknown-argument"]);
}

#[test]
fn the_module_of_a_test_is_listed_until_it_is_synced_and_then_checked() {
    let (world, address) = with_three_versions();
    let test = format!(
        "run \"a\" {{\n  module {{\n    source  = \"{address}\"\n    version = \"1.0.0\"\n  }}\n  \
         variables {{\n    name = []\n  }}\n}}\n"
    );
    world.write("tests/a.tftest.hcl", test);
    assert_eq!(world.json("lint")["unchecked"]["module_calls"][0]["name"], "run.a");
    assert_eq!(world.findings("lint --sync"), ["tests/a.tftest.hcl:7 warning fails-in-test"]);
}

#[test]
fn a_refusal_names_the_host_that_the_token_is_for() {
    let world = World::new();
    let services =
        format!("{{ \"modules.v1\" = \"https://{}/v1/modules/\" }}", world.server.host());
    let host = format!("host \"private.invalid\" {{\n  services = {services}\n}}\n");
    world.outside.write(".terraformrc", host);
    world.write("main.tf", call("private.invalid/acme/net/aws", Some("1.0.0"), ""));
    world.publish("net", &["1.0.0"]);
    for path in ["1.0.0/download", "versions"] {
        world
            .server
            .answer_always(&format!("/v1/modules/acme/net/aws/{path}"), answer(401, "", b""));
        let complaint = world.failed_sync();
        assert!(complaint.contains("TF_TOKEN_private_invalid"), "{complaint}");
    }
}

#[test]
fn a_broken_configuration_of_opentofu_stops_only_its_own_modules() {
    let (world, address) = with_three_versions();
    world.outside.write(".terraformrc", "");
    world.outside.write(".tofurc", "credentials {{");
    world.write("main.tf", call(&address, Some("1.0.0"), ""));
    let run = world.run("sync --dialect tofu --only modules");
    assert!(run.status == 2 && run.stderr.contains(".tofurc cannot be used"), "{}", run.stderr);
    assert!(world.sync("").contains("downloaded"));
}
