//! Arguments that conflict, need each other, or need one of a group.

use tfhint_config::names::INVALID_VALUE;
use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_providers::{Limits, Relation};
use tfhint_syntax::Attribute;
use tfhint_values::Value;

use crate::configured::{Configured, Part};

enum Presence {
    Set(Location),
    Unset,
    /// It is unknown, or empty, which providers count in different ways.
    Uncertain,
}

impl Presence {
    fn of(value: &Value, at: Location) -> Self {
        match value {
            _ if value.is_null() => Self::Unset,
            _ if !value.is_known() || !value.ty().is_primitive() && value.elements().is_empty() => {
                Self::Uncertain
            }
            _ => Self::Set(at),
        }
    }
}

/// `is_seen` tells whether the provider looks at a part yet.
pub(super) fn in_block(
    limits: Limits<'_>,
    block: &Configured<'_>,
    is_seen: impl Fn(&Part<'_>) -> bool,
    found: &mut Vec<Diagnostic>,
) {
    let presence = |name: &str| match block.part(name) {
        None => Presence::Unset,
        Some(part) if !is_seen(part) => Presence::Uncertain,
        Some(Part::Argument(attribute, value)) => Presence::of(value, attribute.name().into()),
        Some(Part::Blocks { unknown: Some(_), .. }) => Presence::Uncertain,
        Some(blocks) => blocks.location().map_or(Presence::Unset, Presence::Set),
    };
    found.extend(
        limits.relations().iter().filter_map(|relation| breach(relation, &block.header, presence)),
    );
}

pub(super) fn in_object(
    limits: Limits<'_>,
    attribute: Attribute<'_>,
    object: &Value,
    found: &mut Vec<Diagnostic>,
) {
    let at = Location::from(attribute.name());
    let presence = |name: &str| {
        object.get(name).map_or(Presence::Unset, |value| Presence::of(value, at.clone()))
    };
    found.extend(limits.relations().iter().filter_map(|relation| breach(relation, &at, presence)));
}

fn breach(
    relation: &Relation,
    header: &Location,
    presence: impl Fn(&str) -> Presence,
) -> Option<Diagnostic> {
    let new =
        |at: Location, summary| Diagnostic::new(Severity::Warning, INVALID_VALUE, at, summary);
    let is_unset = |name: &String| matches!(presence(name), Presence::Unset);
    let mut finding;
    match relation {
        Relation::Conflict(first, second) => {
            let (Presence::Set(a), Presence::Set(b)) = (presence(first), presence(second)) else {
                return None;
            };
            let (earlier, later) = (a.clone().min(b.clone()), a.max(b));
            finding = new(later, format!("`{first}` and `{second}` cannot both be set"));
            finding
                .detail("Remove one of them, or set it to null.")
                .related(earlier, "the other is set here");
        }
        Relation::Needs(own, other) => {
            let Presence::Set(at) = presence(own) else { return None };
            is_unset(other).then_some(())?;
            finding = new(at, format!("`{own}` needs `{other}`"));
            finding.detail(format!("Set `{other}` too, or remove `{own}`."));
        }
        Relation::AtLeastOne(names) => {
            names.iter().all(is_unset).then_some(())?;
            finding =
                new(header.clone(), format!("One of {} must be set", Relation::choice(names)));
            finding.detail("The provider refuses this block without any of them.");
        }
    }
    Some(finding)
}
