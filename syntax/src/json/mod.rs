//! Terraform's JSON syntax, lowered to the nodes of native syntax with ranges in the JSON text.

mod lexer;
mod lower;
mod string;
mod value;

use crate::error::SyntaxError;
use crate::lexer::too_many_tokens;
use crate::limits::MAX_TOKENS;
use crate::token::Token;
use crate::tree::Tree;

/// Says what the properties of a JSON object mean, which JSON alone cannot.
pub trait JsonLayout {
    fn property(&self, name: &str) -> JsonProperty<'_>;
}

#[derive(Clone, Copy)]
pub enum JsonProperty<'a> {
    Block {
        labels: usize,
        body: &'a dyn JsonLayout,
    },
    /// An argument whose strings are templates.
    Expression,
    /// An argument whose strings are plain text.
    Literal,
    /// An argument whose strings hold native syntax, such as a reference or a type.
    Static,
    /// Only a provider's schema can tell. Read as an argument unless it holds a `dynamic` block.
    ArgumentOrBlock {
        body: &'a dyn JsonLayout,
    },
}

pub(crate) fn parse(text: &str, layout: &dyn JsonLayout) -> (Vec<Token>, Tree, Vec<SyntaxError>) {
    let tokens = lexer::tokenize(text);
    let (root, mut errors) = value::parse(text, &tokens);
    match lower::file(text, &root, layout, MAX_TOKENS.saturating_sub(tokens.len()), &mut errors) {
        Some(tree) => (tokens, tree, errors),
        None => (too_many_tokens(), Tree::default(), Vec::new()),
    }
}
