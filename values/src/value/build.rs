//! Constructors.

use std::sync::Arc;

use super::{Data, Items, Value, set};
use crate::marks::Marks;
use crate::number::Number;
use crate::text::{normalized, normalized_shared};
use crate::types::{Names, Type, by_name};

impl Value {
    pub fn null(ty: Type) -> Self {
        Self::new(ty.without_optional(), Data::Null)
    }

    pub fn unknown(ty: Type) -> Self {
        Self::new(ty.without_optional(), Data::Unknown { not_null: false, range: None })
    }

    pub fn tuple(elements: impl IntoIterator<Item = Self>) -> Self {
        let elements: Vec<_> = elements.into_iter().collect();
        Self::from_parts(Type::tuple(elements.iter().map(|e| e.ty.clone())), None, elements)
    }

    /// Of two attributes with one name, the later stays.
    pub fn object<N: Into<Arc<str>>>(attributes: impl IntoIterator<Item = (N, Self)>) -> Self {
        let (names, values) = by_name(attributes);
        Self::object_of(names, values)
    }

    pub(crate) fn object_of(names: Names, values: Vec<Self>) -> Self {
        let ty = Type::object_of(names.clone(), values.iter().map(|v| v.ty.clone()).collect());
        Self::from_parts(ty, Some(names), values)
    }

    /// Each element has the type `element`, or is a null or unknown of no type. To build a list
    /// from other values, convert a tuple.
    pub fn list(element: Type, elements: impl IntoIterator<Item = Self>) -> Self {
        let elements = typed(&element, elements);
        Self::from_parts(Type::list(element.without_optional()), None, elements)
    }

    /// Like [`Value::list`]. The marks of the members move to the set.
    pub fn set(element: Type, members: impl IntoIterator<Item = Self>) -> Self {
        let members = typed(&element, members);
        let marks: Marks = members.iter().map(Self::deep_marks).collect();
        let members = set::arrange(members.iter().map(Self::deeply_unmarked).collect());
        Self::from_parts(Type::set(element.without_optional()), None, members).marked(marks)
    }

    /// Like [`Value::list`].
    pub fn map<N: Into<Arc<str>>>(
        element: Type,
        entries: impl IntoIterator<Item = (N, Self)>,
    ) -> Self {
        let (keys, values) = by_name(entries);
        let values = typed(&element, values);
        Self::from_parts(Type::map(element.without_optional()), Some(keys), values)
    }

    /// The same value around other elements of the same types.
    pub(crate) fn with_elements(&self, elements: Vec<Self>) -> Self {
        let keys = self.items().and_then(|items| items.keys.clone());
        Self::from_parts(self.ty.clone(), keys, elements).marked(self.marks)
    }

    fn from_parts(ty: Type, keys: Option<Names>, values: Vec<Self>) -> Self {
        let key_bytes: usize = keys.iter().flat_map(|keys| keys.iter()).map(|key| key.len()).sum();
        let own_weight = 1 + key_bytes / Self::BYTES_PER_WEIGHT;
        let weight = values.iter().map(Self::weight).fold(own_weight, usize::saturating_add);
        let items = Items {
            weight: u32::try_from(weight).unwrap_or(u32::MAX),
            marks: values.iter().map(Self::deep_marks).collect(),
            has_unknown: !values.iter().all(Self::is_wholly_known),
            has_unknown_type: values.iter().any(Self::has_unknown_type),
            keys,
            values,
        };
        Self::new(ty, Data::Items(Arc::new(items)))
    }
}

fn typed(element: &Type, values: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let give_type = |value: Value| {
        if value.ty.is_dynamic() {
            Value { ty: element.without_optional(), ..value }
        } else {
            value
        }
    };
    values.into_iter().map(give_type).collect()
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::new(Type::BOOL, Data::Bool(value))
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        Self::new(Type::NUMBER, Data::Number(number))
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Number::from(value).into()
    }
}

impl From<usize> for Value {
    fn from(value: usize) -> Self {
        Number::from(value).into()
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::new(Type::STRING, Data::String(normalized(text).into()))
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<Arc<str>> for Value {
    fn from(text: Arc<str>) -> Self {
        Self::new(Type::STRING, Data::String(normalized_shared(text)))
    }
}

/// A bool that is unknown, but not null, for `None`.
impl From<Option<bool>> for Value {
    fn from(value: Option<bool>) -> Self {
        value.map_or_else(|| Self::unknown(Type::BOOL).not_null(), Self::from)
    }
}
