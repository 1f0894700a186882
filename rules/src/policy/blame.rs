//! Finds the argument that made a condition false, by taking away whatever it stays false without.

use std::sync::Arc;

use tfhint_analyzer::{Configured, Part};
use tfhint_config::Location;
use tfhint_values::Value;

/// How many changed copies of a block are tried.
const MOST_TRIALS: usize = 200;

/// The position of a part in a block, then of a block among those of the part, and so on.
type Path = Vec<usize>;

/// `names` are those that the policy mentions, in order. `is_false` evaluates the condition.
pub(super) fn deciding_place<'a>(
    configured: &Configured<'a>,
    names: &[Arc<str>],
    is_false: impl Fn(&Configured<'a>) -> bool,
) -> Location {
    let mut least = configured.clone();
    let mut trials = 0..MOST_TRIALS;
    let mut try_change = |least: &mut Configured<'a>,
                          path: &[usize],
                          change: &dyn Fn(&mut Part<'a>) -> bool| {
        let mut changed = least.clone();
        let is_made = trials.next().is_some() && part_at(&mut changed, path).is_some_and(change);
        let is_kept = is_made && is_false(&changed);
        if is_kept {
            *least = changed;
        }
        is_kept
    };

    // Inner and later blocks first, so that no removal moves one that is still to be tried.
    for (path, _, part) in mentioned(configured, names).into_iter().rev() {
        let count = if let Part::Blocks { each, .. } = part { each.len() } else { 0 };
        for position in (0..count).rev().filter(|_| count > 1) {
            try_change(&mut least, &path, &|part| match part {
                Part::Blocks { each, .. } if each.len() > 1 => {
                    each.remove(position);
                    true
                }
                _ => false,
            });
        }
    }

    let reduced = least.clone();
    let mut parts = mentioned(&reduced, names);
    parts.sort_by_key(|(_, rank, _)| std::cmp::Reverse(*rank));
    let forget = |part: &mut Part<'a>| {
        match part {
            Part::Argument(_, value) => *value = Value::DYNAMIC,
            Part::Blocks { unknown, .. } => *unknown = Some(Value::DYNAMIC),
        }
        true
    };
    let deciding = parts.into_iter().find(|(path, ..)| !try_change(&mut least, path, &forget));
    let place = deciding.and_then(|(_, _, part)| match part {
        Part::Argument(attribute, _) => Some(attribute.value().into()),
        blocks => blocks.location(),
    });
    place.unwrap_or_else(|| configured.header.clone())
}

/// The parts that are named, outer ones first, each with the position of its name.
fn mentioned<'c, 'a>(
    block: &'c Configured<'a>,
    names: &[Arc<str>],
) -> Vec<(Path, usize, &'c Part<'a>)> {
    let mut found = Vec::new();
    for (index, (name, part)) in block.parts.iter().enumerate() {
        let Some(rank) = names.iter().rposition(|own| **own == **name) else { continue };
        found.push((vec![index], rank, part));
        let Part::Blocks { each, unknown: None } = part else { continue };
        for (position, inner) in each.iter().enumerate() {
            let inside = mentioned(inner, names).into_iter();
            found.extend(
                inside.map(|(path, rank, part)| {
                    ([&[index, position], &path[..]].concat(), rank, part)
                }),
            );
        }
    }
    found
}

fn part_at<'c, 'a>(block: &'c mut Configured<'a>, path: &[usize]) -> Option<&'c mut Part<'a>> {
    let (index, rest) = path.split_first()?;
    match (&mut block.parts.get_mut(*index)?.1, rest) {
        (part, []) => Some(part),
        (Part::Blocks { each, .. }, [position, rest @ ..]) => {
            part_at(each.get_mut(*position)?, rest)
        }
        _ => None,
    }
}
