use tfhint_config::{Argument, Repetition};
use tfhint_syntax::{Expr, ExprKind, TextEdit};

use crate::context::Context;

/// With `for_each`, `r[*]` is a list that holds one map, not a list of instances.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let ExprKind::Splat(splat) = expr.kind() else { return };
    let base = splat.base();
    let Some(target) = cx.module.target(base.unwrapped()) else { return };
    let Repetition::ForEach(for_each) = target.repetition() else { return };
    let edits = vec![
        TextEdit::insert(base.span().start, "values("),
        TextEdit::insert(base.span().end, ")"),
    ];
    let name = target.describe();
    cx.report(
        expr,
        format!("`{name}` uses `for_each`, so a splat does not iterate over its instances"),
    )
    .detail(format!(
        "The instances form a map, and a splat only wraps a map in a one-element list. Write \
         `values({name})[*]`."
    ))
    .related(for_each.name(), "`for_each` makes the instances a map")
    .unsafe_fix("Apply the splat to `values(…)`", edits);
}
