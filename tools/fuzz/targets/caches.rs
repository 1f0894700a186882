//! Any bytes are read as a schema file, as the limits of a type, and as the two kinds of cache entry.
//! A module is then checked against what was read.

#![no_main]

use std::fs;

use tfhint_analyzer::Options;
use tfhint_fuzz::checkout::Checkout;
use tfhint_providers::{Cache, CacheKey, Learned, Section, open_schema_file, parse_schema_file};

const SCHEMA: &[u8] = include_bytes!("../../../fixtures/limits/schema.json");
const MODULE: &[u8] = br#"
resource "demo_volume" "a" {
  tier     = "basic"
  size     = 0
  snapshot = "s"
  password = "p@ss"
  zones    = ["a", "c"]
  backup { days = 40 }
}
resource "demo_server" "b" {
  title = demo_volume.a.id
  cluster { shards = 1 }
}
"#;
const HEADER_BYTES: usize = 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    let (entry, limits) = (with_checksums(bytes), serde_json::from_slice(bytes).ok());
    let is_other_kind = entry.is_some() || limits.is_some();
    let schemas = parse_schema_file(if is_other_kind { SCHEMA } else { bytes }.into());
    let Some((_, schema)) = schemas.ok().and_then(|mut all| all.pop_first()) else { return };

    let checkout = Checkout::default();
    let file = checkout.top().join("schema.json");
    fs::write(&file, bytes).expect("the folder is writable");
    if let Some((_, opened)) = open_schema_file(&file).and_then(|mut all| all.pop_first()) {
        assert!(is_other_kind || opened.decode_all() == schema.decode_all());
    }
    let cache = Cache::at(&checkout.top().join(".cache"));
    let key = CacheKey {
        address: "hashicorp/demo".parse().expect("an address"),
        version: "1.0.0".parse().expect("a version"),
        project: None,
    };
    cache.store(&key, &schema).expect("the cache is writable");
    assert_eq!(cache.open(&key).expect("an entry").decode_all(), schema.decode_all());
    let types = limits.map(|limits| ((Section::Resource, "demo_volume".into()), limits));
    let learned = Learned { types: types.into_iter().collect(), is_partial: false };
    cache.store_limits(&key, &learned).expect("the cache is writable");
    if let Some(entry) = entry {
        for path in [cache.path(&key), cache.limits_path(&key)] {
            fs::write(path, &entry).expect("the cache is writable");
        }
        _ = (cache.verify(&key), cache.has_limits(&key));
        _ = cache.open(&key).map(|schema| schema.decode_all().is_some());
    }
    // What `tfhint schema show` prints.
    for limits in learned.types.values().filter_map(|limits| limits.top()) {
        limits.names().for_each(|name| _ = limits.describe(name));
        limits.to_json();
    }
    let mut options = Options::default();
    options.schemas.use_cache(cache);
    checkout.write("main.tf", MODULE).lint(options);
}

/// A cache entry with the length of its body and the checksum of its index put right, since hardly
/// any changed index would be read without that.
fn with_checksums(bytes: &[u8]) -> Option<Vec<u8>> {
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES)?;
    let [[b't', b'f', b'h', b'S'], table, names, ..] = header.as_chunks::<4>().0 else {
        return None;
    };
    let index_bytes = u32::from_le_bytes(*table).saturating_add(u32::from_le_bytes(*names));
    let (index, body) = rest.split_at_checked(index_bytes as usize).unwrap_or((rest, &[]));
    let mended = [body.len() as u32, crc32fast::hash(index)].map(u32::to_le_bytes);
    Some([&header[..12], mended.as_flattened(), rest].concat())
}
