//! Asks tfhint's evaluator, with the same names in scope as Terraform has.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use tfhint_analyzer::eval::{Constant, ProviderFunction, Scope, evaluate, type_constraint};
use tfhint_config::language::{Dialect, Feature};
use tfhint_syntax::{Expr, File};
use tfhint_values::{Marks, Value};

use crate::answer::{Answer, Case, probe};
use crate::{Result, module_folder};

pub(crate) struct Evaluator {
    /// The objects `var` and `local`.
    names: BTreeMap<&'static str, Value>,
    dialect: Dialect,
}

impl Evaluator {
    pub(crate) fn new(dialect: Dialect) -> Result<Self> {
        let path = module_folder().join("main.tf");
        let file = File::parse("main.tf", std::fs::read_to_string(path)?);
        let (mut variables, mut locals) = (Vec::new(), Vec::new());
        for block in file.body().blocks() {
            for attribute in block.body().attributes() {
                let (name, expr) = (attribute.name().text(), attribute.value());
                match block.labels().next() {
                    Some(label) => {
                        let value = match name {
                            "type" => Value::unknown(type_constraint(expr).0.ty().clone()),
                            "default" => {
                                evaluate(expr, &mut Constant).value.marked(Marks::EPHEMERAL)
                            }
                            _ => continue,
                        };
                        variables.push((label.text().to_owned(), value));
                    }
                    None => locals.push((name, evaluate(expr, &mut Constant).value)),
                }
            }
        }
        let names = [("var", Value::object(variables)), ("local", Value::object(locals))];
        Ok(Self { names: names.into(), dialect })
    }

    /// Exploring what Terraform skips must change no answer, so both ways are tried.
    pub(crate) fn disagreement(&self, case: &Case) -> Option<String> {
        let Case { expression, answer: theirs } = case;
        [false, true].into_iter().find_map(|explores| {
            let ours = catch_unwind(AssertUnwindSafe(|| self.answer(expression, explores)));
            let ours = ours.unwrap_or(Answer::Crash);
            let agrees = ours != Answer::Crash && (ours == *theirs || *theirs == Answer::Crash);
            (!agrees).then(|| format!("{expression}\n  Terraform: {theirs}\n  tfhint:    {ours}"))
        })
    }

    fn answer(&self, expression: &str, explores: bool) -> Answer {
        let mut scope = Names { names: self.names.clone(), dialect: self.dialect, explores };
        let Some(value) = scope.value_of(expression) else { return Answer::Error };
        let ty = value.ty().console_text();
        scope.names.insert("it", value.without_marks(value.deep_marks().own() | Marks::DEPRECATED));
        scope
            .value_of(&probe("it"))
            .map_or(Answer::Error, |shown| Answer::printed(&ty, &shown.to_string()))
    }
}

struct Names {
    names: BTreeMap<&'static str, Value>,
    dialect: Dialect,
    explores: bool,
}

impl Names {
    fn value_of(&mut self, expression: &str) -> Option<Value> {
        let file = File::parse_expression("case", expression);
        let evaluation = evaluate(file.expression().filter(|_| file.errors().is_empty())?, self);
        evaluation.errors.is_empty().then_some(evaluation.value)
    }
}

impl<'a> Scope<'a> for Names {
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        Some((root, self.names.get(root.as_variable()?)?.clone()))
    }

    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn may_have(&self, feature: Feature<'_>) -> bool {
        crate::has(self.dialect, feature)
    }

    fn provider_function(&self, _provider: &str, _name: &str) -> ProviderFunction<'_> {
        ProviderFunction::BuiltIn
    }

    fn locate(&self, path: &str) -> Option<PathBuf> {
        Some(module_folder().join(path))
    }

    fn explores(&self) -> bool {
        self.explores
    }
}
