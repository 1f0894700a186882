//! What the expressions of a test file can refer to.

use tfhint_config::language::{Address, Dialect, Mode, is_type_keyword};
use tfhint_config::names::UNSET_TEST_VARIABLE;
use tfhint_config::{Diagnostic, Module, Segment, Severity, Subject, static_steps};
use tfhint_syntax::{Block, Expr};
use tfhint_values::{Value, closest};

use super::checker::Checker;
use super::form::{blocks_of, value_of};
use crate::checks::references::{instance_key_mistake, similar};
use crate::eval::error::EvalErrorKind;
use crate::eval::scope::{ProviderFunction, Scope};
use crate::validate::module_values::outputs_of;
use crate::validate::pass::ValidateWalk;
use crate::walk::approximate::UNKNOWN_TO_US;

struct TestScope<'s, 'c, 'a> {
    checker: &'s mut Checker<'c, 'a>,
    /// In an assertion, the module under test.
    walk: Option<&'s mut ValidateWalk<'c, 'a>>,
}

/// The first two names of a reference, and the expression up to the second.
fn first_names(root: Expr<'_>) -> Option<(&str, &str, Expr<'_>)> {
    let (step, at) = static_steps(root).next()?;
    Some((root.as_variable()?, step.name()?, at))
}

impl<'a> Scope<'a> for TestScope<'_, '_, 'a> {
    /// A bad reference is reported before the evaluation, and is unknown here.
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        let (checker, unknown) = (&mut *self.checker, || UNKNOWN_TO_US.clone());
        let Some((first, name, at)) = first_names(root) else { return Some((root, unknown())) };
        let value = match (first, self.walk.as_deref_mut()) {
            ("run", _) => {
                let module = checker.runs.get(name).and_then(|&run| checker.module_of(run));
                module.map(|module| checker.outputs_of(module))
            }
            ("output", Some(walk)) => checker.outputs_of(walk.module).attribute(name).ok(),
            ("var", None) => checker.file_value(name),
            ("var", Some(walk)) if walk.module.find(Address::Variable(name)).is_none() => {
                checker.run_values.get(name).cloned().or_else(|| checker.file_value(name))
            }
            (_, Some(walk)) => return walk.reference(root),
            (_, None) => None,
        };
        Some((at, value.unwrap_or_else(unknown)))
    }

    fn dialect(&self) -> Dialect {
        self.checker.dialect
    }

    fn provider_function(&self, _: &str, _: &str) -> ProviderFunction<'_> {
        ProviderFunction::Unknown
    }

    fn explores(&self) -> bool {
        true
    }
}

impl<'c, 'a> Checker<'c, 'a> {
    /// Reports what is wrong with an expression. Only with `walk` does it see into a module.
    pub(super) fn evaluate(
        &mut self,
        expr: Expr<'a>,
        walk: Option<&mut ValidateWalk<'c, 'a>>,
    ) -> Value {
        let (module, before) = (walk.as_ref().map(|walk| walk.module), self.findings.0.len());
        let roots = expr.descendants().filter(|part| part.as_variable().is_some());
        for root in roots.filter(|&root| root.for_binding().is_none() && !is_type_keyword(root)) {
            self.check_reference(root, module);
        }
        if self.findings.0.len() > before {
            return UNKNOWN_TO_US.clone();
        }
        let evaluation = crate::eval::evaluate(expr, &mut TestScope { checker: self, walk });
        // A loop may have no elements, so from its body only type errors are certain.
        let certain = evaluation.deferred.into_iter().filter(|error| {
            !matches!(error.kind, EvalErrorKind::FunctionFailed | EvalErrorKind::InvalidExpression)
        });
        let is_sound = evaluation.errors.is_empty();
        self.add_failures(evaluation.errors.into_iter().chain(certain).map(Diagnostic::from));
        if is_sound { evaluation.value } else { UNKNOWN_TO_US.clone() }
    }

    /// The value of one of the file's own `variables`, which is evaluated once.
    pub(super) fn file_value(&mut self, name: &'a str) -> Option<Value> {
        if let Some(known) = self.values.get(name) {
            return known.clone();
        }
        let expr = self.settings.get(name)?.value();
        self.values.insert(name, None);
        let run = self.run.take();
        let value = tfhint_config::with_stack(|| self.evaluate(expr, None));
        self.run = run;
        self.values.insert(name, Some(value.clone()));
        Some(value)
    }

    fn outputs_of(&mut self, module: &Module<'a>) -> Value {
        let project = self.project;
        let infer = || match project.outputs(module) {
            Some(known) => outputs_of(project, module, Some(known)),
            None => outputs_of(project, module, Some(&crate::validate::outputs(project, module))),
        };
        self.outputs.entry(module.id).or_insert_with(infer).clone()
    }

