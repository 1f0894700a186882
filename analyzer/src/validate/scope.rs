//! What references stand for during validation.

use tfhint_config::language::{Address, Dialect, Mode};
use tfhint_config::{Declaration, Findings, Repetition, Subject};
use tfhint_syntax::{Attribute, Expr, ExprKind};
use tfhint_values::{Marks, Type, Value};

use super::pass::ValidateWalk;
use crate::walk::ports::accept;

impl<'a> ValidateWalk<'_, 'a> {
    pub(super) fn subject(&mut self, expr: Expr<'a>, subject: Subject<'a>) -> Value {
        match subject {
            Subject::Named(address) => {
                let target = self.module.target(expr).or_else(|| self.module.find(address));
                target.map_or(Value::DYNAMIC, |target| self.named(target, expr))
            }
            Subject::CountIndex => Value::unknown(Type::NUMBER),
            Subject::EachKey
                if self
                    .frame
                    .owner
                    .is_some_and(|owner| self.module[owner].keyword() == "import") =>
            {
                self.frame.key.clone().unwrap_or(Value::DYNAMIC)
            }
            Subject::EachKey => Value::unknown(Type::STRING),
            Subject::EachValue => self.frame.each_value.clone().unwrap_or(Value::DYNAMIC),
            Subject::Itself => {
                self.frame.owner.map_or(Value::DYNAMIC, |owner| self.instance(&self.module[owner]))
            }
            // Terraform knows these, but they differ from one user to the next.
            Subject::PathCwd | Subject::Workspace => Value::unknown(Type::STRING),
            Subject::Applying => Value::unknown(Type::BOOL).marked(Marks::EPHEMERAL),
            // The checks report a bad reference.
            _ => Value::DYNAMIC,
        }
    }

    /// Evaluates a local value, once. In a cycle, which is reported elsewhere, it is unknown.
    pub(super) fn local(&mut self, local: &Declaration<'a>) -> Value {
        if let Some(known) = self.pass.locals.get(&local.id) {
            return known.clone().unwrap_or(Value::DYNAMIC);
        }
        let Some(definition) = local.local().filter(|_| !local.is_damaged) else {
            return Value::DYNAMIC;
        };
        self.pass.locals.insert(local.id, None);
        let value = self.within(local, |walk| walk.argument(definition));
        self.pass.locals.insert(local.id, Some(value.clone()));
        value
    }

    fn named(&mut self, target: &Declaration<'a>, at: Expr<'a>) -> Value {
        let is_repeated = !matches!(target.repetition(), Repetition::Single);
        match target.address {
            Some(Address::Local(_)) => self.local(target),
            Some(Address::Variable(name)) => self.variable(target, name),
            Some(Address::Module(_)) => {
                self.call_value(target, self.infers() && (!is_repeated || takes_instances(at)))
            }
            Some(Address::Resource { mode: Mode::Action, .. }) => Value::DYNAMIC,
            // With `enabled`, it may be null.
            _ if !is_repeated && target.lifecycle.attribute("enabled").is_some() => {
                self.instance(target)
            }
            // `tofu validate` assumes that any single resource may be null.
            _ if !is_repeated && !self.infers() && self.module.dialect() == Dialect::Tofu => {
                self.instance(target)
            }
            _ if !is_repeated => self.instance(target).not_null(),
            _ if !self.infers() || !takes_instances(at) => Value::DYNAMIC.marked(marks_of(target)),
            _ => {
                let collection = if matches!(target.repetition(), Repetition::Count(_)) {
                    Type::list
                } else {
                    Type::map
                };
                let instance = self.instance(target);
                Value::unknown(collection(instance.ty().clone())).marked(instance.marks())
            }
        }
    }

    fn variable(&mut self, variable: &Declaration<'a>, name: &str) -> Value {
        if let Some(value) = self.pass.given.get(&variable.id) {
            return value.clone();
        }
        let Some(port) = self.interface.port(variable.id) else { return Value::DYNAMIC };
        let unknown = || port.unknown().marked(port.marks);
        let Some(inputs) = &self.pass.inputs else { return unknown() };
        let value = match inputs.get(name).filter(|value| port.is_nullable || !value.is_null()) {
            Some(value) => {
                accept(port, variable, value, &variable.location(), &mut Findings::default())
            }
            None => port.default.clone(),
        };
        self.pass.given.entry(variable.id).or_insert(value.unwrap_or_else(unknown)).clone()
    }

    fn instance(&self, resource: &Declaration<'a>) -> Value {
        let typed =
            self.schemas.resource(resource).map(|schema| Value::unknown(schema.ty().clone()));
        typed.unwrap_or(Value::DYNAMIC.marked(Marks::APPROXIMATE)).marked(marks_of(resource))
    }
}

fn marks_of(resource: &Declaration<'_>) -> Marks {
    if resource.address.and_then(Address::mode) == Some(Mode::Ephemeral) {
        Marks::EPHEMERAL
    } else {
        Marks::NONE
    }
}

/// Whether the instances are only indexed or looped over. In a plan they are a tuple or an object,
/// so only then can a list or a map stand in for them.
fn takes_instances(reference: Expr<'_>) -> bool {
    let is_for_each = reference
        .parent()
        .and_then(Attribute::cast)
        .is_some_and(|attribute| attribute.name().text() == "for_each");
    is_for_each
        || reference.parent_expr().is_some_and(|parent| match parent.kind() {
            ExprKind::Index { base, .. } => base == reference,
            ExprKind::For(header) => header.collection == reference,
            _ => false,
        })
}
