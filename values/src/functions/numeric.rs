//! Functions on numbers.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::signature::{Function, Returns, any, function, number};
use super::{Call, Outcome, converted, failed, wrong_type};
use crate::number::Number;
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    let unary = |name, description, body| {
        function(name, description, [number("number")], Type::NUMBER, body)
    };
    let extreme = |name, description, body| {
        function(name, description, [], Type::NUMBER, body).and_more(number("numbers"))
    };
    vec![
        function(
            "abs",
            "The number without its sign.",
            [number("number").with_marks()],
            Type::NUMBER,
            |call| Ok(Value::from(call.number(0)?.abs()).marked(call[0].marks())),
        ),
        unary("ceil", "Rounds up to a whole number.", |call| {
            Ok(call.number(0)?.rounded(true)?.into())
        }),
        unary("floor", "Rounds down to a whole number.", |call| {
            Ok(call.number(0)?.rounded(false)?.into())
        }),
        unary("signum", "-1, 0 or 1, by the sign of a whole number.", |call| {
            Ok(call.whole(0)?.signum().into())
        }),
        extreme("max", "The greatest of the numbers.", |call| pick(call, Ordering::Greater)),
        extreme("min", "The least of the numbers.", |call| pick(call, Ordering::Less)),
        function(
            "log",
            "The logarithm of a number to a base.",
            [number("number"), number("base")],
            Type::NUMBER,
            |call| double(call, |x, base| libm::log(x) / libm::log(base)),
        ),
        function(
            "pow",
            "A number raised to a power.",
            [number("number"), number("power")],
            Type::NUMBER,
            |call| double(call, power),
        ),
        function(
            "parseint",
            "Reads a whole number written in a base from 2 to 62.",
            [any("text"), number("base")],
            Returns::Computed(parseint_type),
            parseint,
        ),
        function(
            "sum",
            "The total of a list or set of numbers.",
            [any("numbers")],
            Type::NUMBER,
            sum,
        ),
    ]
}

fn pick(call: &Call<'_>, order: Ordering) -> Outcome {
    let numbers = call.arguments.iter().filter_map(Value::as_number);
    let best = numbers.reduce(|best, next| if next.compare(best) == order { next } else { best });
    best.cloned().map(Value::from).ok_or_else(|| failed("The function needs at least one number."))
}

/// Runs `log` or `pow`, which Terraform computes with 64-bit floats.
fn double(call: &Call<'_>, operation: fn(f64, f64) -> f64) -> Outcome {
    let operand = |position| match call.number(position)? {
        number if number.to_f64().is_infinite() && !number.is_infinite() => {
            Err(failed("The number is too large for a 64-bit float.").at(position))
        }
        number => Ok(number.to_f64()),
    };
    let result = Number::from_f64(operation(operand(0)?, operand(1)?));
    result.map(Value::from).ok_or_else(|| failed("The result is not a real number."))
}

/// Terraform takes the whole part of the exponent by squaring, which rounds differently from `powf`.
fn power(base: f64, exponent: f64) -> f64 {
    if exponent.abs() == 0.5 && base > 0.0 {
        return if exponent > 0.0 { base.sqrt() } else { 1.0 / base.sqrt() };
    }
    let exact = base.powf(exponent);
    if !exact.is_normal() || exponent.abs() > f64::from(u32::MAX) {
        return exact;
    }
    let whole =
        if exponent.abs().fract() > 0.5 { exponent.abs().ceil() } else { exponent.abs().floor() };
    let fraction = exponent.abs() - whole;
    let (mut result, mut square, mut bits) = (
        if fraction == 0.0 { 1.0 } else { exponential(fraction * libm::log(base)) },
        base,
        whole as u32,
    );
    while bits > 0 {
        result *= if bits & 1 == 1 { square } else { 1.0 };
        (square, bits) = (square * square, bits >> 1);
    }
    let result = if exponent < 0.0 { 1.0 / result } else { result };
    if result.is_normal() { result } else { exact }
}

/// e to the `x`, by Shibata's method, which gives the last digit that Terraform has on x86-64:
/// a Taylor series for a sixteenth of what remains after the powers of two, squared four times.
fn exponential(x: f64) -> f64 {
    const LN_2_PARTS: [f64; 2] = [0.693_147_180_559_663, 2.823_529_056_303_157_7e-13];
    let twos = (x * std::f64::consts::LOG2_E).round_ties_even();
    let small = LN_2_PARTS.iter().fold(x, |rest, part| part.mul_add(-twos, rest)) / 16.0;
    let factorials = [40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0];
    let series = factorials.iter().fold(0.0, |sum, factorial| small.mul_add(sum, 1.0 / factorial));
    let less_one = (0..3).fold(small * series, |y, _| y * (y + 2.0));
    less_one.mul_add(less_one + 2.0, 1.0) * 2f64.powi(twos as i32)
}

fn parseint_type(arguments: &[Value]) -> Outcome<Type> {
    if *arguments[0].ty() == Type::STRING {
        Ok(Type::NUMBER)
    } else {
        Err(wrong_type(0, "a string", arguments[0].ty()))
    }
}

fn parseint(call: &Call<'_>) -> Outcome {
    let base = u32::try_from(call.whole(1)?)
        .ok()
        .filter(|base| (2..=62).contains(base))
        .ok_or_else(|| failed("The base must be from 2 to 62.").at(1))?;
    let text = call.text(0);
    super::within_limit(Some(text.len()), 20_000)?;
    // Up to base 36 case does not matter; above it, capitals come after the small letters.
    let digit = |character: char| {
        Some(
            (character.to_digit(36)?
                + if base > 36 && character.is_ascii_uppercase() { 26 } else { 0 })
                as u8,
        )
    };
    let digits: Option<Vec<u8>> =
        text.strip_prefix(['+', '-']).unwrap_or(text).chars().map(digit).collect();
    let sign = if text.starts_with('-') { num_bigint::Sign::Minus } else { num_bigint::Sign::Plus };
    let integer = digits
        .filter(|digits| !digits.is_empty())
        .and_then(|digits| BigInt::from_radix_be(sign, &digits, base));
    Ok(Number::from_integer(
        integer.ok_or_else(|| failed("The text is not a whole number in that base.").at(0))?,
    )?
    .into())
}

fn sum(call: &Call<'_>) -> Outcome {
    if call[0].ty().is_primitive() || call[0].elements().is_empty() || !call[0].ty().is_sequence() {
        return Err(failed("`sum` takes a list or set with at least one number.").at(0));
    }
    if !call.is_wholly_known() {
        return call.unknown();
    }
    let mut total: Option<Number> = None;
    for element in call[0].elements() {
        let next = converted(element, &Type::NUMBER, 0)?
            .as_number()
            .cloned()
            .ok_or_else(|| failed("An element is null.").at(0))?;
        total = Some(total.map_or(Ok(next.clone()), |total| total.plus(&next))?);
    }
    total.map_or_else(|| call.unknown(), |total| Ok(total.into()))
}
