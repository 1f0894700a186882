//! Block types, labels, arguments, and the keys of objects.

use std::collections::BTreeSet;

use tfhint_analyzer::section;
use tfhint_syntax::{Block, Body, Expr, File, Node, ObjectItem, Span};
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::expected;
use super::items::{Item, Tail};
use crate::features::fields::{Field, Inside, mode_of};
use crate::workspace::view::View;

/// The type of the block whose first label `word` is.
pub(super) fn labelled_keyword(file: &File, word: Span) -> Option<&str> {
    let before =
        file.slice(Span::new(file.line_span(file.line_number(word.start)).start, word.start));
    let keyword = before.strip_suffix('"')?.trim();
    has_known_labels(keyword).then_some(keyword)
}

fn has_known_labels(keyword: &str) -> bool {
    mode_of(keyword).is_some() || ["provider", "mock_provider", "dynamic"].contains(&keyword)
}

pub(super) fn labels(view: &View<'_, '_>, keyword: &str) -> Vec<Item> {
    if !has_known_labels(keyword) {
        return Vec::new();
    } else if keyword == "dynamic" {
        let is_around = |body: &Body<'_>| body.span().contains(Span::empty(view.offset));
        let body = view.file.root().subtree().filter_map(Body::cast).find(is_around);
        let mut fields =
            body.map(|body| Inside::around(view, *body).schema.fields(view)).unwrap_or_default();
        fields.retain(|field| field.labels.is_some());
        return fields
            .into_iter()
            .map(|field| Item::new(Kind::STRUCT, field, Tail::Nothing))
            .collect();
    }
    let module = view.module;
    let required = module.requirements().into_iter().map(|entry| entry.name());
    let configured = module.all("provider").filter_map(|block| Some(block.name()?.text()));
    let used = module.declarations().iter().filter_map(|found| Some(found.provider()?.name));
    let providers: BTreeSet<_> = required.chain(configured).chain(used).collect();
    let Some(mode) = mode_of(keyword) else {
        return providers.into_iter().map(|name| Item::word(Kind::MODULE, name)).collect();
    };
    let schemas =
        providers.into_iter().filter_map(|name| view.project.provider_schema(module, name));
    let schemas = schemas.chain([&**tfhint_providers::built_in_provider()]);
    let types: BTreeSet<_> = schemas.flat_map(|schema| schema.names(section(mode))).collect();
    types.into_iter().map(|name| Item::word(Kind::CLASS, name)).collect()
}

/// The arguments that are not set yet, and the blocks.
pub(super) fn body(view: &View<'_, '_>) -> Option<Vec<Item>> {
    let item = view.node()?.parent()?;
    let body = Body::cast(item.parent()?)?;
    let is_header = Block::cast(item).is_some();
    let mut fields = Inside::around(view, *body).fields(view);
    fields.retain(|field| {
        let is_free = !is_header && !field.is_read_only && body.attribute(&field.name).is_none();
        // JSON lists all blocks of a type under one key.
        let is_listed =
            || body.attribute(&field.name).is_some() || body.blocks().any(|it| it.is(&field.name));
        if field.labels.is_some() { !(view.file.is_json() && is_listed()) } else { is_free }
    });
    let item = |field: Field| match field.labels {
        Some(labels) => Item::new(Kind::STRUCT, field, Tail::Block(labels)),
        None => Item::new(Kind::PROPERTY, field, Tail::Value),
    };
    Some(fields.into_iter().map(item).collect())
}

/// The keys that the object around `key` is expected to have, and lacks.
pub(super) fn keys<'a>(view: &View<'_, 'a>, key: Node<'a>) -> Option<Vec<Item>> {
    let object = Expr::cast(key.parent()?.parent()?)?;
    let present: Vec<_> = object.as_object()?.filter_map(ObjectItem::key_text).collect();
    let mut fields = expected::keys(view, *object)?;
    fields.retain(|field| !present.contains(&&*field.name));
    Some(fields.into_iter().map(|field| Item::new(Kind::PROPERTY, field, Tail::Value)).collect())
}
