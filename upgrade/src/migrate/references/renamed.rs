//! The references that follow the changes of a recipe.

use tfhint_config::language::Address;
use tfhint_config::{Module, ModuleTree, Subject};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, Span};

use super::origins::{Origin, Step, origins};
use super::{Access, first_element, wrap};
use crate::migrate::conversions::reversed;
use crate::migrate::operations::rename_type::{new_type, obstacle};
use crate::migrate::recipe::{Change, Operation, When};
use crate::migrate::standing::{Crossing, Kind, Stage, Standing, kind_by_name, kind_of, top};
use crate::migrate::text::blocks::{has, holders};
use crate::migrate::text::draft::Work;
use crate::migrate::text::formulas::filled;

/// A change that concerns a reference.
#[derive(Clone, Copy)]
struct Match<'s, 'a> {
    kind: Kind<'a>,
    change: &'s Change,
    standing: Standing,
}

pub(crate) fn follow<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) {
    _ = rename_type(tree, module, stage, expr, work);
    mark_escape(tree, module, stage, expr, work);
    let Some(access) = Access::of(expr) else { return };
    let origins = origins(tree, module, access.base, &[]);
    for (mode, kind, names) in &origins.unseen {
        let kind = kind_by_name(module, *mode, kind, stage.provider);
        _ = kind.and_then(|kind| mark_unseen(stage, kind, names, access, work));
    }
    let matches: Vec<_> =
        origins.found.iter().map(|origin| matching(tree, stage, origin, access.name)).collect();
    let Some(&found) = matches.iter().flatten().next() else { return };
    let Match { kind, change, standing } = found;
    let subject = format!("`{}` of `{}`", change.path.join("."), kind.1);
    let (to, read) = match &change.operation {
        Operation::Redirect { to, read } => (to.clone(), read.clone().map(Some)),
        Operation::Move { to, conversion } => (to.clone(), conversion.as_ref().map(reversed)),
        Operation::ToArgument { .. } => (change.destination().unwrap_or_default(), None),
        _ => return advise(stage, found, &subject, expr, work),
    };
    if to == change.path && read.is_none() {
        return;
    }
    let new = match &read {
        Some(Some(read)) => format!("`{}`", filled(read, &[("value", &to.join("."))])),
        Some(None) => format!("`{}`, whose value has another form", to.join(".")),
        None => format!("`{}`", to.join(".")),
    };
    if standing != Standing::Due {
        return work.edits.todo(expr, &stage.doubt(change, &format!("read {new} here")));
    }
    let is_alike = |other: &Option<Match<'_, '_>>| {
        other.is_some_and(|other| {
            other.standing == standing && other.change.destination().as_ref() == Some(&to)
        })
    };
    let is_rewritten = !origins.is_mixed
        && matches.iter().all(is_alike)
        && new_path(stage, found, access, &to).is_some_and(|(span, text)| {
            let is_lookup = expr.as_call().is_some();
            let is_done = match &read {
                None => true,
                // This only waits for a change of the value, whatever its form.
                Some(_) if to != change.path && is_trigger(expr) => true,
                Some(Some(read)) => !is_lookup && wrap(expr, read, work),
                Some(None) => false,
            };
            if is_done {
                work.edits.replace_span(expr.file(), span, text);
            }
            is_done
        });
    if is_rewritten {
        work.rewrites.push(format!("a reference to {subject} now reads {new}"));
    } else {
        let advice =
            format!("This reads {subject} in a way that tfhint cannot rewrite. Read {new}.");
        work.give_up(expr, &change.explained(&advice));
    }
}

/// Marks a reference to a resource whose declaration is not at hand. `names` come before `access`.
fn mark_unseen(
    stage: Stage<'_>,
    kind: Kind<'_>,
    names: &[&str],
    access: Access<'_>,
    work: &mut Work,
) -> Option<()> {
    let schema = top(stage.schema, kind)?;
    // The first name may be the key of an instance.
    let is_key = names.first().is_some_and(|first| schema.get(first).is_none());
    let path = [&names[usize::from(is_key)..], &[access.name]].concat();
    let (change, _) = stage.changes(kind).into_iter().find(|(change, _)| {
        change.is_about(&path) && (change.destination().is_some() || schema.at(&path).is_none())
    })?;
    let advice = format!(
        "`{}` of `{}` {}. This reference was not changed, because tfhint cannot see the resource. \
         Check it by hand.",
        path.join("."),
        kind.1,
        change.fate()?
    );
    work.give_up(access.expr, &change.explained(&advice));
    Some(())
}

fn is_trigger(expr: Expr<'_>) -> bool {
    let argument = expr.ancestors().find_map(Attribute::cast);
    argument.is_some_and(|argument| argument.name().text() == "replace_triggered_by")
}

fn matching<'s, 'a>(
    tree: &ModuleTree<'a>,
    stage: Stage<'s>,
    origin: &Origin<'_, 'a>,
    name: &'a str,
) -> Option<Match<'s, 'a>> {
    let kind = kind_of(origin.module, origin.resource, stage.provider)?;
    let (changes, path) = (stage.changes(kind), [origin.names(), vec![name]].concat());
    let (change, standing) = changes.iter().copied().find(|(change, _)| {
        let holders = holders(origin.resource.block, change.parents());
        change.is_about(&path)
            && change.if_set.iter().all(|name| holders.iter().any(|holder| has(*holder, name)))
            && !matches!(
                change.operation,
                Operation::Default(_) | Operation::Todo(When::Missing | When::OneOf { .. })
            )
    })?;
    obstacle(tree, origin.module, origin.resource, &changes).is_none().then_some(Match {
        kind,
        change,
        standing,
    })
}

