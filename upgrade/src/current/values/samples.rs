//! The values that an expression is known to take: from defaults, callers and variable files.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tfhint_analyzer::Project;
use tfhint_analyzer::eval::{self, Constant};
use tfhint_config::language::Address;
use tfhint_config::{Declaration, FileKind, Module};
use tfhint_syntax::{Expr, ExprKind};
use tfhint_values::Value;

/// How many expressions one search looks at.
const BUDGET: usize = 200;

pub(crate) struct Samples<'p, 'a> {
    pub(super) project: &'p Project<'a>,
    /// The values that are known whatever a module's inputs are.
    facts: FxHashMap<Expr<'a>, Value>,
}

impl<'p, 'a> Samples<'p, 'a> {
    /// Evaluates the project. This can be done only once for each project.
    pub(crate) fn new(project: &'p Project<'a>) -> Self {
        let facts = Mutex::new(FxHashMap::default());
        project.analyze(None, |analysis| {
            let all = analysis.arguments().flat_map(|found| found.attribute.value().descendants());
            let known =
                all.filter_map(|expr| Some((expr, analysis.value(expr)?.deeply_unmarked())));
            let known: Vec<_> = known.collect();
            facts.lock().unwrap_or_else(PoisonError::into_inner).extend(known);
            Vec::new()
        });
        Self { project, facts: facts.into_inner().unwrap_or_else(PoisonError::into_inner) }
    }

    /// The known values of `expr`, at least one. An unknown value stands for any value of its type.
    pub(super) fn of(&self, module: &Module<'a>, expr: Expr<'a>) -> Vec<Value> {
        self.search(module, expr, &mut { BUDGET })
    }

    fn search(&self, module: &Module<'a>, expr: Expr<'a>, budget: &mut usize) -> Vec<Value> {
        let expr = expr.unwrapped();
        let constant = || expr.is_literal().then(|| eval::evaluate(expr, &mut Constant).value);
        let fact = self.facts.get(&expr).cloned().or_else(constant).unwrap_or(Value::DYNAMIC);
        if fact.is_wholly_known() || *budget == 0 {
            return vec![fact];
        }
        *budget -= 1;
        let mut found = match (module.target(expr), expr.kind()) {
            (Some(variable), _) if variable.keyword() == "variable" => {
                self.of_variable(module, variable, budget)
            }
            (Some(other), _) => {
                other.local().map_or(Vec::new(), |local| self.search(module, local.value(), budget))
            }
            (_, ExprKind::Conditional { then, otherwise, .. }) => {
                [self.search(module, then, budget), self.search(module, otherwise, budget)].concat()
            }
            (_, ExprKind::GetAttribute { base, name }) => {
                self.of_attribute(module, base, name.text(), budget)
            }
            (_, ExprKind::Index { base, key, .. }) => match key.as_string() {
                Some(name) => self.of_attribute(module, base, name, budget),
                None => {
                    let collections = self.search(module, base, budget);
                    collections.iter().flat_map(Value::elements).cloned().collect()
                }
            },
            (_, ExprKind::Call(call)) if matches!(call.function(), "lookup" | "try") => {
                // `try` and `lookup` can both return their fallback unchanged.
                let fallbacks = call.arguments().skip(if call.function() == "try" { 1 } else { 2 });
                let values = fallbacks.flat_map(|fallback| self.search(module, fallback, budget));
                values.filter(Value::is_null).chain([fact.clone()]).collect()
            }
            _ => Vec::new(),
        };
        if found.is_empty() || !fact.ty().has_dynamic() {
            found.push(fact);
        }
        found
    }

    fn of_attribute(
        &self,
        module: &Module<'a>,
        base: Expr<'a>,
        name: &str,
        budget: &mut usize,
    ) -> Vec<Value> {
        let call = module.target(base).filter(|target| target.keyword() == "module");
        if let Some(child) = call.and_then(|call| self.project.callee(module, call)) {
            let output = child.find(Address::Output(name)).and_then(|o| o.content.value("value"));
            return output.map_or(Vec::new(), |value| self.search(child, value, budget));
        }
        self.search(module, base, budget).iter().filter_map(|all| all.get(name).cloned()).collect()
    }

    fn of_variable(
        &self,
        module: &Module<'a>,
        variable: &Declaration<'a>,
        budget: &mut usize,
    ) -> Vec<Value> {
        let (Some(port), Some(name)) = (self.project.port(module, variable), variable.name())
        else {
            return Vec::new();
        };
        let files = module.folder.of_kind(FileKind::Variables);
        let mut given: Vec<_> = files
            .filter_map(|source| source.file.body().attribute(name.text()))
            .map(|setting| eval::evaluate(setting.value(), &mut Constant).value)
            .collect();
        for (caller, call) in self.project.callers(module) {
            if let Some(input) = call.input(name.text()) {
                given.extend(self.search(caller, input.value(), budget));
            }
        }
        let converted = given.iter().filter_map(|value| port.constraint.convert(value).ok());
        converted.chain(port.default.iter().map(Value::deeply_unmarked)).collect()
    }
}
