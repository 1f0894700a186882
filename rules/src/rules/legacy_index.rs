use tfhint_config::Argument;
use tfhint_syntax::{Expr, ExprKind, MAX_NESTING, Span, TextEdit};

use crate::context::Context;
use crate::edits::{between, enclosing_splat, modern_splat, replace_code};

/// `list.0` is an older spelling of `list[0]`.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let ExprKind::Index { base, key, legacy: true } = expr.kind() else { return };
    let step = Span::new(base.span().end, key.span().end);
    let edits = brackets(expr, base, key);
    cx.report(
        tfhint_config::Location::new(expr.file(), step),
        "A dot before an index is Terraform 0.11 syntax",
    )
    .detail(format!(
        "Write `[{}]`, which cannot be taken for an attribute or a decimal.",
        key.source()
    ))
    .safe_fix("Use square brackets", edits);
}

fn brackets(expr: Expr<'_>, base: Expr<'_>, key: Expr<'_>) -> Option<Vec<TextEdit>> {
    // Each index looks at all that follow it, so a very long chain would take quadratic time.
    if std::iter::successors(Some(expr), |step| step.postfix()).nth(MAX_NESTING).is_some() {
        return None;
    }
    let mut edits = replace_code(expr.file(), between(base, key), "[");
    edits.push(TextEdit::insert(key.span().end, "]"));
    // `a.*.b.0` indexes each item but `a.*.b[0]` indexes the result, so `.*` must become `[*]` too.
    if let Some(splat) = enclosing_splat(expr).filter(|splat| splat.is_legacy()) {
        edits.extend(modern_splat(splat)?);
    }
    Some(edits)
}
