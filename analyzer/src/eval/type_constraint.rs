//! Reading expressions such as `list(object({ port = optional(number, 80) }))` as types.

use tfhint_syntax::{Call, Expr, ExprKind};
use tfhint_values::{Constraint, Type, did_you_mean};

use super::error::{EvalError, EvalErrorKind};
use super::evaluate;
use super::scope::Constant;

const KEYWORDS: [&str; 9] =
    ["string", "number", "bool", "any", "list", "set", "map", "object", "tuple"];

type Errors<'a> = Vec<EvalError<'a>>;

/// Reads the `type` of a variable, where a bare `list` or `map` is allowed too. A part with an
/// error counts as `any`.
pub fn type_constraint(expr: Expr<'_>) -> (Constraint, Errors<'_>) {
    let mut errors = Vec::new();
    let constraint = match expr.as_variable() {
        Some("list") => Type::list(Type::DYNAMIC).into(),
        Some("map") => Type::map(Type::DYNAMIC).into(),
        _ => read_type(expr, &mut errors),
    };
    (constraint, errors)
}

pub(super) fn read_type<'a>(expr: Expr<'a>, errors: &mut Errors<'a>) -> Constraint {
    let detail = match expr.kind() {
        ExprKind::Variable("string") => return Type::STRING.into(),
        ExprKind::Variable("number") => return Type::NUMBER.into(),
        ExprKind::Variable("bool") => return Type::BOOL.into(),
        ExprKind::Variable("any") | ExprKind::Error => return Type::DYNAMIC.into(),
        ExprKind::Variable(name) => usage(name),
        ExprKind::Call(call) => match constructed(call, errors) {
            Some(constraint) => return constraint,
            None => usage(call.name().text()),
        },
        ExprKind::String(_) => "A type is written without quotes, such as `list(string)`.".into(),
        _ => "A type is a keyword such as `string`, or a call such as `list(string)`.".into(),
    };
    errors.push(invalid(expr, detail));
    Type::DYNAMIC.into()
}

fn invalid(expr: Expr<'_>, detail: impl Into<String>) -> EvalError<'_> {
    EvalError::new(expr, EvalErrorKind::InvalidType, "This is not a valid type constraint", detail)
}

fn usage(name: &str) -> String {
    match name {
        "list" | "set" | "map" => {
            format!("`{name}` takes one element type, as in `{name}(string)`.")
        }
        "object" => "`object` takes its attributes, as in `object({ name = string })`.".into(),
        "tuple" => "`tuple` takes its element types, as in `tuple([string, number])`.".into(),
        "optional" => "`optional` is allowed only as the type of an object attribute, as in \
            `object({ port = optional(number, 80) })`. The default may be left \
            out."
            .into(),
        _ if KEYWORDS.contains(&name) => format!("`{name}` is written without parentheses."),
        _ => format!("There is no type `{name}`.{}", did_you_mean(name, KEYWORDS)),
    }
}

fn constructed<'a>(call: Call<'a>, errors: &mut Errors<'a>) -> Option<Constraint> {
    let [argument] = call.arguments().collect::<Vec<_>>()[..] else { return None };
    Some(match call.name().text() {
        "list" => Constraint::collection(Type::list, read_type(argument, errors)),
        "set" => Constraint::collection(Type::set, read_type(argument, errors)),
        "map" => Constraint::collection(Type::map, read_type(argument, errors)),
        "tuple" => {
            Constraint::tuple(argument.as_tuple()?.map(|part| read_type(part, errors)).collect())
        }
        "object" => {
            let mut attributes = std::collections::BTreeMap::new();
            for item in argument.as_object()? {
                let ExprKind::BareKey(name) = item.key().kind() else {
                    errors.push(invalid(
                        item.key(),
                        "An attribute's name is written bare, without quotes.",
                    ));
                    continue;
                };
                if attributes.insert(name, attribute(item.value(), errors)).is_some() {
                    errors.push(invalid(
                        item.key(),
                        format!("The attribute `{name}` is listed twice."),
                    ));
                }
            }
            Constraint::object(attributes.into_iter().map(|(name, (ty, flag))| (name, ty, flag)))
        }
        _ => return None,
    })
}

/// The attribute's constraint, and whether it is optional.
fn attribute<'a>(expr: Expr<'a>, errors: &mut Errors<'a>) -> (Constraint, bool) {
    let optional = expr.as_call().filter(|call| call.name().text() == "optional");
    match optional.iter().flat_map(|call| call.arguments()).collect::<Vec<_>>()[..] {
        [ty] => (read_type(ty, errors), true),
        [ty, default] => (with_default(read_type(ty, errors), default, errors), true),
        _ => (read_type(expr, errors), optional.is_some()),
    }
}

fn with_default<'a>(plain: Constraint, default: Expr<'a>, errors: &mut Errors<'a>) -> Constraint {
    if let Some(call) = default.descendants().find_map(Expr::as_call) {
        errors.push(invalid(
            call.expr(),
            "A default must be a constant, so it cannot call a function.",
        ));
        return plain;
    }
    let evaluation = evaluate(default, &mut Constant);
    errors.extend(evaluation.errors);
    plain.clone().with_default(&evaluation.value).unwrap_or_else(|error| {
        errors.push(invalid(default, error.describe("The default").message));
        plain
    })
}
