//! Decodes JSON strings, remembering where each decoded byte came from.

use std::borrow::Cow;

use crate::error::SyntaxError;
use crate::span::Span;

pub(super) struct Decoded<'a> {
    pub(super) text: Cow<'a, str>,
    /// With the quotes.
    pub(super) span: Span,
    /// For the end of each escape: its offset in `text` and in the file.
    anchors: Vec<(u32, u32)>,
}

impl<'a> Decoded<'a> {
    pub(super) fn decode(file_text: &'a str, span: Span) -> Result<Self, SyntaxError> {
        let error = |summary: &str, advice: &str| SyntaxError::new(span, summary, advice);
        let never_closed = || error("String is never closed", "For a line end, write `\\n`.");
        let content = file_text[span.range()][1..].strip_suffix('"').ok_or_else(never_closed)?;
        // 0x1A stands for a byte that is not UTF-8, which Terraform lets through.
        if content.bytes().any(|byte| byte < 0x20 && byte != 0x1A) {
            return Err(error("String holds a control character", "Write a tab as `\\t`."));
        }
        let mut anchors = Vec::new();
        let mut text = String::new();
        let mut rest = content;
        while let Some((plain, escape)) = rest.split_once('\\') {
            let (character, length) = escaped_character(escape).ok_or_else(|| {
                error("Unknown escape sequence", "For a backslash itself, write two.")
            })?;
            text.push_str(plain);
            text.push(character);
            rest = &escape[length..];
            anchors.push((text.len() as u32, span.end - 1 - rest.len() as u32));
        }
        let text =
            if anchors.is_empty() { Cow::Borrowed(content) } else { Cow::Owned(text + rest) };
        Ok(Self { text, span, anchors })
    }

    /// The place in the file of `offset` in the decoded text.
    pub(super) fn place(&self, offset: u32) -> u32 {
        let passed = self.anchors.partition_point(|&(decoded, _)| decoded <= offset);
        let (decoded, source) =
            passed.checked_sub(1).map_or((0, self.span.start + 1), |last| self.anchors[last]);
        source + offset - decoded
    }
}

fn escaped_character(escape: &str) -> Option<(char, usize)> {
    let simple = match escape.as_bytes().first()? {
        b'u' => return unicode_escape(escape),
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        &byte @ (b'"' | b'\\' | b'/') => char::from(byte),
        _ => return None,
    };
    Some((simple, 1))
}

fn unicode_escape(escape: &str) -> Option<(char, usize)> {
    let unit = |text: &str| {
        let hex = text.strip_prefix('u')?.get(..4)?;
        u16::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))
    };
    let first = unit(escape)?;
    let second = escape[5..].strip_prefix('\\').and_then(unit);
    Some(match char::decode_utf16(std::iter::once(first).chain(second)).next()? {
        Ok(character) => (character, if character.len_utf16() == 2 { 11 } else { 5 }),
        Err(_) => (char::REPLACEMENT_CHARACTER, 5),
    })
}
