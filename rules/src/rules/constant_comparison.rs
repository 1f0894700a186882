use tfhint_config::Argument;
use tfhint_syntax::BinaryOperator::{
    self, Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual,
};
use tfhint_syntax::{Expr, ExprKind, Shape, TextEdit, UnaryOperator};
use tfhint_values::{Type, TypeKind, Value};

use crate::context::Context;
use crate::edits::{between, replace, replace_code};
use crate::wording::{code, name_or};

/// A comparison whose result is the same for every input.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let ExprKind::Binary { operator, left, right } = expr.kind() else { return };
    if matches!(operator, Equal | NotEqual)
        && different_types(expr, operator, [left, right], cx).is_some()
    {
        return;
    }
    if negative_length(expr, operator, left, right, cx).is_none() {
        negative_length(expr, mirrored(operator), right, left, cx);
    }
}

fn different_types<'a>(
    expr: Expr<'a>,
    operator: BinaryOperator,
    sides: [Expr<'a>; 2],
    cx: &mut Context<'_, 'a>,
) -> Option<()> {
    let (a, b) = never_equal(sides, cx)?;
    let caveat = if a.is_not_null() || b.is_not_null() { "" } else { ", unless both are null" };
    let summary = format!("This comparison is always {}{caveat}", operator == NotEqual);
    let origins = sides.map(|side| cx.analysis.type_origin(side));
    let fix = intended(sides[0], a, sides[1], b).or_else(|| intended(sides[1], b, sides[0], a));
    let finding = cx.report(expr, summary);
    finding.detail(explanation(operator, sides, [a, b]));
    for (origin, value) in origins.into_iter().zip([a, b]) {
        finding.related(origin, format!("{} comes from here", value.ty().with_article()));
    }
    if let Some((title, edits)) = fix {
        finding.unsafe_fix(title, edits);
    }
    Some(())
}

/// Says how the two types differ, and what to write instead.
fn explanation(operator: BinaryOperator, sides: [Expr<'_>; 2], values: [&Value; 2]) -> String {
    let name = |side: Expr<'_>, description| match side.source() {
        empty @ ("[]" | "{}") => format!("`{empty}`"),
        _ => name_or(side, description),
    };
    let (left, right) = (name(sides[0], "The left side"), name(sides[1], "the right side"));
    let [a, b] = values.map(|value| value.ty().with_article());
    let contents = match values[0].ty().kind() {
        _ if a != b => "",
        TypeKind::Object(_) => " with other attributes or attribute types",
        TypeKind::Tuple(_) => " with another length or other element types",
        _ => " with another element type",
    };
    let symbol = operator.symbol();
    let is_empty = |side: usize| matches!(sides[side].source(), "[]" | "{}");
    let collection =
        (0..2).find(|&side| is_empty(1 - side) && values[side].ty().element().is_some());
    let advice = match collection {
        Some(side) => format!("Write `length({}) {symbol} 0`.", code(sides[side])),
        None => format!("`{symbol}` does not convert types, so give both sides the same type."),
    };
    format!("{left} is {a} and {right} is {b}{contents}, so they are never equal. {advice}")
}

