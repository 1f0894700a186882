//! OpenTofu's registry, configuration and folders. `host` blocks keep both registries on loopback.

use tfhint_providers::Need;
use tfhint_remote::platform;

use crate::registry::{describe, published};
use crate::support::{PROGRAM, World};

const TERRAFORM: &str = "registry.terraform.io";
const TOFU: &str = "registry.opentofu.org";

/// Both registries are the world's server, and get this token.
fn configure(world: &World, file: &str, token: &str) {
    let blocks = [TERRAFORM, TOFU].map(|host| {
        format!(
            r#"host "{host}" {{ services = {{ "providers.v1" = "https://{}/v1/" }} }}
            credentials "{host}" {{ token = "{token}" }}"#,
            world.server.host()
        )
    });
    world.write(file, blocks.join("\n"));
}

fn need(world: &World, host: &str) -> Need {
    Need { address: format!("{host}/acme/demo").parse().unwrap(), ..world.need("1.0.0") }
}

#[test]
fn only_its_registry_may_have_no_key() {
    let mut world = published();
    configure(&world, "home/.terraformrc", "");
    describe(&world.server, &world.archive(), &[]);
    world.assert_refused(need(&world, TERRAFORM), "no key");
    world.set("OPENTOFU_ENFORCE_GPG_VALIDATION", true);
    world.assert_refused(need(&world, TOFU), "no key");
    world.set("OPENTOFU_ENFORCE_GPG_VALIDATION", false);
    world.sync(need(&world, TOFU)).unwrap();
}

#[test]
fn its_configuration_comes_first_under_its_dialect() {
    for (is_for_tofu, token) in [(true, "Bearer tofu"), (false, "Bearer terraform")] {
        let world = published();
        configure(&world, "home/.terraformrc", "terraform");
        configure(&world, "home/.tofurc", "tofu");
        world.sync(Need { is_for_tofu, ..need(&world, TOFU) }).unwrap();
        assert_eq!(world.server.requests()[0].1.as_deref(), Some(token));
    }
}

#[test]
fn its_plugin_folder_serves_under_its_dialect() {
    let mut world = World::new();
    world.set("XDG_DATA_HOME", world.root.join("data").display());
    let folder = format!("data/opentofu/plugins/{TOFU}/acme/demo/1.0.0/{}", platform());
    world.write(&format!("{folder}/{PROGRAM}"), world.script());
    for is_for_tofu in [false, true] {
        let outcomes = world.sync_all(&[Need { is_for_tofu, ..need(&world, TOFU) }], true);
        assert_eq!(outcomes[0].is_ok(), is_for_tofu);
    }
}

#[test]
fn a_user_with_only_its_configuration_gets_its_registry() {
    for (files, has_open_registry, host) in [
        (&["home/.tofurc"][..], true, TOFU),
        (&["home/.config/opentofu/tofurc"], true, TOFU),
        (&["home/.tofurc"], false, TERRAFORM),
        (&["home/.tofurc", "home/.terraformrc"], true, TERRAFORM),
    ] {
        let world = published();
        files.iter().for_each(|file| configure(&world, file, ""));
        let need = Need { has_open_registry, ..need(&world, TERRAFORM) };
        let key = world.sync_all(std::slice::from_ref(&need), false).remove(0).unwrap().key;
        assert!(key.address.host().as_str() == host && key.serves(&need), "{files:?}");
    }
}
