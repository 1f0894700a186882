//! Builds the text edits that fixes are made of.

use tfhint_syntax::{
    Block, Expr, File, Node, Shape, Span, Splat, TextEdit, Token, TokenKind, needs_parentheses,
};

/// Puts `text`, of the given shape, in the place of `expr`.
pub(crate) fn replace(expr: Expr<'_>, text: &str, shape: Shape) -> Vec<TextEdit> {
    parenthesized_if_needed(expr, shape, vec![TextEdit::replace(expr.span(), text)])
}

/// Adds parentheses to `edits`, which turn `expr` into text of this shape, if its place needs them.
pub(crate) fn parenthesized_if_needed(
    expr: Expr<'_>,
    shape: Shape,
    edits: Vec<TextEdit>,
) -> Vec<TextEdit> {
    if !needs_parentheses(expr, shape) {
        return edits;
    }
    let Span { start, end } = expr.span();
    [vec![TextEdit::insert(start, "(")], edits, vec![TextEdit::insert(end, ")")]].concat()
}

pub(crate) fn has_comment(file: &File, span: Span) -> bool {
    file.tokens_in(span).iter().any(|token| token.kind.is_comment())
}

/// The text between the end of one node and the start of another.
pub(crate) fn between(first: Expr<'_>, second: Expr<'_>) -> Span {
    Span::new(first.span().end, second.span().start)
}

/// Replaces the code in `span` with `text`. Comments stay, and `text` takes the place of the first
/// token that is not one.
pub(crate) fn replace_code(file: &File, span: Span, text: &str) -> Vec<TextEdit> {
    if !has_comment(file, span) {
        return vec![TextEdit::replace(span, text)];
    }
    let code = file.tokens_in(span).iter().filter(|token| is_code(token));
    code.enumerate()
        .map(|(index, token)| TextEdit::replace(token.span, if index == 0 { text } else { "" }))
        .collect()
}

fn is_code(token: &Token) -> bool {
    !token.kind.is_comment() && token.kind != TokenKind::Newline
}

/// Turns `.*` into `[*]`. An index after the splat would then apply to each item, so the splat gets
/// parentheses. `None` inside another splat, where parentheses cannot be written.
pub(crate) fn modern_splat(splat: Splat<'_>) -> Option<Vec<TextEdit>> {
    let edits = replace_code(splat.file(), splat.operator(), "[*]");
    if splat.expr().postfix().is_none() {
        return Some(edits);
    }
    (!is_in_splat(splat.expr())).then(|| parenthesized_if_needed(splat.expr(), Shape::Splat, edits))
}

/// Whether `expr` is applied to each item of a splat, as `.b` is in `a[*].b`.
pub(crate) fn is_in_splat(expr: Expr<'_>) -> bool {
    enclosing_splat(expr).is_some()
}

