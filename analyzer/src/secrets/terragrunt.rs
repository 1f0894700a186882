//! Finds the text in Terragrunt files that sets a secret.
//!
//! Values pass between these files by name, as in `local.shared.locals.password`, so the search
//! goes by name too.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::terragrunt::Terragrunt;
use tfhint_config::{FileKind, ModuleTree};
use tfhint_syntax::{Attribute, Block, Call, Expr, ExprKind, File, ObjectItem, Span, TokenKind};

use super::names::{is_credential, named_value, names_after, telling_parts};
use super::{computed_inputs, lines, logins};

const VARIABLE_PREFIX: &str = "TF_VAR_";

#[derive(Default)]
pub(super) struct InUnits<'a> {
    /// Their literals are secrets.
    pub(super) expressions: Vec<Expr<'a>>,
    /// The secrets inside longer strings, as in `"-var=pin=1234"`.
    pub(super) in_texts: Vec<(&'a File, Span)>,
    /// The expressions whose value may be a secret, which may have come from a data file.
    pub(super) readers: Vec<Expr<'a>>,
}

/// `names` are those of the secret variables, and `may_be_secret` also accepts the names that no
/// loaded module declares.
pub(super) fn secrets<'a>(
    tree: &ModuleTree<'a>,
    names: &FxHashSet<&'a str>,
    may_be_secret: impl Fn(&str) -> bool,
) -> InUnits<'a> {
    let (terragrunt, mut found) = (tree.sources().terragrunt(), InUnits::default());
    let nodes = || files(terragrunt).flat_map(|file| file.root().subtree());
    let blind = terragrunt.units.iter().filter(|unit| tree.module_of_unit(unit).is_none());
    let of_blind_units: FxHashSet<&Path> = blind.flat_map(|it| &it.files).map(|it| &**it).collect();
    // A variable on the command line or in the environment is as doubtful as an input.
    let is_doubtful = |name: &str, at: Expr<'_>| {
        at.ancestors().filter_map(Block::cast).any(|block| block.is("extra_arguments"))
            && (of_blind_units.contains(&**at.file().path()) || may_be_secret(name))
    };

    let calls = nodes().filter_map(Call::cast).filter(|call| call.function() == "sensitive");
    let mut pending: Vec<_> = calls.flat_map(Call::arguments).collect();
    for (name, value) in nodes().filter_map(named_value) {
        let variable = name.strip_prefix(VARIABLE_PREFIX);
        let is_secret = is_credential(name) || variable.is_some_and(|it| is_doubtful(it, value));
        pending.extend((is_secret && !matches!(value.kind(), ExprKind::Bool(_))).then_some(value));
        pending.extend(logins::interpolated(value).filter(|_| logins::is_for_login(value)));
    }
    for text in nodes().filter_map(Expr::cast) {
        let is_secret = |written: &str| {
            let name = written.strip_prefix(VARIABLE_PREFIX).unwrap_or(written);
            names.contains(name)
                || is_credential(name)
                || name == "default" && text.source().contains("sensitive")
                || !name.starts_with('-') && is_doubtful(name, text)
        };
        assignments(text, is_secret, &mut found.in_texts, &mut pending);
    }
    let mut all: FxHashMap<_, Vec<_>> = FxHashMap::default();
    files(terragrunt)
        .flat_map(settings)
        .for_each(|(name, it)| all.entry(name).or_default().push(it));
    pending.extend(all.iter().filter(|(name, _)| names.contains(*name)).flat_map(|(_, it)| it));
    let is_secret = |name: &str| names.contains(name) || may_be_secret(name);
    pending.extend(computed_inputs::possible_secrets(tree, &all, is_secret));

    let mut followed = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        found.expressions.push(expr);
        for (name, file) in expr.descendants().filter_map(last_name) {
            let is_meant =
                |value: &&Expr<'a>| file.is_none_or(|it| it.path() == value.file().path());
            if followed.insert((name, file.map(File::path))) {
                pending.extend(all.get(name).into_iter().flatten().filter(is_meant));
            }
        }
    }
    if !found.expressions.is_empty() {
        let secret = names.iter().copied().chain(followed.iter().map(|(name, _)| *name));
        found.readers = readers(&all, terragrunt, secret.collect());
        found.readers.extend(
            found.expressions.iter().flat_map(|expr| expr.descendants()).filter(|part| {
                part.as_call().is_some_and(|call| call.function().ends_with("decode"))
            }),
        );
    }
    found.expressions.extend(doubtful_inputs(tree, is_secret).flat_map(telling_parts));
    found
}

