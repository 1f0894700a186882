//! Converts between the editor's URIs and the real paths that the analyzer uses.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use tfhint_config::{Disk, FileKind, FileSystem};
use tower_lsp_server::ls_types::Uri;

/// The path as the editor spells it, for a URI that names a file.
pub(crate) fn spelt_path(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    Some(uri.to_file_path().filter(|_| is_file)?.into_owned())
}

/// Resolves the links in as much of the path as exists.
pub(crate) fn real(path: &Path) -> PathBuf {
    let resolve = |known: &Path| {
        let mut real = Disk.real_path(known).ok()?;
        real.extend(path.strip_prefix(known).ok()?);
        Some(real)
    };
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned())
}

/// The path under which a document is analysed. A linked file keeps its own name, as it belongs to
/// the module that holds the link. A buffer without a file gets an imaginary folder.
pub(crate) fn document_path(uri: &Uri) -> PathBuf {
    let on_disk = |path: PathBuf| Some(real(path.parent()?).join(path.file_name()?));
    spelt_path(uri).and_then(on_disk).unwrap_or_else(|| {
        let mut hasher = DefaultHasher::new();
        uri.hash(&mut hasher);
        let name =
            uri.path().as_str().rsplit('/').next().filter(|name| FileKind::of(name).is_some());
        Path::new(&format!("/<buffer {:x}>", hasher.finish())).join(name.unwrap_or("main.tf"))
    })
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// A workspace folder.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Root {
    pub(crate) real: PathBuf,
    spelt: PathBuf,
}

impl Root {
    pub(crate) fn of(uri: &Uri) -> Option<Self> {
        spelt_path(uri).map(|spelt| Self { real: real(&spelt), spelt })
    }
}

/// The URI of a real path, spelt through the same symbolic links as its workspace folder. Otherwise
/// the editor would open the file twice.
pub(crate) fn uri_in(roots: &[Root], path: &Path) -> Option<Uri> {
    let respell = |root: &Root| Some(root.spelt.join(path.strip_prefix(&root.real).ok()?));
    Uri::from_file_path(roots.iter().find_map(respell).as_deref().unwrap_or(path))
}
