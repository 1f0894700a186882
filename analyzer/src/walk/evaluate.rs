//! Runs the expression evaluator within the budget.

use tfhint_config::Location;
use tfhint_config::names::LIMIT_EXCEEDED;
use tfhint_syntax::Expr;
use tfhint_values::Value;

use super::approximate::UNKNOWN_TO_US;
use super::{Pass, Walk};
use crate::eval;

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    pub(crate) fn evaluate(&mut self, expr: Expr<'a>) -> Value {
        if !self.is_within_budget(|| expr.into()) {
            return UNKNOWN_TO_US.clone();
        }
        self.budget.start();
        let evaluation = eval::evaluate(expr, self);
        self.budget.finish(evaluation.work);
        self.budget.hold(evaluation.value.unshared_bytes());
        P::conclude(self, evaluation)
    }

    /// Whether evaluation may go on. Warns once when the budget runs out.
    pub(crate) fn is_within_budget(&mut self, at: impl FnOnce() -> Location) -> bool {
        let is_within = self.budget.is_left();
        if !is_within && self.budget.is_news() {
            self.findings
                .warning(LIMIT_EXCEEDED, at(), "The module is too large to evaluate")
                .detail(
                    "Its values take too much memory or time, or depend on each other too \
                     deeply. tfhint treats the remaining values as unknown.",
                );
        }
        is_within
    }
}
