//! Finding one type that several convert to.

use std::cmp::Ordering;
use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::types::{Type, TypeKind};

/// The type that Terraform gives to the results of a conditional, or to the elements of a list.
pub fn unify<'a>(types: impl IntoIterator<Item = &'a Type>) -> Option<Type> {
    let mut seen = FxHashSet::default();
    let types: Vec<&Type> = types.into_iter().filter(|ty| seen.insert(*ty)).collect();
    if let [only] = types[..] {
        return Some(only.clone());
    }
    let concrete = || types.iter().filter(|ty| !ty.is_dynamic());
    let first = concrete().next()?;
    let any = |test: fn(&Type) -> bool| concrete().any(|ty| test(ty));
    let all = |test: fn(&Type) -> bool| concrete().all(|ty| test(ty));
    if !first.is_primitive() && concrete().all(|ty| ty.keyword() == first.keyword()) {
        let has_dynamic = concrete().count() < types.len();
        return if has_dynamic { Some(Type::DYNAMIC) } else { same_kind(&types) };
    }
    if any(Type::is_object) && any(Type::is_tuple) {
        return None;
    }
    let may_be_collection = all(Type::is_mapping) || all(|ty| ty.is_list() || ty.is_tuple());
    let collection = may_be_collection.then(|| with_structures_as_collections(&types)).flatten();
    collection.or_else(|| by_preference(&types).find(|ty| accepts(ty, &types)).cloned())
}

fn accepts(target: &Type, types: &[&Type]) -> bool {
    types.iter().all(|ty| ty.may_convert_to(target))
}

fn same_kind(types: &[&Type]) -> Option<Type> {
    let first = types.first()?;
    if types.iter().all(|ty| ty.has_shape_of(first)) {
        let part = |index| unify(types.iter().filter_map(|ty| ty.parts().get(index)));
        let parts = (0..first.parts().len()).map(part).collect::<Option<Vec<_>>>()?;
        let common = first.with_parts(parts);
        if accepts(&common, types) {
            return Some(common);
        }
    }
    if first.element().is_some() { None } else { as_collection(types) }
}

/// The list that holds each of these tuples, or the map that holds each of these objects.
fn as_collection(types: &[&Type]) -> Option<Type> {
    let element = unify(types.iter().flat_map(|ty| ty.parts()))?;
    let collection =
        if types.first()?.is_tuple() { Type::list(element) } else { Type::map(element) };
    accepts(&collection, types).then_some(collection)
}

/// Unifies lists with tuples, or maps with objects.
fn with_structures_as_collections(types: &[&Type]) -> Option<Type> {
    let is_structure = |ty: &Type| ty.is_tuple() || ty.is_object();
    let structures: Vec<_> = types.iter().copied().filter(|ty| is_structure(ty)).collect();
    let collection = as_collection(&structures)?;
    let replaced = types.iter().map(|&ty| if is_structure(ty) { &collection } else { ty });
    unify(replaced).filter(|common| !common.is_dynamic())
}

/// The types, each after all those that are more general.
fn by_preference<'a>(types: &[&'a Type]) -> impl Iterator<Item = &'a Type> {
    let precedes = |a: usize, b: usize| generality(types[a], types[b]).is_gt();
    let all = 0..types.len();
    let mut waiting: Vec<_> =
        all.clone().map(|b| all.clone().filter(|&a| precedes(a, b)).count()).collect();
    let mut ready: VecDeque<_> = all.clone().filter(|&index| waiting[index] == 0).collect();
    std::iter::from_fn(move || {
        let next = ready.pop_front()?;
        for later in all.clone().filter(|&later| precedes(next, later)) {
            waiting[later] -= 1;
            if waiting[later] == 0 {
                ready.push_back(later);
            }
        }
        Some(types[next])
    })
}

/// Greater if `a` is the better type to convert both to; equal if neither is.
fn generality(a: &Type, b: &Type) -> Ordering {
    let family_and_rank = |ty: &Type| match ty.kind() {
        TypeKind::Dynamic | TypeKind::Number | TypeKind::Bool => ("primitive", 0),
        TypeKind::String => ("primitive", 1),
        TypeKind::Tuple(_) => ("sequence", 0),
        TypeKind::Set(_) => ("sequence", 1),
        TypeKind::List(_) => ("sequence", 2),
        TypeKind::Object(_) => ("mapping", 0),
        TypeKind::Map(_) => ("mapping", 1),
    };
    if a.is_dynamic() || b.is_dynamic() {
        return b.is_dynamic().cmp(&a.is_dynamic());
    }
    if a != b && a.has_shape_of(b) {
        let parts = a.parts().iter().zip(b.parts()).map(|(a, b)| generality(a, b));
        let (wins, loses) = parts.fold((false, false), |(w, l), o| (w | o.is_gt(), l | o.is_lt()));
        return wins.cmp(&loses);
    }
    let ((a_family, a_rank), (b_family, b_rank)) = (family_and_rank(a), family_and_rank(b));
    if a_family == b_family { i32::cmp(&a_rank, &b_rank) } else { Ordering::Equal }
}
