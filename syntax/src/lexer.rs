//! Turns native syntax into tokens. Every byte ends up in a token or in the blanks before one.

use memchr::{memchr, memmem};

use crate::limits::MAX_TOKENS;
use crate::runs;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

pub(crate) const BYTE_ORDER_MARK: &str = "\u{feff}";

const TOP_LEVEL_KEYWORDS: [&str; 14] = [
    "resource",
    "data",
    "ephemeral",
    "action",
    "variable",
    "output",
    "locals",
    "module",
    "provider",
    "terraform",
    "moved",
    "removed",
    "import",
    "check",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Code,
    /// Code that is known to have errors: top-level block headers become boundaries.
    DamagedCode,
    Template,
}

#[derive(Clone, Copy)]
enum Mode {
    /// Inside `${ }` or `%{ }`, with this many object braces open.
    Sequence(u32),
    Quoted,
    Heredoc {
        marker: Span,
    },
    BareTemplate,
}

struct Lexer<'a> {
    text: &'a str,
    bytes: &'a [u8],
    position: usize,
    modes: Vec<Mode>,
    tokens: Vec<Token>,
    marks_boundaries: bool,
}

pub(crate) fn tokenize(text: &str, start: Start) -> Vec<Token> {
    tokenize_into(Vec::new(), text, start)
}

/// As [`tokenize`], into an empty list that may have room already.
pub(crate) fn tokenize_into(mut tokens: Vec<Token>, text: &str, start: Start) -> Vec<Token> {
    tokens.reserve_exact(MAX_TOKENS.min(text.len() / 5) + 4);
    let mut lexer = Lexer {
        text,
        bytes: text.as_bytes(),
        position: if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 },
        modes: Vec::new(),
        tokens,
        marks_boundaries: start == Start::DamagedCode,
    };
    if start == Start::Template {
        lexer.modes.push(Mode::BareTemplate);
    }
    while lexer.position < text.len() {
        if lexer.tokens.len() > MAX_TOKENS {
            return too_many_tokens();
        }
        match lexer.modes.last().copied() {
            None | Some(Mode::Sequence(_)) => lexer.code(),
            Some(Mode::Quoted) => lexer.quoted(),
            Some(Mode::Heredoc { marker }) => lexer.heredoc(marker),
            Some(Mode::BareTemplate) => lexer.template_line(),
        }
    }
    lexer.push(End, 0);
    lexer.tokens
}

/// The tokens that stand in for a text with more than [`MAX_TOKENS`]. It is recognized by its empty
/// `Invalid` token.
pub(crate) fn too_many_tokens() -> Vec<Token> {
    [Invalid, End].map(|kind| Token { kind, span: Span::empty(0) }).into()
}

/// Whether `text` can be written as a bare name.
pub fn is_identifier(text: &str) -> bool {
    !text.is_empty() && identifier_length(text) == text.len()
}

pub(crate) fn continues_identifier(character: char) -> bool {
    character == '-' || unicode_ident::is_xid_continue(character)
}

fn identifier_length(text: &str) -> usize {
    if !text.starts_with(|first: char| first == '_' || unicode_ident::is_xid_start(first)) {
        return 0;
    }
    let plain = runs::word(text.as_bytes());
    if text.as_bytes().get(plain).is_none_or(u8::is_ascii) {
        return plain;
    }
    text.find(|character| !continues_identifier(character)).unwrap_or(text.len())
}

/// Dots may repeat inside a number token, so that `1.2.3` is one bad number.
fn number_length(bytes: &[u8]) -> usize {
    let (mut scanned, mut length) = (0, 0);
    loop {
        scanned += match &bytes[scanned..] {
            [b'.', ..] => {
                scanned += 1;
                continue;
            }
            [b'0'..=b'9', ..] => 1,
            [b'e' | b'E', b'0'..=b'9', ..] => 2,
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 3,
            _ => return length,
        };
        length = scanned;
    }
}

fn line_end_length(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'\n', ..] => Some(1),
        [b'\r', b'\n', ..] => Some(2),
        _ => None,
    }
}

