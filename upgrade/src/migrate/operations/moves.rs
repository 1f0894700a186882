//! Renames an argument or a block, changes its value, and moves it into or out of a block.

use tfhint_syntax::{Attribute, Block, Node, Span};

use super::Site;
use crate::migrate::conversions::converted;
use crate::migrate::recipe::{Change, Conversion};
use crate::migrate::text::blocks::{Nested, braces, dynamic, has, outer, statements};
use crate::migrate::text::draft::Work;
use crate::migrate::text::formulas::{enclosed, free_names, is_null, parsed};
use crate::migrate::text::statements::{
    add_argument, add_block, comments_outside, cut, extent, with_comments_of,
};
use crate::release::MinorRelease;

pub(super) fn relocate(
    site: Site<'_, '_>,
    change: &Change,
    to: &[String],
    conversion: Option<&Conversion>,
    holder: Block<'_>,
    work: &mut Work,
) {
    let (found, Some((name, parents))) = (statements(holder, change.name()), to.split_last())
    else {
        return;
    };
    let Some(&first) = found.first() else { return };
    let argument = Attribute::cast(first);
    let value = argument.map(|argument| match conversion {
        Some(conversion) => converted(site.module, conversion, argument.value()),
        None => argument.value().source().to_owned(),
    });
    // An override file replaces the blocks of a resource whole, and its arguments one by one.
    let overriding =
        site.layers.overriding().filter(|_| parents.first() != change.parents().first());
    let clash = overriding
        .map_or_else(String::new, |it| format!("{it}, and would then replace other settings"));
    let outcome = match argument.zip(value.as_deref()) {
        Some((argument, value)) if to == change.path && value == argument.value().source() => {
            return;
        }
        _ if !clash.is_empty() => Err(&*clash),
        // In an override file, a null undoes the value in the other file.
        Some((argument, _))
            if to != change.path && is_null(argument.value()) && !site.is_override =>
        {
            work.edits.remove(argument);
            Ok(())
        }
        _ if parents != change.parents() => {
            carry(change, (parents, name), &found, value.as_deref(), holder, work)
        }
        Some(_) if to != change.path && has(holder, name) => Err("that is already set"),
        Some((argument, value)) => {
            work.edits.replace(argument.name(), name);
            if value != argument.value().source() {
                let lost = comments_outside(first, argument.value().span(), &[]);
                let lost = lost.lines().filter(|line| !value.contains(line.trim()));
                let lost: String = lost.flat_map(|line| [line, "\n"]).collect();
                work.edits.replace_span(first.file(), Span::empty(first.span().start), lost);
                work.edits.replace(argument.value(), value);
            }
            Ok(())
        }
        None => {
            Nested::all(holder, change.name()).into_iter().for_each(|own| rename(own, name, work));
            Ok(())
        }
    };
    let (subject, to) = (site.describe(&change.path), to.join("."));
    match outcome {
        Ok(()) if to == change.path.join(".") => {
            work.rewrites.push(format!("{subject} has a new form"))
        }
        Ok(()) => work.rewrites.push(format!("{subject} became `{to}`")),
        Err(reason) => {
            let advice = format!("{subject} is now `{to}`, but {reason}. Change it by hand.");
            work.give_up(first, &change.explained(&advice));
        }
    }
}

/// The label of a dynamic block also names its iterator.
fn rename(nested: Nested<'_>, name: &str, work: &mut Work) {
    let block = nested.block;
    let Some(label) = block.label(0).filter(|_| nested.collection.is_some()) else {
        return work.edits.replace(block.keyword(), name);
    };
    work.edits.replace(label, format!("\"{name}\""));
    if has(block, "iterator") {
        return;
    }
    let is_inner_name = |inner: Nested<'_>| inner.collection.is_some() && inner.iterator() == name;
    if free_names(*block).any(|(used, _)| used == name)
        || block.subtree().filter_map(Block::cast).filter_map(Nested::of).any(is_inner_name)
        || block.subtree().filter_map(Attribute::cast).any(|argument| {
            argument.value().loop_variables().any(|variable| variable.text() == name)
        })
    {
        return add_argument(&mut work.edits, block, &format!("iterator = {}\n", label.text()));
    }
    for (_, expr) in free_names(*block).filter(|(_, expr)| nested.binds(*expr)) {
        work.edits.replace(expr, name);
    }
}

