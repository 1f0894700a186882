//! `.terraform` folders, the plugin cache and filesystem mirrors.

use std::fs;
use std::os::unix::fs::symlink;

use tfhint_providers::Need;
use tfhint_remote::FetchError;

use crate::support::{PROGRAM, World, zip, zip_hash};

const MIRROR_ONLY: &str = r#"provider_installation { filesystem_mirror { path = "ROOT/mirror" } }"#;
const INSTALLED: &str = "project/.terraform/providers";

fn with_mirror() -> World {
    let world = World::new();
    world.configure(MIRROR_ONLY);
    world
}

#[test]
fn takes_the_newest_match_of_either_layout_once() {
    let world = with_mirror();
    world.install("mirror", "1.2.0");
    world.install_packed("mirror", "1.10.0", &world.archive());
    world.install("mirror", "2.0.0");
    for _ in 0..2 {
        assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.10.0");
        assert_eq!(world.sync(world.need("< 1.5")).unwrap(), "1.2.0");
    }
    assert_eq!(world.runs().len(), 2);
    assert!(world.cache.list().iter().all(|key| key.project.is_none()));
    assert!(!world.heard("RunningFromCheckout"));
}

#[test]
fn finds_the_plugin_cache_and_implied_mirrors_without_asking_the_registry() {
    let world = World::new();
    world.configure(r#"plugin_cache_dir = "$HOME/plugin-cache""#);
    for (folder, version) in [
        ("home/plugin-cache", "1.0.0"),
        ("home/.terraform.d/plugins", "2.0.0"),
        ("share/terraform/plugins", "3.0.0"),
    ] {
        world.install(folder, version);
        assert_eq!(world.sync(world.need(version)).unwrap(), version);
    }
    assert_eq!(world.server.requests(), []);
}

#[test]
fn offline_opens_no_connection() {
    let world = World::new();
    assert_eq!(world.sync_all(&[world.need("1.0.0")], true), [Err(FetchError::NotLocal)]);
    assert_eq!(world.server.requests(), []);
}

#[test]
fn tells_why_a_mirror_does_not_serve() {
    let world = with_mirror();
    world.install("mirror", "1.0.0");
    world.write(&format!("mirror/{}/2.0.0/plan9_mips/{PROGRAM}", world.source()), "");
    let version = "2.0.0".parse().unwrap();
    assert_eq!(
        world.sync(world.need("> 2")),
        Err(FetchError::NoMatchingVersion { newest: version })
    );
    assert!(matches!(world.sync(world.need("2.0.0")), Err(FetchError::UnsupportedPlatform { .. })));

    world.configure(r#"provider_installation { filesystem_mirror { path = "ROOT/mirror" exclude = ["*/acme/*"] } }"#);
    assert_eq!(world.sync(world.need("1.0.0")), Err(FetchError::Excluded));
}

#[test]
fn a_binary_in_the_checkout_is_announced_and_serves_only_that_project() {
    let world = with_mirror();
    world.install(INSTALLED, "1.0.0");
    let sibling = Need { folder: world.root.join("project/other"), ..world.need("1.0.0") };
    assert!(world.sync_all(&[sibling, world.need("1.0.0")], true).iter().all(Result::is_ok));
    assert!(world.heard("RunningFromCheckout"));

    let stranger = Need { folder: world.root.join("elsewhere"), ..world.need("1.0.0") };
    assert_eq!(world.sync(stranger), Err(FetchError::NotLocal));
}

#[test]
fn a_mirror_in_or_behind_the_checkout_is_trusted_no_further() {
    for mirror in ["project/vendor", "project/link"] {
        let world = World::new();
        world.configure(&MIRROR_ONLY.replace("mirror\"", &format!("{mirror}\"")));
        world.install("project/vendor", "1.0.0");
        world.install("outside", "1.0.0");
        symlink("../outside", world.root.join("project/link")).unwrap();
        world.sync(world.need("1.0.0")).unwrap();
        assert_eq!(world.cache.list()[0].project, Some(world.root.join("project")), "{mirror}");
    }
}

#[test]
fn the_hash_of_a_package_is_the_one_that_terraform_locks() {
    const BY_TERRAFORM: &str = "h1:HoarWl3O+qH0VvuvBebVpPq1H8utGOegen5RCDrAHQs=";
    let files = [("terraform-provider-p", "program"), ("sub/a", "one"), ("sub.txt", "two")];
    let world = with_mirror();
    for (name, content) in files {
        world.write(&format!("{}/{name}", world.unpacked_folder("mirror", "1.0.0")), content);
    }
    world.install_packed("mirror", "2.0.0", &zip(&files));
    for version in ["1.0.0", "2.0.0"] {
        world.assert_refused(world.locked(version, "h1:other"), BY_TERRAFORM);
        world.assert_refused(world.locked(version, BY_TERRAFORM), "no program named");
    }
}

#[test]
fn a_tampered_package_is_refused_even_for_a_module_without_a_lock() {
    let world = with_mirror();
    let locked = world.locked("1.0.0", &zip_hash(&world.archive()));
    world.install_packed("mirror", "1.0.0", &zip(&[(PROGRAM, &(world.script() + "# more"))]));
    world.assert_refused(locked.clone(), "lock file");
    assert!(
        world.sync_all(&[world.need("1.0.0"), locked.clone()], true).iter().all(Result::is_err)
    );
    assert!(world.runs().is_empty());

    world.install_packed("mirror", "1.0.0", &world.archive());
    assert_eq!(world.sync(locked).unwrap(), "1.0.0");
}

#[test]
fn a_good_mirror_makes_up_for_a_tampered_installation() {
    let world = with_mirror();
    world.install(INSTALLED, "1.0.0");
    world.install_packed("mirror", "1.0.0", &world.archive());
    world.sync(world.locked("1.0.0", &zip_hash(&world.archive()))).unwrap();
    assert!(world.heard("Skipped") && !world.heard("RunningFromCheckout"));
}

#[test]
fn refuses_archive_entries_that_escape() {
    let world = with_mirror();
    let (name, target) = (world.name().display(), world.root.join("escaped"));
    for entry in [
        format!("../{name}/escaped"),
        format!("a\\..\\..\\{name}\\escaped"),
        target.display().to_string(),
    ] {
        world.install_packed("mirror", "1.0.0", &zip(&[(PROGRAM, &world.script()), (&entry, "")]));
        world.assert_refused(world.need("1.0.0"), "escape");
        assert!(!target.exists());
    }
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    writer
        .add_symlink(PROGRAM, target.display(), zip::write::SimpleFileOptions::default())
        .unwrap();
    world.install_packed("mirror", "1.0.0", &writer.finish().unwrap().into_inner());
    world.assert_refused(world.need("1.0.0"), "escape");
}

#[test]
fn rebuilds_a_damaged_entry() {
    let world = with_mirror();
    world.install("mirror", "1.0.0");
    world.sync(world.need("1.0.0")).unwrap();
    fs::write(world.cache.path(&world.cache.list()[0]), "damaged").unwrap();
    world.sync(world.need("1.0.0")).unwrap();
    assert!(world.heard("Rebuilding"));
}

#[test]
fn goes_on_without_a_configuration_file_that_is_missing() {
    let mut world = World::new();
    world.set("TF_CLI_CONFIG_FILE", world.root.join("absent").display());
    world.install(INSTALLED, "1.0.0");
    world.sync(world.need("1.0.0")).unwrap();
    assert!(world.heard("NoConfiguration"));
}
