//! The parts of a test file that set a secret, or repeat one.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tfhint_syntax::BinaryOperator::{Equal, NotEqual};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, File, Span, TokenKind};

use super::SHORTEST_RECOGNIZED;
use super::names::{is_credential, named_value, names_after, telling_parts};
use super::readers::Holders;

/// A shorter secret is taken for one only where it is not part of a longer word.
const SHORTEST_PART: usize = 6;
/// How many secrets are looked for inside each string.
const MOST_PARTS: usize = 1000;

/// `names` and `outputs` are those of the secret variables and outputs of all modules.
/// `may_be_secret` accepts the names that no module declares.
pub(super) fn in_test<'a>(
    file: &'a File,
    names: &FxHashSet<&'a str>,
    outputs: &FxHashSet<&'a str>,
    holders: &Holders<'a>,
    may_be_secret: impl Fn(&str) -> bool,
) -> Vec<Expr<'a>> {
    let blocks = || file.root().subtree().filter_map(Block::cast);
    let (mut pending, mut values) = (Vec::from_iter(names.iter().copied()), Vec::new());
    for block in blocks().filter(|block| block.is("variable")) {
        let Some(name) = block.label(0).map(|name| name.text()) else { continue };
        let is_marked =
            |flag| block.body().attribute(flag).is_some_and(|it| it.value().source() != "false");
        pending.extend(["sensitive", "ephemeral"].into_iter().any(is_marked).then_some(name));
        values.extend(block.body().attribute("default").map(|default| (name, default.value())));
    }
    let settings = blocks().filter(|it| it.is("variables")).flat_map(|it| it.body().attributes());
    values.extend(settings.map(|setting| (setting.name().text(), Attribute::value(setting))));
    values.sort_by_key(|(name, _)| *name);

    // A variable that goes into a secret is one too.
    let (mut seen, mut secrets) = (FxHashSet::default(), Vec::new());
    while let Some(name) = pending.pop() {
        let from = values.partition_point(|(own, _)| *own < name);
        let is_new = seen.insert(name);
        for &(_, value) in values[from..].iter().take_while(|(own, _)| is_new && *own == name) {
            pending.extend(variables_in(value));
            secrets.push(value);
        }
    }

    let all = || file.root().subtree().filter_map(Expr::cast);
    let read: FxHashSet<_> = all().filter_map(variable_at).collect();
    let misspelt = values.iter().filter(|(name, _)| may_be_secret(name) && !read.contains(name));
    let is_secret =
        |name: &str| seen.contains(name) || outputs.contains(name) || is_credential(name);
    // In mocks, overrides and provider blocks.
    let named = file.root().subtree().filter_map(named_value).filter(|(name, _)| is_secret(name));
    let doubtful = misspelt.copied().chain(named).map(|(_, value)| value);
    let reads_secret = |root| names_after(root).any(is_secret) || reads_holder(root, holders);
    let compared = all().filter(|expr| compares_secret(*expr, reads_secret));
    secrets.extend(doubtful.chain(compared).flat_map(telling_parts));
    secrets
}

fn variable_at(root: Expr<'_>) -> Option<&str> {
    names_after(root).next().filter(|_| root.as_variable() == Some("var"))
}

fn variables_in(value: Expr<'_>) -> impl Iterator<Item = &str> {
    value.descendants().filter_map(variable_at)
}

fn reads_holder<'a>(root: Expr<'a>, holders: &Holders<'a>) -> bool {
    // The `output` of a `terraform_data` is its `input`.
    let arguments = || names_after(root).map(|name| if name == "output" { "input" } else { name });
    names_after(root).take(2).any(|name| {
        holders.contains(&(name, None)) || arguments().any(|it| holders.contains(&(name, Some(it))))
    })
}

/// As in `var.pin == "1234"` or `contains(["ab"], output.key)`.
fn compares_secret<'a>(expr: Expr<'a>, starts_secret: impl Fn(Expr<'a>) -> bool) -> bool {
    let reads_secret = |side: Expr<'a>| side.descendants().any(&starts_secret);
    let is_equality =
        |it: Expr<'_>| matches!(it.kind(), ExprKind::Binary { operator: Equal | NotEqual, .. });
    match expr.kind() {
        // A chain is searched once, as a whole.
        _ if is_equality(expr) => {
            !expr.parent_expr().is_some_and(is_equality) && reads_secret(expr)
        }
        ExprKind::Call(call) => {
            call.arguments().any(reads_secret) && !call.arguments().all(reads_secret)
        }
        _ => false,
    }
}

/// The strings and numbers of a test that are one of the `secrets`, or hold one.
pub(super) fn repeats<'s>(test: &File, secrets: impl Iterator<Item = &'s str>) -> Vec<Span> {
    let secrets: BTreeSet<_> = secrets.filter(|it| it.len() >= SHORTEST_RECOGNIZED).collect();
    let (long, short): (Vec<&str>, Vec<&str>) =
        secrets.iter().copied().partition(|it| it.len() >= SHORTEST_PART);
    let literals = test.root().subtree().filter_map(Expr::cast).filter(|_| !secrets.is_empty());
    let is_plain = |expr: &Expr<'_>| expr.is_literal() || expr.template_style().is_some();
    let tokens = literals.filter(is_plain).flat_map(|expr| test.tokens_in(expr.span()));
    let texts = tokens.filter_map(|token| match token.kind {
        TokenKind::Text | TokenKind::Number => Some(token.span),
        TokenKind::JsonString => Some(Span::new(token.span.start + 1, token.span.end - 1)),
        _ => None,
    });
    let is_repeat = |span: &Span| {
        let text = test.slice(*span);
        secrets.contains(text.trim())
            || long.iter().take(MOST_PARTS).any(|part| text.contains(part))
            || short.iter().take(MOST_PARTS).any(|part| has_word(text, part))
    };
    texts.filter(is_repeat).collect()
}

fn has_word(text: &str, word: &str) -> bool {
    text.match_indices(word).any(|(at, _)| {
        !text[..at].ends_with(char::is_alphanumeric)
            && !text[at + word.len()..].starts_with(char::is_alphanumeric)
    })
}
