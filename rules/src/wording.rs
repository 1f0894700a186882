//! Names the user's own expressions in messages.

use tfhint_syntax::Expr;

/// A longer reference would bury the sentence around it.
const LONGEST_REFERENCE: usize = 60;

/// The text of a short reference such as `var.tags`. Any other expression gives `None`, because a
/// literal in it may be secret.
pub(crate) fn reference(expr: Expr<'_>) -> Option<&str> {
    let text = expr.source();
    let is_name = |part: &str| {
        part.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && part.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    };
    let is_reference =
        !expr.is_literal() && text.len() <= LONGEST_REFERENCE && text.split('.').all(is_name);
    is_reference.then_some(text)
}

/// `expr` as part of the code that a message suggests, or else an ellipsis.
pub(crate) fn code(expr: Expr<'_>) -> &str {
    reference(expr).unwrap_or("…")
}

/// `expr` in backticks, or else `description`.
pub(crate) fn name_or(expr: Expr<'_>, description: &str) -> String {
    reference(expr).map_or_else(|| description.to_owned(), |text| format!("`{text}`"))
}
