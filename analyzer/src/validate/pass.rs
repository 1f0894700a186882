//! The state of one pass of validation over a module.

use rustc_hash::FxHashMap;
use tfhint_config::{Declaration, DeclarationId, Diagnostic, Searched, Subject};
use tfhint_syntax::Expr;
use tfhint_values::{Type, Value};

use super::facts::Facts;
use crate::eval::Evaluation;
use crate::eval::error::EvalErrorKind;
use crate::interface::Port;
use crate::project::Outputs;
use crate::walk::{Frame, Knowledge, Pass, Walk};

pub(super) type ValidateWalk<'w, 'a> = Walk<'w, 'a, Validation<'a>>;

pub(super) struct Validation<'a> {
    knowledge: Knowledge,
    /// `None` while one is being evaluated.
    pub(super) locals: FxHashMap<DeclarationId, Option<Value>>,
    pub(super) calls: FxHashMap<(DeclarationId, bool), Value>,
    /// The variables whose values are known, while those of a caller or a file are tried.
    pub(super) given: FxHashMap<DeclarationId, Value>,
    /// While the inputs of a call are tried, those by name. Each becomes `given` when it is read.
    pub(super) inputs: Option<FxHashMap<&'a str, Value>>,
    /// Whether Terraform may see an error that this pass does not report.
    pub(super) needs_second_pass: bool,
    /// Whether blocks are kept for rules even if the module is not under check.
    pub(super) is_for_unit: bool,
    pub(super) facts: Facts<'a>,
    pub(super) uncertain_types: Searched<'a>,
    pub(super) outputs: Outputs,
}

impl Validation<'_> {
    pub(super) fn new(knowledge: Knowledge) -> Self {
        Self {
            knowledge,
            locals: FxHashMap::default(),
            calls: FxHashMap::default(),
            given: FxHashMap::default(),
            inputs: None,
            needs_second_pass: false,
            is_for_unit: false,
            facts: Facts::default(),
            uncertain_types: Searched::default(),
            outputs: Outputs::default(),
        }
    }
}

impl<'w, 'a> Pass<'w, 'a> for Validation<'a> {
    fn knowledge(&self) -> Knowledge {
        self.knowledge
    }

    fn reference(
        walk: &mut ValidateWalk<'w, 'a>,
        at: Expr<'a>,
        subject: Subject<'a>,
    ) -> Option<(Expr<'a>, Value)> {
        Some((at, walk.subject(at, subject)))
    }

    fn conclude(walk: &mut ValidateWalk<'w, 'a>, evaluation: Evaluation<'a>) -> Value {
        if evaluation.errors.is_empty() && evaluation.deferred.is_empty() {
            return evaluation.value;
        }
        // A loop may have no elements, so from its body only type errors are certain, not value
        // errors.
        let certain = evaluation.deferred.into_iter().filter(|error| {
            !matches!(error.kind, EvalErrorKind::FunctionFailed | EvalErrorKind::InvalidExpression)
        });
        walk.findings.0.extend(evaluation.errors.into_iter().chain(certain).map(Diagnostic::from));
        evaluation.value
    }

    fn is_in_root(walk: &ValidateWalk<'w, 'a>) -> bool {
        walk.project.is_root(walk.module)
    }

    fn observe(walk: &mut ValidateWalk<'w, 'a>, expr: Expr<'a>, value: &Value) {
        // The search for refused values reads what calls pass.
        let is_in_call =
            || walk.frame.owner.is_some_and(|it| walk.module[it].keyword() == "module");
        if walk.infers() && (walk.project.records_facts || is_in_call()) {
            // Measure before recording, which shares the value and so would make this zero.
            let bytes = value.unshared_bytes();
            if walk.pass.facts.record(expr, value) {
                walk.budget.hold(bytes);
            }
        }
    }

    fn expect(walk: &mut ValidateWalk<'w, 'a>, expr: Expr<'a>, ty: &Type) {
        let is_open = |port: &Port| port.constraint.ty().has_dynamic();
        let port = || walk.interface.port(walk.module.reference(expr)?.target?);
        if walk.project.records_facts && port().is_some_and(is_open) {
            walk.pass.facts.expect(expr, ty);
        }
    }

    fn earlier_value(walk: &ValidateWalk<'w, 'a>, expr: Expr<'a>) -> Option<Value> {
        walk.pass.facts.get(expr).cloned()
    }
}

impl<'a> ValidateWalk<'_, 'a> {
    /// Runs `step` as part of `declaration`, whatever was being evaluated before.
    pub(super) fn within<T>(
        &mut self,
        declaration: &Declaration<'a>,
        step: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(
            &mut self.frame,
            Frame { owner: Some(declaration.id), ..Frame::default() },
        );
        let result = tfhint_config::with_stack(|| step(self));
        self.frame = outer;
        result
    }
}
