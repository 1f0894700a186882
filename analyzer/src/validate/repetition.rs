//! `count`, `for_each` and `enabled`.

use tfhint_syntax::Attribute;
use tfhint_values::{Marks, Number, Type, TypeKind, Value};

use super::facts::either;
use super::walk::Walk;
use crate::names::{INVALID_ARGUMENT, TYPE_MISMATCH};
use crate::plan::Trait;
use crate::{Declaration, Repetition};

impl<'a> Walk<'_, 'a> {
    /// Sets `each.value` for the declaration. Returns false if it is certain to have no instance.
    pub(super) fn repetition(&mut self, declaration: &Declaration<'a>) -> bool {
        let enabled = declaration
            .lifecycle
            .attribute("enabled")
            // Only a plan looks at its type.
            .and_then(|enabled| match self.infers() {
                true => self.typed_argument(enabled, &Type::BOOL),
                false => Some(self.argument(enabled)),
            });
        let may_have_instances = match declaration.repetition() {
            Repetition::Single => true,
            Repetition::Count(count) => !self
                .count(count)
                .is_some_and(|count| count.as_number().is_some_and(Number::is_zero)),
            Repetition::ForEach(for_each) => {
                let collection = self.for_each(for_each, declaration).unwrap_or(Value::DYNAMIC);
                self.frame.each_value = self.infers().then(|| any_element(&collection));
                collection.known_length() != Some(0)
            }
        };
        may_have_instances && enabled.and_then(|enabled| enabled.as_bool()) != Some(false)
    }

    /// `None` after an error.
    pub(crate) fn count(&mut self, count: Attribute<'a>) -> Option<Value> {
        let value = self.typed_argument(count, &Type::NUMBER)?;
        let (problem, traced) = match value.as_number() {
            _ if value.marks().has(Marks::EPHEMERAL) => {
                ("comes from an ephemeral value", Trait::Marked(Marks::EPHEMERAL))
            }
            _ if value.is_null() => ("is null", Trait::Any),
            Some(number) if number.to_i64().is_none_or(|whole| whole < 0) => {
                ("is negative or not a whole number", Trait::Any)
            }
            _ => return Some(value),
        };
        self.findings
            .error(INVALID_ARGUMENT, count.value(), format!("`count` {problem}"))
            .detail("It is the number of instances, and is stored in the plan.");
        self.explain_last(count.value(), traced);
        None
    }

    /// `None` after an error.
    pub(crate) fn for_each(
        &mut self,
        for_each: Attribute<'a>,
        declaration: &Declaration<'a>,
    ) -> Option<Value> {
        let value = self.argument(for_each);
        let takes_lists = declaration.keyword() == "import";
        let ty = value.ty();
        let is_filled = if value.is_known() { !value.elements().is_empty() } else { self.infers() };
        let (rule, problem, advice) = match ty.kind() {
            _ if value.marks().has(Marks::SECRET) => (
                INVALID_ARGUMENT,
                "comes from a sensitive or ephemeral value".to_owned(),
                "The keys become part of instance addresses, which are shown and stored. Build them from other values.",
            ),
            _ if value.is_null() => {
                (INVALID_ARGUMENT, "is null".to_owned(), "For no instances, give an empty map.")
            }
            TypeKind::Dynamic | TypeKind::Map(_) | TypeKind::Object(_) => return Some(value),
            _ if takes_lists && ty.is_sequence() => return Some(value),
            TypeKind::Set(_) if !value.is_wholly_known() && value.is_known() => return Some(value),
            TypeKind::Set(member)
                if is_filled && *member != Type::STRING && !member.is_dynamic() =>
            {
                (
                    TYPE_MISMATCH,
                    format!("is {}", ty.with_article()),
                    "Instance keys are strings. Use a set of strings, or build a map with `for`.",
                )
            }
            TypeKind::Set(_) if value.elements().iter().any(Value::is_null) => (
                INVALID_ARGUMENT,
                "holds null".to_owned(),
                "Each member becomes an instance key. `compact` drops nulls.",
            ),
            TypeKind::Set(_) => return Some(value),
            _ => (
                TYPE_MISMATCH,
                format!("is {}", ty.with_article()),
                "It takes a map, or a set of strings. Use `toset(…)`, or build a map with `for`.",
            ),
        };
        self.findings.error(rule, for_each.value(), format!("`for_each` {problem}")).detail(advice);
        self.explain_last(
            for_each.value(),
            if value.marks().has(Marks::SECRET) {
                Trait::Marked(Marks::SECRET)
            } else {
                Trait::Any
            },
        );
        None
    }
}

/// An unknown value that stands for every element of a collection.
pub(super) fn any_element(collection: &Value) -> Value {
    let parts = collection.ty().parts().iter().map(|ty| Value::unknown(ty.clone()));
    parts.reduce(|a, b| either(&a, &b)).unwrap_or(Value::DYNAMIC).marked(collection.marks())
}
