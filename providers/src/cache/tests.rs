//! Tests of the schema cache.

use super::catalog::Catalog;
use super::*;
use crate::constraints::Constraints;
use crate::lock::Locked;
use crate::schema::Lookup;

fn schema() -> ProviderSchema {
    let json =
        r#"{"provider": {}, "resource_schemas": {"a": {"version": 1}, "z": {"version": 2}}}"#;
    ProviderSchema::from_json(json.into()).unwrap()
}

fn key(version: &str, project: Option<&Path>) -> CacheKey {
    let address = "example.com:8443/acme/demo".parse().unwrap();
    CacheKey { address, version: version.parse().unwrap(), project: project.map(Path::to_owned) }
}

fn cache_with(keys: &[CacheKey]) -> (tempfile::TempDir, Cache) {
    let folder = tempfile::tempdir().unwrap();
    let cache = Cache::at(folder.path());
    keys.iter().for_each(|key| cache.store(key, &schema()).unwrap());
    (folder, cache)
}

#[test]
fn gives_back_what_was_stored() {
    let keys =
        [key("1.0.0", None), key("1.0.0", Some(Path::new("/project"))), key("2.0.0-rc1", None)];
    let (folder, cache) = cache_with(&keys);
    assert_eq!(cache.list(), keys);
    assert_eq!(
        cache.open(&keys[1]).unwrap().to_json(|_, _| true).unwrap(),
        schema().to_json(|_, _| true).unwrap()
    );

    fs::write(folder.path().join("unrelated"), "").unwrap();
    cache.clear().unwrap();
    assert_eq!(names_in(folder.path()).collect::<Vec<_>>(), ["unrelated"]);
}

#[test]
fn notices_any_changed_or_missing_byte() {
    let key = key("1.0.0", None);
    let (_folder, cache) = cache_with(std::slice::from_ref(&key));
    let whole = fs::read(cache.path(&key)).unwrap();
    for position in 0..whole.len() {
        let mut changed = whole.clone();
        changed[position] ^= 0x81;
        for damaged in [&changed, &whole[..position]] {
            fs::write(cache.path(&key), damaged).unwrap();
            assert!(cache.verify(&key).is_err(), "byte {position}");
        }
    }
}

#[test]
fn an_index_or_a_type_past_the_limit_is_not_read() {
    let key = key("1.0.0", None);
    let (_folder, cache) = cache_with(std::slice::from_ref(&key));
    let size = tfhint_syntax::MAX_FILE_BYTES + 1;
    let path = cache.path(&key);
    let refusal = || cache.verify(&key).unwrap_err().to_string();

    let large = [Ok((Section::Resource, "a", vec![0; size].into()))];
    publish(&path, |file| entry::write(large.into_iter(), file)).unwrap();
    assert_eq!(refusal(), "it is larger than 64 MiB");

    let name = "a".repeat(size);
    let large = [Ok((Section::Resource, &*name, Vec::new().into()))];
    publish(&path, |file| entry::write(large.into_iter(), file)).unwrap();
    assert_eq!(refusal(), "its index is larger than 64 MiB");
}

#[test]
fn reads_only_the_resource_type_asked_for() {
    let key = key("1.0.0", None);
    let (_folder, cache) = cache_with(std::slice::from_ref(&key));
    let mut bytes = fs::read(cache.path(&key)).unwrap();
    *bytes.last_mut().unwrap() = 0;
    fs::write(cache.path(&key), bytes).unwrap();

    let schema = cache.open(&key).unwrap();
    assert!(matches!(schema.block(Section::Resource, "a"), Lookup::Found(_)));
    assert!(matches!(schema.block(Section::Resource, "z"), Lookup::Unreadable));
}

#[test]
fn parallel_writers_never_show_half_an_entry() {
    let key = key("1.0.0", None);
    let (_folder, cache) = cache_with(&[]);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in 0..50 {
                    cache.store(&key, &schema()).unwrap();
                    cache.verify(&key).unwrap();
                }
            });
        }
    });
    assert_eq!(names_in(cache.path(&key).parent().unwrap()).count(), 1);
}

#[test]
fn a_lock_outranks_a_newer_version_until_the_constraints_outgrow_it() {
    let (_folder, cache) =
        cache_with(&["1.0.0", "1.10.0", "1.9.0", "2.0.0"].map(|version| key(version, None)));
    let catalog = Catalog::new(cache);
    let best = |constraints: &str, locked: Option<&str>| {
        let mut need = Need::new(key("0", None).address, PathBuf::new());
        need.constraints = Constraints::parse_provider(constraints).unwrap();
        need.lock =
            locked.map(|version| Locked { version: version.parse().unwrap(), hashes: Vec::new() });
        Some((catalog.matching(&need).first()?.version.to_string(), need.exact().is_some()))
    };
    assert_eq!(best("< 2", None), Some(("1.10.0".into(), false)));
    assert_eq!(best("< 2", Some("1.0.0")), Some(("1.0.0".into(), true)));
    assert_eq!(best(">= 2", Some("1.0.0")), Some(("2.0.0".into(), false)));
    assert_eq!(best("< 2", Some("1.5.0")), None);
}

#[test]
fn an_entry_of_one_project_serves_no_other() {
    let home = tempfile::tempdir().unwrap();
    let project = home.path().join("project");
    fs::create_dir_all(project.join("vendored/.git")).unwrap();
    let key = key("1.0.0", Some(&project));
    let (_folder, cache) = cache_with(std::slice::from_ref(&key));
    let catalog = Catalog::new(cache);
    let serves = |folder| {
        !catalog.matching(&Need::new(key.address.clone(), home.path().join(folder))).is_empty()
    };
    assert!(serves("project") && serves("project/modules/network"));
    assert!(!serves("") && !serves("project2") && !serves("project/vendored/network"));
}
