//! Blocks to an argument and back, as a recipe says or as the new schema demands.

use tfhint_config::generated_type;
use tfhint_providers::Nesting;
use tfhint_syntax::{Attribute, Block, Expr, MAX_NESTING, ObjectItem, Shape, Span, is_identifier};
use tfhint_values::TypeKind;

use super::{Site, ignored};
use crate::migrate::items::Item;
use crate::migrate::recipe::{Change, Over};
use crate::migrate::text::blocks::{Nested, body_of, braces, dynamic, is_meta};
use crate::migrate::text::draft::{Draft, Work};
use crate::migrate::text::formulas::{
    enclosed, filled, fresh_name, is_null, literal, may_be_null, operand, or_empty,
};
use crate::migrate::text::statements::{comment_out, comments_outside, cut, extent, replace};
use crate::release::MinorRelease;
use crate::write::strings::quoted;

/// Gives each argument and block the form that the schema has for it.
pub(crate) fn fit(site: Site<'_, '_>, schema: Item<'_>, draft: &mut Draft) {
    // Each round converts one level of nesting.
    for _ in 0..MAX_NESTING {
        let round = |block: Block<'_>, work: &mut Work| fit_body(site, &[], schema, block, work);
        if !draft.edit("the nested blocks", round) {
            break;
        }
    }
    draft.edit("`ignore_changes`", |block, work| ignored::fit(schema, block, work));
}

fn fit_body(
    site: Site<'_, '_>,
    above: &[String],
    schema: Item<'_>,
    holder: Block<'_>,
    work: &mut Work,
) {
    let path = |name: &str| [above, &[name.to_owned()]].concat();
    for argument in holder.body().attributes() {
        let (name, value) = (argument.name().text(), argument.value());
        let (Some(item), subject) = (schema.get(name), site.describe(&path(name))) else {
            continue;
        };
        match item {
            Item::Block(nested) if nested.nesting != Nesting::Map => {
                to_blocks(site, &subject, item, argument, work);
            }
            _ if item.is_read_only() && !is_null(value) => {
                let message =
                    format!("The provider now computes {subject}, so it was commented out.");
                comment_out(&mut work.edits, *argument, &message);
            }
            _ if value.as_string() == Some("")
                && matches!(item.ty().kind(), TypeKind::Bool | TypeKind::Number) =>
            {
                work.edits.replace(value, "null");
                work.rewrites.push(format!("{subject} is no longer a string"));
            }
            _ => {}
        }
    }
    let mut names: Vec<_> = holder.body().blocks().map(generated_type).collect();
    names.sort_unstable();
    names.dedup();
    for name in names.into_iter().filter(|name| !above.is_empty() || !is_meta(name)) {
        let (Some(item), all) = (schema.get(name), Nested::all(holder, name)) else { continue };
        if item.is_read_only() {
            let subject = site.describe(&path(name));
            let message = format!("The provider now computes {subject}, so it was commented out.");
            all.iter().for_each(|nested| comment_out(&mut work.edits, *nested.block, &message));
            continue;
        }
        let (ty, earlier) = (item.ty(), work.rewrites.len());
        all.iter().for_each(|nested| fit_body(site, &path(name), item, nested.content, work));
        let holds_objects = ty.is_object()
            || ty.is_sequence() && ty.element().is_some_and(|element| element.is_object());
        if !item.accepts_blocks() && holds_objects && work.rewrites.len() == earlier {
            to_argument(site, &path(name), name, ty.is_sequence(), holder, work);
        }
    }
}

