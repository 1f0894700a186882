//! What a file holds, in a form that files with the same text can share.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

#[derive(Clone)]
pub enum FileContent {
    Text(Text),
    /// Not UTF-8.
    Bytes(Vec<u8>),
}

/// Text that is cheap to copy and to look up.
#[derive(Clone)]
pub struct Text {
    hash: u64,
    pub(crate) shared: Arc<str>,
}

impl FileContent {
    pub fn of(bytes: &[u8]) -> Self {
        match std::str::from_utf8(bytes) {
            Ok(text) => {
                Self::Text(Text { hash: FxBuildHasher.hash_one(text), shared: text.into() })
            }
            Err(_) => Self::Bytes(bytes.into()),
        }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.shared.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
            || self.hash == other.hash && self.shared == other.shared
    }
}

impl Eq for Text {}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}