fn advise(stage: Stage<'_>, found: Match<'_, '_>, subject: &str, expr: Expr<'_>, work: &mut Work) {
    let Match { kind, change, .. } = found;
    let still_exists = top(stage.schema, kind).and_then(|top| top.at(&change.path)).is_some();
    let advice = match &change.operation {
        Operation::Todo(_) => String::new(),
        _ if still_exists => return,
        Operation::ToBlocks { to, .. } => {
            format!("{subject} is gone. Read the `{to}` blocks instead.")
        }
        Operation::Split(split) => {
            format!("{subject} is gone. Read it from `{}` instead.", split.to)
        }
        _ => format!("{subject} is gone, so it cannot be read here."),
    };
    work.edits.todo(expr, &change.explained(&advice));
}

/// The edit that turns the old names of a reference into the new ones.
fn new_path(
    stage: Stage<'_>,
    found: Match<'_, '_>,
    access: Access<'_>,
    to: &[String],
) -> Option<(Span, String)> {
    let (old, (name, parents)) = (found.change.parents(), to.split_last()?);
    if old == parents {
        return Some((access.span, name.clone()));
    }
    let shared = old.iter().zip(parents).take_while(|(a, b)| a == b).count();
    // The blocks that are left must be named right here, each with nothing but `[0]` after it.
    let mut first = access;
    for parent in old[shared..].iter().rev() {
        let block = match first.base.kind() {
            ExprKind::Index { base, key, .. } if key.source() == "0" => base,
            _ => first.base,
        };
        first = Access::of(block).filter(|block| block.name == parent)?;
    }
    let is_plain = |access: Access<'_>| matches!(access.expr.kind(), ExprKind::GetAttribute { .. });
    if !is_plain(first) || !is_plain(access) {
        return None;
    }
    let mut text = String::new();
    for end in shared + 1..to.len() {
        let ty = top(stage.schema, found.kind)?.at(&to[..end]).map(|item| item.ty());
        let index = match ty {
            Some(ty) if ty.is_object() => "",
            Some(ty) if ty.is_set() => return None,
            _ => first_element(access.expr),
        };
        text += &format!("{}{index}.", to[end - 1]);
    }
    Some((first.span.to(access.span), text + name))
}

/// Writes the new type in a reference to a resource that gets one.
fn rename_type<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) -> Option<()> {
    let (named, subject) = match module.reference(expr).filter(|_| expr.as_string().is_some()) {
        Some(quoted) => (expr, quoted.subject),
        None => module
            .subject_at(expr)
            .filter(|_| expr.as_variable().is_some() && expr.for_binding().is_none())?,
    };
    let Subject::Named(address @ Address::Resource { kind, .. }) = subject else { return None };
    let resource = module.find(address)?;
    let changes = stage.changes(kind_of(module, resource, stage.provider)?);
    let (to, _) =
        new_type(&changes).filter(|_| obstacle(tree, module, resource, &changes).is_none())?;
    // Such a block names the address in the state, which the new `moved` block takes up.
    let mut around = expr.ancestors().filter_map(Block::cast);
    if around.any(|block| block.is("moved") || block.is("removed")) {
        return None;
    }
    let start = named.span().start + named.source().find(kind)? as u32;
    work.edits.replace_span(expr.file(), Span::new(start, start + kind.len() as u32), to);
    Some(())
}

/// Marks a whole resource that goes where its uses cannot be followed.
fn mark_escape<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) {
    if !matches!(stage.crossing, Crossing::Certain | Crossing::Possible) {
        return;
    }
    let is_encoded = expr.parent_expr().and_then(Expr::as_call).is_some_and(|call| {
        matches!(call.function(), "jsonencode" | "templatefile" | "templatestring" | "yamlencode")
    });
    let is_handed_out = expr.parent().and_then(Attribute::cast).is_some_and(|argument| {
        argument.name().text() == "value"
            && argument.ancestors().find_map(Block::cast).is_some_and(|block| block.is("output"))
    });
    if !is_encoded && !is_handed_out {
        return;
    }
    let depths = [&[][..], &[Step::Element], &[Step::Element, Step::Element]];
    let all = depths.into_iter().flat_map(|steps| origins(tree, module, expr, steps).found);
    for origin in all.filter(|origin| origin.steps.is_empty()) {
        let Some(kind) = kind_of(origin.module, origin.resource, stage.provider) else { continue };
        let moves = stage.changes(kind).into_iter().filter_map(|(change, _)| {
            let to =
                change.destination().filter(|_| !matches!(change.operation, Operation::Switch))?;
            (to != change.path)
                .then(|| format!("`{}` is now `{}`", change.path.join("."), to.join(".")))
        });
        let moves: Vec<_> = moves.collect();
        let has_unseen_readers =
            tree.callers(module).next().is_none() || module.folder.companions.has_unit;
        if !moves.is_empty() && (is_encoded || has_unseen_readers) {
            let (kind, moves) = (kind.1, moves.join(", "));
            work.edits.todo(
                expr,
                &format!("This passes on a whole `{kind}`, in which {moves}. Check what reads it."),
            );
        }
    }
}
