//! The files on disk, overlaid with the editor's buffers, and a cache of their syntax trees.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use tfhint_config::{Disk, Entry, FileContent, FileSystem, Overlay};
use tfhint_syntax::File;
use tower_lsp_server::ls_types::Uri;

use super::priority::Ticket;
use super::texts::Texts;
use crate::protocol::uris::{self, folder_of};

#[derive(Clone)]
pub(crate) struct Document {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) text: String,
    /// Differs from the document's path if that is a link.
    real_path: PathBuf,
    /// Unlike `version`, never repeats after the document is opened again.
    revision: u64,
}

/// Changes whenever the content of a file does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stamp {
    Buffer(u64),
    Saved(Option<SystemTime>, u64),
}

impl Stamp {
    pub(crate) fn on_disk(path: &Path) -> io::Result<Self> {
        std::fs::metadata(path)
            .map(|metadata| Self::Saved(metadata.modified().ok(), metadata.len()))
    }
}

struct Tree {
    file: Arc<File>,
    stamp: Stamp,
}

/// A clone keeps the buffers as they are now, and shares the cache.
#[derive(Clone, Default)]
pub(crate) struct Files {
    documents: HashMap<PathBuf, Arc<Document>>,
    revisions: u64,
    trees: Arc<Mutex<HashMap<PathBuf, Tree>>>,
    /// A folder whose code is taken from a copy, whatever the disk and the buffers hold.
    copied: Option<Arc<(PathBuf, Texts)>>,
    /// In background work, each file waits for its turn.
    pub(crate) ticket: Option<Ticket>,
}

impl Files {
    pub(crate) fn document(&self, path: &Path) -> Option<&Document> {
        self.documents.get(path).map(Arc::as_ref)
    }

    /// Without the buffers, and with a cache of its own.
    pub(crate) fn saved(&self) -> Self {
        Self { ticket: self.ticket.clone(), ..Self::default() }
    }

    pub(crate) fn with_texts(&self, folder: &Path, texts: Texts) -> Self {
        Self { copied: Some(Arc::new((folder.to_owned(), texts))), ..self.clone() }
    }

    fn copy_of(&self, folder: &Path) -> Option<&Texts> {
        self.copied.as_deref().filter(|(copied, _)| copied == folder).map(|(_, texts)| texts)
    }

    fn copied_text(&self, path: &Path) -> Option<&[u8]> {
        self.copied.as_ref()?.1.get(path)
    }

    pub(crate) fn take_turn(&self) -> io::Result<()> {
        self.ticket.as_ref().map_or(Ok(()), Ticket::take_turn)
    }

    pub(crate) fn overlay(&self) -> Overlay {
        let content =
            |document: &Arc<Document>| (document.real_path.clone(), document.text.clone().into());
        Overlay(self.documents.values().map(content).collect())
    }

    pub(crate) fn open_folders(&self) -> impl Iterator<Item = &Path> {
        self.documents.keys().map(|path| folder_of(path))
    }

    /// The open folders, and those that hold the target of an open link.
    pub(crate) fn folders_with_buffers(&self) -> impl Iterator<Item = &Path> {
        self.open_folders().chain(self.documents.values().map(|it| folder_of(&it.real_path)))
    }

    pub(crate) fn open(&mut self, path: PathBuf, uri: Uri, version: i32, text: String) {
        self.revisions += 1;
        let (real_path, revision) = (uris::real(&path), self.revisions);
        self.documents.insert(path, Arc::new(Document { uri, version, text, real_path, revision }));
    }

    /// The document, for its text to be changed.
    pub(crate) fn revise(&mut self, path: &Path) -> Option<&mut Document> {
        let document = Arc::make_mut(self.documents.get_mut(path)?);
        self.revisions += 1;
        document.revision = self.revisions;
        Some(document)
    }

    pub(crate) fn close(&mut self, path: &Path) {
        self.documents.remove(path);
    }

    /// Drops the cached tree, since a quick change may not alter the file's modification time.
    pub(crate) fn forget(&self, path: &Path) {
        self.trees().remove(path);
    }

    pub(crate) fn keep_trees_in(&self, folders: &HashSet<&Path>) {
        self.trees().retain(|path, _| folders.contains(folder_of(path)));
    }

    /// The buffer that holds this file, under any of its names.
    pub(crate) fn buffer(&self, path: &Path) -> Option<&Document> {
        self.document(path).or_else(|| {
            let target = path.is_symlink().then(|| uris::real(path));
            let real = target.as_deref().unwrap_or(path).as_os_str();
            self.documents.values().map(Arc::as_ref).find(|document| document.real_path == real)
        })
    }

    fn trees(&self) -> MutexGuard<'_, HashMap<PathBuf, Tree>> {
        self.trees.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for Files {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(text) = self.copied_text(path) {
            return Ok(text.to_vec());
        }
        self.buffer(path).map_or_else(|| Disk.read(path), |buffer| Ok(buffer.text.clone().into()))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        self.take_turn()?;
        let open = self.documents.keys().map(PathBuf::as_path).filter(|it| folder_of(it) == folder);
        let (mut held, copy): (Vec<_>, _) = (open.collect(), self.copy_of(folder));
        if let Some(copy) = copy {
            held.retain(|path| !Texts::covers(path));
            held.extend(copy.paths());
        }
        let mut entries = match Disk.list(folder) {
            Err(_) if !held.is_empty() => Vec::new(),
            listed => listed?,
        };
        entries.retain(|it| copy.is_none() || it.is_folder || !Texts::covers(Path::new(&it.name)));
        for name in held.iter().filter_map(|path| path.file_name()?.to_str()) {
            if !entries.iter().any(|entry| entry.name == name) {
                entries.push(Entry {
                    name: name.into(),
                    is_folder: false,
                    is_link: false,
                    is_regular: true,
                });
            }
        }
        Ok(entries)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Disk.real_path(path).or_else(|error| {
            let copied = self.copied.iter().flat_map(|copied| copied.1.paths());
            let mut held = self.documents.keys().map(PathBuf::as_path).chain(copied);
            let is_unsaved = held.any(|held| held.starts_with(path));
            if is_unsaved { Ok(path.to_owned()) } else { Err(error) }
        })
    }

    fn parsed(&self, path: &Path, parse: &dyn Fn(FileContent) -> File) -> io::Result<Arc<File>> {
        self.take_turn()?;
        if let Some(text) = self.copied_text(path) {
            let cached = self.trees().get(path).map(|tree| tree.file.clone());
            let same = cached.filter(|file| file.bytes() == text);
            return Ok(same.unwrap_or_else(|| Arc::new(parse(FileContent::of(text)))));
        }
        let stamp = match self.buffer(path) {
            Some(buffer) => Stamp::Buffer(buffer.revision),
            None => Stamp::on_disk(path)?,
        };
        if let Some(tree) = self.trees().get(path).filter(|tree| tree.stamp == stamp) {
            return Ok(tree.file.clone());
        }
        let file = Arc::new(parse(FileContent::of(&self.read(path)?)));
        let mut trees = self.trees();
        // Background work may have an older buffer than the editor.
        let is_older = matches!(
            (stamp, trees.get(path).map(|tree| tree.stamp)),
            (Stamp::Buffer(own), Some(Stamp::Buffer(cached))) if own < cached
        );
        if !is_older {
            trees.insert(path.to_owned(), Tree { file: file.clone(), stamp });
        }
        Ok(file)
    }
}
