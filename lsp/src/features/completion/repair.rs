//! Makes half-typed code parse, so that the tree can say where the cursor is.

use tfhint_syntax::{Attribute, Block, File, Span, TokenKind};

use super::items::Style;
use crate::workspace::view::node_at;

/// Stands in for the word at the cursor.
pub(super) const PLACEHOLDER: &str = "tfhint_cursor";
/// The most closing braces that are added for unclosed blocks.
const MAX_OPEN_BLOCKS: usize = 4;

/// A file with the placeholder at `offset`.
pub(super) struct Spot {
    pub(super) file: File,
    pub(super) offset: u32,
    /// What a suggestion replaces, in the file as it was typed.
    pub(super) word: Span,
    pub(super) style: Style,
}

/// The name around `offset`, with the `::` of a function's namespace.
pub(super) fn word_at(file: &File, offset: u32) -> Span {
    let is_in_word =
        |character: char| character.is_alphanumeric() || matches!(character, '_' | '-');
    let (mut before, after) = file.text().split_at(offset as usize);
    before = before.trim_end_matches(is_in_word);
    while let Some(namespace) = before.strip_suffix("::") {
        before = namespace.trim_end_matches(is_in_word);
    }
    // A name does not start with a minus.
    let start =
        offset as usize - file.text()[before.len()..offset as usize].trim_start_matches('-').len();
    Span::of(start..file.text().len() - after.trim_start_matches(is_in_word).len())
}

/// The file with `word` replaced by the placeholder, and brackets closed so that its block parses.
/// Falls back to the first attempt in which at least the word's argument parses.
pub(super) fn repaired(file: &File, word: Span) -> Option<File> {
    let line = file.line_span(file.line_number(word.end));
    let line_end = line.start + file.slice(line).trim_end().len() as u32;
    let line_end = line_end.max(word.end);
    let (before, after) = (file.slice(Span::new(0, word.start)), &file.text()[line_end as usize..]);
    let rest = file.slice(Span::new(word.end, line_end));
    let closing = closers(file, Span::new(line.start, word.start));
    let endings = [
        rest.to_owned(),
        format!(" = null{rest}"),
        format!("{rest}{}", closers(file, Span::new(line.start, line_end))),
        format!(" : null{rest}"),
        closing.clone(),
        format!(" : null{closing}"),
    ];
    let mut fallback = None;
    for open_blocks in 0..=MAX_OPEN_BLOCKS {
        for ending in &endings {
            let braces = "\n}".repeat(open_blocks);
            let attempt =
                File::parse(file.path(), format!("{before}{PLACEHOLDER}{ending}{braces}{after}"));
            match is_sound_at(&attempt, word.start) {
                Some(true) => return Some(attempt),
                Some(false) => _ = fallback.get_or_insert(attempt),
                None => {}
            }
        }
    }
    fallback
}

/// Whether the top-level item at `offset` has no error. `None` if `offset` is not in an argument
/// or a block's header.
fn is_sound_at(file: &File, offset: u32) -> Option<bool> {
    let node = node_at(file, offset).filter(|node| node.source().contains(PLACEHOLDER))?;
    let is_header =
        node.parent().and_then(Block::cast).is_some_and(|block| *block.keyword() == node);
    node.ancestors().find_map(Attribute::cast).map(drop).or(is_header.then_some(()))?;
    let item = node.ancestors().filter(|node| node.parent().is_some()).last()?.span();
    Some(!file.errors().iter().any(|error| {
        let mut places = std::iter::once(error.span).chain(error.cause.map(|(span, _)| span));
        places.any(|span| item.start <= span.start && span.start <= item.end)
    }))
}

/// What closes the brackets and strings that `span` leaves open.
pub(super) fn closers(file: &File, span: Span) -> String {
    use TokenKind::*;
    let mut open = Vec::new();
    for token in file.tokens_in(span) {
        match token.kind {
            OpenParen => open.push(')'),
            OpenBracket => open.push(']'),
            OpenBrace | OpenInterpolation | OpenDirective => open.push('}'),
            OpenQuote => open.push('"'),
            CloseParen | CloseBracket | CloseBrace | CloseSequence | CloseQuote => _ = open.pop(),
            _ => {}
        }
    }
    open.into_iter().rev().collect()
}
