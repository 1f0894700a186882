//! Writes out a default that the provider has changed or dropped.

use tfhint_config::Module;
use tfhint_providers::Section;
use tfhint_syntax::{Block, Expr, ExprKind};

use super::Site;
use crate::migrate::recipe::Change;
use crate::migrate::standing::Crossing;
use crate::migrate::text::blocks::{Nested, has, holders};
use crate::migrate::text::draft::Work;
use crate::migrate::text::formulas::{enclosed, is_null, named_value};
use crate::migrate::text::statements::{add_argument, add_block};

pub(super) fn is_missing(site: Site<'_, '_>, change: &Change, holder: Block<'_>) -> bool {
    // An override file replaces nested blocks whole, and arguments one by one.
    let is_set_elsewhere = change.parents().is_empty()
        && (site.is_override || site.overrides().iter().any(|block| has(*block, change.name())));
    // An empty `provider` block may only stand for a caller's, and a setting would end that.
    let is_placeholder = site.kind.0 == Section::Provider
        && !site.is_root
        && site.declaration.is_some_and(|own| !own.configures_provider());
    !has(holder, change.name()) && !is_set_elsewhere && !is_placeholder
}

/// Marks the places where only a dynamic block decides whether the default applied.
pub(super) fn mark_dynamic_conditions(
    site: Site<'_, '_>,
    change: &Change,
    block: Block<'_>,
    work: &mut Work,
) {
    let all = holders(block, change.parents()).into_iter();
    for holder in all.filter(|holder| is_missing(site, change, *holder)) {
        let conditions = change.if_set.iter().map(|name| (name, "with"));
        for (name, with) in conditions.chain(change.unless_set.iter().map(|name| (name, "without")))
        {
            let blocks = Nested::all(holder, name);
            if let Some(first) = blocks.first()
                && blocks.iter().all(|nested| nested.collection.is_some())
            {
                let advice = format!(
                    "The old default of `{}` applied only {with} a `{name}` block, and this one is \
                     dynamic. Write it out for that case.",
                    change.name()
                );
                work.give_up(first.block, &change.explained(&advice));
            }
        }
    }
}

pub(super) fn write_out(
    site: Site<'_, '_>,
    crossing: Crossing,
    change: &Change,
    default: Option<&str>,
    holder: Block<'_>,
    work: &mut Work,
) {
    let name = change.name();
    let given = holder.body().attribute(name).map(|argument| argument.value());
    match (default, given) {
        (Some(default), Some(given)) if is_null(given) => work.edits.replace(given, default),
        (Some(default), Some(given))
            if crossing == Crossing::Certain && is_often_null(site.module, given) =>
        {
            work.edits.replace(given, format!("coalesce({}, {default})", enclosed(given)));
        }
        _ if !is_missing(site, change, holder) => return,
        (Some(default), _) => {
            add_argument(&mut work.edits, holder, &format!("{name} = {default}\n"))
        }
        (None, _) => add_block(&mut work.edits, holder, &format!("{name} {{}}\n")),
    }
    work.rewrites.push(format!("{} has its old default written out", site.describe(&change.path)));
}

/// Whether the author has provided for a null, to leave the argument to the provider.
fn is_often_null(module: &Module<'_>, value: Expr<'_>) -> bool {
    let spells_null = |value: Expr<'_>| match value.unwrapped().kind() {
        ExprKind::Conditional { then, otherwise, .. } => is_null(then) || is_null(otherwise),
        ExprKind::Call(call) if matches!(call.function(), "lookup" | "try") => {
            call.arguments().last().is_some_and(is_null)
        }
        _ => is_null(value),
    };
    if let Some(named) = named_value(value).and_then(|address| module.find(address)) {
        let definition = named.local().map(|local| local.value());
        return definition.or(named.content.value("default")).is_some_and(spells_null);
    }
    // An attribute of an object that a caller gives is null where it is optional.
    let is_input =
        |root: &str| root != "data" && root != "module" && !is_resource_type(module, root);
    spells_null(value) || value.unwrapped().as_traversal().is_some_and(|path| is_input(path.root))
}

fn is_resource_type(module: &Module<'_>, name: &str) -> bool {
    module.all("resource").any(|found| found.block.label(0).is_some_and(|kind| kind.text() == name))
}
