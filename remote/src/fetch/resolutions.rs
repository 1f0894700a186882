//! The version that each unlocked range last selected, so that the next sync need not ask.
//!
//! Each is a file in the schema cache, `resolved/HASH`, that holds the version.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use ring::digest::{SHA256, digest};
use tfhint_providers::{Cache, Need, Version, hex};

pub(super) fn remembered(cache: &Cache, need: &Need) -> Option<Version> {
    let version = fs::read_to_string(path(cache, need)).ok()?.parse().ok()?;
    need.accepts(&version).then_some(version)
}

pub(super) fn remember(cache: &Cache, need: &Need, version: &Version) -> io::Result<()> {
    if remembered(cache, need).as_ref() == Some(version) {
        return Ok(());
    }
    let path = path(cache, need);
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    let mut staged = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    write!(staged, "{version}")?;
    staged.persist(&path).map(drop).map_err(|failure| failure.error)
}

fn path(cache: &Cache, need: &Need) -> PathBuf {
    let range = format!("{:#} {}", need.address, need.constraints);
    cache.folder().join("resolved").join(hex(&digest(&SHA256, range.as_bytes()).as_ref()[..16]))
}