/// Turns the blocks at `path` into one argument. The blocks inside them must already be arguments.
pub(super) fn to_argument(
    site: Site<'_, '_>,
    path: &[String],
    to: &str,
    is_list: bool,
    holder: Block<'_>,
    work: &mut Work,
) {
    let all = Nested::all(holder, path.last().map_or("", String::as_str));
    let (Some(first), subject) = (all.first(), site.describe(path)) else { return };
    let has_blocks = |nested: &Nested<'_>| nested.content.body().blocks().next().is_some();
    if holder.body().attribute(to).is_some() || all.iter().any(has_blocks) {
        let message = format!("{subject} is now the argument `{to}`. Write it so by hand.");
        return work.give_up(first.block, &message);
    }
    // Each part is a list: of the written blocks in a row, or of one dynamic block.
    let (mut parts, mut comments) = (Vec::new(), String::new());
    let file = holder.file();
    for run in all.chunk_by(|a, b| a.collection.is_none() && b.collection.is_none()) {
        let mut part = String::new();
        for nested in run {
            let (block, body) = (*nested.block, braces(nested.content));
            let kept: Vec<_> =
                nested.collection.iter().map(|own| own.span()).chain([body]).collect();
            comments = comments_outside(block, extent(block), &kept);
            part += &match nested.as_loop(*nested.content, body) {
                Some((header, object)) => format!("{comments}[{header} {object}]"),
                None => format!("{comments}{},\n", file.slice(body)),
            };
        }
        parts.push(if run[0].collection.is_some() { part } else { format!("[\n{part}]") });
    }
    let (above, list) = match &parts[..] {
        [only] if first.collection.is_some() => (&*comments, only[comments.len()..].to_owned()),
        [only] => ("", only.clone()),
        _ => ("", format!("concat(\n{},\n)", parts.join(",\n"))),
    };
    let text = match all[..] {
        _ if is_list => format!("{above}{to} = {list}\n"),
        [Nested { collection: None, block, .. }] => {
            format!("{comments}{to} = {}\n", file.slice(braces(block)))
        }
        _ => {
            work.edits.need(MinorRelease::ONE_FUNCTION);
            format!("{above}{to} = one({list})\n")
        }
    };
    work.edits.replace_span(file, extent(*first.block), text);
    all[1..].iter().for_each(|nested| cut(&mut work.edits, *nested.block));
    work.rewrites.push(format!("{subject} became the argument `{to}`"));
}

/// Replaces an argument by blocks, with blank lines around them and with its comments.
fn replace_by_blocks(argument: Attribute<'_>, blocks: &str, work: &mut Work) {
    let comments = comments_outside(*argument, argument.span(), &[]);
    let lost = comments.lines().filter(|line| !blocks.contains(line.trim()));
    let lost: String = lost.flat_map(|line| [line, "\n"]).collect();
    let (file, extent) = (argument.file(), extent(*argument));
    work.edits.replace_span(file, Span::empty(extent.start), "\n");
    replace(&mut work.edits, *argument, &format!("{lost}{blocks}"));
    work.edits.replace_span(file, Span::empty(extent.end), "\n");
}

fn to_blocks(
    site: Site<'_, '_>,
    subject: &str,
    schema: Item<'_>,
    argument: Attribute<'_>,
    work: &mut Work,
) {
    let (name, value) = (argument.name().text(), argument.value());
    let is_list = !schema.ty().is_object();
    let written: Option<Vec<_>> = match value.as_tuple() {
        Some(items) => items.map(body_from_object).collect(),
        None => body_from_object(value).map(|body| vec![body]),
    };
    match written {
        _ if is_null(value) && site.is_override => return cannot_undo(subject, argument, work),
        _ if is_null(value) => work.edits.remove(argument),
        Some(bodies) if bodies.is_empty() => {
            let message = format!(
                "{subject} is now a block, so it cannot be set to `[]` and was commented out. \
                 Without any such block, the provider may keep what exists instead of removing it."
            );
            return comment_out(&mut work.edits, *argument, &message);
        }
        Some(bodies) => {
            let blocks: Vec<_> = bodies.iter().map(|body| format!("{name} {body}")).collect();
            replace_by_blocks(argument, &blocks.join("\n\n"), work);
        }
        None => {
            let collection = match is_list {
                true => or_empty(site.module, value, "[]"),
                false => format!("{}[*]", operand(value)),
            };
            let settable = schema.names().into_iter().filter_map(|inner| {
                let item = schema.get(inner).filter(|item| !item.is_read_only())?;
                let read = format!("{name}.value.{inner}");
                Some((inner, if item.is_required() { read } else { format!("try({read}, null)") }))
            });
            replace_by_blocks(
                argument,
                &dynamic(name, &collection, name, &body_of(settable)),
                work,
            );
        }
    }
    work.rewrites.push(format!("{subject} became blocks"));
}

