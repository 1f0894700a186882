//! Recognises files that fail to parse because they are written for Terraform 0.11.

use crate::error::SyntaxError;
use crate::file::File;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::{self, *};

/// One error to replace all of `file`'s, if the first is 0.11 syntax and the file has no newer
/// syntax.
pub(crate) fn explain(file: &File) -> Option<SyntaxError> {
    let first = file.errors().first()?;
    let construct = construct(file, first)?;
    if file.has_modern_syntax() {
        return None;
    }
    Some(SyntaxError::new(
        first.span,
        format!("Terraform 0.11 syntax: {construct}"),
        format!(
            "{} If the module is written for 0.11, `tfhint upgrade` rewrites it.",
            first.detail
        )
        .trim_start(),
    ))
}

/// Names the 0.11 construct at `error`, if there is one.
fn construct(file: &File, error: &SyntaxError) -> Option<&'static str> {
    let tokens = file.tokens();
    let index = tokens.partition_point(|token| token.span.end <= error.span.start);
    let (before, rest) = tokens.split_at(index);
    let token = *rest.first()?;
    let previous = before.last().copied();
    let touches_number =
        previous.is_some_and(|p| p.kind == Number && p.span.end == token.span.start);
    let starts_line = previous.is_none_or(|p| matches!(p.kind, Newline | OpenBrace));
    let in_string = before.iter().map(quote_nesting).sum::<i32>() > 0;
    let kinds: Vec<TokenKind> = rest.iter().take(5).map(|token| token.kind).collect();
    Some(match kinds[..] {
        [Identifier, ..] if touches_number && in_string => "a name that starts with a digit",
        [Identifier, ..] if touches_number && file.slice(token.span).starts_with(['x', 'X']) => {
            "a hexadecimal number"
        }
        [Number, ..] if in_string && previous?.kind == Dot => "indexes chained with dots",
        [Star, ..] if in_string && previous?.kind == Dot => "one splat after another",
        [LineComment | Percent, ..] if in_string && previous?.kind == Dot => {
            "`.#` or `.%` for a length"
        }
        [OpenHeredoc, ..] if ends_on_text_line(file, token) => "a heredoc marker after the text",
        _ if in_string || !is_balanced(tokens) => return None,
        [Comma, ..] if follows_value(previous?) => "a comma between arguments",
        [OpenQuote, Text, CloseQuote, Equal | OpenBrace, ..] if starts_line => "a quoted name",
        [Dot, Identifier | Number, ..] if previous?.kind == Identifier => "a name with dots",
        [OpenBrace, ..] if matches!(previous?.kind, Identifier | CloseQuote) => {
            "a block where a value is needed"
        }
        [Newline, OpenBrace, ..] if previous?.kind != Equal => "a brace on a line of its own",
        [Identifier, Equal, ..] if follows_value(previous?) => "several arguments on one line",
        [CloseBrace | Newline, ..] if follows_value(previous?) && sets_argument(before) => {
            "a block's brace on a line with an argument"
        }
        _ => return None,
    })
}

fn follows_value(previous: Token) -> bool {
    matches!(previous.kind, CloseQuote | Number | Identifier | CloseBracket | CloseBrace)
}

/// Whether the last line of `tokens` has an `=`.
fn sets_argument(tokens: &[Token]) -> bool {
    tokens.iter().rev().take_while(|token| token.kind != Newline).any(|token| token.kind == Equal)
}

fn is_balanced(tokens: &[Token]) -> bool {
    tokens.iter().map(|token| token.kind.nesting()).sum::<i32>() == 0
}

fn quote_nesting(token: &Token) -> i32 {
    match token.kind {
        OpenQuote | OpenHeredoc => 1,
        CloseQuote | CloseHeredoc => -1,
        _ => 0,
    }
}

fn ends_on_text_line(file: &File, open: Token) -> bool {
    let marker = file.slice(open.span).trim_end().trim_start_matches(['<', '-']);
    let rest = file.slice(Span::new(open.span.end, file.text().len() as u32));
    rest.lines().any(|line| line.ends_with(marker) && line.trim() != marker)
}

/// Whether any value outside quotes is an expression, which 0.11 did not have.
pub(crate) fn has_newer_syntax(text: &str, tokens: &[Token]) -> bool {
    let mut quotes = 0;
    tokens.windows(2).any(|pair| {
        quotes += quote_nesting(&pair[0]);
        let is_bare_word =
            pair[1].kind == Identifier && !matches!(&text[pair[1].span.range()], "true" | "false");
        quotes == 0
            && (matches!(pair[0].kind, OpenParen | Question | FatArrow)
                || matches!(pair[0].kind, Equal | OpenBracket) && is_bare_word)
    })
}
