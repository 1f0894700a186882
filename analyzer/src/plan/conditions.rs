//! Conditions, once their values are known.

use tfhint_config::names::{FAILED_CHECK, FAILED_CONDITION};
use tfhint_config::{Declaration, Diagnostic, Location, Severity};
use tfhint_syntax::Block;

use super::planner::PlanWalk;
use crate::walk::Traced;

impl<'a> PlanWalk<'_, 'a> {
    /// Reports a false condition, and returns its result if that is known.
    fn planned_condition(
        &mut self,
        block: Block<'a>,
        severity: Severity,
        summary: &str,
        blamed: Option<&Location>,
    ) -> Option<bool> {
        let verdict = self.condition(block)?;
        if verdict.result == Some(false) {
            let condition = verdict.condition.value();
            let rule = if severity == Severity::Error { FAILED_CONDITION } else { FAILED_CHECK };
            let mut finding = Diagnostic {
                severity,
                rule,
                ..verdict.report(blamed.cloned().unwrap_or(condition.into()), summary.to_owned())
            };
            self.explain(&mut finding, condition, Traced::Any);
            self.findings.add(finding);
        }
        verdict.result
    }

    pub(super) fn conditions_of_type(&mut self, declaration: &Declaration<'a>, keyword: &str) {
        for block in declaration.conditions().filter(|block| block.is(keyword)) {
            self.planned_condition(
                block,
                Severity::Error,
                &format!("A {keyword} of `{}` fails", declaration.describe()),
                None,
            );
        }
    }

    pub(super) fn validations(&mut self, variable: &Declaration<'a>, blamed: &Location) {
        for block in variable.conditions() {
            self.planned_condition(
                block,
                Severity::Error,
                &format!("This value fails a validation of `{}`", variable.describe()),
                Some(blamed),
            );
        }
    }

    pub(super) fn check(&mut self, check: &Declaration<'a>) {
        let summary = format!("`{}` fails", check.describe());
        let results: Vec<_> = check
            .conditions()
            .map(|block| self.planned_condition(block, Severity::Warning, &summary, None))
            .collect();
        let has_failed = results.contains(&Some(false));
        let outcome = if has_failed {
            Some(false)
        } else {
            results.iter().all(Option::is_some).then_some(true)
        };
        let address = self.here().path.qualify(check.describe());
        self.planner().plan.checks.push((address, outcome));
    }
}
