//! Expressions that may refer to nothing, and the findings that errors of evaluation become.

use tfhint_config::language::first_non_constant;
use tfhint_config::obsolete::removed_functions;
use tfhint_config::{Diagnostic, Findings, Location, Severity};
use tfhint_syntax::{Call, Expr};
use tfhint_values::{Constraint, Value};

use super::error::{EvalError, EvalErrorKind};
use super::evaluate;
use super::scope::Constant;
use super::type_constraint::type_constraint;

impl From<EvalError<'_>> for Diagnostic {
    fn from(error: EvalError<'_>) -> Self {
        let severity = if error.kind == EvalErrorKind::LimitExceeded {
            Severity::Warning
        } else {
            Severity::Error
        };
        let at = Location::new(error.node.file(), error.span);
        let mut finding = Diagnostic {
            detail: error.detail,
            ..Diagnostic::new(severity, error.kind.rule(), at, error.summary)
        };
        if let Some(call) =
            Call::cast(error.node).filter(|_| error.kind == EvalErrorKind::RemovedFunction)
        {
            finding.safe_fix(
                format!("Use `to{}`", call.function()),
                removed_functions::replacement(call),
            );
        }
        finding
    }
}

/// Evaluates an expression that may have no reference or call. If it has, that is reported
/// elsewhere and the value is unknown.
pub(crate) fn constant(expr: Expr<'_>, findings: &mut Findings) -> Value {
    if first_non_constant(expr).is_some() {
        return Value::DYNAMIC;
    }
    let evaluation = evaluate(expr, &mut Constant);
    findings.0.extend(evaluation.errors.into_iter().map(Diagnostic::from));
    evaluation.value
}

pub(crate) fn checked_type(expr: Expr<'_>, findings: &mut Findings) -> Option<Constraint> {
    let (constraint, errors) = type_constraint(expr);
    let is_valid = errors.is_empty();
    findings.0.extend(errors.into_iter().map(Diagnostic::from));
    is_valid.then_some(constraint)
}
