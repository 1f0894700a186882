use tfhint_config::Argument;
use tfhint_syntax::{Expr, ExprKind, ObjectItem, Shape, Span, TemplateStyle, TextEdit};

use crate::context::Context;
use crate::edits::{has_comment, parenthesized_if_needed};
use crate::wording::name_or;

/// `"${x}"` is `x`.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let ExprKind::Template(template) = expr.kind() else { return };
    let Some(inner) = template.sole_interpolation() else { return };
    if expr.template_style() != Some(TemplateStyle::Quoted) || expr.file().is_json() {
        return;
    }
    let edits = unwrap(expr, inner);
    let is_key = expr.parent().and_then(ObjectItem::cast).is_some_and(|item| item.key() == expr);
    cx.report(expr, "The quotes and `${ }` around this expression do nothing")
        .detail(format!(
            "Write {} {}. A string that holds only one interpolation has the value of \
             that expression, and does not even convert it to a string.",
            name_or(inner, "the expression"),
            if is_key { "in parentheses instead" } else { "without them" }
        ))
        .safe_fix("Remove the quotes and `${ }`", edits);
}

fn unwrap(expr: Expr<'_>, inner: Expr<'_>) -> Option<Vec<TextEdit>> {
    let [_, open, .., close, _] = expr.file().tokens_in(expr.span()) else { return None };
    let (before, after) = (
        Span::new(open.span.end, inner.span().start),
        Span::new(inner.span().end, close.span.start),
    );
    let ends_in_heredoc = inner.descendants().any(|part| {
        part.template_style() == Some(TemplateStyle::Heredoc) && part.span().end == inner.span().end
    });
    let keeps_layout =
        has_comment(expr.file(), before) || has_comment(expr.file(), after) || ends_in_heredoc;
    let kept = if keeps_layout { before.to(after) } else { inner.span() };
    let (prefix, suffix) =
        (Span::new(expr.span().start, kept.start), Span::new(kept.end, expr.span().end));
    let edits = vec![TextEdit::delete(prefix), TextEdit::delete(suffix)];
    Some(parenthesized_if_needed(expr, Shape::of_text(inner, kept), edits))
}
