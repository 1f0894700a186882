use tfhint_config::Argument;
use tfhint_syntax::{BinaryOperator, Expr, ExprKind, Shape, TemplateStyle, UnaryOperator};

use crate::context::Context;
use crate::edits::replace;

/// In `"1" + 2` the string is converted to a number first.
pub(crate) fn check<'a>(operand: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let Some(text) = operand.as_string() else { return };
    let outermost = std::iter::successors(Some(operand), |expr| {
        expr.parent_expr().filter(|parent| matches!(parent.kind(), ExprKind::Parenthesized(_)))
    });
    let Some((symbol, wants_bool)) = outermost.last().and_then(operator_around) else { return };
    let (literal, shape) = match text {
        _ if operand.template_style() != Some(TemplateStyle::Quoted) => return,
        "true" | "1" if wants_bool => ("true", Shape::Traversal),
        "false" | "0" if wants_bool => ("false", Shape::Traversal),
        _ if wants_bool || !is_number(text) => return,
        _ => (text, if text.starts_with('-') { Shape::Unary } else { Shape::Number }),
    };
    let kind = if wants_bool { "bool" } else { "number" };
    cx.report(operand, format!("`{symbol}` converts this string to a {kind}"))
        .detail(format!(
            "The quotes suggest text, but the operator works on {kind}s. Write `{literal}`."
        ))
        .safe_fix(format!("Write a {kind}"), replace(operand, literal, shape));
}

/// The operator that converts `operand`, and whether to a bool rather than a number.
fn operator_around(operand: Expr<'_>) -> Option<(&'static str, bool)> {
    use BinaryOperator::{And, Equal, NotEqual, Or};
    match operand.parent_expr()?.kind() {
        ExprKind::Binary { operator: Equal | NotEqual, .. } => None,
        ExprKind::Binary { operator, .. } => {
            Some((operator.symbol(), matches!(operator, And | Or)))
        }
        ExprKind::Unary { operator, .. } => {
            Some((operator.symbol(), operator == UnaryOperator::Not))
        }
        ExprKind::Conditional { condition, .. } if condition == operand => Some(("?", true)),
        _ => None,
    }
}

/// Whether the text reads as the same number without its quotes.
fn is_number(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    is_digits(whole) && is_digits(fraction) && exponent.parse::<i16>().is_ok()
}