    fn check_reference(&mut self, root: Expr<'a>, module: Option<&Module<'a>>) {
        match (first_names(root), module) {
            (Some(("run", name, at)), _) => self.check_run(name, at),
            (Some(("var", name, at)), _) => self.check_variable(name, at, module),
            (Some(("output", name, at)), Some(module)) => {
                self.check_declared(module, Address::Output(name), at)
            }
            (_, Some(module)) => self.check_in_module(root, module),
            (names, None) => {
                let at = names.map_or(root, |(.., at)| at);
                self.fails(at, format!("`{}` is not available here", at.source())).detail(
                    "Outside `assert`, a test sees only its variables, as `var.NAME`, and the \
                     outputs of earlier runs, as `run.NAME.OUTPUT`.",
                );
            }
        }
    }

    fn check_run(&mut self, name: &str, at: Expr<'a>) {
        let Some(&other) = self.runs.get(name) else {
            let meant = self.findings.closest(name, self.runs.keys().copied());
            self.fails(at, format!("The test file has no run `{name}`")).suggest(meant);
            return;
        };
        let is_parallel = |block: Block<'_>| value_of(block, "parallel").is_some();
        let may_reorder = || blocks_of(at.file().body(), "test").chain([other]).any(is_parallel);
        if self.run == Some(other) {
            self.fails(at, format!("The run `{name}` refers to itself"))
                .detail("In an assertion, write `output.NAME` for an output of the same run.");
        } else if self.run.is_some_and(|run| run.span().start < other.span().start)
            && !may_reorder()
        {
            self.fails(at, format!("The run `{name}` comes later, so it has no outputs yet"))
                .detail("Runs are made from top to bottom. Move it up.")
                .related(other, "the later run");
        }
    }

    fn check_variable(&mut self, name: &'a str, at: Expr<'a>, module: Option<&Module<'a>>) {
        let address = Address::Variable(name);
        // In OpenTofu, the values of a run also see each other and the module's variables.
        let as_in_tofu = self.run.filter(|_| self.dialect == Dialect::Tofu);
        let seen = module.or_else(|| self.module_of(as_in_tofu?));
        if self.settings.contains_key(name)
            || seen.is_some_and(|seen| seen.find(address).is_some())
            || (module.is_some() || as_in_tofu.is_some()) && self.run_values.contains_key(name)
            || self.is_given_from_outside(name)
        {
            return;
        }
        let similar_name = closest(name, self.settings.keys().copied())
            .or_else(|| Some(similar(module?, address)?.address?.name()));
        let finding = self.fails(at, format!("The test gives no value to `{address}`"));
        finding.detail(
            "Set it in the `variables` block at the top of the file. If it comes from the \
             environment or the command line, declare it there with a `variable` block.",
        );
        finding.suggest(similar_name.filter(|other| *other != name));
        if similar_name.is_none() {
            (finding.severity, finding.rule) = (Severity::Hint, UNSET_TEST_VARIABLE);
        }
    }

    fn check_in_module(&mut self, root: Expr<'a>, module: &Module<'a>) {
        let Some((at, subject)) = module.subject_at(root) else { return };
        match subject {
            Subject::Named(Address::Resource { mode: Mode::Managed, kind: "check", .. }) => {
                self.fails(at, "An assertion cannot refer to a check".to_owned()).detail(
                    "A test fails by itself if a check does, unless it expects the failure.",
                );
            }
            Subject::Named(address) => self.check_declared(module, address, at),
            Subject::PathModule | Subject::PathRoot | Subject::PathCwd => {}
            Subject::Workspace | Subject::Applying => {}
            _ => _ = self.fails(at, format!("`{}` is not available in an assertion", at.source())),
        }
    }

    pub(super) fn check_declared(
        &mut self,
        module: &Module<'a>,
        address: Address<'a>,
        at: Expr<'a>,
    ) {
        let Some(target) = module.find(address) else {
            let is_worth_a_search = self.findings.0.len() < tfhint_config::MAX_SUGGESTIONS;
            let meant = is_worth_a_search.then(|| similar(module, address)?.address).flatten();
            let summary = format!("The module under test has no {} `{address}`", address.noun());
            self.fails(at, summary).suggest(meant);
            return;
        };
        let step: Option<(Segment<'a>, _)> = static_steps(at).next();
        if let Some((step, at)) = step.filter(|_| address.mode().is_some())
            && let Some((summary, advice)) = instance_key_mistake(target, step)
        {
            self.fails(at, summary).detail(advice);
        }
    }
}