/// Marks an empty value in an override file, without which the other file's blocks would count.
fn cannot_undo(subject: &str, argument: Attribute<'_>, work: &mut Work) {
    let message = format!(
        "{subject} is now written as blocks, which an empty value in an override file cannot \
         remove. Remove them where the resource is declared, and then this argument."
    );
    work.give_up(argument, &message);
}

fn body_from_object(object: Expr<'_>) -> Option<String> {
    let items = object.as_object()?.map(|item| {
        let name = item.key_text().filter(|name| is_identifier(name))?;
        let is_one_line = !matches!(Shape::of(item.value()), Shape::Multiline);
        Some((
            name,
            if is_one_line { item.value().source().to_owned() } else { operand(item.value()) },
        ))
    });
    Some(body_of(items.collect::<Option<Vec<_>>>()?))
}

/// Turns an argument into the blocks that a recipe describes.
pub(super) fn to_given_blocks(
    site: Site<'_, '_>,
    change: &Change,
    (to, over, content): (&str, Over, &[(String, String)]),
    holder: Block<'_>,
    work: &mut Work,
) {
    let Some(argument) = holder.body().attribute(change.name()) else { return };
    let value = argument.value();
    let body = |key: &str, value: &str| {
        let fill = |formula| filled(formula, &[("key", key), ("value", value)]);
        body_of(content.iter().map(|(name, formula)| (name, fill(formula))))
    };
    let is_certain = !may_be_null(site.module, value)
        && (literal(value).is_some()
            || value.as_traversal().is_some_and(|path| !matches!(path.root, "var" | "local")));
    let written: Option<Vec<_>> = match over {
        _ if is_null(value) => Some(Vec::new()),
        Over::OptionalString if literal(value) == Some("") => Some(Vec::new()),
        Over::OptionalString if !is_certain => None,
        Over::OptionalString | Over::Value => Some(vec![body("0", &enclosed(value))]),
        Over::List => value.as_tuple().map(|items| {
            items
                .enumerate()
                .map(|(index, item)| body(&index.to_string(), &enclosed(item)))
                .collect()
        }),
        Over::Map => value.as_object().and_then(|items| {
            let key = |item: ObjectItem<'_>| item.key_text().map(quoted);
            items.map(|item| Some(body(&key(item)?, &enclosed(item.value())))).collect()
        }),
    };
    match written {
        Some(bodies) if bodies.is_empty() && site.is_override => {
            return cannot_undo(&site.describe(&change.path), argument, work);
        }
        Some(bodies) if bodies.is_empty() => work.edits.remove(argument),
        Some(bodies) => {
            let blocks: Vec<_> = bodies.iter().map(|body| format!("{to} {body}")).collect();
            replace_by_blocks(argument, &blocks.join("\n\n"), work);
        }
        None => {
            let collection = match over {
                Over::Map => or_empty(site.module, value, "{}"),
                Over::List => or_empty(site.module, value, "[]"),
                _ => format!("compact([{}])", enclosed(value)),
            };
            let each = fresh_name(to, *argument);
            let body = body(&format!("{each}.key"), &format!("{each}.value"));
            replace_by_blocks(argument, &dynamic(to, &collection, &each, &body), work);
        }
    }
    work.rewrites.push(format!("{} became `{to}` blocks", site.describe(&change.path)));
}
