//! Converts between the editor's URIs and the real paths that the analyzer uses.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde_json::Value;
use tfhint_config::{Disk, FileKind, FileSystem};
use tower_lsp_server::ls_types::Uri;

/// Repairs the URIs in a message. Some editors leave characters such as `[` as they are in the
/// path, and the protocol's types would refuse the whole message for that.
pub(crate) fn escape_uris(message: &mut Value) {
    let mut pending = vec![("", message)];
    while let Some((name, value)) = pending.pop() {
        match value {
            Value::Object(fields) => {
                pending.extend(fields.iter_mut().map(|(name, value)| (&**name, value)));
            }
            Value::Array(items) => pending.extend(items.iter_mut().map(|item| (name, item))),
            Value::String(text)
                if (name == "uri" || name.ends_with("Uri")) && text.parse::<Uri>().is_err() =>
            {
                *text = escaped(text);
            }
            _ => {}
        }
    }
}

fn escaped(uri: &str) -> String {
    let (bytes, mut escaped) = (uri.as_bytes(), String::new());
    for (index, &byte) in bytes.iter().enumerate() {
        let digits = bytes.get(index + 1..index + 3);
        let is_escape =
            byte == b'%' && digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
        if is_escape || byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=:@/?#".contains(&byte) {
            escaped.push(byte.into());
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    escaped
}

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
