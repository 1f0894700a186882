//! Decides which changes of a recipe a module needs.
//!
//! Most changes prove themselves: the new schema lacks or deprecates what the module still uses.
//! The others, such as a new default, are right only for a module that comes from an older version.

use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Module};
use tfhint_providers::{ProviderAddress, ProviderSchema, Section};

use super::items::Item;
use super::recipe::{Change, Operation, Recipe, When, is_same};

/// Whether a module comes from a version before that of a recipe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Crossing {
    Certain,
    Possible,
    /// The module is already on that version, or a later one.
    Past,
    /// The module does not go as far as that version.
    Future,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Due,
    /// Due only if the module comes from an older version, which is not known.
    Doubtful,
    /// Not due yet, but its reason explains a deprecation.
    Announced,
}

/// One recipe, for one module.
#[derive(Clone, Copy)]
pub(super) struct Stage<'s> {
    pub(super) provider: &'s ProviderAddress,
    pub(super) recipe: &'s Recipe,
    /// The schema of the version that the module will run with.
    pub(super) schema: &'s ProviderSchema,
    pub(super) crossing: Crossing,
}

/// The part of a schema that describes a declaration.
pub(super) type Kind<'a> = (Section, &'a str);

/// The local name of the provider of a resource, a data source or a `provider` block, and its kind.
pub(super) fn provider_and_kind<'a>(declaration: &Declaration<'a>) -> Option<(&'a str, Kind<'a>)> {
    match declaration.address? {
        Address::Provider(provider) => Some((provider.name, (Section::Provider, ""))),
        Address::Resource { mode: mode @ (Mode::Managed | Mode::Data), kind, .. } => {
            Some((declaration.provider()?.name, (tfhint_analyzer::section(mode), kind)))
        }
        _ => None,
    }
}

pub(super) fn is_named(module: &Module<'_>, name: &str, provider: &ProviderAddress) -> bool {
    module.provider_address(name).is_some_and(|own| is_same(&own, provider))
}

/// `None` unless the declaration belongs to `provider`.
pub(super) fn kind_of<'a>(
    module: &Module<'a>,
    declaration: &Declaration<'a>,
    provider: &ProviderAddress,
) -> Option<Kind<'a>> {
    let (name, kind) = provider_and_kind(declaration)?;
    is_named(module, name, provider).then_some(kind)
}

/// As [`kind_of`], for a resource or a data source whose declaration is not at hand.
pub(super) fn kind_by_name<'a>(
    module: &Module<'_>,
    mode: Mode,
    kind: &'a str,
    provider: &ProviderAddress,
) -> Option<Kind<'a>> {
    is_named(module, kind.split('_').next()?, provider)
        .then_some((tfhint_analyzer::section(mode), kind))
}

pub(super) fn top<'s>(schema: &'s ProviderSchema, (section, kind): Kind<'_>) -> Option<Item<'s>> {
    schema.block(section, kind).found().map(Item::Top)
}

impl<'s> Stage<'s> {
    /// The changes to make or to mark, in their order.
    pub(super) fn changes(&self, kind: Kind<'_>) -> Vec<(&'s Change, Standing)> {
        let all = self.recipe.changes(kind.0, kind.1);
        let judged = all.iter().enumerate().filter_map(|(index, change)| {
            Some((*change, self.standing(kind, change, &all[index + 1..])?))
        });
        judged.collect()
    }

    fn standing(&self, kind: Kind<'_>, change: &Change, later: &[&Change]) -> Option<Standing> {
        let top = top(self.schema, kind);
        let item = top.and_then(|top| top.at(&change.path));
        let is_deprecated = item.is_some() && top.is_some_and(|top| top.deprecates(&change.path));
        let is_future = self.crossing == Crossing::Future;
        let is_evident = match &change.operation {
            Operation::Default(_) | Operation::Todo(When::Missing) => {
                item.is_some_and(Item::is_required)
            }
            Operation::Todo(When::OneOf { .. }) => false,
            Operation::Move { to, .. } if *to == change.path => false,
            Operation::Redirect { to, .. } if *to == change.path => top.is_none(),
            Operation::ToArgument { .. } => !item.is_some_and(Item::accepts_blocks),
            Operation::Retire | Operation::Todo(_) if is_deprecated && is_future => {
                return Some(Standing::Announced);
            }
            Operation::Retire => item.is_none_or(Item::is_read_only) || is_deprecated,
            Operation::Todo(_) => item.is_none() || is_deprecated,
            _ if is_deprecated => {
                return self.has_destination(kind, change, later).then_some(Standing::Due);
            }
            _ => item.is_none(),
        };
        match self.crossing {
            Crossing::Future => None,
            _ if is_evident => Some(Standing::Due),
            Crossing::Certain => Some(Standing::Due),
            Crossing::Possible => Some(Standing::Doubtful),
            Crossing::Past => None,
        }
    }

    /// Whether the schema has what `change` writes, in the place where `later` leave it.
    pub(super) fn has_destination(
        &self,
        (section, kind): Kind<'_>,
        change: &Change,
        later: &[&Change],
    ) -> bool {
        let default =
            || matches!(change.operation, Operation::Default(_)).then(|| change.path.clone());
        let (mut kind, mut path) =
            (kind, change.destination().or_else(default).unwrap_or_default());
        for change in [change].iter().chain(later) {
            if let Operation::RenameType { to, .. } = &change.operation {
                kind = to;
            }
        }
        for change in later {
            match (&change.operation, change.destination()) {
                (Operation::Split(split), _)
                    if path.first() == change.path.first() && !path.is_empty() =>
                {
                    return top(self.schema, (section, &split.to)).is_some();
                }
                (Operation::Switch, _) | (_, None) => {}
                (_, Some(to)) if path.starts_with(&change.path) => {
                    path.splice(..change.path.len(), to);
                }
                _ => {}
            }
        }
        if let Operation::Split(split) = &change.operation {
            kind = &split.to;
        }
        top(self.schema, (section, kind))
            .is_some_and(|top| top.at(&path).is_some() && !top.deprecates(&path))
    }

    /// The TODO for a change that is [`Standing::Doubtful`]. `action` continues "If it did, ".
    pub(super) fn doubt(&self, change: &Change, action: &str) -> String {
        let (name, major) = (self.provider.type_name(), self.recipe.major);
        change.explained(&format!(
            "No lock file or constraint shows whether this module last ran with a version before \
             {name} {major}. If it did, {action}."
        ))
    }
}