/// The values of the two sides, if their types are certain to differ.
pub(super) fn never_equal<'r, 'a>(
    sides: [Expr<'a>; 2],
    cx: &Context<'r, 'a>,
) -> Option<(&'r Value, &'r Value)> {
    let (a, b) = (cx.value(sides[0])?, cx.value(sides[1])?);
    // A literal list or map in a local value may be edited later, and then have a matching type.
    let is_editable = a.is_known() && b.is_known();
    let may_be_equal = a.is_null()
        || b.is_null()
        || may_match(a.ty(), b.ty(), is_editable)
        || !sides.iter().all(|&side| cx.analysis.is_type_certain(side));
    (!may_be_equal).then_some((a, b))
}

/// Whether values of these types can be equal, for some choice of each `any`.
fn may_match(a: &Type, b: &Type, is_editable: bool) -> bool {
    let parts_match = || a.parts().iter().zip(b.parts()).all(|(a, b)| may_match(a, b, is_editable));
    match (a.kind(), b.kind()) {
        _ if a == b || a.is_dynamic() || b.is_dynamic() => true,
        (TypeKind::Tuple(x), TypeKind::Tuple(y)) => {
            is_editable || x.len() == y.len() && parts_match()
        }
        (TypeKind::Object(x), TypeKind::Object(y)) => {
            is_editable || x.names().eq(y.names()) && parts_match()
        }
        _ => a.keyword() == b.keyword() && parts_match(),
    }
}

/// How to write `literal` so that it has the type of `other`.
fn intended(
    other: Expr<'_>,
    other_value: &Value,
    literal: Expr<'_>,
    value: &Value,
) -> Option<(&'static str, Vec<TextEdit>)> {
    let wrap = |expr: Expr<'_>, function: &str| {
        vec![
            TextEdit::insert(expr.span().start, format!("{function}(")),
            TextEdit::insert(expr.span().end, ")"),
        ]
    };
    let ty = other_value.ty();
    let converted = value.convert(ty).ok().filter(|_| value.is_wholly_known())?;
    match (literal.kind(), ty.kind()) {
        (ExprKind::Tuple(_) | ExprKind::Object(_), _)
            if value.elements().is_empty() && ty.element().is_some() =>
        {
            Some((
                "Compare the length with 0",
                [wrap(other, "length"), replace_code(literal.file(), literal.span(), "0")].concat(),
            ))
        }
        (ExprKind::Tuple(_) | ExprKind::Object(_), _)
            if value.ty().parts().iter().all(|part| Some(part) == ty.element())
                && ty.element().is_some() =>
        {
            Some((
                "Convert the literal to the type of the other side",
                wrap(literal, &format!("to{}", ty.keyword())),
            ))
        }
        (ExprKind::String(_) | ExprKind::Number(_) | ExprKind::Bool(_), _) if ty.is_primitive() => {
            Some((
                "Give the literal the type of the other side",
                replace(literal, &converted.to_string(), Shape::Unary),
            ))
        }
        _ => None,
    }
}

/// The operator that says the same with its operands swapped.
fn mirrored(operator: BinaryOperator) -> BinaryOperator {
    match operator {
        Less => Greater,
        LessEqual => GreaterEqual,
        Greater => Less,
        GreaterEqual => LessEqual,
        other => other,
    }
}

/// A comparison such as `length(x) < 0`, which tests a length or an absolute value for being
/// negative.
fn negative_length<'a>(
    expr: Expr<'a>,
    operator: BinaryOperator,
    length: Expr<'a>,
    bound: Expr<'a>,
    cx: &mut Context<'_, 'a>,
) -> Option<()> {
    let is_literal = matches!(
        bound.kind(),
        ExprKind::Number(_) | ExprKind::Unary { operator: UnaryOperator::Negate, .. }
    );
    let number = cx.value(bound).filter(|_| is_literal)?.as_number()?;
    let result = match operator {
        Less | GreaterEqual if number.is_zero() || number.is_negative() => operator == GreaterEqual,
        LessEqual | Equal | Greater | NotEqual if number.is_negative() && !number.is_zero() => {
            matches!(operator, Greater | NotEqual)
        }
        _ => return None,
    };
    let call = cx
        .analysis
        .definition(length)
        .as_call()
        .filter(|call| matches!(call.function(), "length" | "abs"))?;
    let is_swapped = bound.span() < length.span();
    let meant = match (result, is_swapped) {
        (false, _) => " == ",
        (true, false) => " > ",
        (true, true) => " < ",
    };
    let gap = if is_swapped { between(bound, length) } else { between(length, bound) };
    let edits = number.is_zero().then(|| replace_code(expr.file(), gap, meant));
    let finding = cx.report(
        expr,
        format!("This comparison is always {result}: `{}` is never negative", call.function()),
    );
    if call.expr() != length {
        finding.related(call, "the number comes from here");
    }
    finding
        .detail("Write `== 0` to test for zero or empty, and `> 0` for the opposite.")
        .unsafe_fix(format!("Use `{}`", meant.trim()), edits);
    Some(())
}
