//! The layering that docs/architecture.md describes, checked in the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::workspace::repository;

/// Each may depend only on those before it.
const CRATES: [&str; 9] =
    ["syntax", "values", "providers", "config", "analyzer", "rules", "upgrade", "remote", "lsp"];

/// Each source file with the path of its module, and its code without comments and unit tests.
fn modules(folder: &Path, path: &[String]) -> Vec<(Vec<String>, String)> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).expect("a source folder") {
        let file = entry.expect("an entry").path();
        let name = file.file_stem().expect("a name").to_string_lossy().into_owned();
        let own = match &*name {
            "mod" | "lib" | "main" => path.to_vec(),
            "tests" => continue,
            _ => [path, &[name]].concat(),
        };
        if file.is_dir() {
            found.extend(modules(&file, &own));
        } else if file.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&file).expect("source text");
            let lines = text.lines().take_while(|line| !matches!(*line, "#[test]" | "mod tests {"));
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            found.push((own, code.collect::<Vec<_>>().join("\n")));
        }
    }
    found
}

/// The paths within its crate that a module's code names.
fn imports(module: &[String], code: &str) -> Vec<Vec<String>> {
    let pattern =
        Regex::new(r"(in )?\b((?:crate|super)(?:::\w+)*)(?:::\{([^}]*)\})?").expect("valid");
    let mut paths = Vec::new();
    for found in pattern.captures_iter(code).filter(|found| found.get(1).is_none()) {
        let mut path = module.to_vec();
        for segment in found[2].split("::") {
            match segment {
                "crate" => path.clear(),
                "super" => _ = path.pop(),
                name => path.push(name.to_owned()),
            }
        }
        let listed = found.get(3).map_or("", |list| list.as_str()).split(',').map(str::trim);
        paths.extend(listed.map(|name| [&path[..], &[name.to_owned()]].concat()));
    }
    paths.retain(|path| !path[0].is_empty());
    paths
}

fn source_folders() -> impl Iterator<Item = PathBuf> {
    CRATES.iter().chain(&["."]).map(|name| repository(name).join("src"))
}

#[test]
fn no_folder_is_in_an_import_circle() {
    for source in source_folders() {
        let mut edges: BTreeMap<Vec<String>, BTreeSet<Vec<String>>> = BTreeMap::new();
        for (module, code) in modules(&source, &[]) {
            for import in imports(&module, &code) {
                // The two paths part at a pair of neighbours in one folder.
                if let Some(last) = module.iter().zip(&import).position(|(a, b)| a != b) {
                    edges
                        .entry(module[..=last].to_vec())
                        .or_default()
                        .insert(import[..=last].to_vec());
                }
            }
        }
        assert!(!edges.is_empty(), "{}", source.display());
        for start in edges.keys().filter(|path| source.join(path.join("/")).is_dir()) {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
            while let Some(next) = pending.pop() {
                pending
                    .extend(edges.get(next).into_iter().flatten().filter(|&to| reached.insert(to)));
            }
            assert!(!reached.contains(start), "{}: {start:?} is in a circle", source.display());
        }
    }
}

#[test]
fn nothing_is_imported_through_the_root_of_its_crate() {
    for source in source_folders() {
        for (module, code) in modules(&source, &[]) {
            for first in imports(&module, &code).into_iter().map(|path| path[0].clone()) {
                let is_module =
                    source.join(&first).is_dir() || source.join(format!("{first}.rs")).is_file();
                assert!(is_module, "{}: {module:?} imports crate::{first}", source.display());
            }
        }
    }
}

#[test]
fn analysis_cannot_start_a_program_or_open_a_connection() {
    for (position, name) in CRATES.iter().enumerate() {
        let manifest =
            std::fs::read_to_string(repository(name).join("Cargo.toml")).expect("a manifest");
        for later in &CRATES[position + 1..] {
            assert!(!manifest.contains(&format!("tfhint-{later}")), "{name} depends on {later}");
        }
    }
    for name in CRATES.iter().take_while(|name| **name != "remote") {
        for (module, code) in modules(&repository(name).join("src"), &[]) {
            let forbidden = ["std::process", "TcpStream", "UdpSocket", "UnixStream"];
            assert!(!forbidden.iter().any(|word| code.contains(word)), "{name}: {module:?}");
        }
    }
}