pub(crate) fn enclosing_splat(expr: Expr<'_>) -> Option<Splat<'_>> {
    let chain_end = std::iter::successors(Some(expr), |expr| expr.postfix()).last()?;
    Splat::cast(chain_end.parent()?).filter(|splat| splat.each() == chain_end)
}

/// Removes an argument or a block, with its lines if it has them to itself.
pub(crate) fn remove_item(item: Node<'_>) -> Vec<TextEdit> {
    let (file, span) = (item.file(), item.span());
    vec![TextEdit::delete(
        whole_lines(file, span)
            .map_or(with_blanks_after(file, span), |lines| with_gap(file, lines)),
    )]
}

/// Removes an argument, and leaves the comments that were inside it on lines of their own.
pub(crate) fn remove_item_keeping_comments(item: Node<'_>) -> Vec<TextEdit> {
    let (file, span) = (item.file(), item.span());
    if !has_comment(file, span) {
        return remove_item(item);
    }
    let line_end = file.line_span(file.line_number(span.end)).end;
    let comments =
        file.tokens_in(Span::new(span.start, line_end)).iter().filter(|t| t.kind.is_comment());
    let new_line = format!("{}{}", file.line_end(), file.indentation_at(span.start));
    let (mut edits, mut position) = (Vec::new(), span.start);
    for comment in
        comments.take_while(|comment| comment.span.start <= with_blanks_after(file, span).end)
    {
        let separator = if edits.is_empty() { "" } else { &new_line };
        edits.push(TextEdit::replace(Span::new(position, comment.span.start), separator));
        position = comment.span.end;
    }
    edits.extend((position < span.end).then(|| TextEdit::delete(Span::new(position, span.end))));
    edits
}

/// Removes a comment with the blanks before it, and with its line if it has one to itself.
pub(crate) fn remove_comment(file: &File, comment: Span) -> Vec<TextEdit> {
    let code_end = file.text()[..comment.start as usize].trim_end_matches([' ', '\t']).len();
    vec![TextEdit::delete(
        whole_lines(file, comment).unwrap_or(Span::new(code_end as u32, comment.end)),
    )]
}

/// Removes one entry of a list with its comma, and no comment.
pub(crate) fn remove_entry(entry: Expr<'_>) -> Vec<TextEdit> {
    let (file, span) = (entry.file(), entry.span());
    let is_comma = |token: &&Token| token.kind == TokenKind::Comma;
    let next = file.tokens_in(Span::new(span.end, u32::MAX)).iter().find(|token| is_code(token));
    let previous = file.tokens_in(Span::new(0, span.start)).last();
    let removal =
        |span| TextEdit::delete(whole_lines(file, span).unwrap_or(with_blanks_after(file, span)));
    match (next.filter(is_comma), previous.filter(is_comma)) {
        (Some(comma), _) if with_blanks_after(file, span).end == comma.span.start => {
            vec![removal(span.to(comma.span))]
        }
        (Some(comma), _) => vec![removal(span), removal(comma.span)],
        (None, Some(comma)) => vec![TextEdit::delete(comma.span.to(span))],
        (None, None) => vec![removal(span)],
    }
}

fn with_blanks_after(file: &File, span: Span) -> Span {
    let rest = &file.text()[span.end as usize..];
    let blanks = rest.len() - rest.trim_start_matches([' ', '\t']).len();
    Span::new(span.start, span.end + blanks as u32)
}

/// The lines of `span`, if nothing else is on them.
fn whole_lines(file: &File, span: Span) -> Option<Span> {
    let first = file.line_span(file.line_number(span.start));
    let last = file.line_span(file.line_number(span.end));
    let is_blank = |start, end| file.slice(Span::new(start, end)).chars().all(char::is_whitespace);
    (is_blank(first.start, span.start) && is_blank(span.end, last.end)).then(|| first.to(last))
}

/// Extends `lines` over an empty line that would be left doubled, or at the edge of a block.
fn with_gap(file: &File, lines: Span) -> Span {
    let first = file.line_number(lines.start);
    let above = if first > 1 { file.line_span(first - 1) } else { Span::empty(lines.start) };
    let below = if (lines.end as usize) < file.text().len() {
        file.line_span(file.line_number(lines.end))
    } else {
        Span::empty(lines.end)
    };
    let (text_above, text_below) = (file.slice(above).trim(), file.slice(below).trim());
    if text_below.is_empty()
        && !below.is_empty()
        && (text_above.is_empty() || text_above.ends_with('{'))
    {
        lines.to(below)
    } else if text_above.is_empty() && (text_below.is_empty() || text_below == "}") {
        above.to(lines)
    } else {
        lines
    }
}

/// Adds an argument to a block: after a leading `description`, or else first.
pub fn add_argument(block: Block<'_>, argument: &str) -> Option<Vec<TextEdit>> {
    let (file, body) = (block.file(), block.body().span());
    let outer = format!("{}{}", file.line_end(), file.indentation_at(block.span().start));
    let first = block.body().attributes().next();
    let line_of = |offset| file.line_number(offset);
    if line_of(body.start) == line_of(first.map_or(body.end, |first| first.span().start)) {
        let inside = Span::new(body.start + 1, body.end - 1);
        let old = Some(file.slice(inside).trim())
            .filter(|old| !old.is_empty())
            .map(|old| format!("{outer}  {old}"));
        return Some(vec![TextEdit::replace(
            inside,
            format!("{outer}  {argument}{}{outer}", old.unwrap_or_default()),
        )]);
    }
    let description = first.filter(|first| first.name().text() == "description");
    let below = file
        .line_span(line_of(description.map_or(body.start, |description| description.span().end)))
        .end;
    let indentation = first.map_or("  ", |first| file.indentation_at(first.span().start));
    (below < body.end).then(|| {
        vec![TextEdit::insert(below, format!("{indentation}{argument}{}", file.line_end()))]
    })
}
