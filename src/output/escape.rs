//! Keeps users' text from being taken for commands by a terminal or a CI runner.

use std::borrow::Cow;
use std::io::{self, Write};

/// Azure Pipelines and GitHub Actions obey these anywhere in a line.
const COMMAND_STARTS: [&str; 2] = ["##[", "##vso["];

/// Controls, and what reorders or breaks a line.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Escapes what a terminal or a CI runner could take for a command, in one line of text.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable)
        && !text.contains("##")
        && !text.trim_start().starts_with("::")
    {
        return text.into();
    }
    let escape = |character: char| {
        if is_unprintable(character) {
            character.escape_default().to_string()
        } else {
            character.into()
        }
    };
    let mut escaped: String = text.chars().map(escape).collect();
    for start in COMMAND_STARTS {
        escaped = escaped.replace(start, &start.replacen("##", "#\\#", 1));
    }
    // A workflow command of GitHub's starts a line.
    if escaped.trim_start().starts_with("::") {
        escaped = escaped.replacen("::", "\\::", 1);
    }
    escaped.into()
}

/// Like [`printable`] for source lines, but keeps the length so that columns stay right.
pub(super) fn harmless(text: &str) -> String {
    let stand_in = |character: char| match (character, character.len_utf8()) {
        ('\n' | '\t', _) => character,
        _ if !is_unprintable(character) => character,
        (_, 1) => '?',
        (_, 2) => '¿',
        _ => char::REPLACEMENT_CHARACTER,
    };
    let text: String = text.replace("\r\n", " \n").chars().map(stand_in).collect();
    COMMAND_STARTS
        .iter()
        .fold(text, |text, start| text.replace(start, &start.replacen("##", "#?", 1)))
}

/// Escapes JSON strings so that they parse unchanged but hold no terminal or CI command.
pub(super) struct JsonStrings;

impl serde_json::ser::Formatter for JsonStrings {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().fold(true, |is_plain, byte| is_plain & (byte < 0x7f) & (byte != b'#')) {
            return out.write_all(text.as_bytes());
        }
        text.char_indices().try_for_each(|(offset, character)| {
            if is_unprintable(character)
                || COMMAND_STARTS.iter().any(|start| text[offset..].starts_with(start))
            {
                write!(out, "\\u{:04x}", u32::from(character))
            } else {
                out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes())
            }
        })
    }
}
