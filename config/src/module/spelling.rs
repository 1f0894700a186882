//! Searches for a name in the text of a file, where a string or a JSON key may spell it with escapes.

use std::borrow::Cow;

use memchr::{memchr_iter, memmem};

/// Whether `text` has `name` as a whole word.
pub fn mentions(text: &str, name: &str) -> bool {
    has_word(text, name) || matches!(unescaped(text), Cow::Owned(plain) if has_word(&plain, name))
}

/// Whether `text` has `part` anywhere.
pub fn may_spell(text: &str, part: &str) -> bool {
    memmem::find(text.as_bytes(), part.as_bytes()).is_some()
        || matches!(unescaped(text), Cow::Owned(plain) if plain.contains(part))
}

/// The text with its `\uNNNN` and `\UNNNNNNNN` escapes decoded.
pub fn unescaped(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    if !memchr_iter(b'\\', bytes).any(|at| matches!(bytes.get(at + 1), Some(b'u' | b'U'))) {
        return text.into();
    }
    // JSON writes some characters as two UTF-16 units.
    let mut pieces = text.split('\\');
    let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
    for piece in pieces {
        let end = if piece.starts_with('U') { 9 } else { 5 };
        let digits = piece.get(1..end).filter(|_| piece.starts_with(['u', 'U']));
        let Some(code) = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) else {
            units.extend("\\".encode_utf16().chain(piece.encode_utf16()));
            continue;
        };
        match char::from_u32(code) {
            Some(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
            None => units.extend(u16::try_from(code)),
        }
        units.extend(piece[end..].encode_utf16());
    }
    String::from_utf16_lossy(&units).into()
}

fn has_word(text: &str, name: &str) -> bool {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    memmem::find_iter(text.as_bytes(), name).filter(|&at| text.is_char_boundary(at)).any(|start| {
        let (before, after) = (&text[..start], &text[start + name.len()..]);
        let follows_space = ["\\n", "\\r", "\\t"].iter().any(|space| before.ends_with(space));
        (follows_space || !before.ends_with(is_in_word)) && !after.starts_with(is_in_word)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_behind_escapes() {
        for text in [r"\u006fld", r"o\U0000006cd", r"\nold", r"\u0020old", r"\ué \u old\"] {
            assert!(mentions(text, "old"), "{text}");
        }
        assert!(mentions(r"\ud840\udc00", "\u{20000}"));
        assert!(!mentions(r"\u006flder", "old") && may_spell(r"\u006flder", "old"));
    }
}
