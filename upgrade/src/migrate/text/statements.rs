//! Edits of whole arguments and blocks. They may leave extra blank lines, which a draft tidies.

use tfhint_syntax::{Block, Node, Span};

use super::blocks::is_meta;
use crate::current::edits::{Edits, comments_in};
use crate::todo;

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#') || line.trim_start().starts_with("//")
}

/// The lines of a statement. `None` if it shares them with more than a comment at the end.
fn own_lines(node: Node<'_>) -> Option<Span> {
    let (file, span) = (node.file(), node.span());
    let line = |offset| file.line_span(file.line_number(offset));
    let lines = line(span.start).to(line(span.end));
    let before = file.slice(Span::new(lines.start, span.start));
    let after = file.slice(Span::new(span.end, lines.end));
    (before.trim().is_empty() && (after.trim().is_empty() || is_comment(after))).then_some(lines)
}

/// A statement together with the comments above it and at its end.
pub(crate) fn extent(node: Node<'_>) -> Span {
    let (file, Some(lines)) = (node.file(), own_lines(node)) else { return node.span() };
    let above = (1..file.line_number(lines.start)).rev().map(|number| file.line_span(number));
    above.take_while(|line| is_comment(file.slice(*line))).last().unwrap_or(lines).to(lines)
}

/// `text` with the comments that stand around `node`, ending in a line end.
pub(crate) fn with_comments_of(node: Node<'_>, text: &str) -> String {
    let (file, span, extent) = (node.file(), node.span(), extent(node));
    let above = file.slice(Span::new(extent.start, span.start));
    format!("{above}{text}{}\n", file.slice(Span::new(span.end, extent.end)).trim_end())
}

/// Removes a statement with its comments, which the caller must put elsewhere.
pub(crate) fn cut(edits: &mut Edits, node: Node<'_>) {
    edits.replace_span(node.file(), extent(node), "");
}

/// Replaces a statement, but not the comments around it, by any number of lines.
pub(crate) fn replace(edits: &mut Edits, node: Node<'_>, text: &str) {
    match own_lines(node) {
        Some(_) => edits.replace(node, text),
        None => edits.replace(node, format!("\n{text}\n")),
    }
}

/// The comments in `span` that are not in any of `kept`, each on a line.
pub(crate) fn comments_outside(node: Node<'_>, span: Span, kept: &[Span]) -> String {
    let mut kept = kept.to_vec();
    kept.sort();
    let starts = [span.start].into_iter().chain(kept.iter().map(|span| span.end));
    let gaps = starts.zip(kept.iter().map(|span| span.start).chain([span.end]));
    let gaps = gaps.map(|(start, end)| Span::new(start, end)).filter(|gap| !gap.is_empty());
    gaps.flat_map(|gap| comments_in(node.file(), gap)).flat_map(|text| [text, "\n"]).collect()
}

pub(crate) fn todo_lines(message: &str) -> String {
    todo::comment_lines(message).into_iter().map(|line| line + "\n").collect()
}

/// `code` as comments. The comments in it stay as they are.
pub(crate) fn commented(code: &str, indentation: &str) -> String {
    let line = |line: &str| match line.strip_prefix(indentation).unwrap_or(line) {
        line if is_comment(line) => format!("{}\n", line.trim()),
        line => format!("{}\n", format!("# {line}").trim_end()),
    };
    code.lines().map(line).collect()
}

/// Turns a statement into comments, below a TODO.
pub(crate) fn comment_out(edits: &mut Edits, node: Node<'_>, message: &str) {
    let (file, span) = (node.file(), own_lines(node).unwrap_or(node.span()));
    let code = commented(file.slice(span), file.indentation_at(span.start));
    let gap = if extent(node).start < span.start { "" } else { "\n" };
    edits.replace_span(file, span, format!("{gap}{}{code}\n", todo_lines(message)));
}

/// Adds lines after the arguments at the start of a block.
pub(crate) fn add_argument(edits: &mut Edits, holder: Block<'_>, lines: &str) {
    let first_block = holder.body().blocks().next().map_or(u32::MAX, |block| block.span().start);
    let leading = holder.body().attributes().filter(|argument| {
        argument.span().start < first_block
            && !matches!(argument.name().text(), "depends_on" | "tags")
    });
    match leading.last().and_then(|last| own_lines(*last)) {
        Some(last) => edits.replace_span(holder.file(), Span::empty(last.end), lines),
        None => match holder.body().blocks().next().filter(|block| own_lines(**block).is_some()) {
            Some(first) => edits.replace_span(
                holder.file(),
                Span::empty(extent(*first).start),
                format!("{lines}\n"),
            ),
            None => edits.append_to(holder, lines),
        },
    }
}

/// Adds lines at the end of a block, but before `lifecycle` and its like.
pub(crate) fn add_block(edits: &mut Edits, holder: Block<'_>, lines: &str) {
    match holder.body().blocks().find(|block| is_meta(block.keyword().text())) {
        Some(meta) => {
            let at = Span::empty(extent(*meta).start);
            edits.replace_span(holder.file(), at, format!("\n{lines}\n"));
        }
        None => edits.append_to(holder, &format!("\n{lines}")),
    }
}
