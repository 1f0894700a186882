//! `# tfhint-ignore: rule, …` and `# tfhint-ignore-file: rule, …`, and tflint's forms of them.

pub(crate) mod unused_suppression;

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tfhint_config::{Role, Sources};
use tfhint_syntax::{File, MAX_NESTING, Span, Token, TokenKind};

use crate::selection::Selection;

const OWN_MARKER: &str = "tfhint-ignore";
const TFLINT_MARKER: &str = "tflint-ignore";
const EVERY_RULE: &str = "all";

/// One name in an ignore comment.
pub(crate) struct Entry<'a> {
    pub(crate) name: &'a str,
    /// Where the name is.
    pub(crate) span: Span,
    pub(crate) comment: Span,
    pub(crate) is_own: bool,
    pub(crate) is_used: bool,
    covers: Span,
    pub(crate) rules: Selection,
}

/// The ignore comments of one file.
#[derive(Default)]
pub(crate) struct Suppressions<'a> {
    /// In the order written.
    pub(crate) entries: Vec<Entry<'a>>,
    /// For each rule, its entries in the order that their ranges start. Each is paired with the
    /// furthest end of any range so far, which allows a binary search.
    by_rule: FxHashMap<&'a str, Vec<(usize, u32)>>,
}

/// The ignore comments of the files under check that have any, each file parsed once.
pub(crate) fn in_checked_files<'a>(
    sources: &'a Sources<'_>,
) -> FxHashMap<&'a Path, Suppressions<'a>> {
    let checked = sources.folders().par_iter().filter(|folder| folder.role == Role::Checked);
    let files = checked.flat_map_iter(|folder| &folder.files).map(|source| &*source.file);
    files
        .filter(|file| may_have_any(file))
        .map(|file| (&**file.path(), Suppressions::of(file)))
        .collect()
}

fn may_have_any(file: &File) -> bool {
    memchr::memmem::find(file.text().as_bytes(), b"int-ignore").is_some()
}

impl<'a> Suppressions<'a> {
    pub(crate) fn of(file: &'a File) -> Self {
        if !may_have_any(file) {
            return Self::default();
        }
        let (ends, mut entries) = (item_ends(file), Vec::new());
        for (index, &token) in file.tokens().iter().enumerate() {
            for (marker, is_own) in [(OWN_MARKER, true), (TFLINT_MARKER, false)] {
                let Some(directive) = directive(file, token, marker) else { continue };
                let (covers, list) =
                    match (directive.strip_prefix("-file:"), directive.strip_prefix(':')) {
                        (Some(list), _) => (Span::new(0, u32::MAX), list),
                        _ if file.is_json() => continue,
                        (_, Some(list)) if is_own => (reach(file, index, &ends), list),
                        (_, Some(list)) => (this_line_and_next(file, token.span), list),
                        _ => continue,
                    };
                entries.extend(rule_names(list).into_iter().map(|name| {
                    let start = name.as_ptr().addr() - file.text().as_ptr().addr();
                    let (span, rules) = (
                        Span::of(start..start + name.len()),
                        Selection::named(name).unwrap_or(Selection::NONE),
                    );
                    Entry { name, span, comment: token.span, is_own, is_used: false, covers, rules }
                }));
            }
        }
        Self { by_rule: by_rule(&entries), entries }
    }

    pub(crate) fn covers(&self, rule: &str, offset: u32) -> bool {
        self.covering(rule, offset).is_some()
    }

    /// Like `covers`, but also marks the innermost covering comment as used.
    pub(crate) fn silence(&mut self, rule: &str, offset: u32) -> bool {
        self.covering(rule, offset).map(|index| self.entries[index].is_used = true).is_some()
    }

    pub(crate) fn silence_policy(&mut self, name: &str, offset: u32) -> bool {
        self.silence(name, offset) || self.silence(EVERY_RULE, offset)
    }