/// The length of the first line of `bytes`, without its line end.
pub(crate) fn line_length(bytes: &[u8]) -> usize {
    match memchr(b'\n', bytes) {
        Some(end) if bytes[..end].ends_with(b"\r") => end - 1,
        Some(end) => end,
        None => bytes.len(),
    }
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    fn push(&mut self, kind: TokenKind, length: usize) {
        let end = self.position + length;
        self.tokens.push(Token { kind, span: Span::of(self.position..end) });
        self.position = end;
    }

    fn code(&mut self) {
        if let [b' ' | b'\t', ..] = self.rest() {
            self.position += runs::blanks(self.rest());
        }
        let rest = self.rest();
        if let [b'a'..=b'z', ..] = rest
            && let length = runs::word(rest)
            && rest.get(length).is_none_or(u8::is_ascii)
        {
            return self.push(Identifier, length);
        }
        let (kind, length) = match rest {
            [] => return,
            [b'\n', ..] => return self.newline(1),
            [b'\r', b'\n', ..] => return self.newline(2),
            [b'0'..=b'9', ..] => (Number, number_length(rest)),
            [b'"', ..] => {
                self.modes.push(Mode::Quoted);
                self.push(OpenQuote, 1);
                return self.quoted();
            }
            [b'#', ..] | [b'/', b'/', ..] => (LineComment, line_length(rest)),
            [b'/', b'*', comment @ ..] => match memmem::find(comment, b"*/") {
                Some(length) => (BlockComment, length + 4),
                None => (Invalid, rest.len()),
            },
            [b'{', ..] => {
                if let Some(Mode::Sequence(braces)) = self.modes.last_mut() {
                    *braces += 1;
                }
                (OpenBrace, 1)
            }
            [b'}', ..] => (self.closing_brace(CloseBrace), 1),
            [b'~', b'}', ..] => (self.closing_brace(Invalid), 2),
            [b'<', b'<', ..] => self.open_heredoc().map_or((Less, 1), |end| (OpenHeredoc, end)),
            [b'=', b'=', ..] => (EqualEqual, 2),
            [b'=', b'>', ..] => (FatArrow, 2),
            [b'!', b'=', ..] => (NotEqual, 2),
            [b'<', b'=', ..] => (LessEqual, 2),
            [b'>', b'=', ..] => (GreaterEqual, 2),
            [b'&', b'&', ..] => (And, 2),
            [b'|', b'|', ..] => (Or, 2),
            [b':', b':', ..] => (DoubleColon, 2),
            [b'.', b'.', b'.', ..] => (Ellipsis, 3),
            [b'=', ..] => (Equal, 1),
            [b'[', ..] => (OpenBracket, 1),
            [b']', ..] => (CloseBracket, 1),
            [b'(', ..] => (OpenParen, 1),
            [b')', ..] => (CloseParen, 1),
            [b',', ..] => (Comma, 1),
            [b'.', ..] => (Dot, 1),
            [b':', ..] => (Colon, 1),
            [b'?', ..] => (Question, 1),
            [b'+', ..] => (Plus, 1),
            [b'-', ..] => (Minus, 1),
            [b'*', ..] => (Star, 1),
            [b'/', ..] => (Slash, 1),
            [b'%', ..] => (Percent, 1),
            [b'!', ..] => (Bang, 1),
            [b'<', ..] => (Less, 1),
            [b'>', ..] => (Greater, 1),
            _ => {
                let text = &self.text[self.position..];
                match identifier_length(text) {
                    0 => (Invalid, text.chars().next().map_or(1, char::len_utf8)),
                    length => (Identifier, length),
                }
            }
        };
        self.push(kind, length);
    }

    fn newline(&mut self, length: usize) {
        self.push(Newline, length);
        if self.marks_boundaries && self.at_top_level_header() {
            self.modes.clear();
            self.push(Boundary, 0);
        }
    }

    fn at_top_level_header(&self) -> bool {
        let text = &self.text[self.position..];
        let (keyword, rest) = text.split_at(identifier_length(text));
        TOP_LEVEL_KEYWORDS.contains(&keyword)
            && rest.trim_start_matches([' ', '\t']).starts_with(['"', '{'])
    }

    fn closing_brace(&mut self, ordinary: TokenKind) -> TokenKind {
        match self.modes.last_mut() {
            Some(Mode::Sequence(0)) => {
                self.modes.pop();
                return CloseSequence;
            }
            Some(Mode::Sequence(braces)) => *braces -= 1,
            _ => {}
        }
        ordinary
    }

    fn open_heredoc(&mut self) -> Option<usize> {
        let start = self.position + if self.rest().starts_with(b"<<-") { 3 } else { 2 };
        let end = start + identifier_length(&self.text[start..]);
        // Blanks after the marker are an error, which the parser reports.
        let blanks = self.bytes[end..].iter().take_while(|byte| b" \t".contains(byte)).count();
        let line_end = line_end_length(&self.bytes[end + blanks..]).filter(|_| end > start)?;
        self.modes.push(Mode::Heredoc { marker: Span::of(start..end) });
        Some(end + blanks + line_end - self.position)
    }

    /// Takes `${` or `%{` if that is next.
    fn open_sequence(&mut self) -> bool {
        let (kind, rest) = match self.rest() {
            [b'$', b'{', rest @ ..] => (OpenInterpolation, rest),
            [b'%', b'{', rest @ ..] => (OpenDirective, rest),
            _ => return false,
        };
        self.modes.push(Mode::Sequence(0));
        self.push(kind, if rest.starts_with(b"~") { 3 } else { 2 });
        true
    }

    fn quoted(&mut self) {
        let rest = self.rest();
        let mut length = 0;
        loop {
            length += runs::until(&rest[length..], *b"\"\\$%\r\n");
            length += match &rest[length..] {
                [] | [b'"' | b'\r' | b'\n', ..] | [b'$' | b'%', b'{', ..] => break,
                [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => 3,
                [b'\\', b'"' | b'\\', ..] => 2,
                _ => 1,
            };
        }
        if length > 0 {
            self.push(Text, length);
        }
        if !self.open_sequence() {
            // A line end also ends the string, so that one missing quote spoils one line.
            self.modes.pop();
            if self.rest().starts_with(b"\"") {
                self.push(CloseQuote, 1);
            }
        }
    }

    fn heredoc(&mut self, marker: Span) {
        if self.bytes[..self.position].ends_with(b"\n") {
            let length = line_length(self.rest());
            let line = &self.text[self.position..self.position + length];
            if length < self.rest().len() && line.trim() == &self.text[marker.range()] {
                self.modes.pop();
                return self.push(CloseHeredoc, length);
            }
        }
        self.template_line();
    }

    fn template_line(&mut self) {
        if self.open_sequence() {
            return;
        }
        let rest = self.rest();
        let mut length = 0;
        loop {
            length += runs::until(&rest[length..], *b"$%\r\n");
            if let Some(line_end) = line_end_length(&rest[length..]) {
                return self.push(Text, length + line_end);
            }
            length += match &rest[length..] {
                [b'\r', ..] if length == 0 => return self.push(Invalid, 1),
                [] | [b'\r', ..] | [b'$' | b'%', b'{', ..] => return self.push(Text, length),
                [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => 3,
                _ => 1,
            };
        }
    }
}
