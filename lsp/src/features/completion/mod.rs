//! Completion: finds out what kind of place the cursor is in, and lists what can stand there.

mod expressions;
mod items;
mod repair;
mod structure;
mod terragrunt;
mod values;

use std::collections::HashMap;
use std::path::Path;

use tfhint_analyzer::Project;
use tfhint_config::FileKind;
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, File, Name, Span};
use tower_lsp_server::ls_types::{CompletionResponse, TextDocumentPositionParams};

use crate::protocol::uris::document_path;
use crate::workspace::Workspace;
use crate::workspace::view::{View, node_at};
use items::Item;
use repair::{PLACEHOLDER, repaired};

pub(crate) fn complete(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Option<CompletionResponse> {
    let path = document_path(&place.text_document.uri);
    let sources = workspace.load_to_navigate(place);
    let file = &sources.source(&path).filter(|source| !source.file.is_json())?.file;
    let lines = workspace.lines(file);
    let offset = lines.offset(place.position);
    let word = word_at(file, offset);
    let keyword = structure::labelled_keyword(file, word);
    let word = values::string_content(file, offset).filter(|_| keyword.is_none()).unwrap_or(word);
    let items = match keyword {
        _ if FileKind::may_be_terragrunt(&path) => {
            let file = repaired(file, word)?;
            workspace.within(&sources, place, |view| terragrunt::items(&view, &file, word.start))?
        }
        Some(keyword) => {
            workspace.within(&sources, place, |view| Some(structure::labels(&view, keyword)))?
        }
        None => items(workspace, place, &path, &repaired(file, word)?, word.start)?,
    };
    let rest = file.slice(Span::new(word.end, file.line_span(file.line_number(word.end)).end));
    let range = lines.range(word);
    let items = items
        .into_iter()
        .map(|item| item.finish(range, rest.trim(), workspace.editor.expands_snippets));
    Some(CompletionResponse::Array(items.collect()))
}

/// `file` has the placeholder at `offset`.
fn items(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
    path: &Path,
    file: &File,
    offset: u32,
) -> Option<Vec<Item>> {
    let with_text = |text: String, list: &dyn Fn(View<'_, '_>) -> Option<Vec<Item>>| {
        let mut sources = workspace.load_to_navigate(place);
        sources.replace(&HashMap::from([(sources.source(path)?.real_path.clone(), text.into())]));
        list(View::of(&Project::new(&sources, &workspace.engine.options.schemas), path, offset)?)
    };
    let node = node_at(file, offset)?;
    let parent = node.parent()?;
    if Name::cast(node).is_some()
        && (Attribute::cast(parent).is_some() || Block::cast(parent).is_some())
    {
        return with_text(file.text().into(), &|view| structure::body(&view));
    }
    match Expr::cast(node).or(Expr::cast(parent))?.kind() {
        ExprKind::Variable(_) | ExprKind::Call(_) => with_text(file.text().into(), &|view| {
            let allowed = values::allowed(&view).into_iter().flatten();
            Some(allowed.chain(expressions::roots(&view)?).collect())
        }),
        ExprKind::String(_) => with_text(file.text().into(), &|view| values::allowed(&view)),
        ExprKind::BareKey(_) => with_text(file.text().into(), &|view| structure::keys(&view)),
        ExprKind::GetAttribute { base, .. } => {
            // Drop the half-typed attribute, so that the expression before it can be evaluated.
            let (mut text, end) = (file.text().to_owned(), base.span().end);
            let step = end as usize..offset as usize + PLACEHOLDER.len();
            text.replace_range(step.clone(), &" ".repeat(step.len()));
            with_text(text, &|view| expressions::members(&view, base.span()))
        }
        _ => None,
    }
}

/// The name around `offset`, with the `::` of a function's namespace.
fn word_at(file: &File, offset: u32) -> Span {
    let is_in_word =
        |character: char| character.is_alphanumeric() || matches!(character, '_' | '-');
    let (mut before, after) = file.text().split_at(offset as usize);
    before = before.trim_end_matches(is_in_word);
    while let Some(namespace) = before.strip_suffix("::") {
        before = namespace.trim_end_matches(is_in_word);
    }
    // A name does not start with a minus.
    let start =
        offset as usize - file.text()[before.len()..offset as usize].trim_start_matches('-').len();
    Span::of(start..file.text().len() - after.trim_start_matches(is_in_word).len())
}