    fn covering(&self, rule: &str, offset: u32) -> Option<usize> {
        let sorted = self.by_rule.get(rule)?;
        let started = &sorted
            [..sorted.partition_point(|&(index, _)| self.entries[index].covers.start <= offset)];
        let (_, furthest) = started.last().filter(|&&(_, furthest)| offset < furthest)?;
        // Prefer the comment that starts last. If that ends too early, take the one that ends last.
        let widest = started.partition_point(|(_, end)| end < furthest);
        let candidates =
            started[widest..].iter().rev().take(MAX_NESTING).chain(&started[widest..=widest]);
        candidates.map(|&(index, _)| index).find(|&index| offset < self.entries[index].covers.end)
    }
}

fn by_rule<'a>(entries: &[Entry<'a>]) -> FxHashMap<&'a str, Vec<(usize, u32)>> {
    let mut order: Vec<_> = (0..entries.len()).collect();
    order.sort_by_key(|&index| (entries[index].covers.start, entries[index].is_own));
    let mut by_rule: FxHashMap<_, Vec<(usize, u32)>> = FxHashMap::default();
    for index in order {
        let Entry { name, rules, .. } = entries[index];
        // Any name that is not built in may be that of a policy.
        let as_written = (rules == Selection::NONE || name == EVERY_RULE).then_some(name);
        for name in rules.rules().map(|rule| rule.name).chain(as_written) {
            let sorted = by_rule.entry(name).or_default();
            sorted.push((
                index,
                entries[index].covers.end.max(sorted.last().map_or(0, |last| last.1)),
            ));
        }
    }
    by_rule
}

/// What follows the marker in a comment. JSON has no comments, so there a string serves.
fn directive<'a>(file: &'a File, token: Token, marker: &str) -> Option<&'a str> {
    match token.kind {
        TokenKind::JsonString => file.slice(token.span).trim_matches('"').strip_prefix(marker),
        kind if kind.is_comment() => {
            let (before, rest) =
                file.slice(token.span).trim_end_matches("*/").split_once(marker)?;
            // The marker may follow another tool's directive in the same comment, but not ordinary
            // text.
            before.trim_end().ends_with(['#', '/', '*']).then_some(rest)
        }
        _ => None,
    }
}

/// The names in `a, b because …`: the list ends at the first name that no comma follows.
fn rule_names(list: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for item in list.split(['#', '/']).next().unwrap_or_default().split(',') {
        let mut words = item.split_whitespace();
        names.extend(words.next());
        if words.next().is_some() {
            break;
        }
    }
    names
}

fn this_line_and_next(file: &File, comment: Span) -> Span {
    let next = file.line_span(file.line_number(comment.end) + 1);
    Span::new(file.line_span(file.line_number(comment.start)).start, next.end.max(comment.end))
}

/// A comment after code covers its line. One on a line of its own covers the next line of code,
/// and all of the block, argument or item that starts there.
fn reach(file: &File, comment: usize, item_ends: &FxHashMap<u32, u32>) -> Span {
    let is_code = |token: &&Token| !token.kind.is_comment() && token.kind != TokenKind::Newline;
    let line_of = |offset| file.line_span(file.line_number(offset));
    let (before, after) = file.tokens().split_at(comment);
    let own_line = line_of(after[0].span.start);
    if before
        .iter()
        .rev()
        .take_while(|token| token.span.end > own_line.start)
        .any(|token| is_code(&token))
    {
        return own_line;
    }
    let Some(next) = after.iter().find(is_code) else { return own_line };
    let item_end = item_ends.get(&next.span.start).copied().unwrap_or(0);
    Span::new(next.span.start, item_end.max(line_of(next.span.start).end))
}

/// For each offset where nodes start, the end of the longest.
fn item_ends(file: &File) -> FxHashMap<u32, u32> {
    let inner = file.root().subtree().filter(|node| node.parent().is_some());
    inner.map(|node| (node.span().start, node.span().end)).collect()
}
