//! The tokens of native syntax and of JSON.

use crate::span::Span;

/// A token. Only spaces, tabs and a leading byte-order mark lie between two tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Identifier,
    Number,
    Newline,
    /// `#` or `//`, up to but without the line end.
    LineComment,
    BlockComment,

    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    OpenParen,
    CloseParen,

    OpenQuote,
    CloseQuote,
    /// `<<MARKER` with its line end.
    OpenHeredoc,
    /// The closing marker with the blanks around it.
    CloseHeredoc,
    /// Literal template text. Outside quotes, a token holds at most one line.
    Text,
    /// `${` or `${~`.
    OpenInterpolation,
    /// `%{` or `%{~`.
    OpenDirective,
    /// The `}` or `~}` that ends an interpolation or a directive.
    CloseSequence,
    /// A whole string of a JSON file.
    JsonString,

    Equal,
    Comma,
    Dot,
    Ellipsis,
    Colon,
    DoubleColon,
    Question,
    FatArrow,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Bang,
    And,
    Or,
    EqualEqual,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,

    /// Bytes that start no token.
    Invalid,
    /// Empty. In a file with errors, marks a line that looks like the start of a top-level block.
    Boundary,
    /// Empty, and always the last token.
    End,
}

impl TokenKind {
    pub fn is_comment(self) -> bool {
        matches!(self, Self::LineComment | Self::BlockComment)
    }

    /// 1 for an opening bracket of any sort, -1 for a closing one.
    pub(crate) fn nesting(self) -> i32 {
        use TokenKind::*;
        match self {
            OpenBrace | OpenBracket | OpenParen | OpenInterpolation | OpenDirective => 1,
            CloseBrace | CloseBracket | CloseParen | CloseSequence => -1,
            _ => 0,
        }
    }

    pub(crate) fn closer(self) -> Option<Self> {
        use TokenKind::*;
        match self {
            OpenBrace => Some(CloseBrace),
            OpenBracket => Some(CloseBracket),
            OpenParen => Some(CloseParen),
            OpenInterpolation | OpenDirective => Some(CloseSequence),
            _ => None,
        }
    }
}
