//! Turns JSON values into blocks, arguments and expressions.

use std::collections::HashMap;

use super::string::Decoded;
use super::value::{Json, Property};
use super::{JsonLayout, JsonProperty};
use crate::error::SyntaxError;
use crate::lexer::{Start, tokenize, too_many_tokens};
use crate::parser::structure::duplicate_argument;
use crate::parser::{Goal, parse};
use crate::span::Span;
use crate::tree::{Kind, TemplateStyle, Tree};

const COMMENT: &str = "//";

struct Lowering<'e> {
    tree: Tree,
    errors: &'e mut Vec<SyntaxError>,
    /// How many tokens the strings may still hold. `None` once they had more.
    tokens_left: Option<usize>,
}

/// `None` if the strings hold more than `tokens_left`.
pub(super) fn file(
    text: &str,
    root: &Json<'_>,
    layout: &dyn JsonLayout,
    tokens_left: usize,
    errors: &mut Vec<SyntaxError>,
) -> Option<Tree> {
    let mut lowering = Lowering { tree: Tree::default(), errors, tokens_left: Some(tokens_left) };
    lowering.body(root, Span::of(0..text.len()), layout);
    lowering.tokens_left.map(|_| lowering.tree)
}

impl Lowering<'_> {
    /// The properties of an object, or of each object in an array.
    fn properties<'j, 'a>(&mut self, value: &'j Json<'a>) -> Vec<&'j Property<'a>> {
        let objects = match value {
            Json::Array(items, _) => items,
            _ => std::slice::from_ref(value),
        };
        let mut all = Vec::new();
        for object in objects {
            match object {
                Json::Object(properties, _) => all.extend(properties),
                Json::Leaf(Kind::Error | Kind::Null, _) => {}
                _ => self.errors.push(SyntaxError::new(
                    object.span(),
                    "Expected a JSON object",
                    "A block is an object for each of its labels, then an object of arguments.",
                )),
            }
        }
        all
    }

    fn body(&mut self, value: &Json<'_>, span: Span, layout: &dyn JsonLayout) {
        let mark = self.tree.mark();
        let mut seen = HashMap::new();
        for (name, value) in self.properties(value) {
            match layout.property(&name.text) {
                _ if name.text == COMMENT => {}
                JsonProperty::Block { labels, body } => {
                    self.blocks(&mut vec![name], labels, value, body);
                }
                JsonProperty::ArgumentOrBlock { body } if holds_dynamic_block(value) => {
                    self.blocks(&mut vec![name], 0, value, body);
                }
                property => {
                    let may_be_block = matches!(property, JsonProperty::ArgumentOrBlock { .. })
                        && matches!(value, Json::Object(..) | Json::Array(..));
                    if let Some(first) =
                        seen.insert(&name.text, name.span).filter(|_| !may_be_block)
                    {
                        self.errors.push(duplicate_argument(&name.text, name.span, first));
                    }
                    let attribute = self.tree.mark();
                    self.name(name);
                    self.expression(value, property);
                    self.tree.finish(Kind::Attribute, name.span.to(value.span()), attribute);
                }
            }
        }
        self.tree.finish(Kind::Body, span, mark);
    }

    /// `header` holds the block type and the labels read so far.
    fn blocks<'j, 'a>(
        &mut self,
        header: &mut Vec<&'j Decoded<'a>>,
        labels_left: usize,
        value: &'j Json<'a>,
        layout: &dyn JsonLayout,
    ) {
        if labels_left > 0 {
            let errors_before = self.errors.len();
            let labels = self.properties(value);
            if labels.is_empty() && self.errors.len() == errors_before {
                let advice = "This object needs a property, whose name is the block's label.";
                self.errors.push(SyntaxError::new(value.span(), "Block has no label", advice));
            }
            for (label, inner) in labels {
                header.push(label);
                self.blocks(header, labels_left - 1, inner, layout);
                header.pop();
            }
            return;
        }
        let bodies = match value {
            Json::Array(items, _) => &items[..],
            Json::Leaf(Kind::Null, _) => &[],
            _ => std::slice::from_ref(value),
        };
        for body in bodies {
            let mark = self.tree.mark();
            header.iter().for_each(|name| self.name(name));
            self.body(body, body.span(), layout);
            let start = header.last().filter(|_| bodies.len() == 1).map_or(body.span(), |n| n.span);
            self.tree.finish(Kind::Block, start.to(body.span()), mark);
        }
    }

    fn name(&mut self, name: &Decoded<'_>) {
        self.tree.decoded_leaf(Kind::QuotedLabel, name.span, &*name.text);
    }

    fn expression(&mut self, value: &Json<'_>, meaning: JsonProperty<'_>) {
        let mark = self.tree.mark();
        match value {
            Json::Leaf(kind, span) => self.tree.leaf(*kind, *span),
            Json::String(string) => self.string(string, meaning),
            Json::Array(items, span) => {
                items.iter().for_each(|item| self.expression(item, meaning));
                self.tree.finish(Kind::Tuple, *span, mark);
            }
            Json::Object(properties, span) => {
                let mut seen = HashMap::new();
                for (key, value) in properties {
                    let first = seen.insert(&key.text, key.span).filter(|_| {
                        matches!(meaning, JsonProperty::Expression | JsonProperty::Literal)
                    });
                    self.errors
                        .extend(first.map(|first| duplicate_argument(&key.text, key.span, first)));
                    let item = self.tree.mark();
                    let may_be_comment = key.text == COMMENT
                        && matches!(meaning, JsonProperty::ArgumentOrBlock { .. });
                    self.string(key, meaning);
                    self.expression(
                        value,
                        if may_be_comment { JsonProperty::Literal } else { meaning },
                    );
                    self.tree.finish(Kind::ObjectItem, key.span.to(value.span()), item);
                }
                self.tree.finish(Kind::Object, *span, mark);
            }
        }
    }

    fn string(&mut self, string: &Decoded<'_>, meaning: JsonProperty<'_>) {
        let text = &*string.text;
        let is_done = match meaning {
            JsonProperty::Literal => false,
            JsonProperty::Static => self.embedded_expression(string),
            _ if text.contains("${") || text.contains("%{") => {
                let errors = self.embed(string, Start::Template, Goal::Template);
                self.errors.extend(errors);
                if let Some(root) = self.tree.nodes.last_mut() {
                    root.span = string.span;
                }
                true
            }
            _ => false,
        };
        if !is_done {
            self.tree.decoded_leaf(Kind::String(TemplateStyle::Bare), string.span, text);
        }
    }

    /// Adds nothing if the string is not an expression: the argument's own check then says why.
    fn embedded_expression(&mut self, string: &Decoded<'_>) -> bool {
        let (mark, length) = (self.tree.mark(), self.tree.nodes.len());
        let parses = self.embed(string, Start::Code, Goal::Expression).is_empty();
        if !parses {
            self.tree.rewind(mark, length);
        }
        parses
    }

    fn embed(&mut self, string: &Decoded<'_>, start: Start, goal: Goal) -> Vec<SyntaxError> {
        let (text, first) = (&*string.text, self.tree.nodes.len());
        let tokens = tokenize(text, start);
        let left = self.tokens_left.filter(|_| tokens != too_many_tokens());
        self.tokens_left = left.and_then(|left| left.checked_sub(tokens.len()));
        if self.tokens_left.is_none() {
            self.tree.leaf(Kind::Error, Span::empty(string.place(0)));
            return Vec::new();
        }
        let mut errors = parse(text, &tokens, &mut self.tree, goal);
        self.tree.relocate(first, text, |offset| string.place(offset));
        for error in &mut errors {
            error.span = Span::new(string.place(error.span.start), string.place(error.span.end));
            error.cause = None;
        }
        errors
    }
}

fn holds_dynamic_block(value: &Json<'_>) -> bool {
    match value {
        Json::Array(items, _) => items.iter().any(holds_dynamic_block),
        Json::Object(properties, _) => properties.iter().any(|(name, value)| {
            name.text == "dynamic" && has_property(value, "for_each") || holds_dynamic_block(value)
        }),
        _ => false,
    }
}

fn has_property(value: &Json<'_>, wanted: &str) -> bool {
    match value {
        Json::Array(items, _) => items.iter().any(|item| has_property(item, wanted)),
        Json::Object(properties, _) => properties
            .iter()
            .any(|(name, value)| name.text == wanted || has_property(value, wanted)),
        _ => false,
    }
}
