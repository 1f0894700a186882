//! Turns JSON text into tokens.

use crate::lexer::{line_length, too_many_tokens};
use crate::limits::MAX_TOKENS;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::*;

pub(super) fn tokenize(text: &str) -> Vec<Token> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::new();
    let mut position = 0;
    loop {
        let rest = &bytes[position..];
        let word = |extra: &[u8]| {
            rest.iter().take_while(|b| b.is_ascii_alphanumeric() || extra.contains(b)).count()
        };
        let (kind, length) = match rest {
            [] => (End, 0),
            [b' ' | b'\t', ..] => {
                position += 1;
                continue;
            }
            [b'\r', b'\n', ..] => (Newline, 2),
            [b'\r' | b'\n', ..] => (Newline, 1),
            [b'{', ..] => (OpenBrace, 1),
            [b'}', ..] => (CloseBrace, 1),
            [b'[', ..] => (OpenBracket, 1),
            [b']', ..] => (CloseBracket, 1),
            [b',', ..] => (Comma, 1),
            [b':', ..] => (Colon, 1),
            [b'"', ..] => (JsonString, string_length(rest)),
            [b'0'..=b'9' | b'-', ..] => (Number, word(b"+-.")),
            [b'a'..=b'z' | b'A'..=b'Z', ..] => (Identifier, word(b"_")),
            [b'#', ..] | [b'/', b'/', ..] => (LineComment, line_length(rest)),
            _ => (Invalid, text[position..].chars().next().map_or(1, char::len_utf8)),
        };
        tokens.push(Token { kind, span: Span::of(position..position + length) });
        position += length;
        if kind == End {
            return tokens;
        } else if tokens.len() > MAX_TOKENS {
            return too_many_tokens();
        }
    }
}

/// A string that is not closed runs to the end of its line.
fn string_length(bytes: &[u8]) -> usize {
    let mut length = 1;
    loop {
        length += match &bytes[length..] {
            [b'"', ..] => return length + 1,
            [] | [b'\r' | b'\n', ..] => return length,
            [b'\\', b'"' | b'\\', ..] => 2,
            _ => 1,
        };
    }
}
