//! What the server knows of the editor's workspace. Features get it by reference, and only read it.

pub(crate) mod call_index;
pub(crate) mod check;
pub(crate) mod config;
mod diagnostics;
pub(crate) mod edits;
pub(crate) mod engine;
pub(crate) mod files;
pub(crate) mod interface;
pub(crate) mod loading;
pub(crate) mod priority;
mod rule_pages;
pub(crate) mod texts;
mod unit_index;
pub(crate) mod view;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_syntax::File;
use tower_lsp_server::ls_types::Uri;

use crate::protocol::capabilities::Editor;
use crate::protocol::positions::Lines;
use crate::protocol::uris::{self, Root};
use call_index::CallIndex;
use config::Config;
use engine::Engine;
use files::Files;
use rule_pages::RulePages;

/// A clone is cheap, and stays as it is when the editor goes on. Background work runs on one.
#[derive(Clone)]
pub(crate) struct Workspace {
    pub(crate) editor: Editor,
    pub(crate) engine: Arc<Engine>,
    pub(crate) files: Files,
    pub(crate) index: Arc<CallIndex>,
    pub(crate) roots: Vec<Root>,
    pub(crate) rule_pages: Arc<RulePages>,
    /// For an open module, the declarations that set a secret, by its last check with all callers.
    pub(crate) secret_setters: HashMap<PathBuf, HashSet<String>>,
}

impl Workspace {
    pub(crate) fn new(config: Config) -> Self {
        Self {
            editor: Editor::default(),
            rule_pages: Arc::new(RulePages::beside(config.cache.as_ref())),
            engine: Arc::new(Engine::new(config)),
            files: Files::default(),
            index: Arc::default(),
            roots: Vec::new(),
            secret_setters: HashMap::new(),
        }
    }

    pub(crate) fn root_paths(&self) -> Vec<PathBuf> {
        self.roots.iter().map(|root| root.real.clone()).collect()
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
}
