use tfhint_config::Argument;
use tfhint_syntax::BinaryOperator::{Equal, NotEqual};
use tfhint_syntax::{Expr, ExprKind, TextEdit};

use super::constant_comparison;
use crate::context::Context;
use crate::edits::replace_code;
use crate::wording::code;

/// `x == []` is false for an empty list or set, whatever is known about the type of `x`.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let ExprKind::Binary { operator: operator @ (Equal | NotEqual), left, right } = expr.kind()
    else {
        return;
    };
    let is_empty = |side: Expr<'a>| side.as_tuple().is_some_and(|mut items| items.next().is_none());
    let (other, empty) = if is_empty(right) { (left, right) } else { (right, left) };
    let is_reported = || {
        cx.is_on(expr.file(), "constant-comparison")
            && constant_comparison::never_equal([left, right], cx).is_some()
    };
    if !is_empty(empty) || is_reported() {
        return;
    }
    let mut edits = replace_code(expr.file(), empty.span(), "0");
    edits.push(TextEdit::insert(other.span().start, "length("));
    edits.push(TextEdit::insert(other.span().end, ")"));
    cx.report(expr, "A comparison with `[]` does not recognize an empty list")
        .detail(format!(
            "`[]` is a tuple, so it never equals a list or a set, even an empty one. Write \
             `length({}) {} 0`.",
            code(other),
            operator.symbol()
        ))
        .unsafe_fix("Compare the length with 0", edits);
}
