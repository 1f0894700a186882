//! One suggestion, and its form in the protocol.

use std::collections::BTreeSet;

use tower_lsp_server::ls_types::*;

use crate::features::fields::Field;
use crate::features::functions::Signature;
use crate::features::hover::{markdown, shortened};

/// What is inserted after the name, if nothing stands there yet.
#[derive(Clone, Copy)]
pub(super) enum Tail {
    Nothing,
    Value,
    Arguments,
    Block(&'static [&'static str]),
}

/// Where a suggestion is inserted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Code,
    InQuotes,
    /// In JSON, outside a string.
    Json,
}

pub(super) struct Item {
    kind: CompletionItemKind,
    field: Field,
    detail: Option<String>,
    tail: Tail,
}

impl Item {
    pub(super) fn new(kind: CompletionItemKind, field: Field, tail: Tail) -> Self {
        let ty = field.ty.as_ref().map(|ty| shortened(ty, 60));
        let detail: Vec<_> = ty.into_iter().chain(field.traits().map(String::from)).collect();
        Self { kind, detail: (!detail.is_empty()).then(|| detail.join(", ")), field, tail }
    }

    pub(super) fn word(kind: CompletionItemKind, name: &str) -> Self {
        Self::new(kind, Field::named(name), Tail::Nothing)
    }

    pub(super) fn name(&self) -> &str {
        &self.field.name
    }

    /// `rest` is what follows `range` on its line.
    pub(super) fn finish(
        self,
        range: Range,
        rest: &str,
        style: Style,
        as_snippet: bool,
    ) -> CompletionItem {
        let Field { name, description, is_required, is_deprecated, .. } = self.field;
        let (text, is_snippet) = match self.tail {
            Tail::Value | Tail::Block(_) if style == Style::Json => {
                (format!("\"{name}\": "), false)
            }
            Tail::Nothing
                if style == Style::Json && self.kind != CompletionItemKind::ENUM_MEMBER =>
            {
                (format!("\"{name}\": "), false)
            }
            Tail::Value | Tail::Block(_) if style == Style::InQuotes => (name.clone(), false),
            Tail::Value if rest.is_empty() => (format!("{name} = "), false),
            Tail::Arguments if as_snippet && !rest.starts_with('(') => {
                (format!("{name}($0)"), true)
            }
            Tail::Block(labels) if as_snippet && rest.is_empty() => {
                let labels =
                    labels.iter().zip(1..).map(|(label, stop)| format!(" \"${{{stop}:{label}}}\""));
                (format!("{name}{} {{\n\t$0\n}}", labels.collect::<String>()), true)
            }
            _ => (name.clone(), false),
        };
        let rank = match self.kind {
            CompletionItemKind::ENUM_MEMBER => 0,
            _ if is_required => 0,
            _ if is_deprecated => 3,
            CompletionItemKind::FUNCTION => 2,
            _ => 1,
        };
        CompletionItem {
            sort_text: Some(format!("{rank}{name}")),
            label: name,
            kind: Some(self.kind),
            detail: self.detail,
            documentation: (!description.is_empty())
                .then(|| Documentation::MarkupContent(markdown(description))),
            tags: is_deprecated.then(|| vec![CompletionItemTag::DEPRECATED]),
            insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, text).into()),
            ..CompletionItem::default()
        }
    }
}

/// In order, and each once.
pub(super) fn words<'w>(
    kind: CompletionItemKind,
    words: impl IntoIterator<Item = &'w str>,
) -> Vec<Item> {
    BTreeSet::from_iter(words).into_iter().map(|word| Item::word(kind, word)).collect()
}

/// Fields to be read, after a dot.
pub(super) fn attributes(fields: impl IntoIterator<Item = Field>) -> Vec<Item> {
    let item = |field| {
        let field = Field { is_required: false, labels: None, ..field };
        Item::new(CompletionItemKind::FIELD, field, Tail::Nothing)
    };
    fields.into_iter().map(item).collect()
}

pub(super) fn function(signature: Signature) -> Item {
    let detail = Some(signature.label());
    let field =
        Field { name: signature.name, description: signature.description, ..Field::default() };
    Item { detail, ..Item::new(CompletionItemKind::FUNCTION, field, Tail::Arguments) }
}
