//! Evaluates a policy's expressions, which see `self` and `block` and no files.

use tfhint_analyzer::eval::{Evaluation, Scope, evaluate};
use tfhint_syntax::Expr;
use tfhint_values::{Type, Value};

/// The attributes of `block`.
pub(super) const ABOUT_BLOCK: [&str; 5] = ["kind", "type", "name", "file", "source"];

#[derive(Clone, Copy)]
pub(super) struct Names<'v> {
    pub(super) itself: &'v Value,
    pub(super) block: &'v Value,
    /// Whether to look for mistakes also in what is not evaluated.
    pub(super) explores: bool,
    /// Whether no schema has converted the arguments in `self`.
    pub(super) lacks_types: bool,
}

impl<'a> Scope<'a> for Names<'_> {
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        match root.as_variable()? {
            "self" => Some((root, self.itself.clone())),
            "block" => Some((root, self.block.clone())),
            _ => None,
        }
    }

    fn explores(&self) -> bool {
        self.explores
    }

    fn decides_early(&self) -> bool {
        true
    }

    fn lacks_types(&self) -> bool {
        self.lacks_types
    }
}

impl Names<'_> {
    pub(super) fn evaluate<'a>(mut self, expr: Expr<'a>) -> Evaluation<'a> {
        evaluate(expr, &mut self)
    }

    pub(super) fn is_false(self, condition: Expr<'_>) -> bool {
        let Evaluation { value, errors, .. } = self.evaluate(condition);
        errors.is_empty()
            && value.convert(&Type::BOOL).is_ok_and(|value| value.as_bool() == Some(false))
    }
}
