//! Type constraints as variables declare them, with defaults for optional attributes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Converted, unified};
use crate::types::{Type, TypeKind, by_name};
use crate::value::{Value, ValueKind};

#[derive(Clone, Debug)]
pub struct Constraint {
    ty: Type,
    /// One for each of the type's parts. `None` if there is no default anywhere below: all empty
    /// `Arc`s share one counter, which the threads would fight over.
    parts: Option<Arc<[Constraint]>>,
    /// What stands in for this attribute when it is absent or null.
    default: Option<Value>,
}

impl From<Type> for Constraint {
    fn from(ty: Type) -> Self {
        Self { ty, parts: None, default: None }
    }
}

impl Constraint {
    /// A collection around `element`. `kind` is [`Type::list`], [`Type::set`] or [`Type::map`].
    pub fn collection(kind: fn(Type) -> Type, element: Self) -> Self {
        Self::around(kind(element.ty.clone()), vec![element])
    }

    pub fn tuple(elements: Vec<Self>) -> Self {
        Self::around(Type::tuple(elements.iter().map(|element| element.ty.clone())), elements)
    }

    /// Each attribute is its name, its constraint, and whether it is optional.
    pub fn object<'a>(attributes: impl IntoIterator<Item = (&'a str, Self, bool)>) -> Self {
        let (names, parts) =
            by_name(attributes.into_iter().map(|(n, part, flag)| (n, (part, flag))));
        let types = parts.iter().map(|(part, _)| part.ty.clone()).collect();
        let ty = Type::object_of_optional(names, types, parts.iter().map(|part| part.1));
        Self::around(ty, parts.into_iter().map(|(part, _)| part).collect())
    }

    /// The constraint of an optional attribute with this default.
    pub fn with_default(self, default: &Value) -> Converted<Self> {
        Ok(Self { default: Some(default.convert(&self.ty)?), ..self })
    }

    fn around(ty: Type, parts: Vec<Self>) -> Self {
        let has_defaults = parts.iter().any(|part| part.default.is_some() || part.parts.is_some());
        Self { parts: has_defaults.then(|| parts.into()), ..ty.into() }
    }

    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// Fills in the defaults, then converts.
    pub fn convert(&self, value: &Value) -> Converted {
        self.with_defaults(value).convert(&self.ty)
    }

    fn with_defaults(&self, value: &Value) -> Value {
        let Some(parts) = &self.parts else { return value.clone() };
        let filled = match value.kind() {
            ValueKind::Sequence(elements) if self.ty.is_sequence() => {
                let fill = |(index, element): (usize, &Value)| {
                    let part = parts.get(if self.ty.is_tuple() { index } else { 0 });
                    part.map_or_else(|| element.clone(), |part| part.with_defaults(element))
                };
                Value::tuple(elements.iter().enumerate().map(fill))
            }
            ValueKind::Mapping(..) if self.ty.is_mapping() => self.fill_mapping(parts, value),
            _ => return value.clone(),
        };
        like(value, filled).marked(value.marks())
    }

    fn fill_mapping(&self, parts: &[Self], value: &Value) -> Value {
        let TypeKind::Object(object) = self.ty.kind() else {
            let filled = value.entries().flat_map(|(key, element)| {
                parts.first().map(|part| (key.clone(), part.with_defaults(element)))
            });
            return Value::object(filled);
        };
        let mut entries: BTreeMap<_, _> =
            value.entries().map(|(key, element)| (key.clone(), element.clone())).collect();
        for (name, part) in object.names.iter().zip(parts) {
            let given = value.get(name);
            let chosen = given.filter(|given| !given.is_null()).or(part.default.as_ref()).or(given);
            let Some(filled) = chosen.map(|chosen| part.with_defaults(chosen)) else { continue };
            let is_never_null = part.default.as_ref().is_some_and(Value::is_not_null);
            entries.insert(name.clone(), if is_never_null { filled.not_null() } else { filled });
        }
        Value::object(entries)
    }
}

/// Converts `filled`, a tuple or an object, back to the kind of collection that `original` is,
/// where possible.
fn like(original: &Value, filled: Value) -> Value {
    let Some(own) = original.ty().element() else { return filled };
    let Some(elements) = unified(filled.elements().to_vec()) else { return filled };
    let element = elements.first().map_or(own, Value::ty).clone();
    if elements.iter().any(|other| *other.ty() != element) {
        return filled;
    }
    match original.ty().kind() {
        TypeKind::List(_) => Value::list(element, elements),
        TypeKind::Set(_) => Value::set(element, elements),
        _ => Value::map(element, filled.keys().iter().cloned().zip(elements)),
    }
}
