//! HCL 1 let a name repeat: maps and lists added up, and of other values the last one counted.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::legacy::tree::{Body, Entry, Item, Sequence, Trivia, Value, ValueKind};

/// What to make of the items with one name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    /// They are blocks, and stay as they are.
    Keep,
    Merge,
    /// Each map is one element of a list.
    Collect,
}

/// The body with one item a name, and labels turned into the nested maps that they stand for.
pub(super) fn merged<'a>(
    body: &'a Body,
    source: &str,
    repeats: impl Fn(&Item) -> Repeats,
) -> Cow<'a, Body> {
    let mut names = FxHashMap::default();
    let needs_work = body.nodes().any(|item| {
        let is_repeated = names.insert(item.name(), 0).is_some();
        repeats(item) != Repeats::Keep && (is_repeated || !item.labels.is_empty())
    });
    if !needs_work {
        return Cow::Borrowed(body);
    }
    names.clear();
    let mut entries: Vec<Entry<Item>> = Vec::new();
    for original in &body.entries {
        let repeats = repeats(&original.node);
        if repeats == Repeats::Keep {
            entries.push(original.clone());
            continue;
        }
        let entry = original.with(without_labels(original.node.clone()));
        let position = *names.entry(original.node.name()).or_insert(entries.len());
        match entries.get_mut(position) {
            Some(first) => absorb(first, entry, repeats, source),
            None => entries.push(entry),
        }
    }
    Cow::Owned(body.with_entries(entries))
}

fn without_labels(mut item: Item) -> Item {
    while let Some(key) = item.labels.pop() {
        let span = item.value.span;
        let inner = Item { key, labels: Vec::new(), has_equals: true, value: item.value };
        item.value = Value { kind: ValueKind::Object(single(inner)), span };
    }
    item
}

fn single<T>(node: T) -> Sequence<T> {
    let entries = vec![Entry::on_own_line(node)];
    Sequence { entries, closes_on_own_line: true, ..Sequence::default() }
}

fn absorb(first: &mut Entry<Item>, later: Entry<Item>, repeats: Repeats, source: &str) {
    let mut comments: Vec<String> = later.comments().cloned().collect();
    let (earlier, mut later) = (&mut first.node.value, later.node.value);
    if repeats == Repeats::Collect || earlier.as_list().is_some() != later.as_list().is_some() {
        for map in [&mut *earlier, &mut later].into_iter().filter(|v| v.as_object().is_some()) {
            map.kind = ValueKind::List(single(map.clone()));
        }
    }
    match (&mut earlier.kind, later.kind) {
        (ValueKind::Object(items), ValueKind::Object(more)) => append(items, more, &mut comments),
        (ValueKind::List(elements), ValueKind::List(more)) => append(elements, more, &mut comments),
        (_, kind) => {
            let overridden =
                format!("{} = {}", first.node.key.text.value, &source[earlier.span.range()]);
            comments.extend(earlier.comments());
            comments.extend(overridden.lines().map(|line| format!("# {line}")));
            *earlier = Value { kind, span: later.span };
        }
    }
    first.before.extend(comments.into_iter().map(Trivia::Comment));
}

fn append<T>(sequence: &mut Sequence<T>, more: Sequence<T>, comments: &mut Vec<String>) {
    comments.extend(more.opening);
    sequence.entries.extend(more.entries);
    sequence.closing.extend(more.closing);
    sequence.closes_on_own_line |= more.closes_on_own_line;
}
