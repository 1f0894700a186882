//! What one enclosing expression does with a value inside it.

use tfhint_syntax::{Attribute, Call, Expr, ExprKind, For, ObjectItem, Splat};

use super::Part;

/// Past this depth the exact place no longer matters.
const MAX_PATH: usize = 16;

pub(super) enum Step<'a> {
    To(Expr<'a>),
    /// The value is not part of the result.
    Lost,
    /// It is an item of a loop, and goes on at the uses of the loop's variable.
    Into(Vec<Expr<'a>>),
    Argument(Attribute<'a>),
}

/// `path` says where the followed value is inside `expr`, and is updated for the step taken.
pub(super) fn step_up<'a>(expr: Expr<'a>, path: &mut Vec<Part<'a>>) -> Step<'a> {
    let Some(parent) = expr.parent() else { return Step::Lost };
    if let Some(attribute) = Attribute::cast(parent) {
        return Step::Argument(attribute);
    }
    let Some(outer) = expr.ancestors().find_map(Expr::cast) else { return Step::Lost };
    let is_kept = match outer.kind() {
        ExprKind::Parenthesized(_) => true,
        ExprKind::Template(template) if template.sole_interpolation().is_some() => true,
        ExprKind::Conditional { condition, .. } if condition != expr => true,
        ExprKind::Object(_) => match ObjectItem::cast(parent).filter(|item| item.value() == expr) {
            Some(item) => wrap(path, item.key_text().map_or(Part::Any, Part::Key)),
            None => mix(path),
        },
        ExprKind::Tuple(mut items) => {
            wrap(path, items.position(|item| item == expr).map_or(Part::Any, Part::Position))
        }
        ExprKind::GetAttribute { name, .. } => select(path, Part::Key(name.text())),
        ExprKind::Index { base, key, .. } if base == expr => select(path, part_for(key)),
        ExprKind::Splat(splat) => return through_splat(splat, expr, path),
        ExprKind::For(header) if header.collection == expr && !path.is_empty() => {
            return into_loop(outer, header, path);
        }
        ExprKind::For(header) if header.result == expr => wrap(path, Part::Any),
        ExprKind::Call(call) => through_call(call, expr, path),
        _ => mix(path),
    };
    if is_kept { Step::To(outer) } else { Step::Lost }
}

fn part_for(key: Expr<'_>) -> Part<'_> {
    match key.kind() {
        ExprKind::String(text) => Part::Key(text),
        ExprKind::Number(digits) => digits.parse().map_or(Part::Any, Part::Position),
        _ => Part::Any,
    }
}

fn wrap<'a>(path: &mut Vec<Part<'a>>, part: Part<'a>) -> bool {
    path.insert(0, part);
    if path.len() > MAX_PATH {
        path.splice(MAX_PATH - 1.., [Part::Mixed]);
    }
    true
}

fn mix(path: &mut Vec<Part<'_>>) -> bool {
    if !path.is_empty() {
        *path = vec![Part::Mixed];
    }
    true
}

/// Takes one attribute or element. Returns whether the followed value can be in it.
fn select<'a>(path: &mut Vec<Part<'a>>, taken: Part<'a>) -> bool {
    match path.first() {
        None | Some(Part::Mixed) => true,
        Some(&first) => {
            path.remove(0);
            first == taken || first == Part::Any || taken == Part::Any
        }
    }
}

pub(super) fn enter_element(path: &mut Vec<Part<'_>>) {
    select(path, Part::Any);
}

fn through_splat<'a>(splat: Splat<'a>, inner: Expr<'a>, path: &mut Vec<Part<'a>>) -> Step<'a> {
    if inner == splat.base() {
        enter_element(path);
        return Step::To(splat.item());
    }
    wrap(path, Part::Any);
    Step::To(splat.expr())
}

fn into_loop<'a>(whole: Expr<'a>, header: For<'a>, path: &mut Vec<Part<'a>>) -> Step<'a> {
    enter_element(path);
    let is_item = |part: &Expr<'a>| {
        part.as_variable() == Some(header.value_name.text())
            && part.for_binding() == Some(header.value_name)
    };
    Step::Into(whole.descendants().filter(is_item).collect())
}

fn through_call<'a>(call: Call<'a>, argument: Expr<'a>, path: &mut Vec<Part<'a>>) -> bool {
    let mut later = call.arguments().skip_while(|&other| other != argument).skip(1);
    let is_first = call.arguments().next() == Some(argument);
    if call.expands() && later.clone().next().is_none() {
        enter_element(path);
    }
    match (call.function(), path.first().copied()) {
        (_, None | Some(Part::Mixed)) => true,
        ("length" | "keys" | "can" | "issensitive", _) => false,
        ("merge", Some(Part::Key(key))) => !later.any(|other| {
            other
                .as_object()
                .is_some_and(|mut items| items.any(|item| item.key_text() == Some(key)))
        }),
        ("lookup", _) if is_first => later.next().is_some_and(|key| select(path, part_for(key))),
        ("element" | "one", _) if is_first => select(path, Part::Any),
        (
            "merge" | "lookup" | "try" | "coalesce" | "coalescelist" | "tomap" | "tolist"
            | "sensitive" | "nonsensitive",
            _,
        ) => true,
        ("concat" | "values" | "toset" | "distinct" | "reverse" | "slice", _) => {
            select(path, Part::Any) && wrap(path, Part::Any)
        }
        _ => mix(path),
    }
}
