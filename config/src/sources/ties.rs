//! Which other folders a folder has to be checked with, from a quick look at its text.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use memchr::memmem::Finder;
use tfhint_providers::is_local;
use tfhint_syntax::{Body, File};

use super::folder::parse;
use super::kind::FileKind;
use super::local_path;
use super::outline::Outline;
use super::remote::CallSource;
use crate::files::content::FileContent;
use crate::files::file_system::FileSystem;

#[derive(Default)]
pub(super) struct Ties {
    /// The size of its files.
    pub(super) bytes: usize,
    pub(super) is_module: bool,
    /// Whether it has tests or values, which may be for the nearest module above it.
    pub(super) looks_up: bool,
    /// The real paths of the folders that it may call, test, or share a file with.
    pub(super) folders: Vec<PathBuf>,
    pub(super) remote_sources: Vec<CallSource>,
    /// The variables that it sets for a module that is not known.
    pub(super) strays: Vec<String>,
}

impl Ties {
    /// What cannot be read ties it to nothing. Loading the folder reports that.
    pub(super) fn of(outline: &Outline<'_>, folder: &Path, buffer: &mut Vec<u8>) -> Self {
        let sources = &outline.sources;
        let Ok(entries) = outline.read_ahead.list(folder) else { return Self::default() };
        let files: Vec<_> =
            entries.iter().filter_map(|it| Some((FileKind::of(&it.name)?, it))).collect();
        let is_module =
            files.iter().any(|(kind, _)| matches!(kind, FileKind::Configuration { .. }));
        let mut ties = Self { is_module, ..Self::default() };
        let parent = folder.parent().unwrap_or(folder);
        ties.folders.extend(folder.ends_with("tests").then(|| parent.to_owned()));
        for (kind, entry) in files {
            let path = folder.join(&entry.name);
            if entry.is_link {
                let Ok(target) = sources.disk.real_path(&path) else { continue };
                ties.folders.extend(target.parent().map(Path::to_owned));
                if !sources.is_in_project(&target) {
                    continue;
                }
            }
            let disk = sources.disk;
            let read = match entry.is_regular {
                true => disk.read_regular(&path, buffer).map(FileContent::of),
                false => disk.read(&path).map(|bytes| FileContent::of(&bytes)),
            };
            let Ok(content) = read else { continue };
            let bytes = content.bytes();
            ties.bytes += bytes.len();
            ties.looks_up |= !is_module && matches!(kind, FileKind::Test | FileKind::Variables);
            match kind {
                FileKind::Test => _ = ties.add_sources(bytes, &[folder, parent]),
                FileKind::Variables if !is_module => {
                    ties.add_values(&parse(&path, bytes.into(), kind))
                }
                FileKind::Configuration { .. } if !ties.add_sources(bytes, &[folder]) => {
                    ties.add_computed_calls(&parse(&path, bytes.into(), kind));
                }
                _ => {}
            }
            outline.read_ahead.keep(path, content);
        }
        outline.read_ahead.keep_listing(folder, entries);
        // Many calls have one source, and a real path takes a system call for each of its names.
        ties.folders.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        ties.folders.dedup();
        ties.folders.retain_mut(|path| {
            sources.folder(path).is_some()
                || sources.disk.real_path(path).map(|real| *path = real).is_ok()
        });
        ties
    }

    /// Takes each `source` for that of a module. Returns whether all are plain strings.
    fn add_sources(&mut self, text: &[u8], homes: &[&Path]) -> bool {
        let mut are_plain = true;
        for written in sources_in(text) {
            match written {
                Some(source) if is_local(source) => {
                    self.folders.extend(homes.iter().map(|home| local_path(home, source)));
                }
                Some(source) => self.remote_sources.push(CallSource {
                    source: source.to_owned(),
                    version: None,
                    is_assumed: false,
                }),
                None => are_plain = false,
            }
        }
        are_plain
    }

    fn add_values(&mut self, file: &File) {
        if file.errors().is_empty() {
            return self.add_names(file.body());
        }
        let words = file.text().split(|it: char| !it.is_alphanumeric() && !"_-".contains(it));
        self.strays.extend(words.map(String::from));
    }

    fn add_computed_calls(&mut self, file: &File) {
        for call in file.body().blocks().filter(|block| block.is("module")).map(|it| it.body()) {
            if call.attribute("source").is_some_and(|it| it.value().as_string().is_none()) {
                self.add_names(call);
            }
        }
    }

    fn add_names(&mut self, body: Body<'_>) {
        self.strays.extend(body.attributes().map(|setting| setting.name().text().to_owned()));
    }
}

/// What follows each `source =` or `"source":`, or `None` where that is not a plain string.
fn sources_in(text: &[u8]) -> impl Iterator<Item = Option<&str>> {
    static NAME: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("source"));
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    let starts = NAME.find_iter(text).filter(move |&at| !text[..at].last().is_some_and(is_in_word));
    starts.filter_map(|at| {
        let rest = &text[at + NAME.needle().len()..];
        let [b'=' | b':', value @ ..] = rest.strip_prefix(b"\"").unwrap_or(rest).trim_ascii_start()
        else {
            return None;
        };
        Some(plain_string(value.trim_ascii_start()))
    })
}

fn plain_string(text: &[u8]) -> Option<&str> {
    let inner = text.strip_prefix(b"\"")?;
    let end = inner.iter().position(|byte| b"\"\\{\n".contains(byte))?;
    std::str::from_utf8(&inner[..end]).ok().filter(|_| inner[end] == b'"')
}

#[test]
fn sources_are_found_in_both_syntaxes() {
    let text =
        br#"resource = "a" source = "../b" "source": "./c" source = "${d}" source=e source {"#;
    assert_eq!(Vec::from_iter(sources_in(text)), [Some("../b"), Some("./c"), None, None]);
}
