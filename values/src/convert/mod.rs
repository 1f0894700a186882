//! Conversion between types, unification, and constraints with defaults.
//!
//! As in Terraform, a conversion must first be possible between the two types, and then succeed on
//! the value. So an empty `list(bool)` does not convert to `list(number)`.

pub(crate) mod constraint;
pub(crate) mod error;
mod feasible;
pub(crate) mod unify;

use std::sync::Arc;

use crate::number::NumberError;
use crate::types::{ObjectType, Type, TypeKind};
use crate::value::refinement::Refinement;
use crate::value::{Value, ValueKind};
use error::{ConversionError, PathStep};
use feasible::{check, element_target};
use unify::unify;

type Converted<T = Value> = Result<T, ConversionError>;

impl Type {
    /// Whether some values of this type convert to `target`.
    pub fn may_convert_to(&self, target: &Self) -> bool {
        check(self, target).is_ok()
    }
}

impl Value {
    /// Converts as Terraform does for an argument or a variable of type `target`.
    pub fn convert(&self, target: &Type) -> Converted {
        check(self.ty(), target).map_err(|error| error.about(self))?;
        apply(self, target).map_err(|error| error.about(self))
    }
}

fn apply(value: &Value, target: &Type) -> Converted {
    if target.is_dynamic() || value.ty() == target {
        return Ok(value.clone());
    }
    let converted = match (value.kind(), target.kind()) {
        (ValueKind::Null, _) => Value::null(resolved(value.ty(), target)),
        (ValueKind::Unknown, _) => unknown(value, resolved(value.ty(), target)),
        (ValueKind::Bool(value), TypeKind::String) => value.to_string().into(),
        (ValueKind::Number(number), TypeKind::String) => number.to_string().into(),
        (ValueKind::String(text), TypeKind::Number) => number(text)?,
        (ValueKind::String(text), TypeKind::Bool) => boolean(text)?,
        (ValueKind::Sequence(_), TypeKind::Tuple(types)) => {
            Value::tuple(each(value, |index| types.get(index).unwrap_or(target))?)
        }
        (ValueKind::Mapping(..), TypeKind::Object(object)) => to_object(value, object)?,
        (ValueKind::Sequence(_), TypeKind::List(element) | TypeKind::Set(element))
        | (ValueKind::Mapping(..), TypeKind::Map(element)) => {
            to_collection(value, target, element)?
        }
        _ => return Err(ConversionError::mismatch(value.ty(), target)),
    };
    Ok(converted.marked(value.marks()))
}

fn number(text: &str) -> Converted {
    text.parse::<crate::number::Number>().map(Value::from).map_err(|error| match error {
        NumberError::OutOfRange => ConversionError::too_large(),
        _ => ConversionError::new("a number is required, and this string is not a number"),
    })
}

fn boolean(text: &str) -> Converted {
    match text {
        "true" | "1" => Ok(true.into()),
        "false" | "0" => Ok(false.into()),
        _ => Err(ConversionError::new(
            "a bool is required, and this string is neither \"true\" nor \"false\"",
        )),
    }
}

fn each<'t>(value: &Value, target: impl Fn(usize) -> &'t Type) -> Converted<Vec<Value>> {
    let convert = |(index, element)| {
        apply(element, target(index)).map_err(|error| error.within(step(value, index)))
    };
    value.elements().iter().enumerate().map(convert).collect()
}

fn step(value: &Value, index: usize) -> PathStep {
    value.keys().get(index).cloned().map_or(PathStep::Index(index), PathStep::Key)
}

fn to_object(value: &Value, object: &ObjectType) -> Converted {
    let attribute = |(name, ty): (&Arc<str>, &Type)| match value.get(name) {
        Some(given) => {
            // The type of a map's element was not checked against optional attributes.
            let converted = if value.ty().is_map() { given.convert(ty) } else { apply(given, ty) };
            let converted =
                if value.ty().is_map() { converted } else { converted.map(unmarked_if_null) };
            converted.map_err(|error| error.within(PathStep::Key(name.clone())))
        }
        None if object.is_optional(name) => Ok(Value::null(ty.clone())),
        None => Err(ConversionError::missing(&[name], value.keys())),
    };
    let values = object.names.iter().zip(&object.types).map(attribute).collect::<Converted<_>>()?;
    Ok(Value::object_of(object.names.clone(), values))
}

