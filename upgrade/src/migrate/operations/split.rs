//! Takes arguments and blocks out of a resource, into a new one that is imported.

use tfhint_config::language::{Address, Mode};
use tfhint_config::{generated_type, mentions};
use tfhint_syntax::{Attribute, Block, Expr, Node};

use super::adoption::{Instances, LoopNames, import};
use super::{Site, ignored, make_change};
use crate::migrate::items::Item;
use crate::migrate::recipe::{Change, Split};
use crate::migrate::standing::{Stage, top};
use crate::migrate::text::blocks::{Nested, has, statements};
use crate::migrate::text::draft::{Draft, Work};
use crate::migrate::text::formulas::{
    attribute_of, enclosed, filled, free_names, is_null, literal, may_be_null, operand, parsed,
    rewritten,
};
use crate::migrate::text::statements::{add_argument, cut, with_comments_of};

pub(super) fn split(
    site: Site<'_, '_>,
    stage: Stage<'_>,
    change: &Change,
    split: &Split,
    resource: Block<'_>,
    work: &mut Work,
) {
    let taken: Vec<_> = split.taken.iter().flat_map(|name| statements(resource, name)).collect();
    let Some(&first) = taken.first() else { return };
    let is_unset = |node: &Node<'_>| {
        let value = Attribute::cast(*node).map(Attribute::value);
        value.is_some_and(|value| is_null(value) || literal(value) == Some(""))
    };
    let subject = site.describe(&change.path);
    // In an override file, an empty value undoes the one in the other file.
    if taken.iter().all(is_unset) && !site.is_override {
        taken.iter().for_each(|node| work.edits.remove(*node));
    } else if let Err(reason) = take_out(site, stage, split, &taken, resource, work) {
        let advice = format!(
            "{subject} now belongs in a resource of the type `{}`. It was not moved there, \
             because {reason}. Move it by hand, and import the new resource.",
            split.to
        );
        return work.give_up(first, &change.explained(&advice));
    }
    work.rewrites.push(format!("{subject} became `{}`", split.to));
}

fn take_out(
    site: Site<'_, '_>,
    stage: Stage<'_>,
    split: &Split,
    taken: &[Node<'_>],
    resource: Block<'_>,
    work: &mut Work,
) -> Result<(), String> {
    let name = resource.label(1).ok_or("the resource has no name")?.text();
    let kind = (site.kind.0, &*split.to);
    let schema = top(stage.schema, kind).ok_or("the provider's schema lacks that type")?;
    check_surroundings(site, split, name, resource)?;

    let parent = format!("{}.{name}", site.kind.1);
    let (names, old) = (LoopNames::unused_in(resource), Instances::of(resource));
    let instances = instances(&old, condition(site, taken).as_deref(), &names);
    let own = match old {
        Instances::One => parent,
        Instances::Count(_) => format!("{parent}[count.index]"),
        Instances::ForEach(_) => format!("{parent}[each.key]"),
    };
    let value = taken.iter().find_map(|node| Attribute::cast(*node));
    let value = value.map_or("null".to_owned(), |argument| enclosed(argument.value()));
    let fill = |formula: &str| filled(formula, &[("self", &own), ("value", &value)]);
    let copy =
        |name: &str| resource.body().attribute(name).map(|found| format!("{}\n", found.source()));

    let mut body: String = copy("provider").unwrap_or_default() + "\n";
    body.extend(
        split.arguments.iter().map(|(name, formula)| format!("{name} = {}\n", fill(formula))),
    );
    body.extend(
        split.copied.iter().filter(|name| schema.get(name).is_some()).filter_map(|name| copy(name)),
    );
    for node in taken {
        body += if Block::cast(*node).is_some() { "\n" } else { "" };
        body += &with_comments_of(*node, node.source());
    }
    let repetition = match &instances {
        Instances::One => String::new(),
        Instances::Count(count) => format!("count = {}\n", count.trim_end()),
        Instances::ForEach(map) => format!("for_each = {}\n", map.trim_end()),
    };
    let mut id = fill(&split.import);
    let mut draft =
        Draft::new(&format!("resource \"{}\" \"{name}\" {{\n{repetition}{body}}}\n", split.to));
    for change in &split.changes {
        let site = Site { kind, ..site };
        draft.edit("this", |block, work| make_change(site, stage, change, block, work));
    }
    let kept = take_back(site, stage, split, resource, &mut draft)?;
    if matches!((&old, &instances), (Instances::Count(_), Instances::ForEach(_))) {
        id = rewritten(&id, index_as_each);
        draft.edit("`count.index`", |block, work| {
            let uses = free_names(*block).filter_map(|(root, expr)| index_as_each(root, expr));
            uses.for_each(|(access, text)| work.edits.replace(access, text));
        });
    }
    let block = draft.block().filter(|_| !draft.met_obstacle);
    check_fit(block.ok_or("it is written in a way that tfhint cannot convert")?, schema, true)?;

    taken.iter().for_each(|node| cut(&mut work.edits, *node));
    if !kept.is_empty() {
        add_argument(&mut work.edits, resource, &kept);
    }
    draft.needed.into_iter().for_each(|release| work.edits.need(release));
    work.appended += &format!("\n{}", draft.text());
    import(site, resource, &format!("{}.{name}", split.to), &instances, &id, work);
    Ok(())
}

/// Cuts the arguments that stay in the old resource out of the new one, and returns their lines.
fn take_back(
    site: Site<'_, '_>,
    stage: Stage<'_>,
    split: &Split,
    resource: Block<'_>,
    draft: &mut Draft,
) -> Result<String, String> {
    let old = top(stage.schema, site.kind);
    let fits = |name: &str| !has(resource, name) && old.is_some_and(|old| old.get(name).is_some());
    if let Some(name) = split.kept.iter().find(|name| !fits(name)) {
        return Err(format!("`{name}` cannot be added to this resource"));
    }
    let mut lines = String::new();
    draft.edit("this", |block, work| {
        for statement in split.kept.iter().flat_map(|name| statements(block, name)) {
            lines += &with_comments_of(statement, statement.source());
            cut(&mut work.edits, statement);
        }
    });
    Ok(lines)
}

fn index_as_each<'e>(root: &'e str, expr: Expr<'e>) -> Option<(Expr<'e>, String)> {
    let (_, access) = attribute_of(expr).filter(|(name, _)| root == "count" && *name == "index")?;
    Some((access, "each.value".to_owned()))
}

