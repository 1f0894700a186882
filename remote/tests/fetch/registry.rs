//! Service discovery and the provider registry protocol.

use std::sync::LazyLock;

use pgp::composed::{
    DetachedSignature, KeyType, SecretKeyParamsBuilder, SignedPublicKey, SignedSecretKey,
};
use pgp::crypto::hash::HashAlgorithm;
use pgp::ser::Serialize;
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::json;
use tfhint_providers::Need;
use tfhint_remote::{FetchError, platform};

use crate::support::server::{PROXIED_HOST, Server, answer};
use crate::support::{PROGRAM, World, sha256, zip, zip_hash};

pub(crate) const DISCOVERY: &str = "/.well-known/terraform.json";
pub(crate) const VERSIONS: &str = "/v1/acme/demo/versions";
pub(crate) const ARCHIVE: &str = "/files/demo.zip";
const CHECKSUMS: &str = "/files/SHA256SUMS";
const SIGNATURE: &str = "/files/SHA256SUMS.sig";

/// Made once, because the time of its making is part of a key.
static PUBLISHER: LazyLock<SignedSecretKey> = LazyLock::new(|| key(1));

fn key(seed: u64) -> SignedSecretKey {
    let mut parameters = SecretKeyParamsBuilder::default();
    parameters.key_type(KeyType::Ed25519Legacy).can_sign(true).primary_user_id("test".into());
    parameters.build().unwrap().generate(StdRng::seed_from_u64(seed)).unwrap()
}

fn sign(server: &Server, checksums: &str, key: &SignedSecretKey) {
    let (random, document) = (StdRng::seed_from_u64(0), checksums.as_bytes());
    let signature = DetachedSignature::sign_binary_data(
        random,
        &key.primary_key,
        &"".into(),
        HashAlgorithm::Sha256,
        document,
    );
    server.serve(CHECKSUMS, checksums);
    server.serve(SIGNATURE, signature.unwrap().to_bytes().unwrap());
}

pub(crate) fn describe(server: &Server, archive: &[u8], keys: &[&SignedSecretKey]) {
    let armor = |key: &SignedSecretKey| {
        SignedPublicKey::from(key.clone()).to_armored_string(Default::default()).unwrap()
    };
    let keys: Vec<_> = keys.iter().map(|key| json!({"ascii_armor": armor(key)})).collect();
    let package = json!({
        "filename": "demo.zip", "shasum": sha256(archive), "download_url": ARCHIVE, "shasums_url": CHECKSUMS,
        "shasums_signature_url": SIGNATURE, "signing_keys": {"gpg_public_keys": keys},
    });
    for version in ["1.0.0", "1.2.0"] {
        server.serve(
            &format!("/v1/acme/demo/{version}/download/{}", platform().replace('_', "/")),
            package.to_string(),
        );
    }
    server.serve(ARCHIVE, archive);
}

fn checksums(archive: &[u8]) -> String {
    format!("{}  other.zip\n{}  demo.zip\n", sha256(b""), sha256(archive))
}

pub(crate) fn published() -> World {
    let world = World::new();
    publish(&world.server, &world.archive());
    world
}

