//! The front end for Terraform 0.11: HCL 1 for the structure of a file, and the interpolation
//! language inside its strings.
//!
//! It accepts what 0.11 accepts and no more, because a refusal is evidence of a later dialect.

pub(crate) mod interpolation;
mod lexer;
pub(crate) mod parser;
pub(crate) mod strings;
pub(crate) mod tree;

use tfhint_syntax::{MAX_NESTING, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ParseError {
    pub(crate) span: Span,
    pub(crate) message: String,
}

impl ParseError {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }

    fn too_deep(span: Span) -> Self {
        Self::new(span, format!("tfhint reads at most {MAX_NESTING} levels of nesting"))
    }
}

/// Reads an integer as 0.11 does: `0x1F` is hexadecimal and `010` is octal.
pub(crate) fn parse_integer(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', _, ..] => (&digits[1..], 8),
        _ => (digits, 10),
    };
    let magnitude = i128::from(u64::from_str_radix(digits, radix).ok()?);
    let has_second_sign = digits.starts_with('+');
    let value = if text.starts_with('-') { -magnitude } else { magnitude };
    i64::try_from(value).ok().filter(|_| !has_second_sign)
}

/// Runs one level of a recursive walk, on a fresh stack if this one is nearly used up.
pub(crate) fn descend<T>(walk: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, walk)
}
