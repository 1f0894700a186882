//! What the changes of a recipe do to a resource, a data source or a `provider` block.

mod adoption;
mod defaults;
pub(super) mod forms;
mod ignored;
mod moves;
pub(super) mod rename_type;
mod split;
mod switch;

use tfhint_config::{Declaration, Module, ModuleTree, mentions};
use tfhint_syntax::{Block, Expr};

use super::layers::{Layers, is_concerned};
use super::recipe::{Change, Operation, When};
use super::standing::{Kind, Stage, Standing, top};
use super::text::blocks::{has, holders, outer, statements};
use super::text::draft::{Draft, Work};
use super::text::formulas::{is_null, literal};
use super::text::statements::comment_out;

/// The block that is being rewritten, and its surroundings.
#[derive(Clone, Copy)]
pub(super) struct Site<'s, 'a> {
    pub(super) tree: &'s ModuleTree<'a>,
    /// For an override, the module that has the declaration.
    pub(super) module: &'s Module<'a>,
    /// `None` for a block in a test file or in generated code, and for an override of an unseen one.
    pub(super) declaration: Option<&'s Declaration<'a>>,
    pub(super) kind: Kind<'s>,
    pub(super) is_root: bool,
    /// Whether the block is in an override file.
    pub(super) is_override: bool,
    pub(super) layers: &'s Layers<'a>,
}

impl<'a> Site<'_, 'a> {
    /// The blocks in the module's own override files that change this declaration.
    fn overrides(&self) -> &[Block<'a>] {
        self.declaration.map_or(&[], |declaration| &declaration.overrides)
    }

    /// As in "`name` of `aws_db_instance`".
    fn describe(&self, path: &[String]) -> String {
        let kind = if self.kind.1.is_empty() { "provider" } else { self.kind.1 };
        if path.is_empty() {
            format!("`{kind}`")
        } else {
            format!("`{}` of `{kind}`", path.join("."))
        }
    }
}

pub(super) fn make_changes(
    site: Site<'_, '_>,
    stage: Stage<'_>,
    changes: &[(&Change, Standing)],
    draft: &mut Draft,
) {
    let obstacle = site
        .declaration
        .and_then(|own| rename_type::obstacle(site.tree, site.module, own, changes));
    if let Some(message) = obstacle {
        draft.edit("this block", |block, work| work.give_up(block, &message));
        return;
    }
    for &(change, standing) in changes {
        if let Some(reason) = site.layers.hindrance(change).filter(|_| standing == Standing::Due) {
            draft.edit(&site.describe(&change.path), |block, work| {
                hold_back(site, change, &reason, block, work)
            });
            continue;
        }
        draft.edit(&site.describe(&change.path), |block, work| match standing {
            Standing::Due => make_change(site, stage, change, block, work),
            _ => mark(site, stage, change, standing, block, work),
        });
        if standing == Standing::Due {
            let schema = top(stage.schema, site.kind);
            draft.edit("`ignore_changes`", |block, work| {
                ignored::follow(change, schema, block, work)
            });
        }
    }
}

/// Marks a change that must be made in an override and in its base at once.
fn hold_back(site: Site<'_, '_>, change: &Change, reason: &str, block: Block<'_>, work: &mut Work) {
    let Some(fate) = change.fate() else { return };
    let message = change.explained(&format!(
        "{} {fate}. It was not changed here, because {reason}. Change both by hand.",
        site.describe(&change.path)
    ));
    let holders = places(change, block).into_iter();
    let mut found: Vec<_> =
        holders.filter_map(|holder| statements(holder, change.name()).first().copied()).collect();
    let is_named = |name: &str| change.path == [name];
    let ignored = ignored::entries(block).filter(|(_, path)| path[0].name().is_some_and(is_named));
    found.extend(ignored.map(|(entry, _)| *entry));
    found.extend(change.path.is_empty().then_some(*block));
    found.into_iter().for_each(|place| work.give_up(place, &message));
}

/// What to do about a change that is due, in a block that cannot be rewritten.
pub(super) fn advice_on(site: Site<'_, '_>, change: &Change, block: Block<'_>) -> Option<String> {
    // The conditions of a change may be met in the base, or in a nested block that JSON hides.
    let may_apply =
        site.is_override || !change.parents().is_empty() || !places(change, block).is_empty();
    let fate = match change.operation {
        _ if !may_apply || !is_concerned(block, change) => return None,
        Operation::Todo(When::Used) => return Some(change.why.clone()),
        Operation::Redirect { .. } => return None,
        _ => change.fate()?,
    };
    Some(change.explained(&format!("{} {fate}. Change it by hand.", site.describe(&change.path))))
}

