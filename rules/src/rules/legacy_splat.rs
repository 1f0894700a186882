use tfhint_config::{Argument, Location};
use tfhint_syntax::{Expr, ExprKind};

use crate::context::Context;
use crate::edits::modern_splat;

/// `list.*.id` is an older spelling of `list[*].id`.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let ExprKind::Splat(splat) = expr.kind() else { return };
    if !splat.is_legacy() {
        return;
    }
    cx.report(
        Location::new(expr.file(), splat.operator()),
        "`.*` is the Terraform 0.11 form of `[*]`",
    )
    .detail(
        "Write `[*]`. The two differ when an index follows: `a.*.b[0]` indexes the resulting \
         list, while `a[*].b[0]` indexes the `b` of each item.",
    )
    .safe_fix("Use `[*]`", modern_splat(splat));
}
