//! Decides whether a rewrite keeps what Terraform does besides computing a value: the order of the
//! apply, and which values are sensitive or ephemeral. No rule decides either by itself.

mod marks;
pub(crate) mod order;

use tfhint_config::{Applicability, Diagnostic};
use tfhint_syntax::Expr;

use crate::context::Context;
use order::Change;

/// Makes a finding's safe fix unsafe, with the reason, if it has another effect than the code that
/// it replaces. `expr` is the expression that the rule was looking at.
pub(crate) fn judge<'a>(finding: &mut Diagnostic, expr: Expr<'a>, cx: &Context<'_, 'a>) {
    let Some(fix) = finding.fix.as_mut().filter(|fix| fix.applicability == Applicability::Safe)
    else {
        return;
    };
    if expr.file().is_json() {
        return;
    }
    let reason = match order::change(cx.module, expr, &fix.edits) {
        Some(Change::Refused) => {
            finding.fix = None;
            return;
        }
        Some(Change::Waits { before, after }) => format!(
            "The fix is unsafe because it changes the order of the apply: Terraform now waits \
             for {before}, and would wait for {after}."
        ),
        None => match marks::at_risk(expr, cx) {
            Some(operand) => format!(
                "The fix is unsafe because the {operand} may be sensitive or ephemeral, and an \
                 index does not mark its result in the same way as the function does."
            ),
            None => return,
        },
    };
    fix.applicability = Applicability::Unsafe;
    finding.detail = format!("{} {reason}", finding.detail).trim_start().to_owned();
}

impl<'a> Context<'_, 'a> {
    /// Applies [`judge`] to the latest finding, whose fix rewrites `expr`. Rules on expressions and
    /// calls need not call this, as it is done for them.
    pub(crate) fn judge_last_fix(&mut self, expr: Expr<'a>) {
        self.judge_fixes_from(self.findings.0.len().saturating_sub(1), expr);
    }

    pub(crate) fn judge_fixes_from(&mut self, first: usize, expr: Expr<'a>) {
        let mut findings = std::mem::take(&mut self.findings);
        findings.0[first..].iter_mut().for_each(|finding| judge(finding, expr, self));
        self.findings = findings;
    }
}