/// Version 2.0.0 is not for this platform.
pub(crate) fn publish(server: &Server, archive: &[u8]) {
    server.serve(DISCOVERY, r#"{"login.v1": {}, "providers.v1": "/v1/"}"#);
    offer(server, &["1.0.0", "1.3.0-rc1", "junk", "2.0.0", "1.2.0"]);
    describe(server, archive, &[&PUBLISHER]);
    sign(server, &checksums(archive), &PUBLISHER);
}

pub(crate) fn offer(server: &Server, versions: &[&str]) {
    let versions: Vec<_> = versions.iter().map(|version| json!({"version": version})).collect();
    server.serve(VERSIONS, json!({"versions": versions}).to_string());
}

#[test]
fn downloads_the_newest_match_once_for_all_modules() {
    let world = published();
    let needs = [world.need("~> 1.0"), world.need(">= 1.1, < 2"), world.need("~> 1.0")];
    for _ in 0..2 {
        for outcome in world.sync_all(&needs, false) {
            assert_eq!(outcome.unwrap().key.version.to_string(), "1.2.0");
        }
    }
    assert_eq!((world.server.downloads(), world.runs().len()), (1, 1));
    assert!(world.heard("Downloading"));
}

#[test]
fn refuses_whatever_breaks_the_chain_of_trust() {
    let world = published();
    let (server, need) = (&world.server, || world.need("1.0.0"));
    world.assert_refused(world.locked("1.0.0", &zip_hash(b"another")), "the lock file");

    let tampered = zip(&[(PROGRAM, &(world.script() + "# more"))]);
    server.serve(ARCHIVE, &tampered);
    world.assert_refused(need(), "none of the checksums in the signed checksum list");
    describe(server, &tampered, &[&PUBLISHER]);
    world.assert_refused(need(), "not the one in the signed checksum list");
    server.serve(CHECKSUMS, checksums(&tampered));
    world.assert_refused(need(), "signature");
    sign(server, &checksums(&tampered), &key(2));
    world.assert_refused(need(), "signature");
    describe(server, &tampered, &[]);
    world.assert_refused(need(), "no key");
}

#[test]
fn tells_failures_apart() {
    let mut world = published();
    let failure = |world: &World, need| world.sync(need).unwrap_err();
    let other = Need::new(
        format!("{}/acme/other", world.server.host()).parse().unwrap(),
        world.root.clone(),
    );
    assert!(matches!(failure(&world, other), FetchError::UnknownProvider { .. }));
    assert_eq!(
        failure(&world, world.need("> 2")),
        FetchError::NoMatchingVersion { newest: "2.0.0".parse().unwrap() }
    );
    assert!(matches!(failure(&world, world.need("2.0.0")), FetchError::UnsupportedPlatform { .. }));

    world.server.answer_first(VERSIONS, answer(401, "", b""));
    assert!(matches!(
        failure(&world, world.need("1.0.0")),
        FetchError::LoginRefused { had_token: false, .. }
    ));
    world.server.answer_first(VERSIONS, answer(200, "", b"<html>"));
    assert!(matches!(failure(&world, world.need("1.0.0")), FetchError::BadAnswer { .. }));
    world.server.answer_first(DISCOVERY, answer(200, "", b"{}"));
    assert!(matches!(failure(&world, world.need("1.0.0")), FetchError::NotARegistry { .. }));

    world.set("TF_REGISTRY_DISCOVERY_RETRY", 0);
    world.server.answer_first(DISCOVERY, Vec::new());
    assert!(matches!(failure(&world, world.need("1.0.0")), FetchError::Unreachable { .. }));
    world.write(
        "roots.pem",
        rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap().cert.pem(),
    );
    assert!(failure(&world, world.need("1.0.0")).to_string().contains("certificate"));
}

#[test]
fn retries_what_may_pass_but_not_for_ever() {
    let world = published();
    let busy = || answer(503, "retry-after: 0\r\n", b"");
    (0..4).for_each(|_| world.server.answer_first(VERSIONS, busy()));
    assert!(world.sync(world.need("1.0.0")).unwrap_err().to_string().contains("503"));

    let mut cut_short = answer(200, "", &world.archive());
    cut_short.truncate(cut_short.len() - 10);
    world.server.answer_first(ARCHIVE, cut_short);
    world.sync(world.need("1.0.0")).unwrap();
    assert_eq!(world.server.downloads(), 2);
}

#[test]
fn a_token_goes_only_to_its_own_host() {
    let world = published();
    let stored = json!({"credentials": {world.server.host(): {"token": "secret"}}});
    world.write("home/.terraform.d/credentials.tfrc.json", stored.to_string());
    let storage = Server::start();
    storage.serve(ARCHIVE, world.archive());
    world.server.answer_first(
        ARCHIVE,
        answer(302, &format!("location: https://{}{ARCHIVE}\r\n", storage.host()), b""),
    );

    world.sync(world.need("1.0.0")).unwrap();
    assert!(
        world.server.requests().iter().all(|(_, token)| token.as_deref() == Some("Bearer secret"))
    );
    assert_eq!(storage.requests(), [(ARCHIVE.into(), None)]);
}

#[test]
fn asks_the_credentials_helper_and_skips_discovery_for_a_configured_host() {
    let world = published();
    let host = world.server.host();
    world.write(
        "home/.terraform.d/plugins/terraform-credentials-vault",
        "#!/bin/sh\necho \"{\\\"token\\\": \\\"$*\\\"}\"\n",
    );
    world.configure(&format!(
        r#"credentials_helper "vault" {{ args = ["-x"] }}
        host "{host}" {{ services = {{ "providers.v1" = "https://{host}/v1" }} }}"#
    ));
    world.sync(world.need("1.0.0")).unwrap();
    assert_eq!(
        world.server.requests()[0],
        (VERSIONS.into(), Some(format!("Bearer -x get {host}")))
    );
}

#[test]
fn goes_through_the_proxy() {
    let mut world = published();
    let (url, targets) = world.server.proxy();
    world.set("HTTPS_PROXY", url);
    let host = format!("{PROXIED_HOST}:{}", world.server.port);
    world
        .sync(Need { address: format!("{host}/acme/demo").parse().unwrap(), ..world.need("1.0.0") })
        .unwrap();
    assert_eq!(*targets.lock().unwrap(), vec![host; world.server.requests().len()]);
}

#[test]
fn goes_through_a_socks_proxy_that_resolves_the_name() {
    for scheme in ["socks5", "socks5h"] {
        let mut world = published();
        let (port, targets) = world.server.socks_proxy();
        world.set("HTTPS_PROXY", format!("{scheme}://127.0.0.1:{port}"));
        let address = format!("{PROXIED_HOST}:{}/acme/demo", world.server.port).parse().unwrap();
        world.sync(Need { address, ..world.need("1.0.0") }).unwrap();
        assert_eq!(*targets.lock().unwrap(), vec![PROXIED_HOST; world.server.requests().len()]);
    }
}

#[test]
fn follows_a_url_with_characters_that_should_be_escaped() {
    let world = published();
    let path = "/files/[1]/demo.zip?headers[host]=a|b";
    world.server.serve(path, world.archive());
    world.server.answer_first(ARCHIVE, answer(302, &format!("location: {path}\r\n"), b""));
    world.sync(world.need("1.0.0")).unwrap();
}

#[test]
fn says_so_when_a_cached_version_stands_in_for_the_newest() {
    let world = published();
    world.sync(world.need("1.0.0")).unwrap();
    world.server.answer_first(VERSIONS, answer(403, "", b""));
    assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.0.0");
    assert!(world.heard("Skipped"));
    assert_eq!(world.sync(world.need("~> 1.0")).unwrap(), "1.2.0");
}
