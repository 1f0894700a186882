//! One suggestion, and its form in the protocol.

use tower_lsp_server::ls_types::*;

use crate::features::fields::Field;
use crate::features::hover::{markdown, shortened};

/// What is inserted after the name, if nothing stands there yet.
#[derive(Clone, Copy)]
pub(super) enum Tail {
    Nothing,
    Value,
    Arguments,
    Block(&'static [&'static str]),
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
        Self::new(kind, Field { name: name.into(), ..Field::default() }, Tail::Nothing)
    }

    pub(super) fn with_detail(self, detail: String) -> Self {
        Self { detail: Some(detail), ..self }
    }

    /// `rest` is what follows `range` on its line.
    pub(super) fn finish(self, range: Range, rest: &str, as_snippet: bool) -> CompletionItem {
        let Field { name, description, is_required, is_deprecated, .. } = self.field;
        let (text, is_snippet) = match self.tail {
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
