//! The comment that silences one finding.

use tfhint_config::{Diagnostic, Severity};
use tfhint_rules::{Rule, is_free_name};
use tfhint_syntax::{File, TextEdit, TokenKind};

/// Inserts the comment above the finding's line, or above the string or comment that holds that
/// line.
pub(super) fn comment(file: &File, found: &Diagnostic) -> Option<TextEdit> {
    let is_rule = found.severity != Severity::Error && Rule::find(found.rule).is_some();
    let is_policy = is_free_name(found.rule);
    if file.is_json() || !is_rule && !is_policy {
        return None;
    }
    let (mut line_start, mut open_strings) = (file.line_span(1).start, 0);
    for token in
        file.tokens().iter().take_while(|token| token.span.end <= found.location.span.start)
    {
        match token.kind {
            TokenKind::OpenQuote | TokenKind::OpenHeredoc => open_strings += 1,
            TokenKind::CloseQuote | TokenKind::CloseHeredoc => open_strings -= 1,
            TokenKind::Newline if open_strings == 0 => line_start = token.span.end,
            _ => {}
        }
    }
    let (indentation, line_end) = (file.indentation_at(line_start), file.line_end());
    let comment = format!("{indentation}# tfhint-ignore: {}{line_end}", found.rule);
    Some(TextEdit::insert(line_start, comment))
}
