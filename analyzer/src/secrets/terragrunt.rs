//! Finds the text in Terragrunt files that sets a secret.
//!
//! Values pass between these files by name, as in `local.shared.locals.password`, so the search
//! goes by name too.

use rustc_hash::FxHashSet;
use tfhint_config::terragrunt::Terragrunt;
use tfhint_config::{FileKind, ModuleTree};
use tfhint_syntax::{Attribute, Block, Call, Expr, ExprKind, File, ObjectItem};

/// The expressions in Terragrunt files whose literals are secrets. `names` are those of the secret
/// variables, and `may_be_secret` also accepts the names that no loaded module declares.
pub(super) fn secret_expressions<'a>(
    tree: &ModuleTree<'a>,
    names: &FxHashSet<&str>,
    may_be_secret: impl Fn(&str) -> bool,
) -> Vec<Expr<'a>> {
    let terragrunt = tree.sources().terragrunt();
    let all: Vec<_> = files(terragrunt).flat_map(settings).collect();
    let calls = files(terragrunt).flat_map(|file| file.root().subtree()).filter_map(Call::cast);
    let marked = calls.filter(|call| call.function() == "sensitive").flat_map(Call::arguments);
    let named = all.iter().filter(|(name, _)| names.contains(name)).map(|(_, value)| *value);
    let mut pending: Vec<_> = named.chain(marked).collect();
    let (mut secret, mut followed) = (Vec::new(), FxHashSet::default());
    while let Some(expr) = pending.pop() {
        secret.push(expr);
        for (name, file) in expr.descendants().filter_map(last_name) {
            let is_meant = |(own, value): &&(&str, Expr<'a>)| {
                *own == name && file.is_none_or(|file| file.path() == value.file().path())
            };
            if followed.insert((name, file.map(File::path))) {
                pending.extend(all.iter().filter(is_meant).map(|(_, value)| *value));
            }
        }
    }
    let mut doubtful = FxHashSet::default();
    for unit in &terragrunt.units {
        let is_blind = tree.module_of_unit(unit).is_none();
        let inputs = unit.inputs.iter().filter(|(name, _)| is_blind || may_be_secret(name));
        doubtful.extend(inputs.flat_map(|(_, it)| &it.keys).map(|key| (&key.path, key.span.end)));
    }
    let items =
        files(terragrunt).flat_map(|file| file.root().subtree()).filter_map(ObjectItem::cast);
    let values = items.filter_map(|item| {
        let (path, end) = (item.file().path(), item.key().span().end);
        // The key may be in quotes.
        [end, end - 1].iter().any(|&end| doubtful.contains(&(path, end))).then(|| item.value())
    });
    // A masked `true` would be taken out of every message nearby.
    let is_telling = |it: &Expr<'_>| {
        matches!(it.kind(), ExprKind::String(_) | ExprKind::Template(_) | ExprKind::Number(_))
    };
    secret.extend(values.flat_map(Expr::descendants).filter(is_telling));
    secret
}

fn files(terragrunt: &Terragrunt) -> impl Iterator<Item = &File> {
    terragrunt.files().filter(|it| it.kind == FileKind::Terragrunt).map(|source| &*source.file)
}

/// Each local value, entry of an object, and top-level argument, with its name.
fn settings(file: &File) -> impl Iterator<Item = (&str, Expr<'_>)> {
    file.root().subtree().filter_map(|node| {
        if let Some(item) = ObjectItem::cast(node) {
            let name = item.key_text()?;
            return Some((name.strip_prefix("TF_VAR_").unwrap_or(name), item.value()));
        }
        let argument = Attribute::cast(node)?;
        let block = argument.ancestors().find_map(Block::cast);
        block.is_none_or(|it| it.is("locals")).then(|| (argument.name().text(), argument.value()))
    })
}

/// The last name in the reference that starts at `root`. For `local.NAME`, also its file.
fn last_name(root: Expr<'_>) -> Option<(&str, Option<&File>)> {
    let is_local = root.as_variable() == Some("local");
    root.as_variable().map(drop).or(root.as_call().map(drop))?;
    let steps = std::iter::successors(root.postfix(), |step| step.postfix());
    let names: Vec<_> = steps.filter_map(tfhint_config::usage::key_of).map(|it| it.0).collect();
    Some((names.last()?, (is_local && names.len() == 1).then(|| root.file())))
}
