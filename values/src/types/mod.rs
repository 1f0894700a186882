//! Types, and type constraints, which may also hold `any` and optional attributes.

mod display;
mod json;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use crate::text::normalized_shared;

/// [`Type::kind`] takes a type apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Type(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Dynamic,
    String,
    Number,
    Bool,
    // `Arc` compares addresses first when its content is `Eq`.
    Compound(Arc<Compound>),
}

/// The summary comes first, so that comparing unequal types stops at the hash.
#[derive(PartialEq, Eq)]
struct Compound {
    hash: u64,
    size: u32,
    depth: u32,
    has_dynamic: bool,
    has_optional: bool,
    shape: Shape,
}

impl Hash for Compound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Shape {
    List(Type),
    Set(Type),
    Map(Type),
    Tuple(Vec<Type>),
    Object(ObjectType),
}

#[derive(Clone, Copy, Debug)]
pub enum TypeKind<'a> {
    /// `any` in a constraint; in a value, a type that is not known yet.
    Dynamic,
    String,
    Number,
    Bool,
    List(&'a Type),
    Set(&'a Type),
    Map(&'a Type),
    Tuple(&'a [Type]),
    Object(&'a ObjectType),
}

/// Sorted and distinct. An object value shares them with its type.
pub(crate) type Names = Arc<[Arc<str>]>;

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct ObjectType {
    pub(crate) names: Names,
    pub(crate) types: Vec<Type>,
    /// The positions of the optional attributes, ascending.
    optional: Vec<usize>,
}

impl ObjectType {
    pub fn get(&self, name: &str) -> Option<&Type> {
        self.types.get(position(&self.names, name)?)
    }

    pub fn is_optional(&self, name: &str) -> bool {
        position(&self.names, name).is_some_and(|at| self.optional.binary_search(&at).is_ok())
    }

    /// The attributes, in order of name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Type)> {
        self.names().zip(&self.types)
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }
}

pub(crate) fn position(names: &[Arc<str>], name: &str) -> Option<usize> {
    names.binary_search_by(|other| (**other).cmp(name)).ok()
}

/// Sorts by normalized name. Of two entries with one name, the later stays.
pub(crate) fn by_name<N: Into<Arc<str>>, T>(
    entries: impl IntoIterator<Item = (N, T)>,
) -> (Names, Vec<T>) {
    let normalize = |(name, item): (N, T)| (normalized_shared(name.into()), item);
    let mut entries: Vec<_> = entries.into_iter().map(normalize).collect();
    if !entries.is_sorted_by(|a, b| a.0 < b.0) {
        entries.reverse();
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.dedup_by(|a, b| a.0 == b.0);
    }
    let mut items = Vec::with_capacity(entries.len());
    let take_apart = |(name, item)| {
        items.push(item);
        name
    };
    (entries.into_iter().map(take_apart).collect(), items)
}

impl Type {
    pub const DYNAMIC: Self = Self(Repr::Dynamic);
    pub const STRING: Self = Self(Repr::String);
    pub const NUMBER: Self = Self(Repr::Number);
    pub const BOOL: Self = Self(Repr::Bool);

    pub fn list(element: Self) -> Self {
        Self::compound(Shape::List(element))
    }

    pub fn set(element: Self) -> Self {
        Self::compound(Shape::Set(element))
    }

    pub fn map(element: Self) -> Self {
        Self::compound(Shape::Map(element))
    }

    pub fn tuple(elements: impl IntoIterator<Item = Self>) -> Self {
        Self::compound(Shape::Tuple(elements.into_iter().collect()))
    }

    pub fn object<N: Into<Arc<str>>>(attributes: impl IntoIterator<Item = (N, Self)>) -> Self {
        let (names, types) = by_name(attributes);
        Self::object_of(names, types)
    }

    /// An object constraint. Each attribute is its name, its type, and whether it is optional.
    pub fn object_with_optional<N: Into<Arc<str>>>(
        attributes: impl IntoIterator<Item = (N, Self, bool)>,
    ) -> Self {
        let (names, rest) = by_name(attributes.into_iter().map(|(n, ty, flag)| (n, (ty, flag))));
        let types = rest.iter().map(|(ty, _)| ty.clone()).collect();
        Self::object_of_optional(names, types, rest.iter().map(|attribute| attribute.1))
    }

    pub(crate) fn object_of_optional(
        names: Names,
        types: Vec<Self>,
        are_optional: impl Iterator<Item = bool>,
    ) -> Self {
        let optional = are_optional.enumerate().filter(|it| it.1).map(|(at, _)| at).collect();
        Self::compound(Shape::Object(ObjectType { names, types, optional }))
    }

    pub(crate) fn object_of(names: Names, types: Vec<Self>) -> Self {
        Self::compound(Shape::Object(ObjectType { names, types, optional: Vec::new() }))
    }

    fn compound(shape: Shape) -> Self {
        let mut hasher = FxHasher::default();
        shape.hash(&mut hasher);
        let parts = shape.parts();
        let is_optional = matches!(&shape, Shape::Object(object) if !object.optional.is_empty());
        Self(Repr::Compound(Arc::new(Compound {
            hash: hasher.finish(),
            size: parts.iter().map(Self::size).fold(1, u32::saturating_add),
            depth: parts.iter().map(Self::depth).max().unwrap_or(0).saturating_add(1),
            has_dynamic: parts.iter().any(Self::has_dynamic),
            has_optional: is_optional || parts.iter().any(Self::has_optional),
            shape,
        })))
    }

    fn summary(&self) -> Option<&Compound> {
        match &self.0 {
            Repr::Compound(compound) => Some(compound),
            _ => None,
        }
    }

    #[inline]
    pub fn kind(&self) -> TypeKind<'_> {
        match &self.0 {
            Repr::Dynamic => TypeKind::Dynamic,
            Repr::String => TypeKind::String,
            Repr::Number => TypeKind::Number,
            Repr::Bool => TypeKind::Bool,
            Repr::Compound(compound) => match &compound.shape {
                Shape::List(element) => TypeKind::List(element),
                Shape::Set(element) => TypeKind::Set(element),
                Shape::Map(element) => TypeKind::Map(element),
                Shape::Tuple(elements) => TypeKind::Tuple(elements),
                Shape::Object(object) => TypeKind::Object(object),
            },
        }
    }

    pub fn is_dynamic(&self) -> bool {
        matches!(self.0, Repr::Dynamic)
    }

    pub fn is_primitive(&self) -> bool {
        matches!(self.0, Repr::String | Repr::Number | Repr::Bool)
    }

    pub fn is_list(&self) -> bool {
        matches!(self.kind(), TypeKind::List(_))
    }

    pub fn is_set(&self) -> bool {
        matches!(self.kind(), TypeKind::Set(_))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.kind(), TypeKind::Map(_))
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self.kind(), TypeKind::Tuple(_))
    }

    pub fn is_object(&self) -> bool {
        self.as_object().is_some()
    }

    /// A list, a set or a tuple.
    pub fn is_sequence(&self) -> bool {
        matches!(self.kind(), TypeKind::List(_) | TypeKind::Set(_) | TypeKind::Tuple(_))
    }

    /// A map or an object.
    pub fn is_mapping(&self) -> bool {
        matches!(self.kind(), TypeKind::Map(_) | TypeKind::Object(_))
    }

    pub fn as_object(&self) -> Option<&ObjectType> {
        match self.kind() {
            TypeKind::Object(object) => Some(object),
            _ => None,
        }
    }

    /// The element type of a list, a set or a map.
    pub fn element(&self) -> Option<&Self> {
        match self.kind() {
            TypeKind::List(element) | TypeKind::Set(element) | TypeKind::Map(element) => {
                Some(element)
            }
            _ => None,
        }
    }

    /// The types directly inside this one.
    pub fn parts(&self) -> &[Self] {
        self.summary().map_or(&[], |compound| compound.shape.parts())
    }

    /// The same kind of type around other parts, with no attribute optional.
    pub(crate) fn with_parts(&self, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = parts.into_iter();
        match self.kind() {
            TypeKind::List(_) => Self::list(parts.next().unwrap_or(Self::DYNAMIC)),
            TypeKind::Set(_) => Self::set(parts.next().unwrap_or(Self::DYNAMIC)),
            TypeKind::Map(_) => Self::map(parts.next().unwrap_or(Self::DYNAMIC)),
            TypeKind::Tuple(_) => Self::tuple(parts),
            TypeKind::Object(object) => Self::object_of(object.names.clone(), parts.collect()),
            _ => self.clone(),
        }
    }

    /// Whether both are the same kind of type, with the same length or attribute names.
    pub(crate) fn has_shape_of(&self, other: &Self) -> bool {
        match (self.kind(), other.kind()) {
            (TypeKind::Tuple(a), TypeKind::Tuple(b)) => a.len() == b.len(),
            (TypeKind::Object(a), TypeKind::Object(b)) => a.names == b.names,
            (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
        }
    }

    /// Whether it is dynamic or holds a dynamic type.
    pub fn has_dynamic(&self) -> bool {
        self.summary().map_or(self.is_dynamic(), |compound| compound.has_dynamic)
    }

    fn has_optional(&self) -> bool {
        self.summary().is_some_and(|compound| compound.has_optional)
    }

    /// The type of the values that meet this constraint.
    pub fn without_optional(&self) -> Self {
        if self.has_optional() {
            self.with_parts(self.parts().iter().map(Self::without_optional))
        } else {
            self.clone()
        }
    }

    /// Whether it is `constraint` as it stands, where `any` matches everything.
    pub fn conforms_to(&self, constraint: &Self) -> bool {
        let mut pairs = self.parts().iter().zip(constraint.parts());
        constraint.is_dynamic()
            || self == constraint
            || (self.has_shape_of(constraint) && pairs.all(|(a, b)| a.conforms_to(b)))
    }

    /// The number of nodes, counting shared ones each time.
    pub(crate) fn size(&self) -> u32 {
        self.summary().map_or(1, |compound| compound.size)
    }

    pub(crate) fn depth(&self) -> u32 {
        self.summary().map_or(0, |compound| compound.depth)
    }
}

impl Shape {
    fn parts(&self) -> &[Type] {
        match self {
            Self::List(element) | Self::Set(element) | Self::Map(element) => {
                std::slice::from_ref(element)
            }
            Self::Tuple(elements) => elements,
            Self::Object(object) => &object.types,
        }
    }
}
