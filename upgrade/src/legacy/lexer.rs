//! The tokens of HCL 1.

use tfhint_syntax::Span;

use super::ParseError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    String,
    Heredoc,
    Comment,
    Newline,
    /// One of `{ } [ ] = ,`
    Symbol(char),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

/// The token at or after `offset`.
pub(super) fn next_token(source: &str, offset: usize) -> Result<Token, ParseError> {
    let rest = source[offset..].trim_start_matches([' ', '\t', '\r']);
    let start = source.len() - rest.len();
    let Some(first) = rest.chars().next() else {
        return Ok(Token { kind: Kind::End, span: Span::of(start..start) });
    };
    let measured = match first {
        '\n' => Ok((Kind::Newline, 1)),
        '{' | '}' | '[' | ']' | '=' | ',' => Ok((Kind::Symbol(first), 1)),
        '"' => string_length(rest).map(|length| (Kind::String, length)),
        '0'..='9' | '-' | '.' => Ok((Kind::Number, number_length(rest))),
        _ if first == '#' || rest.starts_with("//") => {
            Ok((Kind::Comment, rest.find('\n').unwrap_or(rest.len())))
        }
        _ if rest.starts_with("/*") => rest[2..]
            .find("*/")
            .map(|end| (Kind::Comment, end + 4))
            .ok_or("this comment is never closed"),
        _ if rest.starts_with("<<") => heredoc_length(rest).map(|length| (Kind::Heredoc, length)),
        _ if first.is_alphabetic() || first == '_' => {
            Ok((Kind::Word, length_of(rest, |c| is_marker_character(c) || "-.".contains(c))))
        }
        _ => Err("this character cannot stand outside a string"),
    };
    match measured {
        Ok((kind, length)) => Ok(Token { kind, span: Span::of(start..start + length) }),
        Err(message) => Err(ParseError::new(Span::of(start..start + first.len_utf8()), message)),
    }
}

pub(super) fn length_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|character| !belongs(character)).unwrap_or(text.len())
}

fn is_marker_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// May include invalid characters. The parser refuses a token that is not a number.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let continues = |&index: &usize| match bytes[index] {
        b'+' | b'-' => matches!(bytes[index - 1], b'e' | b'E'),
        byte => byte.is_ascii_alphanumeric() || byte == b'.',
    };
    1 + (1..bytes.len()).take_while(continues).count()
}

/// Inside `${ }` a quote or a line end does not close the string, and only braces are counted.
fn string_length(text: &str) -> Result<usize, &'static str> {
    let bytes = text.as_bytes();
    let (mut index, mut braces) = (1, 0usize);
    while let Some(&byte) = bytes.get(index) {
        index += 1;
        match (byte, braces) {
            (b'"', 0) => return Ok(index),
            (b'\n', 0) => break,
            (b'\\', _) => index += 1,
            (b'$', 0) if bytes.get(index) == Some(&b'{') => (index, braces) = (index + 1, 1),
            (b'{', 1..) => braces += 1,
            (b'}', 1..) => braces -= 1,
            _ => {}
        }
    }
    Err("this string is never closed")
}

/// Any line that ends in the marker closes a heredoc, whatever comes before it on that line.
fn heredoc_length(text: &str) -> Result<usize, &'static str> {
    let mut lines = text.split_inclusive('\n');
    let header = lines.next().unwrap_or_default();
    let opener = header[2..].trim_end_matches(['\r', '\n']);
    let marker = opener.strip_prefix('-').unwrap_or(opener);
    if marker.is_empty() || !marker.chars().all(is_marker_character) {
        return Err("a heredoc starts with a marker of letters and digits, then a new line");
    }
    let mut offset = header.len();
    for line in lines {
        let content = line.trim_end_matches(['\r', '\n']);
        // With `<<-` the marker must be indented.
        if content.ends_with(marker) && content.len() >= opener.len() {
            return Ok(offset + content.len());
        }
        offset += line.len();
    }
    Err("this heredoc is never closed")
}
