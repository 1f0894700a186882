//! Values: known, null or unknown, always with a type, perhaps with marks.

mod build;
mod equality;
pub(crate) mod refinement;
mod set;

use std::sync::Arc;

use crate::marks::Marks;
use crate::number::Number;
use crate::types::{Names, Type, TypeKind, position};
use refinement::Refinement;

/// [`Value::kind`] takes a value apart. `==` is exact identity, with types and marks; the
/// language's operator is [`Value::equals`].
#[derive(Clone, PartialEq)]
pub struct Value {
    ty: Type,
    data: Data,
    marks: Marks,
}

#[derive(Clone, PartialEq)]
enum Data {
    Null,
    Unknown { not_null: bool, range: Option<Arc<Refinement>> },
    Bool(bool),
    Number(Number),
    String(Arc<str>),
    Items(Arc<Items>),
}

/// The content of a collection, a tuple or an object, and a summary of all that lies below.
#[derive(PartialEq)]
struct Items {
    weight: u32,
    marks: Marks,
    has_unknown: bool,
    has_unknown_type: bool,
    keys: Option<Names>,
    values: Vec<Value>,
}

#[derive(Clone, Copy, Debug)]
pub enum ValueKind<'a> {
    Null,
    Unknown,
    Bool(bool),
    Number(&'a Number),
    String(&'a str),
    /// A list, a set or a tuple.
    Sequence(&'a [Value]),
    /// A map or an object: the sorted keys, and the value of each.
    Mapping(&'a [Arc<str>], &'a [Value]),
}

impl Value {
    /// An unknown value of unknown type.
    pub const DYNAMIC: Self =
        Self::new(Type::DYNAMIC, Data::Unknown { not_null: false, range: None });
    /// The literal `null`.
    pub const NULL: Self = Self::new(Type::DYNAMIC, Data::Null);

    /// The largest [`Value::weight`] that evaluation produces.
    pub const MAX_WEIGHT: usize = 1 << 20;
    /// A string weighs one more for each this many bytes.
    pub const BYTES_PER_WEIGHT: usize = 16;
    pub const MAX_STRING_BYTES: usize = Self::MAX_WEIGHT * Self::BYTES_PER_WEIGHT;
    pub const MAX_DEPTH: usize = 256;
    const MAX_TYPE_SIZE: u32 = 1 << 23;

    const fn new(ty: Type, data: Data) -> Self {
        Self { ty, data, marks: Marks::NONE }
    }

    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// The content. Parts do not carry the marks of the value around them.
    #[inline]
    pub fn kind(&self) -> ValueKind<'_> {
        match &self.data {
            Data::Null => ValueKind::Null,
            Data::Unknown { .. } => ValueKind::Unknown,
            Data::Bool(value) => ValueKind::Bool(*value),
            Data::Number(number) => ValueKind::Number(number),
            Data::String(text) => ValueKind::String(text),
            Data::Items(items) => match &items.keys {
                Some(keys) => ValueKind::Mapping(keys, &items.values),
                None => ValueKind::Sequence(&items.values),
            },
        }
    }

    fn items(&self) -> Option<&Items> {
        match &self.data {
            Data::Items(items) => Some(items),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.data, Data::Null)
    }

    /// Whether the value itself is known. Its parts may not be.
    pub fn is_known(&self) -> bool {
        !matches!(self.data, Data::Unknown { .. })
    }

    pub fn is_wholly_known(&self) -> bool {
        self.items().map_or(self.is_known(), |items| !items.has_unknown)
    }

    /// Whether some unknown part has a type that is not fully known either.
    pub fn has_unknown_type(&self) -> bool {
        let is_open = !self.is_known() && self.ty.has_dynamic();
        self.items().map_or(is_open, |items| items.has_unknown_type)
    }

    /// Whether it is certain not to be null.
    pub fn is_not_null(&self) -> bool {
        !matches!(self.data, Data::Null | Data::Unknown { not_null: false, .. })
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self.data {
            Data::Bool(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<&Number> {
        match &self.data {
            Data::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        self.as_shared_str().map(|text| &**text)
    }

    /// As [`Value::as_str`], to keep without a copy.
    pub fn as_shared_str(&self) -> Option<&Arc<str>> {
        match &self.data {
            Data::String(text) => Some(text),
            _ => None,
        }
    }

    /// The elements or attribute values, in order. Empty for any other value.
    pub fn elements(&self) -> &[Self] {
        self.items().map_or(&[], |items| &items.values)
    }

    /// The sorted keys of a known map or object. Empty for any other value.
    pub fn keys(&self) -> &[Arc<str>] {
        self.items().and_then(|items| items.keys.as_deref()).unwrap_or_default()
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Arc<str>, &Self)> {
        self.keys().iter().zip(self.elements())
    }

    /// An entry of a known map or object, without the marks of the value around it.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.elements().get(position(self.keys(), key)?)
    }

    /// The keys and values that `for` visits in a known value.
    pub fn iterate(&self) -> impl Iterator<Item = (Self, &Self)> {
        self.elements().iter().enumerate().map(|(index, element)| match self.keys().get(index) {
            Some(key) => (Self::new(Type::STRING, Data::String(key.clone())), element),
            None if self.ty.is_set() => (element.clone(), element),
            None => (index.into(), element),
        })
    }

    /// The number of elements, where that is certain. Unknown members of a set may turn out equal.
    pub fn known_length(&self) -> Option<usize> {
        match (self.ty.kind(), self.items()) {
            (TypeKind::Tuple(_) | TypeKind::Object(_), _) => Some(self.ty.parts().len()),
            (TypeKind::Set(_), Some(items)) if items.has_unknown && items.values.len() > 1 => None,
            (_, items) => items.map(|items| items.values.len()),
        }
    }

    /// The marks on the value itself.
    pub fn marks(&self) -> Marks {
        self.marks
    }

    /// The marks on the value and on all its parts.
    pub fn deep_marks(&self) -> Marks {
        self.marks | self.items().map_or(Marks::NONE, |items| items.marks)
    }

    pub fn marked(mut self, marks: Marks) -> Self {
        self.marks |= marks;
        self
    }

    /// Without the marks on the value itself.
    pub fn unmarked(mut self) -> Self {
        self.marks = Marks::NONE;
        self
    }

    /// Without these marks, on the value and on all its parts.
    pub fn without_marks(&self, marks: Marks) -> Self {
        let mut value = match self.items() {
            Some(items) if items.marks.has(marks) => {
                self.with_elements(items.values.iter().map(|v| v.without_marks(marks)).collect())
            }
            _ => self.clone(),
        };
        value.marks = self.marks.without(marks);
        value
    }

    pub fn deeply_unmarked(&self) -> Self {
        self.without_marks(self.deep_marks())
    }

    /// A measure of the work to walk the value: its nodes, counting shared ones each time.
    pub fn weight(&self) -> usize {
        match &self.data {
            Data::String(text) => 1 + text.len() / Self::BYTES_PER_WEIGHT,
            Data::Number(number) => number.weight(),
            Data::Items(items) => items.weight as usize,
            _ => 1,
        }
    }

    /// About how much memory only this value keeps alive. Small values count as none.
    #[inline]
    pub fn unshared_bytes(&self) -> usize {
        const SMALL: usize = 32;
        if self.weight() <= SMALL { 0 } else { self.unshared_bytes_of_parts() }
    }

    fn unshared_bytes_of_parts(&self) -> usize {
        match &self.data {
            Data::String(text) if Arc::strong_count(text) == 1 => text.len(),
            Data::Number(number) => (number.weight() - 1) * Self::BYTES_PER_WEIGHT,
            Data::Items(items) if Arc::strong_count(items) == 1 => {
                let own = size_of::<Items>()
                    + items.values.len() * (size_of::<Self>() + size_of::<Type>());
                own + items.values.iter().map(Self::unshared_bytes_of_parts).sum::<usize>()
            }
            _ => 0,
        }
    }

    /// Whether it is too large or too deep to compute with.
    pub fn exceeds_limits(&self) -> bool {
        self.weight() > Self::MAX_WEIGHT
            || self.ty.depth() as usize > Self::MAX_DEPTH
            || self.ty.size() > Self::MAX_TYPE_SIZE
    }
}
