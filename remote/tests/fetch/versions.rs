//! Which version a range selects, when that is asked again, and downloads side by side.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use tfhint_providers::Need;
use tfhint_remote::{FetchError, SyncOutcome};

use crate::registry::{ARCHIVE, VERSIONS, offer, publish, published};
use crate::support::server::{Server, answer};
use crate::support::zip_hash;

fn versions(outcomes: Vec<SyncOutcome>) -> Vec<String> {
    outcomes.into_iter().map(|outcome| outcome.unwrap().key.version.to_string()).collect()
}

#[test]
fn a_range_takes_the_newest_on_offer_and_not_one_on_this_machine() {
    let world = published();
    world.configure(r#"plugin_cache_dir = "ROOT/plugins""#);
    world.install("plugins", "1.0.0");
    let needs = [world.need("~> 1.0"), world.locked("1.0.0", &zip_hash(&world.archive()))];
    assert_eq!(versions(world.sync_all(&needs[..1], true)), ["1.0.0"]);
    assert_eq!(versions(world.sync_all(&needs, false)), ["1.2.0", "1.0.0"]);
}

#[test]
fn the_newest_is_not_downloaded_if_it_is_on_this_machine() {
    let world = published();
    world.install("project/.terraform/providers", "1.2.0");
    assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.2.0");
    assert_eq!(world.server.downloads(), 0);
}

#[test]
fn a_vendored_provider_is_not_looked_for_in_its_registry() {
    let world = published();
    world.install("project/terraform.d/plugins", "1.0.0");
    assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.0.0");
    assert_eq!(world.server.requests(), []);
}

#[test]
fn an_installed_version_stands_in_until_the_newest_can_be_had() {
    for path in [VERSIONS, ARCHIVE] {
        let world = published();
        world.install("project/.terraform/providers", "1.0.0");
        world.server.answer_first(path, answer(403, "", b""));
        assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.0.0");
        assert!(world.heard("Skipped"), "{path}");
        assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.2.0");
    }
}

#[test]
fn a_second_run_opens_no_connection_unless_it_is_to_refresh() {
    let mut world = published();
    offer(&world.server, &["1.0.0"]);
    let needs = [world.need("~> 1.0"), world.need("1.0.0")];
    world.sync_all(&needs, false);
    offer(&world.server, &["1.0.0", "1.2.0"]);
    let asked = world.server.requests().len();
    assert_eq!(versions(world.sync_all(&needs, false)), ["1.0.0", "1.0.0"]);
    assert_eq!(world.server.requests().len(), asked);

    world.refreshes = true;
    assert_eq!(versions(world.sync_all(&needs, false)), ["1.2.0", "1.0.0"]);
    world.refreshes = false;
    let asked = world.server.requests().len();
    assert_eq!(versions(world.sync_all(&needs, false)), ["1.2.0", "1.0.0"]);
    assert_eq!(world.server.requests().len(), asked);
}

#[test]
fn a_range_is_resolved_again_if_its_record_or_its_schema_is_lost() {
    let world = published();
    world.sync(world.need("~> 1.0")).unwrap();
    world.cache.remove(&world.cache.list()[0]).unwrap();
    offer(&world.server, &["1.0.0"]);
    assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.0.0");

    for record in world.cache.folder().join("resolved").read_dir().unwrap() {
        std::fs::write(record.unwrap().path(), b"\xff").unwrap();
    }
    offer(&world.server, &["1.2.0"]);
    assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.2.0");
}

#[test]
fn downloads_overlap_and_one_failure_stops_no_other() {
    let (world, second, broken) = (published(), Server::start(), Server::start());
    publish(&second, &world.archive());
    publish(&broken, &world.archive());
    broken.serve(ARCHIVE, "not a package");
    // Each of the two servers holds its package back until the other's is asked for.
    let ((to_first, first), (to_second, other)) = (mpsc::channel(), mpsc::channel());
    let waited_in_vain = Arc::new(AtomicBool::new(false));
    for (server, tell, hear) in [(&world.server, to_second, first), (&second, to_first, other)] {
        let waited_in_vain = waited_in_vain.clone();
        server.before_each_answer(move |path| {
            if path == ARCHIVE
                && (tell.send(()).is_err() || hear.recv_timeout(Duration::from_secs(60)).is_err())
            {
                waited_in_vain.store(true, Ordering::Relaxed);
            }
        });
    }
    let need = |server: &Server| Need {
        address: format!("{}/acme/demo", server.host()).parse().unwrap(),
        ..world.need("1.0.0")
    };
    let outcomes = world.sync_all(&[&broken, &world.server, &second].map(need), false);
    assert!(
        matches!(outcomes[..], [Err(FetchError::Refused { .. }), Ok(_), Ok(_)]),
        "{outcomes:?}"
    );
    assert!(!waited_in_vain.load(Ordering::Relaxed));
}
