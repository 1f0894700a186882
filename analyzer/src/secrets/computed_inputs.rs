//! The parts of a unit's `inputs` that compute their names, as a `for` or `zipmap` does. No name
//! there tells which literal sets a secret, so any may.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::ModuleTree;
use tfhint_config::terragrunt::Unit;
use tfhint_syntax::{Call, Expr, ExprKind};

use super::terragrunt::last_name;

/// The functions that pass on entries under the names that they have.
const KEEP_NAMES: [&str; 6] = ["merge", "deep_merge", "try", "coalesce", "lookup", "tomap"];

/// `settings` are those of all Terragrunt files, by name. `is_secret` accepts the names of variables.
pub(super) fn possible_secrets<'a>(
    tree: &ModuleTree<'a>,
    settings: &FxHashMap<&'a str, Vec<Expr<'a>>>,
    is_secret: impl Fn(&str) -> bool,
) -> Vec<Expr<'a>> {
    let may_compute_secret = |unit: &&Unit| {
        let mut computed = unit.inputs.iter().filter(|(_, input)| input.is_computed);
        let Some(module) = tree.module_of_unit(unit) else {
            return unit.has_unknown_inputs || computed.next().is_some();
        };
        let mut declared = module.all("variable").filter_map(|it| Some(it.address?.name()));
        computed.any(|(name, _)| is_secret(name))
            || unit.has_unknown_inputs && declared.any(&is_secret)
    };
    let units = tree.sources().terragrunt().units.iter().filter(may_compute_secret);
    let files: FxHashSet<&Path> = units.flat_map(|unit| &unit.files).map(|it| &**it).collect();
    let inputs = settings.get("inputs").into_iter().flatten().copied();
    let mut pending: Vec<_> = inputs.filter(|it| files.contains(&**it.file().path())).collect();

    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(expr) = pending.pop() {
        let expr = expr.unwrapped();
        if let Some((name, file)) = last_name(expr)
            && seen.insert((name, file.map(|it| it.path())))
        {
            let named = settings.get(name).into_iter().flatten();
            pending.extend(named.filter(|it| file.is_none_or(|of| of.path() == it.file().path())));
        }
        match expr.kind() {
            ExprKind::Object(items) => {
                found.extend(items.filter(|it| it.key_text().is_none()).map(|it| it.value()));
            }
            ExprKind::GetAttribute { base, .. } | ExprKind::Index { base, .. } => {
                pending.push(base)
            }
            ExprKind::Conditional { then, otherwise, .. } => pending.extend([then, otherwise]),
            ExprKind::Tuple(elements) => pending.extend(elements),
            ExprKind::Call(call) if KEEP_NAMES.contains(&call.function()) => {
                pending.extend(call.arguments());
            }
            ExprKind::Call(call) if only_reads_file(call) => {}
            ExprKind::Call(_) | ExprKind::For(_) => found.push(expr),
            _ => {}
        }
    }
    found
}

/// The literals of such a call are only a path.
fn only_reads_file(call: Call<'_>) -> bool {
    let reads = |it: Call<'_>| {
        ["file", "sops_decrypt_file", "read_terragrunt_config", "read_tfvars_file"]
            .contains(&it.function())
    };
    reads(call)
        || call.function().ends_with("decode")
            && call.arguments().all(|argument| argument.as_call().is_some_and(reads))
}
