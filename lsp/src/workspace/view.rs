//! A place in a file, with the module around it.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use tfhint_analyzer::{Analysis, Project};
use tfhint_config::{Module, Sources};
use tfhint_syntax::{File, Node, Span};
use tower_lsp_server::ls_types::TextDocumentPositionParams;

use super::Workspace;
use crate::protocol::uris::{document_path, folder_of};

#[derive(Clone, Copy)]
pub(crate) struct View<'p, 'a> {
    pub(crate) project: &'p Project<'a>,
    pub(crate) module: &'p Module<'a>,
    pub(crate) file: &'a File,
    pub(crate) offset: u32,
}

impl<'p, 'a> View<'p, 'a> {
    pub(crate) fn of(project: &'p Project<'a>, path: &Path, offset: u32) -> Option<Self> {
        let module = project.module_in(folder_of(path))?;
        Some(Self { project, module, file: project.sources().file(path)?, offset })
    }

    /// The innermost node at the place.
    pub(crate) fn node(&self) -> Option<Node<'a>> {
        node_at(self.file, self.offset)
    }

    /// Evaluates the module. This can be done only once for each project.
    pub(crate) fn analyze<T: Send>(
        &self,
        ask: impl Fn(&Analysis<'_, 'a>) -> Option<T> + Sync,
    ) -> Option<T> {
        analyze(self.project, self.module, ask)
    }
}

/// As [`View::analyze`]. `None` unless the module is under check.
pub(crate) fn analyze<'a, T: Send>(
    project: &Project<'a>,
    module: &Module<'a>,
    ask: impl Fn(&Analysis<'_, 'a>) -> Option<T> + Sync,
) -> Option<T> {
    let answer = Mutex::new(None);
    project.analyze(None, |analysis| {
        if analysis.module.id == module.id {
            *answer.lock().unwrap_or_else(PoisonError::into_inner) = ask(analysis);
        }
        Vec::new()
    });
    answer.into_inner().ok()?
}

pub(crate) fn node_at(file: &File, offset: u32) -> Option<Node<'_>> {
    let holding =
        file.root().subtree().filter(|node| node.span().contains(Span::new(offset, offset + 1)));
    holding.min_by_key(|node| node.span().range().len())
}

impl Workspace {
    pub(crate) fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        ask: impl FnOnce(View<'_, '_>) -> Option<T>,
    ) -> Option<T> {
        self.within(&self.load_to_navigate(place), place, ask)
    }

    pub(crate) fn within<T>(
        &self,
        sources: &Sources<'_>,
        place: &TextDocumentPositionParams,
        ask: impl FnOnce(View<'_, '_>) -> Option<T>,
    ) -> Option<T> {
        let path = document_path(&place.text_document.uri);
        let offset = self.lines(sources.file(&path)?).offset(place.position);
        ask(View::of(&Project::new(sources, &self.engine.options.schemas), &path, offset)?)
    }
}
