//! Keeps the entries of `ignore_changes` in step with what they name.

use tfhint_config::{Segment, StaticPath};
use tfhint_syntax::{Block, Expr, Span, TokenKind};

use crate::migrate::items::Item;
use crate::migrate::recipe::{Change, Operation};
use crate::migrate::text::draft::Work;
use crate::write::strings::quoted;

pub(super) fn list(resource: Block<'_>) -> Option<Expr<'_>> {
    let lifecycle = resource.body().blocks().find(|block| block.is("lifecycle"))?;
    Some(lifecycle.body().attribute("ignore_changes")?.value())
}

pub(super) fn entries(resource: Block<'_>) -> impl Iterator<Item = (Expr<'_>, Vec<Segment<'_>>)> {
    let all = list(resource).and_then(Expr::as_tuple).into_iter().flatten();
    all.filter_map(|entry| Some((entry, StaticPath::of_maybe_quoted(entry)?.0)))
}

fn spelled(segments: &[Segment<'_>]) -> String {
    let part = |segment: &Segment<'_>| match segment {
        Segment::Name(name) => format!(".{name}"),
        Segment::Key(key) => format!("[{}]", quoted(key)),
        Segment::Position(digits) => format!("[{digits}]"),
        Segment::Computed(key) => format!("[{}]", key.source()),
    };
    segments.iter().map(part).collect::<String>().trim_start_matches('.').to_owned()
}

pub(super) fn follow(
    change: &Change,
    schema: Option<Item<'_>>,
    resource: Block<'_>,
    work: &mut Work,
) {
    for (entry, segments) in entries(resource) {
        let named =
            segments.iter().enumerate().filter_map(|(at, segment)| Some((at, segment.name()?)));
        let (positions, names): (Vec<_>, Vec<_>) = named.unzip();
        let depth = change.path.len();
        let old = spelled(&segments);
        let is_below = depth > 0 && names.get(..depth).is_some_and(|start| change.path == start);
        let is_above = names.len() < depth && change.path[..names.len()] == names[..];
        match (&change.operation, change.destination()) {
            (Operation::Move { to, .. }, _)
                if is_above && !to.starts_with(&change.path[..names.len()]) =>
            {
                let advice = format!(
                    "`{}` has moved out of `{old}` and is now `{}`. Ignore it under that name.",
                    change.path.join("."),
                    to.join("."),
                );
                work.give_up(entry, &advice);
            }
            _ if !is_below => {}
            (Operation::Retire | Operation::Switch, _) => {
                let advice = format!("`{old}` was removed from this list.");
                work.edits.todo(entry, &change.explained(&advice));
                remove(entry, work);
            }
            (
                Operation::Move { .. } | Operation::ToBlocks { .. } | Operation::ToArgument { .. },
                Some(to),
            ) => {
                let shared = change
                    .parents()
                    .iter()
                    .zip(&to[..to.len() - 1])
                    .take_while(|(a, b)| a == b)
                    .count();
                let mut new = segments[..positions[shared]].to_vec();
                for end in shared + 1..=to.len() {
                    new.push(Segment::Name(&to[end - 1]));
                    let item = schema.and_then(|schema| schema.at(&to[..end]));
                    if end < to.len() && !item.is_some_and(|item| item.ty().is_object()) {
                        new.push(Segment::Position("0"));
                    }
                }
                if !matches!(change.operation, Operation::ToBlocks { .. }) {
                    new.extend(&segments[positions[depth - 1] + 1..]);
                }
                replace(entry, &segments, &new, work);
            }
            _ => {}
        }
    }
}

/// Adds or drops the `[0]` after what has become a list or an object.
pub(super) fn fit(schema: Item<'_>, resource: Block<'_>, work: &mut Work) {
    for (entry, segments) in entries(resource) {
        let (mut new, mut item, mut follows_name) = (Vec::new(), Some(schema), false);
        for &segment in &segments {
            let ty = item.filter(|_| follows_name).map(Item::ty);
            follows_name = segment.name().is_some();
            match (segment, ty) {
                (Segment::Position("0"), Some(ty)) if ty.is_object() => continue,
                (Segment::Name(_), Some(ty)) if ty.is_list() => new.push(Segment::Position("0")),
                _ => {}
            }
            item = segment.name().map_or(item, |name| item?.get(name));
            new.push(segment);
        }
        replace(entry, &segments, &new, work);
    }
}

fn replace(entry: Expr<'_>, old: &[Segment<'_>], new: &[Segment<'_>], work: &mut Work) {
    if spelled(old) != spelled(new) {
        work.edits.replace(entry, spelled(new));
        work.rewrites.push(format!(
            "`{}` in `ignore_changes` became `{}`",
            spelled(old),
            spelled(new)
        ));
    }
}

/// Removes an entry with the comma after it.
fn remove(entry: Expr<'_>, work: &mut Work) {
    let (file, span) = (entry.file(), entry.span());
    let mut after = file.tokens_in(Span::new(span.end, u32::MAX)).iter();
    let next = after.find(|token| token.kind != TokenKind::Newline && !token.kind.is_comment());
    work.edits.replace(entry, "");
    if let Some(comma) = next.filter(|token| token.kind == TokenKind::Comma) {
        work.edits.replace_span(file, comma.span, "");
    }
}
