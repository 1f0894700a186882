//! What a block sets, after evaluation, with the place where each part is written.

use tfhint_config::Location;
use tfhint_syntax::Attribute;
use tfhint_values::Value;

#[derive(Clone)]
pub struct Configured<'a> {
    pub header: Location,
    pub parts: Vec<(&'a str, Part<'a>)>,
    /// Whether it only stands for what a `dynamic` block makes of an unknown collection.
    pub is_hypothetical: bool,
}

#[derive(Clone)]
pub enum Part<'a> {
    Argument(Attribute<'a>, Value),
    Blocks {
        each: Vec<Configured<'a>>,
        /// Set if there may be any number of them: the unknown value that stands for all.
        unknown: Option<Value>,
    },
}

impl<'a> Configured<'a> {
    pub(crate) fn empty(header: Location) -> Self {
        Self { header, parts: Vec::new(), is_hypothetical: false }
    }

    pub fn part(&self, name: &str) -> Option<&Part<'a>> {
        self.parts.iter().find(|(own, _)| *own == name).map(|(_, part)| part)
    }

    /// An object of what is set: each argument, and a tuple for each type of block.
    pub fn value(&self) -> Value {
        Value::object(self.parts.iter().map(|(name, part)| (*name, part.value())))
    }
}

impl Part<'_> {
    pub fn value(&self) -> Value {
        match self {
            Self::Argument(_, value) | Self::Blocks { unknown: Some(value), .. } => value.clone(),
            Self::Blocks { each, .. } => Value::tuple(each.iter().map(Configured::value)),
        }
    }

    pub(crate) fn is_wholly_known(&self) -> bool {
        match self {
            Self::Argument(_, value) => value.is_wholly_known(),
            Self::Blocks { each, unknown } => {
                let mut inside = each.iter().flat_map(|block| &block.parts);
                unknown.is_none() && inside.all(|(_, part)| part.is_wholly_known())
            }
        }
    }

    /// The name of the argument, or the header of the first block.
    pub fn location(&self) -> Option<Location> {
        match self {
            Self::Argument(attribute, _) => Some(attribute.name().into()),
            Self::Blocks { each, .. } => Some(each.first()?.header.clone()),
        }
    }
}
