//! Definition and references.

use tfhint_config::usage::{Usage, declared};
use tfhint_config::{Location, Module, Subject};
use tfhint_syntax::{Attribute, Block, Expr, File, Span};
use tower_lsp_server::ls_types as lsp;
use tower_lsp_server::ls_types::{
    GotoDefinitionResponse, ReferenceParams, TextDocumentPositionParams,
};

use crate::workspace::Workspace;
use crate::workspace::loading::Reach;
use crate::workspace::view::View;

pub(crate) fn definition(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Option<GotoDefinitionResponse> {
    workspace.within(&workspace.load_to_navigate(place), place, |view| {
        let found = view
            .test_definition()
            .or_else(|| declaration(&view))
            .or_else(|| iterator(&view))
            .or_else(|| view.terragrunt_definition())
            .or_else(|| called_module(&view))?;
        workspace.location(view.project.sources(), &found).map(Into::into)
    })
}

pub(crate) fn references(
    workspace: &Workspace,
    params: &ReferenceParams,
) -> Option<Vec<lsp::Location>> {
    let place = &params.text_document_position;
    let sources = workspace.load_declaring(place, Reach::Whole);
    workspace.within(&sources, place, |view| {
        let mut mentions = view.project.mentions_of(view.mention()?.target);
        mentions.retain(|found| {
            params.context.include_declaration || found.usage != Usage::Declaration
        });
        let places = mentions.iter().map(|found| Location::new(found.file, found.name));
        Some(places.filter_map(|at| workspace.location(&sources, &at)).collect())
    })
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
    Some(Location::new(main_file(callee)?, Span::default()))
}

pub(super) fn main_file<'a>(module: &Module<'a>) -> Option<&'a File> {
    let files = module.folder.configuration().map(|source| &*source.file);
    files.min_by_key(|file| file.path().file_stem().is_none_or(|stem| stem != "main"))
}
