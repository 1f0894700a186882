//! Completion: finds out what kind of place the cursor is in, and lists what can stand there.

mod expected;
mod expressions;
mod items;
mod json;
mod repair;
mod structure;
mod terragrunt;
mod test_files;
mod values;

use std::collections::HashMap;

use tfhint_analyzer::Project;
use tfhint_config::{FileKind, Sources};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, File, Name, Node, ObjectItem, Span};
use tower_lsp_server::ls_types::{CompletionResponse, TextDocumentPositionParams};

use crate::protocol::uris::document_path;
use crate::workspace::Workspace;
use crate::workspace::view::{View, node_at};
use items::{Item, Style};
use repair::{PLACEHOLDER, Spot, repaired, word_at};

pub(crate) fn complete(
    workspace: &Workspace,
    place: &TextDocumentPositionParams,
) -> Option<CompletionResponse> {
    let path = document_path(&place.text_document.uri);
    let sources = workspace.load_to_navigate(place);
    let file = sources.source(&path)?.file.clone();
    let lines = workspace.lines(&file);
    let offset = lines.offset(place.position);
    let word = word_at(&file, offset);
    let (items, word, style) = match structure::labelled_keyword(&file, word) {
        Some(keyword) if !FileKind::may_be_terragrunt(&path) => {
            let labels = |view: View<'_, '_>| {
                Some(structure::labels(&view.with_subject(view.file.root()), keyword))
            };
            (workspace.within(&sources, place, labels)?, word, Style::InQuotes)
        }
        _ => {
            let spot =
                if file.is_json() { json::spot(&file, offset) } else { spot(&file, offset) }?;
            (items(workspace, sources, &spot)?, spot.word, spot.style)
        }
    };
    let rest = file.slice(Span::new(word.end, file.line_span(file.line_number(word.end)).end));
    let (range, as_snippet) = (lines.range(word), workspace.editor.expands_snippets);
    let items = items.into_iter().filter(|item| !item.name().contains(PLACEHOLDER));
    let items = items.map(|item| item.finish(range, rest.trim(), style, as_snippet));
    Some(CompletionResponse::Array(items.collect()))
}

fn spot(file: &File, offset: u32) -> Option<Spot> {
    let (word, style) = match values::string_content(file, offset) {
        Some(content) => (content, Style::InQuotes),
        None => (word_at(file, offset), Style::Code),
    };
    Some(Spot { file: repaired(file, word)?, offset: word.start, word, style })
}

/// What the placeholder stands in for.
enum Role {
    /// The name of an argument, or the type of a block.
    Member,
    Label,
    Key,
    Text,
    Root,
    /// The name after the expression with this span and a dot.
    Step(Span),
}

fn role(node: Node<'_>) -> Option<Role> {
    let parent = node.parent()?;
    if let Some(name) = Name::cast(node) {
        match Block::cast(parent) {
            Some(block) if block.keyword() == name => return Some(Role::Member),
            Some(block) => return (block.label(0) == Some(name)).then_some(Role::Label),
            None if Attribute::cast(parent).is_some() => return Some(Role::Member),
            None => {}
        }
    }
    let is_key = ObjectItem::cast(parent).is_some_and(|item| *item.key() == node);
    match Expr::cast(node).or(Expr::cast(parent))?.kind() {
        ExprKind::BareKey(_) | ExprKind::String(_) if is_key => Some(Role::Key),
        ExprKind::String(_) => Some(Role::Text),
        ExprKind::Variable(_) | ExprKind::Call(_) => Some(Role::Root),
        ExprKind::GetAttribute { base, .. } => Some(Role::Step(base.span())),
        _ => None,
    }
}

fn items(workspace: &Workspace, mut sources: Sources<'_>, spot: &Spot) -> Option<Vec<Item>> {
    let (path, offset, schemas) =
        (spot.file.path(), spot.offset, &workspace.engine.options.schemas);
    let role = role(node_at(&spot.file, offset)?)?;
    if spot.style == Style::Json && matches!(role, Role::Root | Role::Step(_)) {
        return None;
    }
    if FileKind::may_be_terragrunt(path) {
        let project = Project::new(&sources, schemas);
        let (view, node) = (View::of(&project, path, offset)?, node_at(&spot.file, offset)?);
        return match role {
            Role::Member => terragrunt::members_of_block(node.parent()?),
            Role::Label => None,
            Role::Key => structure::keys(&view, node),
            Role::Text => values::allowed(&view, node, spot.style),
            Role::Root => Some(terragrunt::roots(&view, node)),
            Role::Step(_) => terragrunt::members(&view, Expr::cast(node.parent()?)?),
        };
    }
    let mut text = spot.file.text().to_owned();
    if let Role::Step(base) = role {
        // Drop the half-typed attribute, so that the expression before it can be evaluated.
        let step = base.end as usize..offset as usize + PLACEHOLDER.len();
        text.get(step.clone())?;
        text.replace_range(step.clone(), &" ".repeat(step.len()));
    }
    sources.replace(&HashMap::from([(sources.source(path)?.real_path.clone(), text.into())]));
    let project = Project::new(&sources, schemas);
    let view = View::of(&project, path, offset)?;
    let node = view.node()?;
    let view = view.with_subject(node);
    match role {
        Role::Member => structure::body(&view),
        Role::Label => {
            Some(structure::labels(&view, Block::cast(node.parent()?)?.keyword().text()))
        }
        Role::Key => structure::keys(&view, node),
        Role::Text => values::allowed(&view, node, spot.style),
        Role::Root => {
            let allowed = values::allowed(&view, node, Style::Code).into_iter().flatten();
            Some(allowed.chain(expressions::roots(&view)?).collect())
        }
        Role::Step(base) => expressions::members(&view, base),
    }
}