fn check_surroundings(
    site: Site<'_, '_>,
    split: &Split,
    name: &str,
    resource: Block<'_>,
) -> Result<(), &'static str> {
    let module = site.module;
    let mut references = site.declaration.into_iter().flat_map(|own| module.references_to(own.id));
    let is_new_type = |address| matches!(address, Address::Resource { mode: Mode::Managed, kind, .. } if kind == split.to);
    let is_taken = |name: &str| split.taken.iter().any(|taken| taken == name);
    let ignores_all = ignored::list(resource).is_some_and(|list| list.as_tuple().is_none());
    let added = module.folder.companions.files.iter().flat_map(|file| file.body().blocks());
    let mut added = added.filter(|block| {
        block.is("resource") && block.label(0).is_some_and(|kind| kind.text() == split.to)
    });
    if let Some(reason) = site.layers.overriding() {
        Err(reason)
    } else if added.any(|block| mentions(block.source(), name)) {
        Err("Terragrunt adds such a resource that names this one")
    } else if references.any(|found| module[found.from].address.is_some_and(is_new_type)) {
        Err("such a resource already refers to this one")
    } else if module
        .find(Address::Resource { mode: Mode::Managed, kind: &split.to, name })
        .is_some()
    {
        Err("such a resource already has this name")
    } else if ignores_all
        || ignored::entries(resource).any(|(_, path)| path[0].name().is_some_and(is_taken))
    {
        Err("`ignore_changes` covers it")
    } else {
        Ok(())
    }
}

/// When any of `taken` is present. `None` if that is always so.
fn condition(site: Site<'_, '_>, taken: &[Node<'_>]) -> Option<String> {
    let is_present = |node: &Node<'_>| match Attribute::cast(*node).map(Attribute::value) {
        Some(value) => may_be_null(site.module, value)
            .then(|| format!("{0} != null && {0} != \"\"", operand(value))),
        None => {
            Some(format!("length({}) > 0", enclosed(Nested::of(Block::cast(*node)?)?.collection?)))
        }
    };
    Some(taken.iter().map(is_present).collect::<Option<Vec<_>>>()?.join(" || "))
}

/// The instances of the new resource: those of the old one for which `condition` holds.
fn instances(old: &Instances, condition: Option<&str>, names: &LoopNames) -> Instances {
    let Some(condition) = condition else { return old.clone() };
    let (LoopNames { index, key, value }, inside) = (names, names.inside(condition));
    // Anything else may exist only while the count is above zero.
    let needs_only_inputs =
        parsed(condition, |expr| free_names(*expr).all(|(root, _)| root == "var"));
    match old {
        Instances::One => Instances::Count(format!("{condition} ? 1 : 0")),
        Instances::Count(count) if needs_only_inputs == Some(true) => Instances::Count(format!(
            "{condition} ? {} : 0",
            parsed(count, operand).unwrap_or_default()
        )),
        Instances::Count(count) => Instances::ForEach(format!(
            "{{ for {index} in range({count}) : {index} => {index} if {inside} }}"
        )),
        Instances::ForEach(map) => Instances::ForEach(format!(
            "{{ for {key}, {value} in {map} : {key} => {value} if {inside} }}"
        )),
    }
}

/// Fails unless the new resource has just the names that its schema allows and requires.
fn check_fit(holder: Block<'_>, schema: Item<'_>, is_top: bool) -> Result<(), String> {
    let foreign = |name| format!("tfhint cannot convert `{name}`");
    for name in holder.body().attributes().map(|argument| argument.name().text()) {
        let is_meta = is_top && matches!(name, "count" | "for_each" | "provider");
        if !is_meta && schema.get(name).is_none_or(|item| matches!(item, Item::Block(_))) {
            return Err(foreign(name));
        }
    }
    for nested in holder.body().blocks().filter_map(Nested::of) {
        let name = generated_type(nested.block);
        let item = schema.get(name).filter(|item| item.accepts_blocks());
        check_fit(nested.content, item.ok_or_else(|| foreign(name))?, false)?;
    }
    let is_lacking =
        |name: &&str| schema.get(name).is_some_and(Item::is_required) && !has(holder, name);
    let lacking = schema.names().into_iter().find(is_lacking);
    lacking.map_or(Ok(()), |name| {
        Err(format!("the new resource needs `{name}`, which is not set here"))
    })
}
