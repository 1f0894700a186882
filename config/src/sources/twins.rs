//! Parses each content once. Many repositories copy one file into every module.

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use tfhint_syntax::File;

use super::folder::parse;
use super::kind::FileKind;

/// The files in native syntax that were parsed so far, by a hash of their content.
#[derive(Default)]
pub(super) struct Twins(Mutex<FxHashMap<u64, File>>);

impl Twins {
    pub(super) fn parse(&self, path: &Path, bytes: Vec<u8>, kind: FileKind) -> File {
        // The tree of a JSON file also depends on its kind.
        if path.extension().is_some_and(|extension| extension == "json") {
            return parse(path, bytes, kind);
        }
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let hash = FxBuildHasher.hash_one(&bytes);
        let twin = known().get(&hash).map(|first| first.twin_at(path));
        twin.filter(|twin| twin.bytes() == bytes).unwrap_or_else(|| {
            let file = parse(path, bytes, kind);
            known().insert(hash, file.clone());
            file
        })
    }
}