/// Takes the statements out of the blocks that are not on the new path, and puts them in those
/// that are. `value` is the new value of an argument.
fn carry<'b>(
    change: &Change,
    (parents, name): (&[String], &str),
    found: &[Node<'b>],
    value: Option<&str>,
    holder: Block<'b>,
    work: &mut Work,
) -> Result<(), &'static str> {
    let shared = change.parents().iter().zip(parents).take_while(|(a, b)| a == b).count();
    let (mut place, mut left, mut repeated) = (holder, Vec::new(), None);
    for old_parent in change.parents()[shared..].iter().rev() {
        let nested = Nested::of(outer(place)).ok_or("its block is incomplete")?;
        place = nested.block.ancestors().find_map(Block::cast).ok_or("its block is incomplete")?;
        if statements(place, old_parent).len() > 1 {
            return Err("its block is written more than once");
        }
        if nested.collection.is_some() && repeated.replace(nested).is_some() {
            return Err("it is in two dynamic blocks");
        }
        left.push(nested);
    }
    let mut missing = &parents[shared..];
    while let Some((next, rest)) = missing.split_first().filter(|(next, _)| has(place, next)) {
        match Nested::all(place, next)[..] {
            [Nested { content, collection: None, .. }] => (place, missing) = (content, rest),
            _ => return Err("the block that it belongs in is dynamic or is not a single block"),
        }
    }
    if missing.is_empty() && value.is_some() && has(place, name) {
        return Err("that is already set");
    }

    let mut text = String::new();
    for &statement in found {
        text += &with_comments_of(statement, &carried(statement, name, value, repeated, work)?);
    }
    // A block that holds nothing else goes too.
    let mut gone = found.to_vec();
    for nested in left {
        let body = nested.content.body();
        if body.attributes().count() + body.blocks().count() == gone.len() {
            gone = vec![*nested.block];
        } else {
            break;
        }
    }
    let kept = found.iter().map(|statement| extent(*statement));
    let kept: Vec<_> = kept.chain(repeated.and_then(|own| Some(own.collection?.span()))).collect();
    for &node in gone.iter().filter(|node| !found.contains(node)) {
        text = comments_outside(node, extent(node), &kept) + &text;
    }
    gone.into_iter().for_each(|node| cut(&mut work.edits, node));

    let text = missing.iter().rev().fold(text, |text, name| format!("{name} {{\n{text}}}\n"));
    if missing.is_empty() && value.is_some() {
        add_argument(&mut work.edits, place, &text);
    } else {
        add_block(&mut work.edits, place, &text);
    }
    Ok(())
}

/// A statement under its new name. `repeated` is the dynamic block that it leaves.
fn carried<'b>(
    statement: Node<'b>,
    name: &str,
    value: Option<&str>,
    repeated: Option<Nested<'b>>,
    work: &mut Work,
) -> Result<String, &'static str> {
    const TANGLED: &str = "it is in a dynamic block that tfhint cannot take apart";
    let nested = Block::cast(statement).and_then(Nested::of);
    let text_of = |block: Block<'_>| block.file().slice(braces(block)).to_owned();
    Ok(match (value, nested, repeated) {
        (Some(value), _, None) => format!("{name} = {value}"),
        (Some(value), _, Some(outer)) => {
            let old = Attribute::cast(statement).ok_or(TANGLED)?.value();
            let (header, item) = outer.as_loop(*old, old.span()).ok_or(TANGLED)?;
            if value != old.source() {
                return Err(TANGLED);
            }
            work.edits.need(MinorRelease::ONE_FUNCTION);
            format!("{name} = one([{header} {}])", parsed(&item, enclosed).ok_or(TANGLED)?)
        }
        (_, Some(own @ Nested { collection: Some(collection), .. }), None) => {
            let kept = [collection.span(), braces(own.content)];
            comments_outside(statement, statement.span(), &kept)
                + &dynamic(name, collection.source(), own.iterator(), &text_of(own.content))
        }
        (_, Some(own), None) => format!("{name} {}", text_of(own.block)),
        (_, Some(own @ Nested { collection: None, .. }), Some(outer)) => {
            let collection = outer.collection.ok_or(TANGLED)?.source();
            dynamic(name, collection, outer.iterator(), &text_of(own.block))
        }
        _ => return Err(TANGLED),
    })
}
