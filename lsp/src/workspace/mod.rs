//! What the server knows of the editor's workspace. Features get it by reference, and only read it.

pub(crate) mod call_index;
pub(crate) mod config;
mod diagnostics;
pub(crate) mod edits;
pub(crate) mod engine;
mod files;
mod rule_pages;
pub(crate) mod view;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tfhint_analyzer::read_units_in;
use tfhint_config::{FileKind, FileSystem, Sources, folders_with_variables_files};
use tfhint_syntax::File;
use tower_lsp_server::ls_types::{TextDocumentPositionParams, Uri};

use crate::protocol::capabilities::Editor;
use crate::protocol::positions::Lines;
use crate::protocol::uris::{self, Root, document_path, folder_of};
use call_index::CallIndex;
use config::Config;
use engine::Engine;
use files::Files;
use rule_pages::RulePages;

pub(crate) struct Workspace {
    pub(crate) editor: Editor,
    pub(crate) engine: Engine,
    pub(crate) files: Files,
    pub(crate) index: CallIndex,
    pub(crate) roots: Vec<Root>,
    pub(crate) rule_pages: RulePages,
}

impl Workspace {
    pub(crate) fn new(config: Config) -> Self {
        Self {
            editor: Editor::default(),
            rule_pages: RulePages::beside(config.cache.as_ref()),
            engine: Engine::new(config),
            files: Files::default(),
            index: CallIndex::default(),
            roots: Vec::new(),
        }
    }

    pub(crate) fn root_paths(&self) -> Vec<PathBuf> {
        self.roots.iter().map(|root| root.real.clone()).collect()
    }

    /// The module in `folder`, its callers, and what all these call.
    pub(crate) fn load(&self, folder: &Path) -> Sources<'_> {
        self.load_with(folder, BTreeSet::new())
    }

    pub(crate) fn load_with(&self, folder: &Path, mut others: BTreeSet<PathBuf>) -> Sources<'_> {
        others.extend(self.index.callers(folder));
        let settings = self.engine.settings(&self.files);
        let mut sources = Sources::of_modules(
            &self.files,
            &[folder.to_owned()],
            &others,
            self.root_of(folder),
            &settings,
        );
        read_units_in(&mut sources, &self.index.unit_folders(&self.files, folder), &settings);
        sources
    }

    /// The outermost workspace folder that holds `path`.
    pub(crate) fn root_of(&self, path: &Path) -> Option<&Path> {
        self.roots.iter().map(|root| &*root.real).filter(|root| path.starts_with(root)).min()
    }

    pub(crate) fn uri(&self, path: &Path) -> Option<Uri> {
        let open = self.files.document(path).map(|document| document.uri.clone());
        open.or_else(|| uris::uri_in(&self.roots, path))
    }

    pub(crate) fn lines<'f>(&self, file: &'f File) -> Lines<'f> {
        let lines = Lines::new(file.text(), self.editor.encoding);
        if self.files.document(file.path()).is_some() { lines } else { lines.without_mark() }
    }

    /// The module of a file, which for a variables file or a test may be in a folder above.
    pub(crate) fn load_to_navigate(&self, place: &TextDocumentPositionParams) -> Sources<'_> {
        let path = document_path(&place.text_document.uri);
        let (folder, top) = (folder_of(&path), self.root_of(&path));
        let is_module = |folder: &&Path| {
            let mut kinds = self
                .files
                .list(folder)
                .into_iter()
                .flatten()
                .map(|entry| FileKind::of(&entry.name));
            kinds.any(|kind| matches!(kind, Some(FileKind::Configuration { .. })))
        };
        let mut above =
            folder.ancestors().take_while(|above| top.is_some_and(|top| above.starts_with(top)));
        let home = above.find(is_module).filter(|_| !FileKind::may_be_terragrunt(&path));
        self.load_with(home.unwrap_or(folder), [folder.to_owned()].into())
    }

    /// Every folder of the workspace. A test, a variables file or a reader of remote state can
    /// depend on a module without calling it.
    pub(crate) fn load_workspace(&self, place: &TextDocumentPositionParams) -> Sources<'_> {
        let path = document_path(&place.text_document.uri);
        let mut all: BTreeSet<_> = self.index.folders().map(Path::to_owned).collect();
        // Variables files hold secrets, so they are often in a folder that Git ignores.
        all.extend(folders_with_variables_files(self.root_of(&path).unwrap_or(folder_of(&path))));
        self.load_with(folder_of(&path), all)
    }

    /// Loads every module and file that could refer to the declaration at `place`.
    pub(crate) fn load_all_users(&self, place: &TextDocumentPositionParams) -> Option<Sources<'_>> {
        let home: PathBuf = self.within(&self.load_to_navigate(place), place, |view| {
            Some(view.project.module(view.mention()?.target.module).folder.path.clone())
        })?;
        let callers = self.index.callers(&home);
        let loose =
            callers.iter().chain([&home]).flat_map(|module| self.index.loose_folders(module));
        let own = folder_of(&document_path(&place.text_document.uri)).to_owned();
        Some(self.load_with(&home, loose.chain([own]).collect()))
    }
}
