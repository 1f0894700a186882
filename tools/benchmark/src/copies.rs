//! Copies of the user's folders, which the benchmark never changes.

use std::fs;
use std::path::{Path, PathBuf};

use miette::{IntoDiagnostic, Result};
use walkdir::WalkDir;

/// The files below `folder`, sorted and relative to it. What is hidden is left out.
pub(crate) fn files_below(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    entries
        .filter_entry(|it| it.depth() == 0 || !it.file_name().as_encoded_bytes().starts_with(b"."))
        .flatten()
        .filter(|entry| entry.file_type().is_file())
        .filter_map(move |entry| Some(entry.path().strip_prefix(folder).ok()?.to_owned()))
}

/// Copies the [`files_below`] a folder, as hard links where that is possible.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<PathBuf> {
    let copy = |name: PathBuf| {
        let (original, copy) = (from.join(&name).canonicalize()?, to.join(name));
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::hard_link(&original, &copy).or_else(|_| fs::copy(&original, &copy).map(drop))
    };
    files_below(from).try_for_each(copy).into_diagnostic()?;
    Ok(to.to_owned())
}
