//! What the fuzz targets share.

pub mod checkout;

use std::path::PathBuf;
use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuilder};
use tempfile::TempDir;
use tfhint_config::{Extent, Overlay, Sources};
use tfhint_syntax::File;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a temporary folder"));
static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
    ThreadPoolBuilder::new().num_threads(1).stack_size(16 << 20).build().expect("a thread")
});

/// An empty folder.
fn folder() -> PathBuf {
    FOLDER.path().canonicalize().expect("the folder exists")
}

/// Runs `check` on a disk with one file, and with as much stack as the binary has.
pub fn with_file(name: &str, bytes: &[u8], check: impl FnOnce(&Overlay) + Send) {
    POOL.install(|| check(&Overlay([(folder().join(name), bytes.to_vec())].into())));
}

/// The search for modules looks only at the real disk, so the file has to be named.
pub fn paths(disk: &Overlay) -> Vec<PathBuf> {
    disk.0.keys().cloned().collect()
}

pub fn load(disk: &Overlay) -> Sources<'_> {
    let sources =
        Sources::load(disk, &paths(disk), Extent::Tree, None).expect("the folder is read");
    assert_eq!(sources.folders()[0].files.len(), 1);
    sources
}

/// The tokens are in order, and every node and error lies inside the text.
pub fn check_tree(file: &File, bytes: &[u8]) {
    assert_eq!(file.bytes(), bytes);
    assert!(file.tokens().is_sorted_by(|a, b| a.span.end <= b.span.start));
    let spans = file.root().subtree().map(|node| node.span());
    for span in spans.chain(file.errors().iter().map(|error| error.span)) {
        assert!(file.text().get(span.range()).is_some(), "{span:?}");
        file.position(span.end);
    }
}
