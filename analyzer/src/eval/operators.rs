//! Operators and conditionals.

use std::cmp::Ordering;

use tfhint_config::language::Address;
use tfhint_config::{StaticPath, Subject};
use tfhint_syntax::{BinaryOperator, Expr, ExprKind, UnaryOperator};
use tfhint_values::{Error, Marks, Number, Type, Value, operators, unify};

use super::error::EvalErrorKind;
use super::{Attempt, Evaluator, approximate, is_type_approximate};

impl<'a> Evaluator<'a, '_> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: Expr<'a>) -> Value {
        let start = self.errors.len();
        let value = self.value(operand);
        let (result, ty) = match operator {
            UnaryOperator::Negate => (operators::negate(&value), Type::NUMBER),
            UnaryOperator::Not => (operators::not(&value), Type::BOOL),
        };
        match result {
            Ok(_) if self.failed_since(start) => Value::unknown(ty),
            Ok(value) => value,
            Err(error) => self.bad_operand(operand, operator.symbol(), ty, error),
        }
    }

    fn bad_operand(&mut self, at: Expr<'a>, symbol: &str, result: Type, error: Error) -> Value {
        let marks = self.refuse(at, &format!("Invalid operand for `{symbol}`"), error).marks();
        Value::unknown(result).marked(marks)
    }

    pub(super) fn binary(
        &mut self,
        whole: Expr<'a>,
        operator: BinaryOperator,
        operands: [Expr<'a>; 2],
    ) -> Value {
        use BinaryOperator as Op;
        if matches!(operator, Op::And | Op::Or) {
            return self.logical(operator, operands);
        }
        let start = self.errors.len();
        let [left, right] = operands.map(|operand| self.value(operand));
        self.spend(left.weight().min(right.weight()));
        let arithmetic = |method| (operators::arithmetic(&left, &right, method), Type::NUMBER);
        let order =
            |order, or_equal| (operators::compare(&left, &right, order, or_equal), Type::BOOL);
        let (result, ty) = match operator {
            Op::Add => arithmetic(Number::plus),
            Op::Subtract => arithmetic(Number::minus),
            Op::Multiply => arithmetic(Number::times),
            Op::Divide => arithmetic(Number::divided_by),
            Op::Remainder => arithmetic(Number::modulo),
            Op::Less | Op::LessEqual => order(Ordering::Less, operator == Op::LessEqual),
            Op::Greater | Op::GreaterEqual => {
                order(Ordering::Greater, operator == Op::GreaterEqual)
            }
            _ if left.ty() != right.ty() && self.scope.lacks_types() && is_alike(&left, &right) => {
                let result = Value::from(operator == Op::Equal);
                (Ok(result.marked(left.marks() | right.marks())), Type::BOOL)
            }
            _ => (Ok(operators::equality(&left, &right, operator == Op::Equal)), Type::BOOL),
        };
        match result {
            Ok(_) if self.failed_since(start) => {
                Value::unknown(ty).marked(left.marks() | right.marks())
            }
            Ok(value) => value,
            Err(error) => {
                let at = error.argument.and_then(|position| operands.get(position));
                self.bad_operand(*at.unwrap_or(&whole), operator.symbol(), ty, error)
            }
        }
    }

    /// Both sides are evaluated and must be bools, but only the errors of the side that decides
    /// the result count.
    fn logical(&mut self, operator: BinaryOperator, operands: [Expr<'a>; 2]) -> Value {
        let mut sides = operands.map(|operand| self.attempt(operand));
        for (side, operand) in sides.iter_mut().zip(operands) {
            match operators::operand(&side.value, &Type::BOOL, 0) {
                Ok(converted) => side.value = converted,
                Err(error) => {
                    return self.bad_operand(operand, operator.symbol(), Type::BOOL, error);
                }
            }
        }
        let [left, right] = sides;
        let marks = left.value.marks() | right.value.marks();
        // Until both sides are needed, null counts as false.
        let truth =
            |side: &Attempt| side.value.is_known().then(|| side.value.as_bool() == Some(true));
        let decisive = operator == BinaryOperator::Or;
        let may_decide = right.value.marks().has(Marks::APPROXIMATE);
        let (result, errors, dropped) = match (truth(&left), truth(&right)) {
            (Some(known), _) if known == decisive => (Some(decisive), left.errors, right.errors),
            (_, Some(known)) if known == decisive => (Some(decisive), right.errors, left.errors),
            (None, None) if may_decide && left.failed() => {
                (None, Vec::new(), [left.errors, right.errors].concat())
            }
            (None, _) => (None, left.errors, right.errors),
            (_, None) => (None, right.errors, left.errors),
            (Some(_), Some(_)) => {
                for (side, operand) in [left, right].into_iter().zip(operands) {
                    let failed = side.failed();
                    self.errors.extend(side.errors);
                    if failed
                        || self.require(operand, &side.value, &Type::BOOL, "operand").is_none()
                    {
                        return Value::unknown(Type::BOOL);
                    }
                }
                (Some(!decisive), Vec::new(), Vec::new())
            }
        };
        self.errors.extend(errors);
        self.defer(dropped);
        Value::from(result).marked(marks)
    }

    /// Both branches give the result its type, but only the errors of the one taken count.
    pub(super) fn conditional(
        &mut self,
        whole: Expr<'a>,
        condition: Expr<'a>,
        [then, otherwise]: [Attempt<'a>; 2],
    ) -> Value {
        let (a, b) = (&then.value, &otherwise.value);
        if a.ty() != b.ty() {
            self.spend(a.weight() + b.weight());
        }
        let is_doubtful = is_type_approximate(a)
            || is_type_approximate(b)
            || a.ty() != b.ty() && self.scope.explores() && chooses_an_instance(whole);
        let Some(ty) = result_type(a, b) else {
            self.explore(condition);
            return if is_doubtful { approximate() } else { self.branches_differ(whole, a, b) };
        };
        let test = self.value(condition);
        let marks = test.marks() | a.marks() | b.marks();
        if !test.is_known() {
            let inner = (a.deep_marks() | b.deep_marks()).own();
            let either = operators::either(a, b, ty).marked(marks | inner);
            self.defer(then.errors);
            self.defer(otherwise.errors);
            return either;
        }
        let Some(test) = self.require(condition, &test, &Type::BOOL, "condition") else {
            return Value::unknown(ty);
        };
        let (taken, other) =
            if test.as_bool() == Some(true) { (then, otherwise) } else { (otherwise, then) };
        self.defer(other.errors);
        self.errors.extend(taken.errors);
        // The branch not taken passes on none of tfhint's own marks, except that its type may be
        // approximate.
        let doubt = if is_doubtful { Marks::APPROXIMATE } else { Marks::NONE };
        let marks = marks.without(marks.own()) | test.marks() | doubt;
        match taken.value.convert(&ty) {
            Ok(value) => value.marked(marks),
            Err(_) if is_doubtful => approximate(),
            Err(error) => {
                self.refuse(whole, BRANCHES_DIFFER, error.describe("The chosen result"));
                Value::unknown(ty)
            }
        }
    }

    fn branches_differ(&mut self, whole: Expr<'a>, a: &Value, b: &Value) -> Value {
        let is_secret = (a.deep_marks() | b.deep_marks()).has(Marks::CONFIDENTIAL);
        let difference = difference(a.ty(), b.ty(), is_secret);
        let detail = format!("Both results must convert to one type, but {difference}.");
        self.fail(whole, EvalErrorKind::TypeMismatch, BRANCHES_DIFFER, detail)
    }
}

/// Whether one is a string that converts to the other, as `"true"` does to `true`.
pub(super) fn is_alike(a: &Value, b: &Value) -> bool {
    let converts = |text: &Value, other: &Value| {
        text.as_str().is_some()
            && other.ty().is_primitive()
            && text.convert(other.ty()).is_ok_and(|it| it.equals(other) == Some(true))
    };
    converts(a, b) || converts(b, a)
}

const BRANCHES_DIFFER: &str = "Results of the conditional have different types";

/// Whether both results are read from instances, as in `var.create ? x.a[0] : data.x.a[0]`. In a
/// plan only one of them may exist, and the other then has no type.
fn chooses_an_instance(conditional: Expr<'_>) -> bool {
    let ExprKind::Conditional { then, otherwise, .. } = conditional.kind() else { return false };
    let is_instance = |path: StaticPath<'_>| match Subject::of_path(&path) {
        (Subject::Named(Address::Resource { .. } | Address::Module(_)), [key, ..]) => {
            key.name().is_none()
        }
        _ => false,
    };
    [then, otherwise]
        .iter()
        .all(|result| StaticPath::of(result.unwrapped()).is_some_and(is_instance))
}

fn result_type(a: &Value, b: &Value) -> Option<Type> {
    let is_bare_null = |value: &Value| {
        value.is_null() && value.ty().is_dynamic() && value.marks() == value.marks().own()
    };
    match (a.ty(), b.ty()) {
        (a, b) if a == b => Some(a.clone()),
        (_, ty) if is_bare_null(a) => Some(ty.clone()),
        (ty, _) if is_bare_null(b) => Some(ty.clone()),
        (a, b) if a.is_dynamic() || b.is_dynamic() => Some(Type::DYNAMIC),
        (a, b) => unify([a, b]),
    }
}

/// A clause for a message that says how two types without a common type differ.
fn difference(a: &Type, b: &Type, hides_names: bool) -> String {
    let clashes = |a: &Type, b: &Type| unify([a, b]).is_none();
    if let (Some(first), Some(second), false) = (a.as_object(), b.as_object(), hides_names) {
        let mut shared = first.iter().filter_map(|(name, ty)| Some((name, ty, second.get(name)?)));
        if let Some((name, a, b)) = shared.find(|(_, a, b)| clashes(a, b)) {
            return format!("in the attribute `{name}` {}", difference(a, b, false));
        }
        let only_first = first.names().find(|name| second.get(name).is_none());
        if let Some(name) = only_first.or(second.names().find(|name| first.get(name).is_none())) {
            return format!(
                "only one has the attribute `{name}`, and their attributes have no \
                 common type for a map"
            );
        }
    }
    if a.is_tuple() && b.is_tuple() && a.parts().len() != b.parts().len() {
        return "the tuples differ in length, and their elements have no common type for a list"
            .into();
    }
    let mut parts = a.parts().iter().zip(b.parts()).filter(|_| a.keyword() == b.keyword());
    match parts.find(|(a, b)| clashes(a, b)) {
        Some((a, b)) => format!("among their elements {}", difference(a, b, hides_names)),
        None => format!("the first is {} and the second {}", a.with_article(), b.with_article()),
    }
}
