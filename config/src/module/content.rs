//! The content of a top-level block, with override files merged in.

use tfhint_syntax::{Attribute, Block, Body, Expr};

#[derive(Clone, Debug, Default)]
pub struct Content<'a> {
    pub attributes: Vec<Attribute<'a>>,
    pub blocks: Vec<Block<'a>>,
    /// A filter for lookups: the bits of [`name_bit`] that no argument's name has. Most lookups
    /// find nothing, and this answers them without reading the tree.
    absent: u64,
}

/// The type of the blocks that `block` stands for: its label if it is `dynamic`.
pub fn generated_type<'a>(block: Block<'a>) -> &'a str {
    block.label(0).filter(|_| block.is("dynamic")).unwrap_or(block.keyword()).text()
}

impl<'a> Content<'a> {
    pub fn new(attributes: Vec<Attribute<'a>>, blocks: Vec<Block<'a>>) -> Self {
        Self { attributes, blocks, absent: 0 }
    }

    pub fn of(body: Body<'a>) -> Self {
        Self::new(body.attributes().collect(), body.blocks().collect())
    }

    /// Builds the `absent` filter. No argument may be added afterwards.
    pub(super) fn seal(&mut self) {
        self.absent =
            !self.attributes.iter().fold(0, |bits, found| bits | name_bit(found.name().text()));
    }

    #[inline]
    pub fn attribute(&self, name: &str) -> Option<Attribute<'a>> {
        if self.absent & name_bit(name) != 0 {
            return None;
        }
        self.attributes.iter().copied().find(|attribute| attribute.name().text() == name)
    }

    pub fn value(&self, name: &str) -> Option<Expr<'a>> {
        self.attribute(name).map(Attribute::value)
    }

    pub fn blocks_of(&self, keyword: &str) -> impl Iterator<Item = Block<'a>> {
        self.blocks.iter().copied().filter(move |block| block.is(keyword))
    }

    /// An argument replaces that of the same name; a block replaces all blocks of its type.
    pub fn merge(&mut self, over: Content<'a>) {
        let is_replaced =
            |name: &str| over.blocks.iter().any(|&block| generated_type(block) == name);
        self.attributes.retain(|base| over.attribute(base.name().text()).is_none());
        self.blocks.retain(|&base| !is_replaced(generated_type(base)));
        self.absent = 0;
        self.attributes.extend(over.attributes);
        self.blocks.extend(over.blocks);
    }
}

fn name_bit(name: &str) -> u64 {
    1 << ((name.len() * 7 + name.bytes().next().map_or(0, usize::from)) % 64)
}
