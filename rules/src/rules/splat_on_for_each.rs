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
    cx.report(expr, format!("`{name}` is a map, so the splat does not go through its instances"))
        .detail(format!("A splat wraps a map in a list of one. Write `values({name})[*]`."))
        .related(for_each.name(), "this makes it a map")
        .unsafe_fix("Splat the values", edits);
}