/// The blocks that hold, or could hold, what `change` is about.
fn places<'b>(change: &Change, block: Block<'b>) -> Vec<Block<'b>> {
    let mut all = holders(block, change.parents());
    all.retain(|holder| {
        change.if_set.iter().all(|name| has(*holder, name))
            && !change.unless_set.iter().any(|name| has(*holder, name))
    });
    all
}

fn make_change(
    site: Site<'_, '_>,
    stage: Stage<'_>,
    change: &Change,
    block: Block<'_>,
    work: &mut Work,
) {
    let name = change.name();
    if !matches!(
        change.operation,
        Operation::Default(_) | Operation::Todo(_) | Operation::Redirect { .. }
    ) {
        mark_arguments_on_the_way(change, block, work);
    }
    if let Operation::Default(_) = change.operation {
        defaults::mark_dynamic_conditions(site, change, block, work);
    }
    for holder in places(change, block) {
        match &change.operation {
            Operation::Move { to, conversion } => {
                moves::relocate(site, change, to, conversion.as_ref(), holder, work);
            }
            Operation::ToBlocks { to, over, content } => {
                forms::to_given_blocks(site, change, (to, *over, content), holder, work);
            }
            Operation::ToArgument { to, is_list } => {
                forms::to_argument(site, &change.path, to, *is_list, holder, work);
            }
            Operation::Switch => switch::to_presence(site, change, holder, work),
            Operation::Default(value) => {
                defaults::write_out(site, stage.crossing, change, value.as_deref(), holder, work);
            }
            Operation::Retire => {
                let message = change.explained(&format!("`{name}` was commented out."));
                for statement in statements(holder, name) {
                    comment_out(&mut work.edits, statement, &message);
                }
            }
            Operation::Todo(when) => advise(site, change, when, &change.why, holder, work),
            Operation::RenameType { to, adoption } => {
                rename_type::rename(site, to, adoption, holder, work);
            }
            Operation::Split(split) => split::split(site, stage, change, split, holder, work),
            Operation::Redirect { .. } => {}
        }
    }
}

/// Some blocks may also be written as a list of objects, where Terraform drops an unknown name
/// without a word.
fn mark_arguments_on_the_way(change: &Change, block: Block<'_>, work: &mut Work) {
    for (depth, parent) in change.parents().iter().enumerate() {
        let above = holders(block, &change.path[..depth]);
        for argument in above.iter().filter_map(|holder| holder.body().attribute(parent)) {
            let (value, name) = (argument.value(), change.name());
            let is_written_out = value.as_tuple().is_some() || value.as_object().is_some();
            if mentions(value.source(), name) || !is_written_out && !is_null(value) {
                let fate = match change.destination().filter(|to| *to != change.parents()) {
                    Some(to) => format!("change it to `{}` by hand", to.join(".")),
                    None => "remove it by hand".to_owned(),
                };
                let advice = format!("If an object in `{parent}` sets `{name}`, {fate}.");
                if !matches!(change.operation, Operation::ToArgument { .. }) {
                    work.give_up(argument, &change.explained(&advice));
                }
            }
        }
    }
}

fn advise(
    site: Site<'_, '_>,
    change: &Change,
    when: &When,
    message: &str,
    holder: Block<'_>,
    work: &mut Work,
) {
    let value = holder.body().attribute(change.name()).map(|argument| argument.value());
    let places = match when {
        When::Used if change.path.is_empty() => vec![*holder],
        When::Used => statements(holder, change.name()),
        When::Missing if defaults::is_missing(site, change, holder) => vec![*outer(holder)],
        When::OneOf { words, or_computed } => {
            let is_listed = |value: &Expr<'_>| match literal(*value) {
                Some(word) => words.iter().any(|listed| listed == word),
                None => *or_computed && !is_null(*value),
            };
            value.filter(is_listed).map(Into::into).into_iter().collect()
        }
        _ => Vec::new(),
    };
    places.into_iter().for_each(|place| work.edits.todo(place, message));
}

/// Leaves a TODO in the place of a change that may not be due.
fn mark(
    site: Site<'_, '_>,
    stage: Stage<'_>,
    change: &Change,
    standing: Standing,
    block: Block<'_>,
    work: &mut Work,
) {
    let name = change.name();
    let (when, message) = match &change.operation {
        Operation::Todo(when) => (when, change.why.clone()),
        Operation::Redirect { .. } => return,
        _ if standing == Standing::Announced => (&When::Used, change.why.clone()),
        Operation::Default(Some(value)) => (
            &When::Missing,
            stage.doubt(change, &format!("write `{name} = {value}` to keep the old default")),
        ),
        Operation::Default(None) => {
            (&When::Missing, stage.doubt(change, &format!("add `{name} {{}}`")))
        }
        _ => (
            &When::Used,
            stage.doubt(change, &format!("change {} by hand", site.describe(&change.path))),
        ),
    };
    for holder in places(change, block) {
        advise(site, change, when, &message, holder, work);
    }
}
