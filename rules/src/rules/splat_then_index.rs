use tfhint_config::language::is_guarded;
use tfhint_config::{Applicability, Argument, Repetition};
use tfhint_syntax::{Expr, ExprKind, Shape, Span, Splat, TextEdit};

use crate::context::Context;
use crate::edits::{has_comment, is_in_splat, parenthesized_if_needed};
use crate::wording::code;

/// `r.*.id[0]` builds a whole list to take one item.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let (list, key, wraps) = match expr.kind() {
        ExprKind::Index { base, key, .. } => (base, key, false),
        ExprKind::Call(call) => match call.arguments_if_named("element") {
            Some([list, key]) => (list, key, true),
            None => return,
        },
        _ => return,
    };
    let ExprKind::Splat(splat) = list.unwrapped().kind() else { return };
    let has_inner_splat =
        splat.each().descendants().any(|step| matches!(step.kind(), ExprKind::Splat(_)));
    if has_inner_splat || is_in_splat(expr) || !is_list(splat.base(), cx) {
        return;
    }
    let is_safe = !wraps && fails_alike(expr, splat, cx);
    let applicability = if is_safe { Applicability::Safe } else { Applicability::Unsafe };
    let wrapping = if wraps {
        " `element` also wraps around past the end of the list, which hides a wrong index. Keep \
         `element` if you rely on that."
    } else {
        ""
    };
    let detail = format!(
        "Write the index first, as in `{}[{}]`, and then the attribute.{wrapping}",
        code(splat.base()),
        code(key)
    );
    cx.report(expr, "This splat builds a whole list only to take one item from it")
        .detail(detail)
        .with_fix(
            applicability,
            "Index before reading the attribute",
            index_first(expr, splat, key),
        );
}

/// A splat also takes a set or a single value, which an index does not.
fn is_list<'a>(base: Expr<'a>, cx: &Context<'_, 'a>) -> bool {
    let has_count = cx
        .module
        .target(base)
        .is_some_and(|target| matches!(target.repetition(), Repetition::Count(_)));
    has_count || cx.value(base).is_some_and(|value| value.ty().is_list() || value.ty().is_tuple())
}

fn fails_alike<'a>(expr: Expr<'a>, splat: Splat<'a>, cx: &Context<'_, 'a>) -> bool {
    // A splat fails if any item lacks the attribute, and `try` then falls back. An index reads one
    // item.
    let has_count = cx
        .module
        .target(splat.base())
        .is_some_and(|target| matches!(target.repetition(), Repetition::Count(_)));
    let reads_one_attribute = splat.item().postfix().is_none_or(|step| step == splat.each());
    !is_guarded(expr) || has_count && reads_one_attribute
}

fn index_first(expr: Expr<'_>, splat: Splat<'_>, key: Expr<'_>) -> Option<Vec<TextEdit>> {
    if has_comment(expr.file(), expr.span()) {
        return None;
    }
    let edits = vec![
        TextEdit::delete(Span::new(expr.span().start, splat.span().start)),
        TextEdit::replace(splat.operator(), format!("[{}]", key.source())),
        TextEdit::delete(Span::new(splat.span().end, expr.span().end)),
    ];
    let shape = if Shape::of(splat.expr()) == Shape::Multiline {
        Shape::Multiline
    } else {
        Shape::of(splat.each())
    };
    Some(parenthesized_if_needed(
        expr,
        if shape == Shape::Closed { Shape::Traversal } else { shape },
        edits,
    ))
}
