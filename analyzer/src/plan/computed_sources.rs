//! Evaluates a module's `source` and `version` from variables and local values, as `init` does.

use rustc_hash::FxHashMap;
use tfhint_config::language::{Address, Dialect};
use tfhint_config::{
    CallSource, ComputedSources, Declaration, DeclarationId, Findings, Module, ModuleId, Sources,
    Subject, with_stack,
};
use tfhint_syntax::Expr;
use tfhint_values::{Marks, Type, Value};

use super::inputs::{Inputs, root_values};
use crate::eval::evaluate;
use crate::eval::scope::Scope;
use crate::project::Project;
use crate::schemas::supply::Schemas;

/// The sources that are not plain strings, where their values can be known. Without the `inputs` of
/// a plan, what a root module's variables decide is only assumed.
pub fn computed_sources(sources: &Sources<'_>, inputs: Option<&Inputs>) -> ComputedSources {
    let (schemas, none) = (Schemas::default(), Inputs::default());
    let project = Project::new(sources, &schemas);
    let (mut computed, mut known) = (ComputedSources::new(), FxHashMap::default());
    for module in project.modules() {
        for call in module.all("module") {
            let (source, version) = (call.content.value("source"), call.content.value("version"));
            let (Some(source), Some(name)) = (source, call.name()) else { continue };
            if CallSource::written(source, version).is_some() {
                continue;
            }
            let mut scope = AtInit {
                project: &project,
                module,
                inputs: inputs.unwrap_or(&none),
                known: &mut known,
                uses_root_variable: false,
            };
            let Some(Some(source)) = scope.text(source) else { continue };
            let Some(version) = version.map_or(Some(None), |it| scope.text(it)) else { continue };
            let is_assumed = scope.uses_root_variable && inputs.is_none();
            let key = (module.folder.path.clone(), name.text().to_owned());
            computed.insert(key, CallSource { source, version, is_assumed });
        }
    }
    computed
}

struct AtInit<'p, 'a> {
    project: &'p Project<'a>,
    module: &'p Module<'a>,
    inputs: &'a Inputs,
    /// Each value so far, and whether a variable of a root module went into it.
    known: &'p mut FxHashMap<(ModuleId, DeclarationId), (Value, bool)>,
    uses_root_variable: bool,
}

impl<'p, 'a> AtInit<'p, 'a> {
    /// `None` if it is unknown or a secret, and `Some(None)` if it is null.
    fn text(&mut self, expr: Expr<'a>) -> Option<Option<String>> {
        let value = self.value(self.module, expr).convert(&Type::STRING).ok()?;
        let is_secret =
            [Marks::SENSITIVE, Marks::EPHEMERAL].iter().any(|&it| value.marks().has(it));
        (value.is_known() && !is_secret).then(|| value.as_str().map(String::from))
    }

    fn value(&mut self, module: &'p Module<'a>, expr: Expr<'a>) -> Value {
        let outer = std::mem::replace(&mut self.module, module);
        let evaluation = with_stack(|| evaluate(expr, self));
        self.module = outer;
        if evaluation.errors.is_empty() { evaluation.value } else { Value::DYNAMIC }
    }

    fn declared(&mut self, declaration: &Declaration<'a>) -> Value {
        let key = (self.module.id, declaration.id);
        if !self.known.contains_key(&key) {
            // In a cycle, the value stays unknown.
            self.known.insert(key, (Value::DYNAMIC, false));
            let outer = std::mem::take(&mut self.uses_root_variable);
            let value = match declaration.local() {
                Some(local) => self.value(self.module, local.value()),
                None => self.variable(declaration).unwrap_or(Value::DYNAMIC),
            };
            self.known.insert(key, (value, std::mem::replace(&mut self.uses_root_variable, outer)));
        }
        let (value, uses_root_variable) = &self.known[&key];
        self.uses_root_variable |= uses_root_variable;
        value.clone()
    }

    /// A module is checked once for all its callers, so they must all give the same value.
    fn variable(&mut self, variable: &Declaration<'a>) -> Option<Value> {
        let (project, module, name) = (self.project, self.module, variable.name()?.text());
        let port = project.port(module, variable)?;
        let from_caller = |(caller, call): (_, &Declaration<'a>)| {
            Some(self.value(caller, call.input(name)?.value()))
        };
        let mut given: Vec<_> = project.callers(module).map(from_caller).collect();
        if given.is_empty() {
            self.uses_root_variable = true;
            let mut values =
                root_values(project, module, self.inputs, &[], &mut Findings::default());
            given.push(values.remove(name).map(|given| given.value));
        }
        let mut values = given.into_iter().map(|value| value.or_else(|| port.default.clone()));
        let first = values.next()??;
        let value = values.all(|other| other.as_ref() == Some(&first)).then_some(first)?;
        Some(port.constraint.convert(&value).ok()?.marked(port.marks))
    }
}

impl<'a> Scope<'a> for AtInit<'_, 'a> {
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        match self.module.subject_at(root)? {
            (at, Subject::Named(address @ (Address::Variable(_) | Address::Local(_)))) => {
                Some((at, self.declared(self.module.find(address)?)))
            }
            (at, _) => Some((at, Value::DYNAMIC)),
        }
    }

    fn dialect(&self) -> Dialect {
        self.module.dialect()
    }
}
