//! Decodes the literal text of templates.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;

use crate::error::SyntaxError;
use crate::runs;
use crate::span::Span;

/// Resolves `$${` and `%%{`.
pub(super) fn unescape_sequences(text: &str) -> Cow<'_, str> {
    if !text.contains('{') || !(text.contains("$${") || text.contains("%%{")) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.replace("$${", "${").replace("%%{", "%{"))
}

/// Whether the quoted text in the first `length` bytes has nothing to resolve.
#[inline]
pub(super) fn is_verbatim(bytes: &[u8], length: usize) -> bool {
    runs::until(bytes, *b"\\{\"") >= length
}

/// Resolves the escapes of quoted text that starts at `offset` in the file.
pub(super) fn unescape(text: &str, offset: u32) -> Result<Cow<'_, str>, SyntaxError> {
    if is_verbatim(text.as_bytes(), text.len()) {
        return Ok(Cow::Borrowed(text));
    }
    let mut decoded = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escape)) = rest.split_once('\\') {
        decoded.push_str(&unescape_sequences(plain));
        let Some((character, length)) = escaped_character(escape) else {
            let start = offset as usize + text.len() - escape.len() - 1;
            let length = escape.chars().next().map_or(0, char::len_utf8);
            return Err(SyntaxError::new(
                Span::of(start..start + 1 + length),
                "Unknown escape sequence",
                "The valid escapes are \\n, \\r, \\t, \\\", \\\\, \\uXXXX and \
                 \\UXXXXXXXX. For a backslash itself, write two.",
            ));
        };
        decoded.push(character);
        rest = &escape[length..];
    }
    decoded.push_str(&unescape_sequences(rest));
    Ok(Cow::Owned(decoded))
}

/// The character that the text after a backslash stands for, and how many bytes spell it.
fn escaped_character(escape: &str) -> Option<(char, usize)> {
    let digits = match escape.as_bytes().first()? {
        b'n' => return Some(('\n', 1)),
        b'r' => return Some(('\r', 1)),
        b't' => return Some(('\t', 1)),
        b'"' => return Some(('"', 1)),
        b'\\' => return Some(('\\', 1)),
        b'u' => 4,
        b'U' => 8,
        _ => return None,
    };
    let hex = escape.get(1..=digits).filter(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()))?;
    Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, digits + 1))
}

/// How far a line of a `<<-` heredoc is indented. `None` for a blank line, which does not count.
pub(super) fn indentation(line: &str) -> Option<usize> {
    let content = line.trim_start();
    let is_blank = content.is_empty() && line.ends_with('\n');
    let blanks = &line[..line.len() - content.len()];
    let is_plain = runs::blanks(blanks.as_bytes()) == blanks.len();
    (!is_blank).then(|| if is_plain { blanks.len() } else { blanks.graphemes(true).count() })
}

pub(super) fn dedent(line: &str, columns: usize) -> &str {
    if runs::blanks(line.as_bytes()) >= columns
        && line.as_bytes().get(columns).is_some_and(u8::is_ascii)
    {
        return &line[columns..];
    }
    line.grapheme_indices(true).nth(columns).map_or("", |(start, _)| &line[start..])
}
