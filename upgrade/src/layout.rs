//! What the arguments and blocks of a body are, as far as the rewrite needs to know.

use std::collections::BTreeMap;
use std::rc::Rc;

/// What the argument that receives a value expects, which decides how the value is converted.
#[derive(Clone, Debug)]
pub(crate) enum Slot {
    /// Takes any value and converts nothing.
    Any,
    /// Takes any value, and exposes its type, so that `1` and `"1"` differ.
    Data,
    Text,
    /// Text in which trailing whitespace does not matter, such as a JSON policy.
    Document,
    Number,
    Bool,
    List(Box<Slot>),
    Set(Box<Slot>),
    Map(Box<Slot>),
    Blocks(Rc<Blocks>),
}

#[derive(Debug, Default)]
pub(crate) struct Blocks {
    pub(crate) nesting: Nesting,
    /// Whether this is really an argument that may be written as blocks, so that `[]` is valid.
    pub(crate) is_argument: bool,
    pub(crate) layout: Layout,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Nesting {
    Single,
    #[default]
    List,
    Set,
}

/// Empty where there is no schema.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) fields: BTreeMap<String, Field>,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) slot: Slot,
    pub(crate) presence: Presence,
    pub(crate) is_sensitive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    Optional,
    /// Optional, and left to the provider if it is not set.
    Defaulted,
    ReadOnly,
}

impl Slot {
    pub(crate) fn list(self) -> Self {
        Self::List(self.into())
    }

    pub(crate) fn map(self) -> Self {
        Self::Map(self.into())
    }

    /// Where the elements of a collection go.
    pub(crate) fn element(&self) -> &Self {
        match self {
            Self::List(element) | Self::Set(element) | Self::Map(element) => element,
            Self::Data => self,
            _ => &Self::Any,
        }
    }

    pub(crate) fn is_primitive(&self) -> bool {
        matches!(self, Self::Text | Self::Document | Self::Number | Self::Bool)
    }
}

impl Layout {
    pub(crate) fn of<'a>(fields: impl IntoIterator<Item = (&'a str, Slot)>) -> Self {
        let field = |slot| Field { slot, presence: Presence::Optional, is_sensitive: false };
        Self { fields: fields.into_iter().map(|(name, slot)| (name.into(), field(slot))).collect() }
    }

    pub(crate) fn slot(&self, name: &str) -> Option<&Slot> {
        self.fields.get(name).map(|field| &field.slot)
    }
}
