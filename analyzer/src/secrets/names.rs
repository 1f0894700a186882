//! Tells secrets by name, in the places that no declaration or schema describes.

use tfhint_syntax::{Attribute, Expr, ExprKind, Node, ObjectItem};

/// How the names of credentials end, in backends, provider blocks and the environment.
const CREDENTIALS: [&str; 14] = [
    "access_key",
    "api_key",
    "conn_str",
    "credentials",
    "customer_key",
    "encryption_key",
    "key_material",
    "passphrase",
    "password",
    "private_key",
    "secret",
    "secret_id",
    "secret_key",
    "token",
];

pub(super) fn is_credential(name: &str) -> bool {
    let ends_in = |ending: &&str| {
        let start = name.len().checked_sub(ending.len());
        start.and_then(|at| name.get(at..)).is_some_and(|end| end.eq_ignore_ascii_case(ending))
    };
    CREDENTIALS.iter().any(ends_in)
}

/// The name and the value of an argument, or of an entry of an object.
pub(super) fn named_value(node: Node<'_>) -> Option<(&str, Expr<'_>)> {
    match ObjectItem::cast(node) {
        Some(item) => Some((item.key_text()?, item.value())),
        None => Attribute::cast(node).map(|argument| (argument.name().text(), argument.value())),
    }
}

/// The names that follow the reference or the call at `root`, as `a` and `b` in `local.a["b"]`.
pub(super) fn names_after(root: Expr<'_>) -> impl Iterator<Item = &str> {
    let is_root = root.as_variable().is_some() || root.as_call().is_some();
    let steps = std::iter::successors(root.postfix().filter(|_| is_root), |step| step.postfix());
    steps.filter_map(tfhint_config::usage::key_of).map(|(name, _)| name)
}

/// The strings and numbers in a value that only may be a secret. A masked `true` would be taken out
/// of every message nearby.
pub(super) fn telling_parts(value: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    value.descendants().filter(|part| {
        matches!(part.kind(), ExprKind::String(_) | ExprKind::Template(_) | ExprKind::Number(_))
    })
}