/// The values of the inputs that are secrets, may be misspelt ones, or are for a module that is not at hand.
fn doubtful_inputs<'a>(
    tree: &ModuleTree<'a>,
    may_be_secret: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Expr<'a>> {
    let (terragrunt, mut doubtful) = (tree.sources().terragrunt(), FxHashSet::default());
    for unit in &terragrunt.units {
        let is_blind = tree.module_of_unit(unit).is_none();
        let inputs = unit.inputs.iter().filter(|(name, _)| is_blind || may_be_secret(name));
        doubtful.extend(inputs.flat_map(|(_, it)| &it.keys).map(|key| (&key.path, key.span.end)));
    }
    let items =
        files(terragrunt).flat_map(|file| file.root().subtree()).filter_map(ObjectItem::cast);
    items.filter_map(move |item| {
        let (path, end) = (item.file().path(), item.key().span().end);
        // The key may be in quotes.
        [end, end - 1].iter().any(|&end| doubtful.contains(&(path, end))).then(|| item.value())
    })
}

/// Finds `NAME=VALUE` in a string: a command line, or the text of a generated file. The written part
/// of a secret value goes to `texts`, and what is interpolated there to `interpolated`.
fn assignments<'a>(
    text: Expr<'a>,
    is_secret: impl Fn(&str) -> bool,
    texts: &mut Vec<(&'a File, Span)>,
    interpolated: &mut Vec<Expr<'a>>,
) {
    let is_text = matches!(text.kind(), ExprKind::String(_) | ExprKind::Template(_));
    if !is_text || !text.source().contains('=') {
        return;
    }
    // The same length, so that offsets stay.
    let unescaped = text.source().replace("\\n", " \n").replace("\\\"", "\" ");
    let written = unescaped.strip_suffix('"').unwrap_or(&unescaped);
    let file = text.file();
    for value in lines::values(written, text.span().range().start, |name, _| is_secret(name)) {
        if file.is_json() {
            texts.push((file, value));
        }
        let line = file.line_span(file.line_number(value.start));
        let tokens = file.tokens_in(text.span()).iter().skip_while(|it| it.span.end <= line.start);
        let pieces = tokens.take_while(|it| it.span.start < value.end);
        for piece in pieces.filter(|it| it.kind == TokenKind::Text && it.span.end > value.start) {
            let Span { start, end } = piece.span;
            texts.push((file, Span::new(start.max(value.start), end.min(value.end))));
        }
        interpolated.extend(text.descendants().filter(|part| value.contains(part.span())));
    }
}

/// The references to the `secret` names, and to the settings that are computed from those.
fn readers<'a>(
    settings: &FxHashMap<&'a str, Vec<Expr<'a>>>,
    terragrunt: &'a Terragrunt,
    mut secret: FxHashSet<&'a str>,
) -> Vec<Expr<'a>> {
    let mut users: FxHashMap<_, Vec<_>> = FxHashMap::default();
    // The entries of an object are settings of their own.
    for (name, values) in settings {
        let parts =
            values.iter().filter(|it| it.as_object().is_none()).flat_map(|it| it.descendants());
        parts.flat_map(names_after).for_each(|read| users.entry(read).or_default().push(*name));
    }
    let mut pending = Vec::from_iter(secret.iter().copied());
    while let Some(name) = pending.pop() {
        pending.extend(users.remove(name).into_iter().flatten().filter(|user| secret.insert(user)));
    }
    let all = files(terragrunt).flat_map(|file| file.root().subtree()).filter_map(Expr::cast);
    all.filter(|root| names_after(*root).any(|name| secret.contains(name))).collect()
}

fn files(terragrunt: &Terragrunt) -> impl Iterator<Item = &File> {
    terragrunt.files().filter(|it| it.kind == FileKind::Terragrunt).map(|source| &*source.file)
}

/// Each local value, entry of an object, and top-level argument, with its name.
fn settings(file: &File) -> impl Iterator<Item = (&str, Expr<'_>)> {
    let is_setting = |argument: Attribute<'_>| {
        argument.ancestors().find_map(Block::cast).is_none_or(|block| block.is("locals"))
    };
    let nodes =
        file.root().subtree().filter(move |node| Attribute::cast(*node).is_none_or(is_setting));
    let named = nodes.filter_map(named_value);
    named.map(|(name, value)| (name.strip_prefix(VARIABLE_PREFIX).unwrap_or(name), value))
}

/// The last name in the reference that starts at `root`. For `local.NAME`, also its file.
pub(super) fn last_name(root: Expr<'_>) -> Option<(&str, Option<&File>)> {
    let (position, name) = names_after(root).enumerate().last()?;
    Some((name, (position == 0 && root.as_variable() == Some("local")).then(|| root.file())))
}
