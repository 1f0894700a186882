//! Whether a build step plainly makes a file that is not there.

use std::path::Path;

use crate::files::git_ignore;
use crate::module::mentions;
use crate::sources::Sources;

const PACKAGE_ENDINGS: [&str; 7] = ["gz", "jar", "tar", "tgz", "war", "whl", "zip"];
const OUTPUT_FOLDERS: [&str; 7] =
    [".build", "build", "builds", "dist", "node_modules", "out", "target"];
const BUILD_FILES: [&str; 7] =
    ["GNUmakefile", "Justfile", "Makefile", "Taskfile.yml", "justfile", "makefile", "package.json"];

/// Whether the file is a package, lies in a folder for build output, is ignored by Git, or is named
/// by a build script in or above the folder of `module`.
pub(super) fn is_build_product(sources: &Sources<'_>, module: &Path, path: &Path) -> bool {
    let is_package = PACKAGE_ENDINGS.iter().any(|ending| path.extension() == Some(ending.as_ref()));
    let mut beside_module = path.ancestors().take_while(|folder| !module.starts_with(folder));
    let in_project = |folder: &&Path| sources.is_in_project(folder);
    is_package
        || beside_module.any(|folder| OUTPUT_FOLDERS.iter().any(|name| folder.ends_with(name)))
        || path.ancestors().skip(1).take_while(in_project).any(|at| ignores(sources, at, path))
        || module.ancestors().take_while(in_project).any(|at| has_script_for(sources, at, path))
}

fn text_of(sources: &Sources<'_>, path: &Path) -> String {
    String::from_utf8_lossy(&sources.disk().read(path).unwrap_or_default()).into_owned()
}

fn ignores(sources: &Sources<'_>, folder: &Path, path: &Path) -> bool {
    let content = sources.disk().read(&folder.join(".gitignore")).unwrap_or_default();
    let name = path.to_string_lossy();
    // Compiling a pattern is slow, and few have their plain parts in the path.
    let may_match = |line: &str| {
        line.contains(['[', '\\'])
            || line.trim_end().split(['!', '*', '?', '/']).all(|part| name.contains(part))
    };
    git_ignore::rules(folder, &content, may_match)
        .matched_path_or_any_parents(path, false)
        .is_ignore()
}

fn has_script_for(sources: &Sources<'_>, folder: &Path, path: &Path) -> bool {
    let Some(name) = path.file_name().and_then(|name| name.to_str()) else { return false };
    let entries = sources.disk().list(folder).unwrap_or_default().into_iter();
    entries
        .filter(|entry| BUILD_FILES.contains(&&*entry.name) || entry.name.ends_with(".sh"))
        .any(|script| mentions(&text_of(sources, &folder.join(script.name)), name))
}
