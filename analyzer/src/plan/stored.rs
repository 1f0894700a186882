//! Turns the JSON in a state into values.

use serde::Deserialize;
use serde_json::Value as Json;
use tfhint_values::{Marks, Number, Type, TypeKind, Value, ValueKind};

use super::state::{Object, Output};
use crate::walk::approximate::unknown_to_us;

/// Without a schema, an attribute with one of these in its name is not read: it may be a secret.
const SECRET_WORDS: [&str; 6] =
    ["secret", "password", "token", "key", "credential", "connection_string"];

impl Object {
    /// `None` if the state lacks the attribute, or has it in another shape.
    pub(super) fn attribute(&self, name: &str, ty: &Type) -> Option<Value> {
        let marks = if self.sensitive.iter().any(|other| other == name) {
            Marks::SENSITIVE
        } else {
            Marks::NONE
        };
        Some(decode(self.attributes.get(name)?, ty, self.has_types)?.marked(marks))
    }

    /// Reads an attribute without knowing its type, which is reliable only for a primitive value.
    pub(super) fn untyped_attribute(&self, name: &str) -> Option<Value> {
        let ty = match self
            .attributes
            .get(name)
            .filter(|_| !SECRET_WORDS.iter().any(|word| name.contains(word)))?
        {
            Json::String(_) => Type::STRING,
            Json::Number(_) => Type::NUMBER,
            Json::Bool(_) => Type::BOOL,
            _ => return None,
        };
        self.attribute(name, &ty)
    }

    /// Whether the attribute is stored, and is not what providers store for "not set".
    pub(super) fn holds_something(&self, name: &str) -> bool {
        self.attributes.get(name).is_some_and(|stored| match stored {
            Json::Null => false,
            Json::Bool(value) => *value,
            Json::Number(number) => number.as_f64() != Some(0.0),
            Json::String(text) => !text.is_empty(),
            Json::Array(items) => !items.is_empty(),
            Json::Object(members) => !members.is_empty(),
        })
    }

    /// Whether the stored attribute is this value, as far as JSON can tell. `None` if it cannot.
    pub(super) fn has(&self, name: &str, value: &Value) -> Option<bool> {
        let stored = self.attributes.get(name).filter(|_| value.is_wholly_known())?;
        let typed = stored
            .as_object()
            .filter(|pair| self.has_types && pair.len() == 2 && pair.contains_key("type"));
        let stored = typed.and_then(|pair| pair.get("value")).unwrap_or(stored);
        let text = |value: &Value| value.deeply_unmarked().convert(&Type::STRING).ok();
        let wanted = value.deeply_unmarked();
        match decode(stored, value.ty(), false) {
            Some(found) if !found.has_unknown_type() => Some(
                found.deeply_unmarked().equals(&wanted)?
                    || text(&found).zip(text(value)).is_some_and(|(a, b)| a == b),
            ),
            _ => Some(text(&implied(stored)).zip(text(value)).is_some_and(|(a, b)| a == b)),
        }
    }

    /// Whether an attribute of any type is exactly this value. `terraform show -json` drops the
    /// type, so there a list passes for a tuple.
    pub(super) fn has_exactly(&self, name: &str, value: &Value) -> bool {
        match self.attributes.get(name) {
            Some(stored) if self.has_types && !stored.is_null() => {
                Type::deserialize(&stored["type"]).is_ok_and(|ty| ty == *value.ty())
                    && is_same(&stored["value"], value)
            }
            stored => is_same(stored.unwrap_or(&Json::Null), value),
        }
    }

    /// Whether the state has a map for the attribute, with keys that `value` lacks.
    pub(super) fn has_other_keys(&self, name: &str, value: &Value) -> bool {
        let stored = self.attributes.get(name).and_then(Json::as_object);
        stored.is_some_and(|members| members.keys().any(|key| value.get(key).is_none()))
    }
}

fn is_same(json: &Json, value: &Value) -> bool {
    match (json, value.kind()) {
        (Json::Array(items), ValueKind::Sequence(elements)) => {
            items.len() == elements.len() && items.iter().zip(elements).all(|(a, b)| is_same(a, b))
        }
        (Json::Object(members), ValueKind::Mapping(keys, _)) => {
            members.len() == keys.len()
                && members.iter().all(|(key, a)| value.get(key).is_some_and(|b| is_same(a, b)))
        }
        (Json::Array(_) | Json::Object(_), _) => false,
        (Json::Null, _) => value.is_null(),
        _ => implied(json).equals(&value.deeply_unmarked()) == Some(true),
    }
}

fn has_array(json: &Json) -> bool {
    json.is_array() || json.as_object().is_some_and(|members| members.values().any(has_array))
}

impl Output {
    pub(super) fn decoded(&self) -> Value {
        let value = self
            .ty
            .as_ref()
            .and_then(|ty| decode(&self.value, ty, false))
            .unwrap_or_else(|| implied(&self.value));
        value.marked(if self.sensitive { Marks::SENSITIVE } else { Marks::NONE })
    }
}

fn decode(json: &Json, ty: &Type, has_types: bool) -> Option<Value> {
    let inner = |json, ty| decode(json, ty, has_types);
    let loose = match (json, ty.kind()) {
        (Json::Null, _) => return Some(Value::null(ty.clone())),
        (_, TypeKind::Dynamic) if has_types => {
            return decode(json.get("value")?, &Type::deserialize(json.get("type")?).ok()?, false);
        }
        // The type is lost, so a list can no longer be told from a set.
        (_, TypeKind::Dynamic) if has_array(json) => return Some(unknown_to_us(ty)),
        (Json::Object(_), TypeKind::Dynamic) => {
            return Some(implied(json).marked(Marks::APPROXIMATE));
        }
        (Json::Array(items), TypeKind::Tuple(types)) if items.len() == types.len() => Value::tuple(
            items
                .iter()
                .zip(types)
                .map(|(item, ty)| inner(item, ty))
                .collect::<Option<Vec<_>>>()?,
        ),
        (Json::Array(items), TypeKind::List(element) | TypeKind::Set(element)) => {
            Value::tuple(items.iter().map(|item| inner(item, element)).collect::<Option<Vec<_>>>()?)
        }
        (Json::Object(members), TypeKind::Map(element)) => Value::object(
            members
                .iter()
                .map(|(key, item)| Some((&**key, inner(item, element)?)))
                .collect::<Option<Vec<_>>>()?,
        ),
        // A newer provider may have attributes that the state lacks.
        (Json::Object(members), TypeKind::Object(object)) => {
            Value::object(object.iter().map(|(name, ty)| {
                (
                    name,
                    members
                        .get(name)
                        .and_then(|item| inner(item, ty))
                        .unwrap_or_else(|| unknown_to_us(ty)),
                )
            }))
        }
        _ => implied(json),
    };
    loose.convert(ty).ok()
}

fn implied(json: &Json) -> Value {
    match json {
        Json::Null => Value::NULL,
        Json::Bool(value) => (*value).into(),
        Json::Number(number) => number
            .to_string()
            .parse::<Number>()
            .map_or_else(|_| unknown_to_us(&Type::NUMBER), Value::from),
        Json::String(text) => (**text).into(),
        Json::Array(items) => Value::tuple(items.iter().map(implied)),
        Json::Object(members) => {
            Value::object(members.iter().map(|(key, item)| (&**key, implied(item))))
        }
    }
}
