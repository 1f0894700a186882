//! An argument in a module, and what its position allows it to refer to.

use tfhint_syntax::Attribute;

use super::declaration::DeclarationId;
use crate::language::Meaning;

/// The part of a declaration that an argument is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// Directly in the declaration or its `lifecycle`, and defined by the language.
    Meta,
    /// Meant for the provider or the called module, at any depth; or a local value.
    Configuration,
    /// In a `validation`, `precondition`, `postcondition` or `assert` block.
    Condition,
    Provisioner,
    Connection,
}

/// What an argument's place allows it to refer to.
#[derive(Clone, Copy, Debug)]
pub struct Surroundings {
    pub site: Site,
    pub has_count: bool,
    pub has_each: bool,
    pub has_self: bool,
    /// In a provisioner that runs when its resource is destroyed, or a connection that serves one.
    pub runs_at_destroy: bool,
}

/// An argument anywhere in a module, after overrides.
#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub attribute: Attribute<'a>,
    pub meaning: Meaning,
    pub owner: DeclarationId,
    pub surroundings: Surroundings,
}
