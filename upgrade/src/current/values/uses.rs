//! Follows a value to its uses, to see whether any treats a map differently from an object.

use rustc_hash::FxHashSet;
use tfhint_analyzer::Project;
use tfhint_config::language::Address;
use tfhint_config::{Module, ModuleId};
use tfhint_syntax::{Attribute, BinaryOperator, Expr, ExprKind, ObjectItem};
use tfhint_values::{Type, TypeKind, Value};

use super::places::{InModule, InTemplate};
use super::samples::Samples;

/// How deep inside other values one is followed.
const MAX_DEPTH: usize = 8;

/// An expression that holds the value, `depth` levels down.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Holder<'a> {
    module: ModuleId,
    expr: Expr<'a>,
    depth: usize,
}

/// How the uses of a value depend on whether it is an object or a map.
#[derive(Default)]
pub(super) struct Uses {
    /// A result could differ.
    pub(super) type_shows: bool,
    /// The element types of the collections that it must share a type with, as in a conditional.
    pub(super) unified_with: Vec<Type>,
}

/// Follows `expr` to its uses. `lookup` converts its default to a map's element type; `fits` says
/// when that conversion changes nothing.
pub(super) fn follow<'a>(
    samples: &Samples<'_, 'a>,
    module: &Module<'a>,
    expr: Expr<'a>,
    fits: &dyn Fn(&[Value]) -> bool,
) -> Uses {
    let project = samples.project;
    let mut uses = Uses::default();
    let mut waiting = vec![Holder { module: module.id, expr, depth: 0 }];
    let mut seen = FxHashSet::default();
    while let Some(holder) = waiting.pop() {
        let Holder { expr, depth, .. } = holder;
        if depth > MAX_DEPTH || !seen.insert(holder) {
            continue;
        }
        let module = project.module(holder.module);
        let Some(outer) = expr.ancestors().find_map(Expr::cast) else {
            let argument = expr.parent().and_then(Attribute::cast);
            waiting.extend(argument.into_iter().flat_map(|found| readers(project, holder, found)));
            continue;
        };
        let item = expr.parent().and_then(ObjectItem::cast);
        if let Some(name) = item.and_then(|item| item.key_text()).filter(|_| depth == 0)
            && let Some(call) = outer.parent_expr().and_then(Expr::as_call)
            && call.function() == "templatefile"
            && (InTemplate { caller: &InModule { samples, module }, call }).tells_apart(name, fits)
        {
            uses.type_shows = true;
        }
        if depth == 0 {
            let others = alternatives(outer).into_iter().flatten().filter(|other| *other != expr);
            let others = others.flat_map(|other| samples.of(module, other));
            uses.unified_with.extend(others.filter_map(|other| match other.ty().kind() {
                TypeKind::List(ty) | TypeKind::Set(ty) | TypeKind::Map(ty) => Some(ty.clone()),
                _ => None,
            }));
        }
        let mut shows = || {
            uses.type_shows = true;
            None
        };
        let next_depth = match outer.kind() {
            _ if outer.unwrapped() == expr.unwrapped() => Some(depth),
            ExprKind::Binary {
                operator: BinaryOperator::Equal | BinaryOperator::NotEqual,
                left,
                right,
            } if [left, right].iter().all(|side| !matches!(side.kind(), ExprKind::Null)) => shows(),
            ExprKind::Conditional { .. } | ExprKind::Splat(_) => Some(depth),
            ExprKind::Tuple(_) => Some(depth + 1),
            ExprKind::Object(_) if item.is_some() => Some(depth + 1),
            ExprKind::For(each) if each.result == expr => Some(depth + 1),
            ExprKind::For(_) if depth > 0 => shows(),
            ExprKind::GetAttribute { .. } | ExprKind::Index { .. } => depth.checked_sub(1),
            ExprKind::Call(call) => match (call.function(), call.arguments().nth(2)) {
                ("contains" | "index" | "distinct" | "concat", _) => shows(),
                ("lookup", Some(fallback)) if fallback == expr => Some(depth),
                ("lookup", Some(fallback))
                    if depth == 0 && !fits(&samples.of(module, fallback)) =>
                {
                    shows()
                }
                ("lookup" | "element", _) => depth.checked_sub(1),
                ("merge", _) => Some(depth).filter(|depth| *depth > 0),
                ("flatten", _) => Some(depth.min(1)),
                ("coalesce" | "coalescelist" | "reverse" | "slice" | "try" | "values", _) => {
                    Some(depth)
                }
                ("tolist" | "tomap" | "toset", _) => Some(depth).filter(|depth| *depth > 0),
                _ => None,
            },
            _ => None,
        };
        waiting.extend(next_depth.map(|depth| Holder { expr: outer, depth, ..holder }));
    }
    uses
}

/// The values that `expr` chooses among, which Terraform converts to one type.
pub(super) fn alternatives(expr: Expr<'_>) -> Option<Vec<Expr<'_>>> {
    match expr.kind() {
        ExprKind::Conditional { then, otherwise, .. } => Some(vec![then, otherwise]),
        ExprKind::Call(call) if call.function() == "coalesce" => Some(call.arguments().collect()),
        _ => None,
    }
}

/// The references that read a local value, an output, or an input of a module.
fn readers<'a>(project: &Project<'a>, holder: Holder<'a>, set: Attribute<'a>) -> Vec<Holder<'a>> {
    let (module, depth) = (project.module(holder.module), holder.depth);
    let Some(owner) = module.argument_at(set).map(|argument| &module[argument.owner]) else {
        return Vec::new();
    };
    let uses = |module: &Module<'a>, id| -> Vec<_> {
        let references = module.references_to(id);
        references.map(|found| Holder { module: module.id, expr: found.expr, depth }).collect()
    };
    match owner.address {
        Some(Address::Local(_)) => uses(module, owner.id),
        Some(Address::Module(_)) => {
            let input = project.callee(module, owner).and_then(|child| {
                let variable = child.find(Address::Variable(set.name().text()))?;
                let keeps_type = project.port(child, variable)?.constraint.ty().is_dynamic();
                keeps_type.then(|| uses(child, variable.id))
            });
            input.unwrap_or_default()
        }
        Some(Address::Output(name)) => {
            let calls = project.callers(module).flat_map(|(caller, call)| uses(caller, call.id));
            let read = calls.filter_map(|call| {
                let chain = std::iter::successors(call.expr.postfix(), |expr| expr.postfix());
                let mut names = chain.filter_map(|expr| match expr.kind() {
                    ExprKind::GetAttribute { name, .. } => Some((name.text(), expr)),
                    _ => None,
                });
                match names.next() {
                    Some((read, expr)) => (read == name).then_some(Holder { expr, ..call }),
                    None => Some(Holder { depth: depth + 1, ..call }),
                }
            });
            read.collect()
        }
        _ => Vec::new(),
    }
}
