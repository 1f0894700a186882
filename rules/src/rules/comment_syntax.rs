use tfhint_config::Location;
use tfhint_syntax::{File, Span, TextEdit, Token, TokenKind};

use crate::context::Context;

/// A comment that starts with `//`, or a `/* */` comment of several lines.
pub(crate) fn check<'a>(file: &'a File, cx: &mut Context<'_, 'a>) {
    for (index, token) in
        file.tokens().iter().enumerate().filter(|(_, token)| token.kind.is_comment())
    {
        let (text, opening) =
            (file.slice(token.span), Span::new(token.span.start, token.span.start + 2));
        let edits = if text.starts_with("//") {
            Some(vec![TextEdit::replace(opening, "#")])
        } else if token.kind == TokenKind::BlockComment && text.contains('\n') {
            stands_alone(file, index).then(|| line_comments(file, *token)).flatten()
        } else {
            continue;
        };
        cx.report(
            Location::new(file, opening),
            format!("This comment starts with `{}`", file.slice(opening)),
        )
        .detail("Terraform's style guide starts each comment line with `#`.")
        .safe_fix("Use `#`", edits);
    }
}

/// Whether no code shares a line with the comment. Otherwise `#` lines would split that code.
fn stands_alone(file: &File, index: usize) -> bool {
    let is_edge = |token: Option<&Token>| {
        token.is_none_or(|token| matches!(token.kind, TokenKind::Newline | TokenKind::End))
    };
    is_edge(file.tokens()[..index].last()) && is_edge(file.tokens().get(index + 1))
}

fn line_comments(file: &File, comment: Token) -> Option<Vec<TextEdit>> {
    let text = std::str::from_utf8(file.bytes().get(comment.span.range())?).ok()?;
    let inner = text.strip_prefix("/*")?.strip_suffix("*/")?.trim_matches('*');
    let mut lines: Vec<_> = inner.lines().map(str::trim_end).collect();
    let first = lines.first().map(|first| first.trim_start()).filter(|first| !first.is_empty());
    lines.drain(..1);
    lines.pop_if(|last| last.is_empty());
    let written = || lines.iter().filter(|line| !line.is_empty());
    let has_stars = written().all(|line| line.trim_start().starts_with('*'));
    let margin = written()
        .map(|line| line.len() - line.trim_start_matches([' ', '\t']).len())
        .min()
        .unwrap_or(0);
    let rest =
        lines.iter().map(|line| match line.trim_start().strip_prefix('*').filter(|_| has_stars) {
            Some(starred) => starred.strip_prefix(' ').unwrap_or(starred),
            None => line.get(margin..).unwrap_or_default(),
        });
    let lines: Vec<_> = first
        .into_iter()
        .chain(rest)
        .map(|line| format!("# {line}").trim_end().to_owned())
        .collect();
    let line_start = format!("{}{}", file.line_end(), file.indentation_at(comment.span.start));
    let text = if lines.is_empty() { "#".to_owned() } else { lines.join(&line_start) };
    Some(vec![TextEdit::replace(comment.span, text)])
}
