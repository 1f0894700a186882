//! `assert` blocks, against the module under test.

use tfhint_config::language::{Address, Dialect, Mode};
use tfhint_config::{Findings, Module, StaticPath, Subject, mentions};
use tfhint_syntax::{BinaryOperator, Block, Expr, ExprKind};
use tfhint_values::Type;

use super::checker::Checker;
use super::form::{blocks_of, keyword_of, value_of};
use crate::validate::pass::Validation;
use crate::walk::{Knowledge, Walk};

impl<'c, 'a> Checker<'c, 'a> {
    pub(super) fn assertions(&mut self, run: Block<'a>, module: &'c Module<'a>) {
        let mut walk = Walk::new(self.project, module, Validation::new(Knowledge::Inferred));
        for block in blocks_of(run.body(), "assert") {
            let before = self.findings.0.len();
            for (name, ty) in [("condition", Type::BOOL), ("error_message", Type::STRING)] {
                let Some(expr) = value_of(block, name) else { continue };
                if let Err(error) = self.evaluate(expr, Some(&mut walk)).convert(&ty) {
                    let mut wrong = Findings::default();
                    wrong.conversion_error(
                        expr,
                        &error,
                        format!("`{name}` needs {}", ty.with_article()),
                    );
                    self.add_failures(wrong.0);
                }
            }
            if let Some(id) = value_of(block, "condition").and_then(compared_identifier)
                && self.findings.0.len() == before
                && self.plans_from_nothing(run, module)
            {
                self.fails(id, format!("`{}` is not known in a plan", id.source())).detail(
                    "The resource does not exist yet, so Terraform cannot decide the condition. \
                     Use `command = apply`, or override the value with `override_during = plan`.",
                );
            }
        }
    }

    /// Whether the run only plans, and nothing gives new resources their attributes.
    fn plans_from_nothing(&self, run: Block<'a>, module: &Module<'a>) -> bool {
        let text = run.file().text();
        let mut so_far =
            self.test.runs().take_while(|other| other.span().start <= run.span().start);
        // OpenTofu uses mocks and overrides in a plan too.
        let may_be_mocked = self.dialect.accepts(Dialect::Tofu)
            && ["mock_provider", "override_resource"].iter().any(|word| mentions(text, word));
        let has_mock_data = || {
            let mut providers = blocks_of(run.file().body(), "mock_provider");
            providers.any(|provider| value_of(provider, "source").is_some())
        };
        so_far.all(|run| keyword_of(run, "command") == Some("plan"))
            && !may_be_mocked
            && !mentions(text, "override_during")
            && !has_mock_data()
            && module.all("import").next().is_none()
    }
}

/// The `id` or `arn` of a resource, if the condition only compares that with something but null.
fn compared_identifier(condition: Expr<'_>) -> Option<Expr<'_>> {
    let ExprKind::Binary {
        operator: BinaryOperator::Equal | BinaryOperator::NotEqual,
        left,
        right,
    } = condition.unwrapped().kind()
    else {
        return None;
    };
    let is_identifier = |side: Expr<'_>| {
        StaticPath::of(side).is_some_and(|path| match Subject::of_path(&path) {
            (Subject::Named(Address::Resource { mode: Mode::Managed, kind, .. }), rest) => {
                let names: Vec<_> = rest.iter().filter_map(|step| step.name()).collect();
                !matches!(kind, "output" | "run") && matches!(names[..], ["id" | "arn"])
            }
            _ => false,
        })
    };
    let is_value = |side: Expr<'_>| side.as_string().is_some() || is_identifier(side);
    [(left, right), (right, left)]
        .into_iter()
        .find(|&(side, other)| is_identifier(side) && is_value(other))
        .map(|(side, _)| side)
}
