//! Parses each content once. Many repositories copy one file into every module.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tfhint_syntax::File;

use super::folder::parse;
use super::kind::FileKind;
use crate::files::content::{FileContent, Text};

/// The files in native syntax that were parsed so far.
#[derive(Default)]
pub(super) struct Twins(Mutex<FxHashMap<Text, File>>);

impl Twins {
    pub(super) fn parse(&self, path: &Path, content: FileContent, kind: FileKind) -> File {
        // The tree of a JSON file also depends on its kind.
        let is_json = path.extension().is_some_and(|extension| extension == "json");
        let text = match content {
            FileContent::Text(text) if !is_json => text,
            other => return parse(path, other.bytes().into(), kind),
        };
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let twin = known().get(&text).map(|first| first.twin_at(path));
        twin.unwrap_or_else(|| {
            let file = File::parse_shared(path, text.shared.clone());
            known().insert(text, file.clone());
            file
        })
    }
}
