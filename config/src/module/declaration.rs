//! What a module declares: its top-level blocks and local values.

use std::ops::Range;

use tfhint_syntax::{Attribute, Block, Expr, ExprKind, Name};

use super::content::{Content, generated_type};
use super::path::StaticPath;
use crate::findings::diagnostic::Location;
use crate::language::BlockSpec;
use crate::language::address::{Address, ProviderName};

/// A declaration's index in its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclarationId(pub u32);

impl DeclarationId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Repetition<'a> {
    Single,
    Count(Attribute<'a>),
    ForEach(Attribute<'a>),
}

/// A top-level block, one local value, or the data source inside a check.
pub struct Declaration<'a> {
    pub id: DeclarationId,
    /// `None` for blocks that name nothing, such as `terraform` and `moved`.
    pub address: Option<Address<'a>>,
    /// For a local value, the `locals` block.
    pub block: Block<'a>,
    /// For a local value, its one argument. Never holds the `lifecycle` block of a resource.
    pub content: Content<'a>,
    /// Kept apart, because overrides are merged into it argument by argument.
    pub lifecycle: Content<'a>,
    pub overrides: Vec<Block<'a>>,
    /// The arguments that overrides took the place of. Terraform still reads some of them.
    pub replaced: Vec<Attribute<'a>>,
    /// The check that this data source is private to.
    pub check: Option<DeclarationId>,
    /// Holds a syntax error, so its content is incomplete.
    pub is_damaged: bool,
    pub spec: &'static BlockSpec,
    /// Set once the overrides are merged.
    pub repetition: Repetition<'a>,
    pub arguments: Range<usize>,
    pub references: Range<usize>,
}

impl<'a> Declaration<'a> {
    pub fn keyword(&self) -> &'static str {
        self.spec.keyword
    }

    /// The definition of a local value.
    pub fn local(&self) -> Option<Attribute<'a>> {
        let is_local = matches!(self.address, Some(Address::Local(_)));
        self.content.attributes.first().copied().filter(|_| is_local)
    }

    /// The name of a local value, or the header of a block.
    pub fn location(&self) -> Location {
        self.local().map_or_else(|| self.block.into(), |local| local.name().into())
    }

    /// The address, or else the block type.
    pub fn describe(&self) -> String {
        self.address.map_or_else(|| self.keyword().to_owned(), |address| address.to_string())
    }

    /// An argument that the language defines for this block.
    pub fn meta_argument(&self, name: &str) -> Option<Attribute<'a>> {
        self.content.attribute(name).filter(|_| self.spec.argument(name).is_some())
    }

    pub fn repetition(&self) -> Repetition<'a> {
        self.repetition
    }

    pub(super) fn written_repetition(&self) -> Repetition<'a> {
        let count = self.meta_argument("count").map(Repetition::Count);
        let for_each = || self.meta_argument("for_each").map(Repetition::ForEach);
        count.or_else(for_each).unwrap_or(Repetition::Single)
    }

    /// Whether a flag such as `sensitive` is set to true.
    pub fn flag(&self, name: &str) -> Option<bool> {
        match self.content.value(name)?.unwrapped().kind() {
            ExprKind::Bool(value) => Some(value),
            ExprKind::String(text) => text.parse().ok(),
            _ => None,
        }
    }

    /// The `validation`, `precondition`, `postcondition` and `assert` blocks.
    pub fn conditions(&self) -> impl Iterator<Item = Block<'a>> {
        let own = self
            .content
            .blocks
            .iter()
            .filter(|block| self.spec.block(block.keyword().text()).is_some());
        own.chain(&self.lifecycle.blocks).copied().filter(|block| {
            matches!(
                block.keyword().text(),
                "validation" | "precondition" | "postcondition" | "assert"
            )
        })
    }

    /// What is meant for the provider or the called module: all but the meta-arguments.
    pub fn configuration(&self) -> Content<'a> {
        configuration(self.spec, &self.content)
    }

    /// One argument of [`Declaration::configuration`].
    pub fn input(&self, name: &str) -> Option<Attribute<'a>> {
        let plain = self.content.attribute(name).filter(|_| self.spec.argument(name).is_none());
        plain.or_else(|| {
            self.content.blocks_of("_").find_map(|escape| escape.body().attribute(name))
        })
    }

    /// Whether an override file sets an argument that the original block leaves out.
    pub fn is_only_in_override(&self, argument: Attribute<'a>) -> bool {
        let (name, original) = (argument.name().text(), self.block.body());
        !self.overrides.is_empty()
            && original.attribute(name).is_none()
            && original.blocks().all(|block| generated_type(block) != name && !block.is("_"))
    }

    /// The provider configuration of a resource: the one it names, or the one its type implies.
    pub fn provider(&self) -> Option<ProviderName<'a>> {
        let Some(Address::Resource { kind, .. }) = self.address else { return None };
        match self.content.value("provider") {
            Some(named) => provider_name(named),
            None => {
                let end = kind.bytes().position(|byte| byte == b'_').unwrap_or(kind.len());
                Some(ProviderName { name: &kind[..end], alias: None })
            }
        }
    }

    /// The entries of a module call's `providers`: the called module's name, then the caller's.
    pub fn passed_providers(&self) -> impl Iterator<Item = (Expr<'a>, Expr<'a>)> + use<'a> {
        let items = self.meta_argument("providers").and_then(|map| map.value().as_object());
        items.into_iter().flatten().map(|item| (item.key(), item.value()))
    }

    /// The last label.
    pub fn name(&self) -> Option<Name<'a>> {
        self.local().map(Attribute::name).or_else(|| self.block.labels().last())
    }
}

pub fn provider_name(expr: Expr<'_>) -> Option<ProviderName<'_>> {
    StaticPath::of_maybe_quoted(expr)?.provider()
}

pub fn configuration<'a>(spec: &BlockSpec, content: &Content<'a>) -> Content<'a> {
    let attributes = content.attributes.iter().copied();
    let blocks = content.blocks.iter().copied();
    let mut own = Content::new(
        Vec::with_capacity(attributes.len()),
        blocks.filter(|block| spec.block(block.keyword().text()).is_none()).collect(),
    );
    own.attributes.extend(attributes.filter(|a| spec.argument(a.name().text()).is_none()));
    for escape in content.blocks_of("_") {
        own.attributes.extend(escape.body().attributes());
        own.blocks.extend(escape.body().blocks());
    }
    own
}
