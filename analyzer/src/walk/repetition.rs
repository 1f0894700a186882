//! The values of `count` and `for_each`.

use tfhint_config::Declaration;
use tfhint_config::names::{INVALID_ARGUMENT, TYPE_MISMATCH};
use tfhint_syntax::Attribute;
use tfhint_values::{Marks, Type, TypeKind, Value};

use super::{Pass, Traced, Walk};

/// An unknown value that could be either `a` or `b`.
pub(crate) fn either(a: &Value, b: &Value) -> Value {
    let common = if a.ty() == b.ty() { Value::unknown(a.ty().clone()) } else { Value::DYNAMIC };
    common.marked(a.marks() | b.marks())
}

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    /// The value of `count`, or `None` after reporting that it is invalid.
    pub(crate) fn count(&mut self, count: Attribute<'a>) -> Option<Value> {
        let value = self.typed_argument(count, &Type::NUMBER)?;
        let (problem, traced) = match value.as_number() {
            _ if value.marks().has(Marks::EPHEMERAL) => {
                ("comes from an ephemeral value", Traced::Marked(Marks::EPHEMERAL))
            }
            _ if value.is_null() => ("is null", Traced::Any),
            Some(number) if number.to_i64().is_none_or(|whole| whole < 0) => {
                ("is negative or not a whole number", Traced::Any)
            }
            _ => return Some(value),
        };
        self.findings
            .error(INVALID_ARGUMENT, count.value(), format!("`count` {problem}"))
            .detail(match traced {
                Traced::Any => "`count` is the number of instances, so it must be a whole number, 0 or more.",
                _ => "Terraform stores the number of instances in the plan, so base it on other values.",
            });
        self.explain_last(count.value(), traced);
        None
    }

    /// The value of `for_each`, or `None` after reporting that it is invalid.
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
                "contains null".to_owned(),
                "Each element becomes an instance key. Remove the nulls with `compact(…)`.",
            ),
            TypeKind::Set(_) => return Some(value),
            _ => (
                TYPE_MISMATCH,
                format!("is {}", ty.with_article()),
                "`for_each` takes a map, or a set of strings. Use `toset(…)`, or build \
                 a map with `for`.",
            ),
        };
        self.findings.error(rule, for_each.value(), format!("`for_each` {problem}")).detail(advice);
        self.explain_last(
            for_each.value(),
            if value.marks().has(Marks::SECRET) {
                Traced::Marked(Marks::SECRET)
            } else {
                Traced::Any
            },
        );
        None
    }
}

/// An unknown value that stands for every element of a collection.
pub(crate) fn any_element(collection: &Value) -> Value {
    let parts = collection.ty().parts().iter().map(|ty| Value::unknown(ty.clone()));
    parts.reduce(|a, b| either(&a, &b)).unwrap_or(Value::DYNAMIC).marked(collection.marks())
}
