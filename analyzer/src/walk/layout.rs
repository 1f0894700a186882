//! One view of what a block may contain, whether a schema or an object type defines it.

use tfhint_providers::{Attribute, Block, Nesting};
use tfhint_values::{ObjectType, Type};

#[derive(Clone, Copy)]
pub(crate) enum Layout<'s> {
    /// There is no schema, so anything goes.
    Unknown,
    Block(&'s Block),
    /// An element of a list-of-objects attribute that is written as blocks.
    Object(&'s ObjectType),
}

pub(crate) struct ArgumentLayout<'s> {
    pub(crate) constraint: &'s Type,
    pub(crate) schema: Option<&'s Attribute>,
}

#[derive(Clone, Copy)]
pub(crate) struct BlockLayout<'s> {
    pub(crate) content: Layout<'s>,
    pub(crate) nesting: Nesting,
    pub(crate) max: Option<usize>,
}

impl<'s> BlockLayout<'s> {
    const fn any_number_of(content: Layout<'s>) -> Self {
        Self { content, nesting: Nesting::List, max: None }
    }

    fn of_attribute(ty: &'s Type) -> Option<Self> {
        let object = ty.element().filter(|_| ty.is_sequence())?.as_object()?;
        Some(Self::any_number_of(Layout::Object(object)))
    }
}

impl<'s> Layout<'s> {
    pub(crate) fn of(schema: Option<&'s Block>) -> Self {
        schema.map_or(Self::Unknown, Self::Block)
    }

    pub(crate) fn schema(self) -> Option<&'s Block> {
        if let Self::Block(block) = self { Some(block) } else { None }
    }

    pub(crate) fn argument(self, name: &str) -> Option<ArgumentLayout<'s>> {
        static ANY: Type = Type::DYNAMIC;
        match self {
            Self::Unknown => Some(ArgumentLayout { constraint: &ANY, schema: None }),
            Self::Block(block) => block.attributes.get(name).map(|found| ArgumentLayout {
                constraint: found.constraint(),
                schema: Some(found),
            }),
            Self::Object(object) => {
                object.get(name).map(|constraint| ArgumentLayout { constraint, schema: None })
            }
        }
    }

    pub(crate) fn block(self, name: &str) -> Option<BlockLayout<'s>> {
        match self {
            Self::Unknown => Some(BlockLayout::any_number_of(Self::Unknown)),
            Self::Object(object) => BlockLayout::of_attribute(object.get(name)?),
            Self::Block(block) => match block.blocks.get(name) {
                Some(nested) => {
                    let is_single = matches!(nested.nesting, Nesting::Single | Nesting::Group);
                    let max = if is_single { Some(1) } else { nested.max_items };
                    Some(BlockLayout {
                        content: Self::Block(&nested.block),
                        nesting: nested.nesting,
                        max,
                    })
                }
                None => BlockLayout::of_attribute(
                    block.attributes.get(name).filter(|found| found.accepts_blocks())?.ty(),
                ),
            },
        }
    }

    /// The names of all that can be set.
    pub(crate) fn names(self) -> Vec<&'s str> {
        match self {
            Self::Unknown => Vec::new(),
            Self::Object(object) => object.names().collect(),
            Self::Block(block) => {
                let settable = block
                    .attributes
                    .iter()
                    .filter(|(_, found)| !found.is_read_only())
                    .map(|(name, _)| name);
                settable.chain(block.blocks.keys()).map(String::as_str).collect()
            }
        }
    }
}
