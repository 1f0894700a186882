//! The few rewrites that `terraform fmt` makes beyond layout.

use std::fmt::Write;

use super::{Piece, push_tokens};
use crate::ast::expression::Expr;
use crate::ast::structure::{Attribute, Block, Name};
use crate::ast::template::Template;
use crate::file::File;
use crate::span::Span;
use crate::token::TokenKind::*;
use crate::tree::TemplateStyle;

/// The file's pieces with the rewrites made, and whether there were any.
pub(super) fn pieces(file: &File) -> (Vec<Piece<'_>>, bool) {
    let mut rewrites: Vec<(Span, Vec<Piece<'_>>)> = Vec::new();
    for node in file.root().subtree() {
        if let Some(block) = Block::cast(node) {
            rewrites.extend(quoted_labels(block));
        } else if let Some(attribute) = Attribute::cast(node) {
            let value = attribute.value();
            let rewritten =
                if is_variable_type(attribute) { modern_type(value) } else { unwrapped(value) };
            rewrites.extend(rewritten.map(|pieces| (value.span(), pieces)));
        }
    }
    rewrites.sort_by_key(|(span, _)| *span);

    let was_rewritten = !rewrites.is_empty();
    let mut pieces = Vec::with_capacity(file.tokens().len());
    let mut copied = 0;
    for (span, replacement) in rewrites {
        push_tokens(&mut pieces, file, file.tokens_in(Span::new(copied, span.start)));
        pieces.extend(replacement);
        copied = span.end;
    }
    push_tokens(&mut pieces, file, file.tokens_in(Span::new(copied, u32::MAX)));
    (pieces, was_rewritten)
}

fn quoted_labels(block: Block<'_>) -> Option<(Span, Vec<Piece<'_>>)> {
    let span = Span::new(block.keyword().span().end, block.labels().last()?.span().end);
    let is_plain = |label: Name<'_>| {
        label.is_quoted() && label.source().is_ascii() && !label.source().contains(['\\', '\t'])
    };
    let has_comment = block.file().tokens_in(span).iter().any(|token| token.kind.is_comment());
    if block.labels().all(is_plain) && !has_comment {
        return None;
    }
    let pieces = block.labels().flat_map(|label| {
        let quote = |kind| Piece::new(kind, &b"\""[..]);
        [quote(OpenQuote), Piece::new(Text, escaped(label.text()).into_bytes()), quote(CloseQuote)]
    });
    Some((span, pieces.collect()))
}

/// The text to put between quotes so that the string has the value `value`.
pub fn escaped(value: &str) -> String {
    let mut text = String::new();
    for character in value.replace("${", "$${").replace("%{", "%%{").chars() {
        match character {
            '\n' | '\r' | '\t' | '"' | '\\' => text.extend(character.escape_default()),
            _ if character.is_control() || character.is_whitespace() && character != ' ' => {
                let _ = write!(text, "\\u{:04x}", u32::from(character));
            }
            _ => text.push(character),
        }
    }
    text
}

fn is_variable_type(attribute: Attribute<'_>) -> bool {
    let mut blocks = attribute.ancestors().filter_map(Block::cast);
    attribute.name().text() == "type"
        && blocks.next().is_some_and(|block| block.is("variable"))
        && blocks.next().is_none()
}

fn modern_type(value: Expr<'_>) -> Option<Vec<Piece<'_>>> {
    let word = |text: &'static str| Piece::new(Identifier, text.as_bytes());
    let (collection, element) = match value.source() {
        "\"string\"" => return Some(vec![word("string")]),
        "\"list\"" => ("list", "string"),
        "\"map\"" => ("map", "string"),
        "list" => ("list", "any"),
        "map" => ("map", "any"),
        "set" => ("set", "any"),
        _ => return None,
    };
    let (open, close) = parentheses();
    Some(vec![word(collection), open, word(element), close])
}

fn parentheses() -> (Piece<'static>, Piece<'static>) {
    (Piece::new(OpenParen, &b"("[..]), Piece::new(CloseParen, &b")"[..]))
}

/// The inside of `"${…}"`, in parentheses if it has several lines.
fn unwrapped(value: Expr<'_>) -> Option<Vec<Piece<'_>>> {
    Template::cast(*value)?.sole_interpolation()?;
    if value.template_style() != Some(TemplateStyle::Quoted) {
        return None;
    }
    let [_, _, inside @ .., _, _] = value.file().tokens_in(value.span()) else { return None };
    let mut pieces = Vec::new();
    push_tokens(&mut pieces, value.file(), inside);
    while pieces.pop_if(|piece| piece.kind == Newline).is_some() {}
    pieces.drain(..pieces.iter().take_while(|piece| piece.kind == Newline).count());

    let is_enclosed = pieces.first()?.kind == OpenParen && pieces.last()?.kind == CloseParen;
    if !is_enclosed && pieces.iter().any(|piece| piece.kind == Newline) {
        let (open, close) = parentheses();
        pieces.insert(0, open);
        pieces.push(close);
    }
    Some(pieces)
}
