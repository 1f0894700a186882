//! What references, provider functions and file names stand for during validation.

use std::path::PathBuf;

use tfhint_syntax::{Attribute, Expr, ExprKind};
use tfhint_values::{Marks, Type, Value};

use super::walk::Walk;
use crate::eval::{ProviderFunction, Scope};
use crate::language::Feature;
use crate::paths::module_path;
use crate::{
    Address, Declaration, Dialect, FileSystem, Mode, Repetition, Subject, is_type_keyword,
};

impl<'a> Scope<'a> for Walk<'_, 'a> {
    /// A bad reference is reported by the checks, and is unknown here.
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        let (expr, subject) = self.module.subject_at(root)?;
        if matches!(subject, Subject::Incomplete(_)) && is_type_keyword(expr) {
            return None;
        }
        if self.planner.is_some()
            && let Some(planned) = self.planned_subject(expr, subject)
        {
            return planned;
        }
        let text =
            |known: Option<String>| known.map_or_else(|| Value::unknown(Type::STRING), Value::from);
        let value = match subject {
            Subject::Named(address) => {
                self.module.find(address).map_or(Value::DYNAMIC, |target| self.named(target, expr))
            }
            Subject::Iterator(block) => self
                .frame
                .iterators
                .iter()
                .rfind(|found| found.0 == block)
                .map_or(Value::DYNAMIC, |found| found.1.clone()),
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
            Subject::Caller => Value::DYNAMIC.marked(Marks::APPROXIMATE),
            Subject::PathModule => module_path(self.root, self.module).into(),
            Subject::PathRoot => text(self.root.map(|_| ".".to_owned())),
            // Terraform knows these, but they differ from one user to the next.
            Subject::PathCwd | Subject::Workspace => text(None),
            Subject::Applying => Value::unknown(Type::BOOL).marked(Marks::EPHEMERAL),
            Subject::Incomplete(_) | Subject::UnknownAttribute(..) | Subject::Reserved(_) => {
                Value::DYNAMIC
            }
        };
        Some((expr, value))
    }

    fn dialect(&self) -> Dialect {
        self.module.dialect()
    }

    fn may_have(&self, feature: Feature<'_>) -> bool {
        self.module.releases().may_have(feature)
    }

    fn provider_function(&self, provider: &str, name: &str) -> ProviderFunction<'_> {
        self.schemas.function(self.module, provider, name)
    }

    fn locate(&self, path: &str) -> Option<PathBuf> {
        self.project.readable(self.root, self.module, path)
    }

    fn file_system(&self) -> &dyn FileSystem {
        self.project.sources().disk()
    }

    fn explores(&self) -> bool {
        self.infers()
    }

    fn observe(&mut self, expr: Expr<'a>, value: &Value) {
        if self.infers() {
            // Asked first: once recorded, the value is shared.
            let bytes = value.unshared_bytes();
            if self.facts.record(expr, value) {
                self.budget.hold(bytes);
            }
        }
    }
}

impl<'a> Walk<'_, 'a> {
    fn named(&mut self, target: &Declaration<'a>, at: Expr<'a>) -> Value {
        let is_repeated = !matches!(target.repetition(), Repetition::Single);
        match target.address {
            Some(Address::Local(_)) => self.local(target),
            Some(Address::Variable(_)) => match (&self.given, self.interface.port(target.id)) {
                (Some((given, value)), _) if *given == target.id => value.clone(),
                (_, port) => port.map_or(Value::DYNAMIC, |port| port.unknown().marked(port.marks)),
            },
            Some(Address::Module(_)) => {
                self.call_value(target, self.infers() && (!is_repeated || takes_instances(at)))
            }
            Some(Address::Resource { mode: Mode::Action, .. }) => Value::DYNAMIC,
            // With `enabled`, it may be null.
            _ if !is_repeated && target.lifecycle.attribute("enabled").is_some() => {
                self.instance(target)
            }
            // `tofu validate` allows for that in every resource.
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
