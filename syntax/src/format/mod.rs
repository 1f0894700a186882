//! The formatter. Its output is that of `terraform fmt`.

mod layout;
pub(crate) mod normalize;
mod spacing;

use std::borrow::Cow;

use crate::file::File;
use crate::lexer::BYTE_ORDER_MARK;
use crate::token::{Token, TokenKind};

/// A token to be written. A line comment includes its line end.
struct Piece<'a> {
    kind: TokenKind,
    bytes: Cow<'a, [u8]>,
    spaces_before: usize,
}

impl<'a> Piece<'a> {
    fn new(kind: TokenKind, bytes: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { kind, bytes: bytes.into(), spaces_before: 0 }
    }
}

/// Formats as `terraform fmt` does: layout, quoted labels, no `"${…}"` around a whole argument, no
/// quoted types, no byte-order mark. Returns `None` for JSON and for a file with errors.
pub fn format(file: &File) -> Option<Vec<u8>> {
    if !is_formattable(file) {
        return None;
    }
    let (pieces, was_rewritten) = normalize::pieces(file);
    let formatted = layout::write(file, pieces, Vec::new());
    // Unwrapping a string with a comment inside can break it. Terraform writes that anyway.
    if was_rewritten && !File::parse(file.path(), formatted.clone()).errors().is_empty() {
        return lay_out(file);
    }
    Some(formatted)
}

/// Changes only the spaces between tokens. Returns `None` for JSON and for a file with errors.
pub fn lay_out(file: &File) -> Option<Vec<u8>> {
    is_formattable(file).then(|| {
        let mut pieces = Vec::with_capacity(file.tokens().len());
        push_tokens(&mut pieces, file, file.tokens());
        let mark = if file.text().starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
        layout::write(file, pieces, mark.into())
    })
}

fn is_formattable(file: &File) -> bool {
    !file.is_json() && file.errors().is_empty()
}

fn push_tokens<'a>(pieces: &mut Vec<Piece<'a>>, file: &'a File, tokens: &[Token]) {
    let mut tokens = tokens.iter().filter(|token| token.kind != TokenKind::End).peekable();
    while let Some(&Token { kind, mut span }) = tokens.next() {
        if kind == TokenKind::LineComment
            && let Some(line_end) = tokens.next_if(|next| next.kind == TokenKind::Newline)
        {
            span = span.to(line_end.span);
        }
        pieces.push(Piece::new(kind, &file.bytes()[span.range()]));
    }
}
