//! What rules ask about values and types: where they come from, and whether they are allowed.

use tfhint_config::{Diagnostic, Location, Subject, any_source, has_uncertain_type};
use tfhint_syntax::{Expr, ExprKind};

use super::Analysis;
use crate::validate::inspection;

/// How many times a local that only names another local is followed.
const MAX_ALIASES: usize = 64;

impl<'a> Analysis<'_, 'a> {
    /// What the providers' limits and the project's inspector find in the module's values.
    pub fn judge_values(&self) -> Vec<Diagnostic> {
        inspection::run(self.project, self.module, &self.facts)
    }

    /// The definition of the local value that `expr` names, or else `expr` itself.
    pub fn definition(&self, expr: Expr<'a>) -> Expr<'a> {
        let defined_as =
            |expr: &Expr<'a>| Some(self.module.target(*expr)?.local()?.value().unwrapped());
        std::iter::successors(Some(expr.unwrapped()), defined_as)
            .take(MAX_ALIASES)
            .last()
            .unwrap_or(expr)
    }

    /// The place that gives `expr` its type: a variable's `type`, a resource, or an expression.
    pub fn type_origin(&self, expr: Expr<'a>) -> Location {
        let definition = self.definition(expr);
        match self.module.leading_reference(definition).and_then(|reference| reference.target) {
            Some(target) => self.module[target]
                .meta_argument("type")
                .map_or_else(|| self.module[target].location(), |ty| ty.value().into()),
            None => definition.into(),
        }
    }

    /// Whether the type that [`Analysis::value`] gives is the type in every plan.
    pub fn is_type_certain(&self, expr: Expr<'a>) -> bool {
        // An operator's result has one type, whatever its operands are.
        matches!(expr.kind(), ExprKind::Binary { .. })
            || !has_uncertain_type(self.module, expr, &mut self.uncertain_types.borrow_mut())
    }

    /// Whether the value may differ with the files on disk or the place of the checkout.
    pub fn depends_on_environment(&self, expr: Expr<'a>) -> bool {
        any_source(self.module, expr, &mut self.environment_uses.borrow_mut(), |part| {
            let is_path = |subject| {
                matches!(subject, Subject::PathModule | Subject::PathRoot | Subject::PathCwd)
            };
            let reads =
                |name: &str| name.contains("file") || matches!(name, "abspath" | "pathexpand");
            self.module.reference(part).is_some_and(|found| is_path(found.subject))
                || part.as_call().is_some_and(|call| reads(call.function()))
        })
    }
}
