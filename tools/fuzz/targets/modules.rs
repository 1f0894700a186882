//! Any bytes are read as a module source, as an archive, and as the records of the module cache.

#![no_main]

// The unpacker alone, so that no input can reach the code that opens a connection.
#[allow(dead_code)]
#[path = "../../../remote/src/fetch/modules/unpack.rs"]
mod unpack;

mod error {
    #[allow(dead_code)]
    pub(crate) enum ModuleError {
        Refused(String),
    }

    impl From<std::io::Error> for ModuleError {
        fn from(error: std::io::Error) -> Self {
            Self::Refused(error.to_string())
        }
    }
}

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tfhint_providers::{CachedModule, ModuleCache, ModuleRequest, RemoteSource, names_in};
use unpack::Unpacker;

const REVISION: &str = "r";
const TAR_BLOCK: usize = 512;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check(bytes));

fn check(bytes: &[u8]) {
    match bytes {
        [b'P', b'K', ..] => archive(|unpacker| unpacker.zip(Cursor::new(bytes)).is_ok()),
        [b'{', ..] => records(bytes),
        _ if bytes.len() >= TAR_BLOCK => {
            archive(|unpacker| unpacker.tar(&*with_checksums(bytes)).is_ok());
        }
        _ => source(&String::from_utf8_lossy(bytes)),
    }
}

/// The second line is the `version`.
fn source(text: &str) {
    let (text, version) = text.split_once('\n').unwrap_or((text, ""));
    let Ok(source) = RemoteSource::parse(text) else { return };
    assert!(source.is_same(&source) && !source.subfolder.starts_with("../"));
    let request = ModuleRequest { package: source.package, version: Some(version.into()) };
    _ = (request.to_string(), request.is_exact());
}

/// Nothing is written beside the package, no link leaves it, and the cache finds it intact.
fn archive(unpack: impl FnOnce(&mut Unpacker) -> bool) {
    let folder = TempDir::new().expect("a temporary folder");
    let (cache, scratch) = (ModuleCache::at(folder.path()), folder.path().join("scratch"));
    let top = ModuleCache::staged_files(&scratch);
    let mut unpacker = Unpacker::new(top.clone()).expect("the folder is writable");
    let left_out = unpack(&mut unpacker).then(|| unpacker.finish().ok()).flatten();
    assert_eq!(names_in(&scratch).chain(names_in(&scratch.join("package"))).count(), 2);
    let Some(left_out) = left_out else { return };
    let top = top.canonicalize().expect("the folder exists");
    for path in files_below(&top) {
        assert!(!path.canonicalize().is_ok_and(|real| !real.starts_with(&top)), "{path:?}");
    }
    if cache.store(&scratch, REVISION, left_out).is_ok() {
        assert!(cache.is_intact(REVISION));
    }
}

/// Each JSON file of a cached package is replaced in turn.
fn records(bytes: &[u8]) {
    let folder = TempDir::new().expect("a temporary folder");
    let (cache, scratch) = (ModuleCache::at(folder.path()), folder.path().join("scratch"));
    let package = RemoteSource::parse("example.com/a/b/c").expect("a source").package;
    let cached = CachedModule {
        source: package.to_string(),
        version: None,
        revision: REVISION.into(),
        is_pinned: false,
        subfolder: "*/net".into(),
    };
    fs::create_dir_all(ModuleCache::staged_files(&scratch).join("modules/net"))
        .and_then(|()| cache.store(&scratch, REVISION, [].into()))
        .and_then(|()| cache.store_record(&package, None, &cached))
        .expect("the cache is writable");
    let request = ModuleRequest { package, version: None };
    for path in files_below(cache.folder()) {
        let original = fs::read(&path).expect("the file is readable");
        fs::write(&path, bytes).expect("the file is writable");
        for found in cache.list() {
            _ = (found.assumption(&request), cache.is_intact(&found.revision));
            assert!(!cache.module(&found, "").is_ok_and(|real| !real.starts_with(cache.folder())));
        }
        fs::write(&path, original).expect("the file is writable");
    }
}

/// Links count as files.
fn files_below(path: &Path) -> Vec<PathBuf> {
    if path.is_symlink() || !path.is_dir() {
        return vec![path.into()];
    }
    names_in(path).flat_map(|name| files_below(&path.join(name))).collect()
}

/// Without this, hardly any changed header would be read.
fn with_checksums(tar: &[u8]) -> Vec<u8> {
    let mut tar = tar.to_vec();
    for block in tar.as_chunks_mut::<TAR_BLOCK>().0 {
        let mut header = tar::Header::from_byte_slice(block).clone();
        if header.cksum().is_ok() {
            header.set_cksum();
            block.copy_from_slice(header.as_bytes());
        }
    }
    tar
}
