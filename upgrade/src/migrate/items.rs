//! Arguments, blocks and attributes in a schema, however they are nested.

use tfhint_providers::{Attribute, Block, NestedBlock};
use tfhint_values::Type;

#[derive(Clone, Copy)]
pub(super) enum Item<'s> {
    /// A resource type, a data source or the `provider` block.
    Top(&'s Block),
    Block(&'s NestedBlock),
    Attribute(&'s Attribute),
    /// An attribute of a plain object type.
    Part(&'s Type),
}

impl<'s> Item<'s> {
    pub(super) fn get(self, name: &str) -> Option<Self> {
        let part = |ty: &'s Type| ty.element().unwrap_or(ty).as_object()?.get(name).map(Self::Part);
        match self {
            Self::Top(block) | Self::Block(NestedBlock { block, .. }) => {
                let attribute = block.attributes.get(name).map(Self::Attribute);
                attribute.or_else(|| block.blocks.get(name).map(Self::Block))
            }
            Self::Attribute(attribute) => match &attribute.nested_type {
                Some(nested) => nested.attributes.get(name).map(Self::Attribute),
                None => part(attribute.ty()),
            },
            Self::Part(ty) => part(ty),
        }
    }

    pub(super) fn at(self, path: &[impl AsRef<str>]) -> Option<Self> {
        path.iter().try_fold(self, |item, name| item.get(name.as_ref()))
    }

    /// Whether the item at `path`, or anything around it, is deprecated.
    pub(super) fn deprecates(self, path: &[String]) -> bool {
        (0..=path.len()).filter_map(|end| self.at(&path[..end])).any(|item| match item {
            Self::Top(block) | Self::Block(NestedBlock { block, .. }) => block.deprecated,
            Self::Attribute(attribute) => attribute.deprecated,
            Self::Part(_) => false,
        })
    }

    pub(super) fn ty(self) -> Type {
        match self {
            Self::Top(block) => block.ty().clone(),
            Self::Block(nested) => nested.ty(),
            Self::Attribute(attribute) => attribute.ty().clone(),
            Self::Part(ty) => ty.clone(),
        }
    }

    pub(super) fn is_required(self) -> bool {
        match self {
            Self::Block(nested) => nested.min_items > 0,
            Self::Attribute(attribute) => attribute.required,
            Self::Top(_) | Self::Part(_) => false,
        }
    }

    pub(super) fn is_read_only(self) -> bool {
        matches!(self, Self::Attribute(attribute) if attribute.is_read_only())
    }

    pub(super) fn accepts_blocks(self) -> bool {
        match self {
            Self::Top(_) | Self::Block(_) => true,
            Self::Attribute(attribute) => attribute.accepts_blocks(),
            Self::Part(ty) => ty.is_sequence() && ty.element().is_some_and(Type::is_object),
        }
    }

    /// The names directly in a block.
    pub(super) fn names(self) -> Vec<&'s str> {
        let (Self::Top(block) | Self::Block(NestedBlock { block, .. })) = self else {
            return Vec::new();
        };
        block.attributes.keys().chain(block.blocks.keys()).map(String::as_str).collect()
    }
}
