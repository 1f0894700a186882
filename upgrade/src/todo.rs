//! The comments that mark what a person must decide.

use tfhint_analyzer::Report;
use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_syntax::{Block, File, TextEdit, TokenKind};

use crate::names::UPGRADE_TODO;

const MARKER: &str = "# TF-UPGRADE-TODO: ";
/// Starts the further lines of a long comment.
const CONTINUATION: &str = "#   ";
const WIDTH: usize = 92;

/// The comment for `message`. Text in backticks stays on one line, so that it can be copied.
pub(crate) fn comment_lines(message: &str) -> Vec<String> {
    let (mut lines, mut line, mut in_code) = (Vec::new(), MARKER.trim_end().to_owned(), false);
    let is_break = |character: char| {
        in_code ^= character == '`';
        character == '\n' || character == ' ' && !in_code
    };
    for word in message.split(is_break).filter(|word| !word.is_empty()) {
        if line.len() + word.len() >= WIDTH && line.len() > MARKER.len() {
            lines.push(std::mem::replace(&mut line, CONTINUATION.to_owned()));
        } else {
            line.push(' ');
        }
        line.push_str(word);
    }
    lines.push(line);
    lines
}

/// Puts the comment above the line of `offset`, unless it is already there.
/// `offset` must be the start of a statement.
pub(crate) fn insertion(file: &File, offset: u32, message: &str) -> Option<TextEdit> {
    let start = file.line_span(file.line_number(offset)).start;
    let comment = comment_lines(message);
    let has_comment = |offset| {
        let above: Vec<_> = comments_above(file, offset).collect();
        comment.iter().all(|line| above.contains(&line.as_str()))
    };
    // A block that was on one line got the comment above it, and may have grown since.
    let around = file.statement_at(offset).and_then(|own| own.ancestors().find_map(Block::cast));
    if has_comment(offset) || around.is_some_and(|block| has_comment(block.span().start)) {
        return None;
    }
    let (indentation, end) = (file.indentation_at(offset), file.line_end());
    let lines = comment.iter().flat_map(|line| [indentation, line, end]);
    Some(TextEdit::insert(start, lines.collect::<String>()))
}

/// Whether there is such a comment above the argument or block at `offset`.
pub(crate) fn is_marked(file: &File, offset: u32) -> bool {
    let statement = file.statement_at(offset);
    // The `content` of a dynamic block is marked above that block.
    let content = statement.and_then(Block::cast).filter(|block| block.is("content"));
    let statement = content.and_then(|block| block.parent()?.parent()).or(statement);
    let start = statement.map_or(offset, |statement| statement.span().start);
    comments_above(file, start).any(|line| line.starts_with(MARKER))
}

/// The comment lines right above the line of `offset`, from the bottom up.
fn comments_above(file: &File, offset: u32) -> impl Iterator<Item = &str> {
    let above =
        file.text()[..file.line_span(file.line_number(offset)).start as usize].lines().rev();
    above.map(str::trim).take_while(|line| line.starts_with('#'))
}

/// A warning for each such comment in `file`.
pub(crate) fn warnings(file: &File) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> = Vec::new();
    let mut next_line = 0;
    for token in file.tokens().iter().filter(|token| token.kind == TokenKind::LineComment) {
        let (text, line) = (file.slice(token.span).trim_end(), file.line_number(token.span.start));
        if let Some(message) = text.strip_prefix(MARKER) {
            let at = Location::new(file, token.span);
            let summary = "The upgrade needs a decision here";
            found
                .push_mut(Diagnostic::new(Severity::Warning, UPGRADE_TODO, at, summary))
                .detail(message);
        } else if let (Some(more), Some(last)) = (text.strip_prefix(CONTINUATION), found.last_mut())
            && line == next_line
        {
            last.detail.extend([" ", more]);
        } else {
            continue;
        }
        next_line = line + 1;
    }
    found
}

/// How many places in a report of an upgrade need a decision.
pub fn decisions(report: &Report) -> usize {
    report.diagnostics.iter().filter(|found| found.rule == UPGRADE_TODO).count()
}
