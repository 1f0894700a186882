//! `terraform validate` refuses `tolist` and `tomap` of a collection beside a value whose type it
//! does not know yet. `list` and `map` took that.

use tfhint_config::Module;
use tfhint_config::language::{Address, is_guarded};
use tfhint_syntax::{Expr, ExprKind, Span};
use tfhint_values::{Type, Value};

use super::converted_parts;
use super::samples::Samples;
use crate::current::edits::{Edits, comments_in};

/// How many expressions one search looks at.
const BUDGET: usize = 200;

pub(super) fn check_conversion<'a>(
    samples: &Samples<'_, 'a>,
    module: &Module<'a>,
    expr: Expr<'a>,
    edits: &mut Edits,
) {
    // `try` hides the failure during validation, and by the plan the types are known.
    let Some(parts) = converted_parts(expr).filter(|_| !is_guarded(expr)) else { return };
    let untyped: Vec<_> =
        parts.iter().map(|&part| untyped_at(samples, module, part, &mut { BUDGET })).collect();
    let Some(&shallowest) = untyped.iter().flatten().min() else { return };
    if untyped.len() > 1 && untyped.iter().all(|at| *at == Some(0)) && is_set_of_strings(expr) {
        let message = "Terraform refuses to take a set as a list of strings while the types of its \
                       elements are unknown. Wrap each of these elements in `tostring(…)`.";
        return edits.todo(expr, message);
    }
    let is_deeper = |(&part, own): (&Expr<'a>, &Option<usize>)| match own {
        Some(own) => *own > shallowest,
        None => samples.of(module, part).iter().any(|value| depth(value.ty()) > shallowest),
    };
    if !parts.iter().zip(&untyped).any(is_deeper) {
        return;
    }
    let values: Vec<_> = parts.iter().flat_map(|&part| samples.of(module, part)).collect();
    match needless_text(expr, &values) {
        Some(spans) => spans.into_iter().for_each(|span| edits.replace_span(expr.file(), span, "")),
        None => edits.todo(
            expr,
            "Terraform refuses to convert these values together, because one comes from a module, \
             a remote state or a variable without a type. If they all have the same type, drop the `tolist` \
             or `tomap` around them.",
        ),
    }
}

/// As in `sort(toset([a, b]))`, with or without a `tolist` inside.
fn is_set_of_strings(conversion: Expr<'_>) -> bool {
    let around = std::iter::successors(Some(conversion), |expr| expr.parent_expr());
    let calls = around.filter(|expr| expr.unwrapped() == *expr).map_while(Expr::as_call);
    let mut names = calls.map(|call| call.function()).skip_while(|name| *name == "tolist");
    names.next() == Some("toset") && matches!(names.next(), Some("compact" | "join" | "sort"))
}

/// The `tolist(` and `)` of `flatten(tolist([…]))`, if the lists have elements of one type.
fn needless_text(conversion: Expr<'_>, lists: &[Value]) -> Option<[Span; 2]> {
    let [_] = conversion.parent_expr()?.as_call()?.arguments_if_named("flatten")?;
    let [written] = conversion.as_call()?.arguments_if_named("tolist")?;
    let filled = || lists.iter().filter(|list| list.known_length() != Some(0));
    let mut elements = filled().flat_map(|list| list.ty().parts());
    let first = elements.next().filter(|ty| ty.is_primitive())?;
    let (outer, kept) = (conversion.span(), written.span());
    let around = [Span::new(outer.start, kept.start), Span::new(kept.end, outer.end)];
    let is_needless = elements.all(|ty| ty == first)
        && filled().all(|list| list.ty().is_list() || list.ty().is_tuple())
        && around.iter().all(|&span| comments_in(written.file(), span).next().is_none());
    is_needless.then_some(around)
}

/// How many levels down in `expr` validation first meets a value of unknown type.
fn untyped_at<'a>(
    samples: &Samples<'_, 'a>,
    module: &Module<'a>,
    expr: Expr<'a>,
    budget: &mut usize,
) -> Option<usize> {
    *budget = budget.checked_sub(1)?;
    let expr = expr.unwrapped();
    let mut least = |parts: &mut dyn Iterator<Item = Expr<'a>>| {
        parts.filter_map(|part| untyped_at(samples, module, part, budget)).min()
    };
    if let Some(target) = module.target(expr) {
        return match target.address? {
            Address::Module(_) | Address::Resource { kind: "terraform_remote_state", .. } => {
                Some(0)
            }
            Address::Variable(_) => {
                samples.project.port(module, target)?.constraint.ty().is_dynamic().then_some(0)
            }
            _ => least(&mut target.local().map(|local| local.value()).into_iter()),
        };
    }
    match expr.kind() {
        ExprKind::Tuple(mut elements) => Some(least(&mut elements)? + 1),
        ExprKind::Object(items) => Some(least(&mut items.map(|item| item.value()))? + 1),
        ExprKind::GetAttribute { base, .. } | ExprKind::Index { base, .. } => {
            Some(least(&mut [base].into_iter())?.saturating_sub(1))
        }
        ExprKind::Conditional { then, otherwise, .. } => least(&mut [then, otherwise].into_iter()),
        ExprKind::For(each) => least(&mut [each.collection].into_iter()).filter(|at| *at == 0),
        ExprKind::Splat(splat) => least(&mut [splat.base()].into_iter()),
        ExprKind::Call(call) => least(&mut call.arguments()),
        _ => None,
    }
}

fn depth(ty: &Type) -> usize {
    let is_leaf = ty.is_primitive() || ty.is_dynamic();
    if is_leaf { 0 } else { 1 + ty.parts().iter().map(depth).max().unwrap_or(0) }
}