fn to_collection(value: &Value, target: &Type, element: &Type) -> Converted {
    if target.is_list() && value.known_length().is_none() {
        return Ok(Value::unknown(resolved(value.ty(), target)));
    }
    let wanted = element_target(value.ty(), target, element)?;
    let mut elements = each(value, |_| &wanted)?;
    if target.is_set() || (target.is_list() && !value.ty().is_tuple()) {
        elements = elements.into_iter().map(unmarked_if_null).collect();
    }
    let is_nested = wanted.element().is_some() || wanted.is_object();
    if (target.is_list() && value.ty().is_tuple()) || (target.is_map() && is_nested) {
        elements = unified(elements).ok_or_else(|| ConversionError::mixed(target))?;
    }
    let mut types = elements.iter().map(Value::ty).filter(|ty| !ty.is_dynamic());
    let element = match (types.next(), value.ty().element()) {
        (Some(first), _) if types.all(|other| other == first) => first.clone(),
        (Some(_), _) => return Err(ConversionError::mixed(target)),
        (None, Some(own)) if wanted.is_dynamic() => own.clone(),
        (None, _) => wanted,
    };
    Ok(match target.kind() {
        TypeKind::List(_) => Value::list(element, elements),
        TypeKind::Set(_) => Value::set(element, elements),
        _ => Value::map(element, value.keys().iter().cloned().zip(elements)),
    })
}

/// In some conversions Terraform creates a new null, and so loses its marks.
fn unmarked_if_null(part: Value) -> Value {
    let kept = if part.is_null() { part.marks().own() } else { part.marks() };
    part.unmarked().marked(kept)
}

/// The values converted to one type, if they have one.
fn unified(values: Vec<Value>) -> Option<Vec<Value>> {
    if values.windows(2).all(|pair| pair[0].ty() == pair[1].ty()) {
        return Some(values);
    }
    let ty = unify(values.iter().map(Value::ty))?;
    values.iter().map(|value| value.convert(&ty).ok()).collect()
}

/// `target`, with each `any` replaced by what `source` has in its place.
fn resolved(source: &Type, target: &Type) -> Type {
    if source.is_dynamic() || !target.has_dynamic() {
        return target.clone();
    }
    match (target.kind(), source.element()) {
        (TypeKind::Dynamic, _) => source.clone(),
        (TypeKind::Object(object), element) => {
            target.with_parts(object.iter().map(|(name, ty)| {
                let given = element.or_else(|| source.as_object()?.get(name));
                given.map_or_else(|| ty.clone(), |given| resolved(given, ty))
            }))
        }
        (TypeKind::Tuple(types), _) => {
            Type::tuple(source.parts().iter().zip(types).map(|(a, b)| resolved(a, b)))
        }
        _ => {
            let given = unify(source.parts()).unwrap_or(Type::DYNAMIC);
            target.with_parts(target.parts().iter().map(|element| resolved(&given, element)))
        }
    }
}

/// An unknown of type `target` that keeps what is known of the nullness and length of `source`.
fn unknown(source: &Value, target: Type) -> Value {
    let mut result = Value::unknown(target.clone());
    if target.element().is_some() && !source.ty().is_dynamic() {
        let Refinement { min_length, max_length, .. } = match source.known_length() {
            Some(length) => Refinement::length(length, Some(length)),
            None => source.refinement(),
        };
        let min_length = if target.is_set() { min_length.min(1) } else { min_length };
        result = result.refined(Refinement::length(min_length, max_length));
    }
    if source.is_not_null() { result.not_null() } else { result }
}
