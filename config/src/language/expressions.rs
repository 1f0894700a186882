//! Questions about an expression that need only its syntax.

use tfhint_syntax::{Call, Expr};

/// Whether an error in `expr` would be caught by `try` or `can`, and so become a value.
pub fn is_guarded(expr: Expr<'_>) -> bool {
    expr.ancestors().filter_map(Call::cast).any(|call| matches!(call.function(), "try" | "can"))
}

/// The first reference or function call in `expr`.
pub fn first_non_constant(expr: Expr<'_>) -> Option<Expr<'_>> {
    let is_reference =
        |part: Expr<'_>| part.as_variable().is_some() && part.for_binding().is_none();
    expr.descendants().find(|&part| part.as_call().is_some() || is_reference(part))
}

/// Whether `expr` is a word such as `string`. Terraform allows it as a possible type argument of
/// `convert`, and refuses it only when it evaluates it.
pub fn is_type_keyword(expr: Expr<'_>) -> bool {
    matches!(expr.as_variable(), Some("string" | "number" | "bool" | "any"))
        && expr.postfix().is_none()
}
