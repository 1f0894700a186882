//! Finds the checks for null that work only if `&&` and `||` skip their right side.

use rustc_hash::FxHashSet;
use tfhint_config::language::{Address, is_guarded};
use tfhint_config::{Declaration, Module};
use tfhint_syntax::BinaryOperator::{And, Equal, NotEqual, Or};
use tfhint_syntax::{Block, Expr, ExprKind, ObjectItem, Template, TemplatePart};

/// How far back a chain of `&&` or `||` is searched for a check, so that a long one stays cheap.
const MOST_OPERANDS: usize = 32;
/// The functions that return null only if an argument is null.
const PASSING_NULL: [&str; 7] =
    ["merge", "nonsensitive", "sensitive", "tolist", "tomap", "toset", "try"];
/// Those that may return it anyway.
const MAKING_NULL: [&str; 5] = ["element", "jsondecode", "lookup", "one", "yamldecode"];

/// The `x.a` of `x == null || x.a` or `x != null && x.a`, if `x` may be null there. Older releases
/// evaluate both sides. `expr` is in `owner`.
pub(crate) fn read_after_null_check<'a>(
    module: &Module<'a>,
    owner: &Declaration<'a>,
    expr: Expr<'a>,
) -> Option<Expr<'a>> {
    let ExprKind::Binary { operator, left, right } = expr.kind() else { return None };
    let test = match operator {
        Or => Equal,
        And => NotEqual,
        _ => return None,
    };
    let (mut next, mut pending) = (Some(left), Vec::new());
    for _ in 0..MOST_OPERANDS {
        let operand = next.take().or_else(|| pending.pop())?.unwrapped();
        let ExprKind::Binary { operator: own, left: a, right: b } = operand.kind() else {
            continue;
        };
        if own == operator {
            next = Some(b);
            pending.push(a);
        } else if own == test && is_null(a) != is_null(b) {
            let checked = if is_null(a) { b } else { a }.unwrapped();
            if let Some(read) = failing_read(module, owner, expr, checked, right) {
                return Some(read);
            }
        }
    }
    None
}

fn is_null(expr: Expr<'_>) -> bool {
    matches!(expr.unwrapped().kind(), ExprKind::Null)
}

/// The read of `checked` in `right`, which is the right side of `expr`.
fn failing_read<'a>(
    module: &Module<'a>,
    owner: &Declaration<'a>,
    expr: Expr<'a>,
    checked: Expr<'a>,
    right: Expr<'a>,
) -> Option<Expr<'a>> {
    let is_always_read = |read: &Expr<'_>| {
        let mut around = read.ancestors().filter_map(Expr::cast).take_while(|outer| *outer != expr);
        !is_guarded(*read)
            && !around
                .any(|it| matches!(it.kind(), ExprKind::Conditional { .. } | ExprKind::For(_)))
    };
    let uses = right.descendants().filter(|part| part.source() == checked.source());
    let mut reads =
        uses.filter_map(Expr::postfix).filter(|it| !matches!(it.kind(), ExprKind::Splat(_)));
    let read = reads.find(is_always_read)?;
    let is_excluded = is_never_null(module, checked)
        || gates(owner, expr).any(|gate| may_test(module, gate, checked));
    (!is_excluded).then_some(read)
}

/// The expressions that decide whether `expr` is evaluated.
fn gates<'a>(owner: &Declaration<'a>, expr: Expr<'a>) -> impl Iterator<Item = Expr<'a>> {
    let inner = expr.ancestors().filter_map(Expr::cast).flat_map(move |outer| match outer.kind() {
        ExprKind::Conditional { condition, .. } => vec![condition],
        ExprKind::For(over) => over.condition.into_iter().chain([over.collection]).collect(),
        ExprKind::Template(template) => {
            let holds_it = |body: Template<'a>| body.expr().span().contains(expr.span());
            let gate = |part| match part {
                TemplatePart::If { condition, then, otherwise } => {
                    (holds_it(then) || otherwise.is_some_and(holds_it)).then_some(condition)
                }
                TemplatePart::For { collection, body, .. } => holds_it(body).then_some(collection),
                _ => None,
            };
            template.parts().filter_map(gate).collect()
        }
        _ => Vec::new(),
    });
    let dynamic = expr.ancestors().filter_map(Block::cast).filter(|block| block.is("dynamic"));
    let repetition = dynamic
        .map(|block| block.body().attribute("for_each"))
        .chain(["count", "for_each"].map(|name| owner.meta_argument(name)));
    let all = inner.chain(repetition.flatten().map(|argument| argument.value()));
    all.filter(move |gate| !gate.span().contains(expr.span()))
}

