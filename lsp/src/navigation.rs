//! Definition and references.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tfhint_analyzer::usage::{Usage, declared};
use tfhint_analyzer::{
    FileKind, FileSystem, Location, Sources, Subject, folders_with_variables_files,
};
use tfhint_syntax::{Attribute, Block, Expr, Span};
use tower_lsp_server::ls_types::{
    self as lsp, GotoDefinitionResponse, ReferenceParams, TextDocumentPositionParams,
};

use crate::server::Server;
use crate::uris::{document_path, folder_of};
use crate::view::View;

impl Server {
    pub(crate) fn definition(
        &self,
        place: &TextDocumentPositionParams,
    ) -> Option<GotoDefinitionResponse> {
        self.within(&self.load_to_navigate(place), place, |view| {
            let found =
                declaration(&view).or_else(|| iterator(&view)).or_else(|| called_module(&view))?;
            self.location(view.project.sources(), &found).map(Into::into)
        })
    }

    pub(crate) fn references(&mut self, params: &ReferenceParams) -> Option<Vec<lsp::Location>> {
        self.finish_scan();
        let place = &params.text_document_position;
        let sources = self.load_all_users(place)?;
        self.within(&sources, place, |view| {
            let mut mentions = view.project.mentions_of(view.mention()?.target);
            mentions.retain(|found| {
                params.context.include_declaration || found.usage != Usage::Declaration
            });
            let places = mentions.iter().map(|found| Location::new(found.file, found.name));
            Some(places.filter_map(|at| self.location(&sources, &at)).collect())
        })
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
        self.load_with(above.find(is_module).unwrap_or(folder), [folder.to_owned()].into())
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

    /// Everything that can name what is named at `place`.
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

fn declaration(view: &View<'_, '_>) -> Option<Location> {
    let target = view.mention()?.target;
    Some(view.project.module(target.module).find(target.address)?.name()?.into())
}

/// The variable of a `for`, or the `dynamic` block of an iterator.
fn iterator(view: &View<'_, '_>) -> Option<Location> {
    let name = Expr::cast(view.node()?)?;
    name.for_binding().map(Location::from).or_else(|| match view.module.reference(name)?.subject {
        Subject::Iterator(block) => Some(block.into()),
        _ => None,
    })
}

/// From a `source` to the module's main file.
fn called_module(view: &View<'_, '_>) -> Option<Location> {
    let argument = view.node()?.ancestors().find_map(Attribute::cast)?;
    let call = argument
        .ancestors()
        .find_map(Block::cast)
        .filter(|_| argument.name().text() == "source")?;
    let callee = view.project.callee(view.module, view.module.find(declared(call)?)?)?;
    let files = callee.folder.configuration();
    let main = files
        .min_by_key(|source| source.file.path().file_stem().is_none_or(|stem| stem != "main"))?;
    Some(Location::new(&main.file, Span::default()))
}
