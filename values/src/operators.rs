//! The operators of the language. In an error, argument 0 is the left operand and 1 the right.

use crate::error::Error;
use crate::marks::Marks;
use crate::number::{Number, NumberError};
use crate::types::Type;
use crate::value::Value;
use crate::value::refinement::{Bound, Refinement};

/// Converts an operand to the type that its operator takes. The result may be null.
pub fn operand(value: &Value, ty: &Type, position: usize) -> Result<Value, Error> {
    value.convert(ty).map_err(|error| error.describe("The operand").at(position))
}

/// Like [`operand`], but refuses null.
pub fn present_operand(value: &Value, ty: &Type, position: usize) -> Result<Value, Error> {
    if value.is_null() {
        let message = format!("The operand is null, but {} is required.", ty.with_article());
        return Err(Error::mismatch(message).at(position));
    }
    operand(value, ty, position)
}

fn numbers(left: &Value, right: &Value) -> Result<[Value; 2], Error> {
    Ok([present_operand(left, &Type::NUMBER, 0)?, present_operand(right, &Type::NUMBER, 1)?])
}

/// `+`, `-`, `*`, `/` or `%`, given a method such as [`Number::plus`].
pub fn arithmetic(
    left: &Value,
    right: &Value,
    operation: fn(&Number, &Number) -> Result<Number, NumberError>,
) -> Result<Value, Error> {
    let [left, right] = numbers(left, right)?;
    let result = match (left.as_number(), right.as_number()) {
        (Some(a), Some(b)) => operation(a, b)?.into(),
        _ => Value::unknown(Type::NUMBER).not_null(),
    };
    Ok(result.marked(left.marks() | right.marks()))
}

/// `<` for `Less` and `>` for `Greater`; with `or_equal`, `<=` and `>=`.
pub fn compare(
    left: &Value,
    right: &Value,
    order: std::cmp::Ordering,
    or_equal: bool,
) -> Result<Value, Error> {
    let [left, right] = numbers(left, right)?;
    let strictly = if order.is_lt() { is_less(&left, &right) } else { is_less(&right, &left) };
    let answer = match (strictly, if or_equal { left.equals(&right) } else { Some(false) }) {
        (Some(true), _) | (_, Some(true)) => Some(true),
        (Some(false), Some(false)) => Some(false),
        _ => None,
    };
    Ok(Value::from(answer).marked(left.marks() | right.marks()))
}

fn is_less(a: &Value, b: &Value) -> Option<bool> {
    if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
        return Some(a.compare(b).is_lt());
    }
    let is_below = |a: &Value, b: &Value| match (a.refinement().upper, b.refinement().lower) {
        (Some(upper), Some(lower)) => upper.number.compare(&lower.number).is_lt(),
        _ => false,
    };
    is_below(a, b).then_some(true).or_else(|| is_below(b, a).then_some(false))
}

/// `==` when `wanted` is true, `!=` when it is false.
pub fn equality(left: &Value, right: &Value, wanted: bool) -> Value {
    Value::from(left.equals(right).map(|equal| equal == wanted))
        .marked(left.deep_marks() | right.deep_marks())
}

pub fn negate(value: &Value) -> Result<Value, Error> {
    let value = present_operand(value, &Type::NUMBER, 0)?;
    let negated = value.as_number().map(|number| number.negated().into());
    Ok(negated
        .unwrap_or_else(|| Value::unknown(Type::NUMBER).not_null())
        .marked(unary_marks(&value)))
}

pub fn not(value: &Value) -> Result<Value, Error> {
    let value = present_operand(value, &Type::BOOL, 0)?;
    Ok(Value::from(value.as_bool().map(|value| !value)).marked(unary_marks(&value)))
}

/// Terraform drops its marks from an unknown operand.
fn unary_marks(operand: &Value) -> Marks {
    if operand.is_known() { operand.marks() } else { operand.marks().own() }
}

/// What is known of a value of type `ty` that is one of these two. It has no marks.
pub fn either(a: &Value, b: &Value, ty: Type) -> Value {
    if a.is_null() && b.is_null() {
        return Value::null(ty);
    }
    let mut result = Value::unknown(ty);
    if a.ty() == b.ty() && (*a.ty() == Type::NUMBER || a.ty().element().is_some()) {
        let (a, b) = (a.refinement(), b.refinement());
        result = result.refined(Refinement {
            lower: outer(a.lower, b.lower, std::cmp::Ordering::Less),
            upper: outer(a.upper, b.upper, std::cmp::Ordering::Greater),
            min_length: a.min_length.min(b.min_length),
            max_length: a.max_length.zip(b.max_length).map(|(a, b)| a.max(b)),
            prefix: String::new(),
        });
    }
    if a.is_not_null() && b.is_not_null() { result.not_null() } else { result }
}

fn outer(a: Option<Bound>, b: Option<Bound>, side: std::cmp::Ordering) -> Option<Bound> {
    let (a, b) = (a?, b?);
    let order = a.number.compare(&b.number);
    Some(if order == side || (order.is_eq() && !b.inclusive) { a } else { b })
}
