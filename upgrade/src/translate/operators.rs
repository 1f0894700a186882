//! Operators and conditionals under 0.11's typing.

use tfhint_syntax::BinaryOperator::{self, *};
use tfhint_syntax::UnaryOperator;

use super::Translator;
use super::convert::{whole_part, without_remainder};
use super::demands::Demand;
use super::expression::Typed;
use super::types::{May, Old, Type, print_float};
use crate::layout::Slot;
use crate::legacy::interpolation::Expr;
use crate::write::code::Code;

impl Translator<'_, '_> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: &Expr) -> Typed {
        if operator == UnaryOperator::Not {
            return Typed::new(self.condition(operand).unary(operator), Type::bool());
        }
        let operand = self.expression(operand, &Slot::Any);
        let old = number_type([&operand]);
        let operand = self.as_number(operand, old);
        if let Some(text) = &operand.literal {
            match (old, text.parse::<i64>().ok().and_then(i64::checked_neg), text.parse::<f64>()) {
                (Old::Integer, Some(integer), _) => return Typed::integer(integer),
                (Old::Float, _, Ok(float)) => return Typed::float(0.0 - float),
                _ => {}
            }
        }
        let minus_one = Type { old, ..Typed::integer(-1).ty };
        let mut ty = arithmetic_type(Multiply, &minus_one, &operand.ty);
        ty.facts.may = ty.facts.may | May::MINUS_ZERO.when(has_zero(&operand.ty));
        Typed::new(operand.code.unary(operator), ty)
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Code {
        let value = self.expression(expr, &Slot::Bool);
        self.as_condition(value).code
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, operands: &[Expr; 2]) -> Typed {
        let join =
            |left: Code, right| left.binary_on_lines(operator, right, operands[1].starts_line);
        if matches!(operator, And | Or) {
            let [left, right] = operands.each_ref().map(|operand| self.condition(operand));
            return Typed::new(join(left, right), Type::bool());
        }
        let [left, right] = operands.each_ref().map(|operand| self.expression(operand, &Slot::Any));
        if matches!(operator, Equal | NotEqual) {
            let [left, right] = self.comparable(left, right);
            return Typed::new(join(left.code, right.code), Type::bool());
        }
        let old = number_type([&left, &right]);
        let [left, right] = [left, right].map(|operand| self.as_number(operand, old));
        if matches!(operator, Less | LessEqual | Greater | GreaterEqual) {
            self.check_exact(&left.ty);
            self.check_exact(&right.ty);
            return Typed::new(join(left.code, right.code), Type::bool());
        }
        let ty = arithmetic_type(operator, &left.ty, &right.ty);
        let code = match (operator, old) {
            (Divide, Old::Integer) => integer_division(left, right, &ty),
            _ => join(left.code, right.code),
        };
        Typed::new(code, ty)
    }

    /// 0.11 converted the right side of `==` to the type of the left. Today nothing is converted.
    fn comparable(&mut self, left: Typed, right: Typed) -> [Typed; 2] {
        let old = left.ty.old;
        match old {
            Old::Bool => [left, right].map(|side| self.as_bool(side)),
            Old::Integer | Old::Float => [left, right].map(|side| {
                let number = self.as_number(side, old);
                self.check_exact(&number.ty);
                self.exactly(number, May::NUMBER, "tonumber")
            }),
            Old::String => match (&left.literal, &right.literal) {
                (_, Some(text)) => self.against_text(left, text),
                (Some(text), None) => {
                    let [right, left] = self.against_text(right, text);
                    [left, right]
                }
                (None, None) => self.texts(left, right),
            },
        }
    }

    /// The two sides for a test of whether 0.11 printed `value` as `text`.
    fn against_text(&mut self, value: Typed, text: &str) -> [Typed; 2] {
        let number = text.parse::<f64>().ok().filter(|n| n.is_finite() && n.to_string() == text);
        let truth = text.parse::<bool>().ok();
        let has_flags = value.ty.facts.has_flags();
        if value.ty.is_flag() && matches!(text, "0" | "1") {
            return [self.as_bool(value), Typed::bool(text == "1")];
        }
        if number.is_none() && truth.is_none() {
            self.wanted.make(&value.ty, Demand::Words);
            self.wanted.primitives(&value.ty);
            return [self.store(value), Typed::string(text)];
        }
        match (value.ty.now(), number, truth) {
            (May::NUMBER, Some(_), _) if !has_flags => {
                let value = self.store(value);
                let number = Typed::new(Code::number(text), Type::natural());
                [self.exactly(value, May::NUMBER, "tonumber"), number]
            }
            (May::BOOL, _, Some(truth)) if !has_flags => [self.as_bool(value), Typed::bool(truth)],
            _ => {
                // In 0.11 a caller's "true" differed from a bare `true`, stored as "1". Keep the
                // two apart.
                self.wanted.make(&value.ty, Demand::Digit);
                [self.as_string(value), Typed::string(text)]
            }
        }
    }

    fn texts(&mut self, left: Typed, right: Typed) -> [Typed; 2] {
        let sides = [self.store(left), self.store(right)];
        let both = |holds: fn(&Type) -> bool| sides.iter().all(|side| holds(&side.ty));
        if both(Type::is_flag) || both(|ty| ty.now() == May::BOOL && !ty.facts.has_flags()) {
            sides.map(|side| self.as_bool(side))
        } else if both(|ty| ty.now() == May::NUMBER) {
            sides.map(|side| self.exactly(side, May::NUMBER, "tonumber"))
        } else if both(|ty| ty.layers.is_empty()) {
            sides.map(|side| self.as_string(side))
        } else {
            sides
        }
    }

