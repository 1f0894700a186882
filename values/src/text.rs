//! String handling that values, functions and messages share.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::Arc;

use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};
use unicode_segmentation::UnicodeSegmentation;

pub(crate) fn normalized(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

pub(crate) fn normalized_shared(text: Arc<str>) -> Arc<str> {
    match normalized(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(changed) => changed.into(),
    }
}

/// The characters that Terraform counts. It follows Unicode 15.0, in which a virama does not yet join
/// two consonants.
pub(crate) fn characters(text: &str) -> impl Iterator<Item = &str> {
    let starts_anew = |before: char, letter: char| {
        letter.general_category() == GeneralCategory::OtherLetter
            && !matches!(letter, '\u{e33}' | '\u{eb3}')
            && (before == '\u{200d}'
                || before.general_category_group() == GeneralCategoryGroup::Mark)
    };
    text.graphemes(true).flat_map(move |mut rest| {
        std::iter::from_fn(move || {
            let mut pairs = rest.chars().zip(rest.char_indices().skip(1));
            let end = pairs.find(|&(before, (_, letter))| starts_anew(before, letter));
            let character;
            (character, rest) = rest.split_at(end.map_or(rest.len(), |(_, (at, _))| at));
            (!character.is_empty()).then_some(character)
        })
    })
}

/// `text` in quotes, escaped as Go's `%q` does.
pub(crate) fn quoted(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for character in text.chars() {
        let code = u32::from(character);
        let _ = match character {
            '"' | '\\' => write!(out, "\\{character}"),
            '\u{7}'..='\r' => write!(out, "\\{}", char::from(b"abtnvfr"[code as usize - 7])),
            ' '..='~' => out.write_char(character),
            '\0'..='\u{7f}' => write!(out, "\\x{code:02x}"),
            _ if is_printable(character) => out.write_char(character),
            '\u{80}'..='\u{ffff}' => write!(out, "\\u{code:04x}"),
            _ => write!(out, "\\U{code:08x}"),
        };
    }
    out.push('"');
    out
}

/// Whether it is written as itself in a quoted string.
pub fn is_printable(character: char) -> bool {
    let group = character.general_category_group();
    character == ' '
        || !matches!(group, GeneralCategoryGroup::Separator | GeneralCategoryGroup::Other)
}

/// "1 element", "2 elements".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
