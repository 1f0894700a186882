//! Where the value and the type of an expression come from, looking through local values.

use rustc_hash::FxHashMap;
use tfhint_syntax::{Expr, ExprKind};

use super::Module;
use super::reference::Subject;
use crate::language::address::Address;

/// A cache for searches with one test: whether it holds anywhere in each source searched so far.
pub type Searched<'a> = FxHashMap<Expr<'a>, bool>;

/// A conditional has the common type of its results only while both can be evaluated. Once the one
/// that is not taken fails, as `x[0]` does on an empty list, the other keeps its own type.
pub fn has_uncertain_type<'a>(
    module: &Module<'a>,
    expr: Expr<'a>,
    searched: &mut Searched<'a>,
) -> bool {
    let may_fail = |result: Expr<'a>| {
        // The results of a nested conditional are tested separately, so test only its condition.
        let own = if let ExprKind::Conditional { condition, .. } = result.kind() {
            condition
        } else {
            result
        };
        own.descendants().any(|part| match part.kind() {
            ExprKind::GetAttribute { .. } => {
                module.reference(part).is_none()
                    && part.postfix().is_none_or(|outer| module.reference(outer).is_none())
            }
            ExprKind::Index { .. } | ExprKind::Call(_) | ExprKind::Splat(_) | ExprKind::For(_) => {
                true
            }
            _ => false,
        })
    };
    any_source(module, expr, searched, |part| match part.kind() {
        ExprKind::Conditional { then, otherwise, .. } => may_fail(then) || may_fail(otherwise),
        _ => false,
    })
}

/// Whether `test` holds for any part of `expr`, or of what its locals, `each.value` and loop items come from.
pub fn any_source<'a>(
    module: &Module<'a>,
    expr: Expr<'a>,
    searched: &mut Searched<'a>,
    test: impl Fn(Expr<'a>) -> bool,
) -> bool {
    let (mut pending, mut reached_from) = (vec![expr], FxHashMap::default());
    while let Some(next) = pending.pop() {
        for part in next.descendants() {
            let source = source_of(module, part).filter(|&source| source != expr);
            let known = source.and_then(|source| searched.get(&source).copied());
            if known == Some(true) || test(part) {
                let way = std::iter::successors(Some(next), |step| reached_from.get(step).copied());
                searched.extend(way.map(|step| (step, true)));
                return true;
            }
            if let Some(source) =
                source.filter(|source| known.is_none() && !reached_from.contains_key(source))
            {
                reached_from.insert(source, next);
                pending.push(source);
            }
        }
    }
    searched.extend(reached_from.into_keys().map(|source| (source, false)));
    false
}

fn source_of<'a>(module: &Module<'a>, part: Expr<'a>) -> Option<Expr<'a>> {
    let Some(reference) = module.reference(part) else {
        part.postfix().and_then(|outer| module.reference(outer)).is_none().then_some(())?;
        let ExprKind::For(header) = Expr::cast(part.for_binding()?.parent()?)?.kind() else {
            return None;
        };
        return Some(header.collection);
    };
    let attribute = match reference.subject {
        Subject::Named(Address::Local(_)) => module[reference.target?].local(),
        Subject::EachValue => module[reference.from].meta_argument("for_each"),
        Subject::Iterator(block) => block.body().attribute("for_each"),
        _ => None,
    };
    Some(attribute?.value())
}
