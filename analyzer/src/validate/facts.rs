//! What evaluation found out about each expression.

use rustc_hash::FxHashMap;
use tfhint_config::{DeclarationId, NodeMap};
use tfhint_syntax::Expr;
use tfhint_values::{Type, Value};

use crate::configured::Configured;
use crate::inspection::Interest;
use crate::walk::repetition::either;

#[derive(Default)]
pub(crate) struct Facts<'a> {
    values: NodeMap<Value>,
    /// For an argument that is just a variable with `any` in its type, the type that it takes.
    expected: FxHashMap<Expr<'a>, Type>,
    pub(super) kept: Vec<Kept<'a>>,
}

/// The values of a declaration, for its provider's limits and for rules.
pub(super) struct Kept<'a> {
    pub(super) declaration: DeclarationId,
    pub(super) interest: Interest,
    /// What a resource gives to its provider, if it has limits.
    pub(super) body: Option<Configured<'a>>,
    /// All of it, if a rule is interested.
    pub(super) whole: Option<Configured<'a>>,
}

impl<'a> Facts<'a> {
    /// Records a value of `expr`. An expression in a loop has many, and only what they have in
    /// common is kept. Returns whether `value` itself was stored.
    pub(crate) fn record(&mut self, expr: Expr<'a>, value: &Value) -> bool {
        let Some(earlier) = self.values.insert_with(*expr, || value.clone()) else { return true };
        if earlier != value {
            *earlier = either(earlier, value);
        }
        false
    }

    pub(crate) fn get(&self, expr: Expr<'a>) -> Option<&Value> {
        self.values.get(*expr)
    }

    pub(super) fn expect(&mut self, expr: Expr<'a>, ty: &Type) {
        self.expected.insert(expr, ty.clone());
    }

    pub(crate) fn expected(&self, expr: Expr<'a>) -> Option<&Type> {
        self.expected.get(&expr)
    }
}