/// Whether `gate` may test `checked` for null, itself or through local values.
fn may_test<'a>(module: &Module<'a>, gate: Expr<'a>, checked: Expr<'a>) -> bool {
    let is_loop_variable = checked.descendants().any(|part| {
        part.for_binding().is_some()
            || module.reference(part).is_some_and(|reference| reference.target.is_none())
    });
    let (mut pending, mut seen) = (vec![gate], FxHashSet::default());
    while let Some(expr) = pending.pop() {
        for part in expr.descendants() {
            // An element has another name where its collection is filtered.
            if part.source() == checked.source()
                || is_loop_variable && matches!(part.kind(), ExprKind::Null)
            {
                return true;
            }
            let target = module.reference(part).and_then(|reference| reference.target);
            let local = target.filter(|id| seen.insert(*id)).and_then(|id| module[id].local());
            pending.extend(local.map(|local| local.value()));
        }
    }
    false
}

/// Follows local values to everything that may be the result.
fn is_never_null<'a>(module: &Module<'a>, checked: Expr<'a>) -> bool {
    let (mut pending, mut seen) = (vec![checked], FxHashSet::default());
    while let Some(expr) = pending.pop().map(Expr::unwrapped) {
        let target = module.reference(expr).and_then(|reference| reference.target);
        if let Some((id, local)) = target.and_then(|id| Some((id, module[id].local()?))) {
            pending.extend(seen.insert(id).then(|| local.value()));
            continue;
        }
        match expr.kind() {
            ExprKind::Conditional { condition, then, otherwise } => {
                // As in `x != null ? x : {}`.
                let is_tested = |branch: Expr<'a>| {
                    !is_null(branch)
                        && condition.descendants().any(|it| it.source() == branch.source())
                };
                pending.extend([then, otherwise].into_iter().filter(|&it| !is_tested(it)));
            }
            ExprKind::Call(call) if PASSING_NULL.contains(&call.function()) => {
                // `merge` gives null only if all its arguments are.
                let is_filled = call.function() == "merge"
                    && call.arguments().any(|it| matches!(it.kind(), ExprKind::Object(_)));
                pending.extend(call.arguments().filter(|_| !is_filled));
            }
            ExprKind::Call(call) if !MAKING_NULL.contains(&call.function()) => {}
            ExprKind::Object(_) | ExprKind::Tuple(_) | ExprKind::For(_) | ExprKind::Splat(_) => {}
            _ if is_declared_not_null(module, expr) => {}
            _ => return false,
        }
    }
    true
}

/// A variable with `nullable = false`, or an attribute that a variable's type gives a default.
fn is_declared_not_null<'a>(module: &Module<'a>, checked: Expr<'a>) -> bool {
    if let Some(target) = module.reference(checked).and_then(|reference| reference.target) {
        let variable = &module[target];
        return matches!(variable.address, Some(Address::Variable(_)))
            && variable.flag("nullable") == Some(false);
    }
    let ExprKind::GetAttribute { name, .. } = checked.kind() else { return false };
    let types = module.all("variable").filter_map(|variable| variable.content.value("type"));
    let items = types.flat_map(|written| written.subtree()).filter_map(ObjectItem::cast);
    let mut named = items.filter(|item| item.key_text() == Some(name.text()));
    named.any(|item| {
        let arguments =
            item.value().as_call().and_then(|it| it.arguments_if_named::<2>("optional"));
        arguments.is_some_and(|[_, default]| !matches!(default.kind(), ExprKind::Null))
    })
}