    /// The result had the type of the first branch, or if that was a string, of the second.
    pub(super) fn conditional(&mut self, operands: &[Expr; 3], slot: &Slot) -> Typed {
        let [condition, then, otherwise] = operands;
        let condition = self.condition(condition);
        let branches = [then, otherwise].map(|branch| self.expression(branch, &Slot::Any));
        let mut types = branches.iter().map(|branch| branch.ty.old);
        let old = types.find(|old| *old != Old::String).unwrap_or(Old::String);
        let is_condition = matches!(slot, Slot::Bool);
        let branches = branches.map(|branch| match old {
            Old::Integer | Old::Float => {
                let number = self.as_number(branch, old);
                let is_respelled =
                    |text: &String| text.parse::<f64>().is_ok_and(|n| n.to_string() != *text);
                let is_string =
                    number.ty.may(May::STRING) && number.ty.facts.samples.iter().any(is_respelled);
                if is_string { self.exactly(number, May::NUMBER, "tonumber") } else { number }
            }
            Old::Bool if is_condition || branch.ty.now() == May::BOOL => self.as_condition(branch),
            Old::Bool => self.as_bool(branch),
            Old::String => branch,
        });
        let [first, second] = self.unifiable(branches);
        let code = condition.choose_on_lines([
            (first.code, then.starts_line),
            (second.code, otherwise.starts_line),
        ]);
        Typed::new(code, Type { old, ..unified(first.ty, second.ty) })
    }

    /// A number and a boolean have no common type today.
    pub(super) fn unifiable<T: AsRef<[Typed]> + AsMut<[Typed]>>(&mut self, mut values: T) -> T {
        let any = |now| values.as_ref().iter().any(|value| value.ty.may(now));
        if any(May::NUMBER) && any(May::BOOL) {
            self.dated();
            for value in values.as_mut().iter_mut().filter(|value| value.ty.may(May::BOOL)) {
                *value = self.as_string(value.clone());
            }
        }
        values
    }
}

/// The type of a choice, which is a string if either side is.
pub(super) fn unified(first: Type, second: Type) -> Type {
    let is_string = first.is_surely(May::STRING) || second.is_surely(May::STRING);
    let joined = first.join(second);
    if is_string && joined.is_primitive() { joined.converted_to(May::STRING) } else { joined }
}

/// Arithmetic was on integers unless an operand was a float. A string counted as an integer.
fn number_type<const N: usize>(operands: [&Typed; N]) -> Old {
    let has_float = operands.iter().any(|operand| operand.ty.old == Old::Float);
    if has_float { Old::Float } else { Old::Integer }
}

fn integer_division(left: Typed, right: Typed, result: &Type) -> Code {
    let [dividend, divisor] =
        [&left, &right].map(|side| side.literal.as_ref()?.parse::<i64>().ok());
    let is_exact = dividend.zip(divisor).and_then(|(a, b)| a.checked_rem(b)) == Some(0);
    if is_exact || divisor == Some(1) {
        return left.code.binary(Divide, right.code);
    }
    if !result.may(May::NEGATIVE) {
        return Code::call("floor", [left.code.binary(Divide, right.code)]);
    }
    if let Some((dividend, divisor)) = dividend.zip(divisor) {
        let round = if (dividend < 0) == (divisor < 0) { "floor" } else { "ceil" };
        return Code::call(round, [left.code.binary(Divide, right.code)]);
    }
    match without_remainder(left.code, right.code.clone()) {
        Ok(multiple) => multiple.binary(Divide, right.code),
        Err((left, right)) => whole_part(left.binary(Divide, right)),
    }
}

fn arithmetic_type(operator: BinaryOperator, left: &Type, right: &Type) -> Type {
    let is_float = left.old == Old::Float;
    let inherited = May::NEGATIVE | May::FRACTION | May::INEXACT | May::MINUS_ZERO;
    let mut ty = computed_type(left.old, [left, right], |a, b| match operator {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide if is_float => a / b,
        Divide => (a / b).trunc(),
        _ => a % b,
    });
    let operands = (left.facts.may | right.facts.may).only(inherited);
    let keeps_sign_of_zero = matches!(operator, Multiply | Divide) && operands.any(May::NEGATIVE);
    ty.facts.may = ty.facts.may
        | operands
        | May::NEGATIVE.when(operator == Subtract)
        | May::FRACTION.when(operator == Divide && is_float)
        | May::MINUS_ZERO.when(keeps_sign_of_zero && !is_float && has_zero(&ty));
    ty
}

/// The type of a number that is computed from two others, with samples from theirs.
pub(super) fn computed_type(
    old: Old,
    operands: [&Type; 2],
    compute: impl Fn(f64, f64) -> f64,
) -> Type {
    let [left, right] = operands.map(|ty| -> Vec<f64> {
        ty.facts.samples.iter().filter_map(|sample| sample.parse().ok()).take(8).collect()
    });
    let is_inexact = |number: &f64| (number * 1024.0 * 1024.0).fract() != 0.0;
    let has_inexact = old == Old::Float && left.iter().chain(&right).any(is_inexact);
    let mut ty = Type::number(old, May::INEXACT.when(has_inexact));
    let results = left.iter().flat_map(|a| right.iter().map(|b| compute(*a, *b)));
    let print = |n: f64| if old == Old::Float { print_float(n) } else { (n as i64).to_string() };
    ty.facts.samples = results.filter(|number| number.is_finite()).map(print).collect();
    ty
}

fn has_zero(ty: &Type) -> bool {
    ty.facts.samples.is_empty() || ty.facts.samples.contains("0")
}
