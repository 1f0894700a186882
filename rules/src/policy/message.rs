//! A policy's `error_message`. Secrets are made unknown before it runs, so that no function can turn
//! one into text.

use tfhint_analyzer::Secrets;
use tfhint_analyzer::eval::{Scope, evaluate};
use tfhint_config::Location;
use tfhint_syntax::{Expr, ExprKind, ObjectItem};
use tfhint_values::{Marks, Type, Value, ValueKind};

use super::evaluate::Names;

const SECRET: &str = "(sensitive value)";
const UNKNOWN: &str = "(unknown value)";

/// The value of `written`, with a mark on each part that is a secret only by where else it goes.
pub(super) fn with_marks(value: &Value, written: Expr<'_>, secrets: &Secrets) -> Value {
    let at = written.into();
    if value.is_null() {
        return value.clone();
    } else if !secrets.goes_into(&at) {
        let is_secret = repeats_secret(value, &at, secrets);
        return value.clone().marked(if is_secret { Marks::SENSITIVE } else { Marks::NONE });
    }
    let entries =
        written.unwrapped().as_object().filter(|_| value.ty().is_mapping()).and_then(|items| {
            let entry = |item: ObjectItem<'_>| {
                let key = item.key_text().filter(|_| !secrets.is_in(&item.key().into()))?;
                Some((key.to_owned(), with_marks(value.get(key)?, item.value(), secrets)))
            };
            items.map(entry).collect::<Option<Vec<_>>>()
        });
    match entries {
        Some(entries) => Value::object(entries).marked(value.marks()),
        None => value.clone().marked(Marks::SENSITIVE),
    }
}

/// Whether the value holds a string that is a secret in another place.
fn repeats_secret(value: &Value, at: &Location, secrets: &Secrets) -> bool {
    match value.kind() {
        ValueKind::Sequence(parts) | ValueKind::Mapping(_, parts) => {
            parts.iter().any(|part| repeats_secret(part, at, secrets))
        }
        ValueKind::String(_) => {
            let quoted = value.to_string();
            let mut concealed = quoted.clone();
            secrets.conceal_text(&mut concealed, at);
            concealed != quoted
        }
        _ => false,
    }
}

/// `None` if the message fails, or is unknown as a whole.
pub(super) fn text(message: Expr<'_>, names: Names<'_>) -> Option<String> {
    let mut calls = message.descendants().filter_map(Expr::as_call);
    if calls.any(|call| call.function() == "sensitive") {
        return None;
    }
    let (itself, block) = (&withheld(names.itself), &withheld(names.block));
    let mut scope = Message { names: Names { itself, block, ..names }, placeholder: None };
    let evaluation = evaluate(message, &mut scope);
    let value =
        evaluation.value.convert(&Type::STRING).ok().filter(|_| evaluation.errors.is_empty())?;
    Some(value.as_str()?.trim().replace('\r', "")).filter(|text| !text.is_empty())
}

/// With nothing left of its secrets, not even their types, which hold keys.
fn withheld(value: &Value) -> Value {
    match value.kind() {
        _ if !value.deep_marks().has(Marks::CONFIDENTIAL) => value.clone(),
        _ if value.marks().has(Marks::CONFIDENTIAL) => Value::DYNAMIC.marked(Marks::SENSITIVE),
        ValueKind::Sequence(items) => Value::tuple(items.iter().map(withheld)),
        _ => Value::object(value.entries().map(|(key, part)| (key.clone(), withheld(part)))),
    }
}

struct Message<'v> {
    names: Names<'v>,
    /// What to write for the expression that was evaluated last.
    placeholder: Option<&'static str>,
}

impl<'a> Scope<'a> for Message<'_> {
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        self.names.reference(root)
    }

    fn lacks_types(&self) -> bool {
        self.names.lacks_types
    }

    fn hole(&self) -> Option<&'static str> {
        self.placeholder
    }

    fn observe(&mut self, expr: Expr<'a>, value: &Value) {
        let is_secret = value.deep_marks().has(Marks::CONFIDENTIAL);
        self.placeholder = (!value.is_known() && goes_straight_out(expr)).then_some(if is_secret {
            SECRET
        } else {
            UNKNOWN
        });
    }
}

/// Whether nothing is computed from the text of `expr`, which would work on a placeholder.
fn goes_straight_out(expr: Expr<'_>) -> bool {
    let mut outer = expr.ancestors().filter_map(Expr::cast).filter(|it| *it != expr);
    outer.all(|it| {
        matches!(
            it.kind(),
            ExprKind::Template(_) | ExprKind::Parenthesized(_) | ExprKind::Conditional { .. }
        )
    })
}
