//! The network mirror protocol.

use serde_json::json;
use tfhint_remote::{FetchError, platform};

use crate::support::server::Server;
use crate::support::{World, zip_hash};

/// A mirror with versions 1.0.0 and 1.1.0, of which only the second has a package.
fn mirror(world: &World, hash: &str) -> Server {
    let mirror = Server::start();
    let folder = format!("/mirror/{}", world.source());
    mirror.serve(&format!("{folder}/index.json"), r#"{"versions": {"1.0.0": {}, "1.1.0": {}}}"#);
    mirror.serve(&format!("{folder}/1.0.0.json"), r#"{"archives": {}}"#);
    let archives = json!({"archives": {platform(): {"url": "package.zip", "hashes": [hash]}}});
    mirror.serve(&format!("{folder}/1.1.0.json"), archives.to_string());
    mirror.serve(&format!("{folder}/package.zip"), world.archive());
    world.configure(&format!(
        r#"provider_installation {{ network_mirror {{ url = "https://{0}/mirror" }} }}
        credentials "{0}" {{ token = "for-mirror" }}
        credentials "{1}" {{ token = "for-origin" }}"#,
        mirror.host(),
        world.server.host(),
    ));
    mirror
}

#[test]
fn downloads_with_the_token_of_the_mirror_and_leaves_the_origin_alone() {
    let world = World::new();
    let mirror = mirror(&world, &zip_hash(&world.archive()));
    assert_eq!(world.sync(world.need(">= 1")).unwrap(), "1.1.0");
    assert!(
        mirror.requests().iter().all(|(_, token)| token.as_deref() == Some("Bearer for-mirror"))
    );
    assert_eq!(world.server.requests(), []);
    assert!(matches!(world.sync(world.need("1.0.0")), Err(FetchError::UnsupportedPlatform { .. })));
}

#[test]
fn refuses_a_package_that_the_index_does_not_describe() {
    let world = World::new();
    mirror(&world, &zip_hash(b"another"));
    world.assert_refused(world.need(">= 1"), "the mirror's index");
}
