//! Functions on sets.

use super::signature::{Function, Returns, any, function, parameter};
use super::{Call, Outcome, bounded, converted, failed, within_limit, wrong_type};
use crate::convert::unify::unify;
use crate::error::Error;
use crate::marks::Marks;
use crate::types::Type;
use crate::value::Value;
use crate::value::refinement::Refinement;

pub(super) fn all() -> Vec<Function> {
    let set = |name| parameter(name, Type::set(Type::DYNAMIC)).or_untyped();
    let result = || Returns::Computed(common_type);
    vec![
        function("setunion", "The members of any of the sets.", [set("first")], result(), union)
            .and_more(set("others")),
        function(
            "setintersection",
            "The members that all the sets have in common.",
            [set("first")],
            result(),
            |call| filter(call, true),
        )
        .and_more(set("others")),
        function(
            "setsubtract",
            "The members of the first set that the second lacks.",
            [set("first"), set("second")],
            result(),
            |call| filter(call, false),
        ),
        function(
            "setproduct",
            "Every combination of one element from each collection.",
            [],
            Returns::Computed(product_type),
            product,
        )
        .and_more(any("collections").with_marks().or_unknown()),
    ]
}

fn common_type(arguments: &[Value]) -> Outcome<Type> {
    // Skip `[]`, which says nothing about the element type.
    let typed = arguments
        .iter()
        .filter(|set| set.known_length() != Some(0) || set.ty().element() != Some(&Type::DYNAMIC));
    let elements: Vec<_> = typed.filter_map(|set| set.ty().element()).collect();
    let common = if elements.is_empty() { Some(Type::DYNAMIC) } else { unify(elements) };
    common.map(Type::set).ok_or_else(mixed_members)
}

fn sets(call: &Call<'_>) -> Outcome<Vec<Value>> {
    let convert = |(position, set)| converted(set, call.result, position);
    let sets: Vec<_> = call.arguments.iter().enumerate().map(convert).collect::<Outcome<_>>()?;
    match sets.windows(2).all(|pair| pair[0].ty() == pair[1].ty()) {
        true => Ok(sets),
        false => Err(mixed_members()),
    }
}

fn mixed_members() -> Error {
    Error::mismatch("The members of the sets must convert to one type.")
}

fn union(call: &Call<'_>) -> Outcome {
    call.sequence(sets(call)?.iter().flat_map(Value::elements).cloned())
}

/// The members of the first set that the others have, or lack.
fn filter(call: &Call<'_>, is_in_others: bool) -> Outcome {
    let sets = if call.is_wholly_known() { sets(call)? } else { Vec::new() };
    let Some((first, others)) = sets.split_first() else {
        return call.unknown();
    };
    let others: Vec<rustc_hash::FxHashSet<_>> =
        others.iter().map(|set| set.elements().iter().map(Value::fingerprint).collect()).collect();
    call.sequence(
        first
            .elements()
            .iter()
            .filter(|member| {
                others.iter().all(|other| other.contains(&member.fingerprint()) == is_in_others)
            })
            .cloned(),
    )
}

fn product_type(arguments: &[Value]) -> Outcome<Type> {
    if arguments.len() < 2 {
        return Err(failed("`setproduct` needs at least two collections."));
    }
    let element = |(position, argument): (usize, &Value)| match argument.ty() {
        ty if !ty.is_sequence() => Err(wrong_type(position, "a list, a set or a tuple", ty)),
        ty if ty.parts().is_empty() => Ok(Type::DYNAMIC),
        ty => unify(ty.parts())
            .ok_or_else(|| Error::mismatch("Its elements must convert to one type.").at(position)),
    };
    let combination =
        Type::tuple(arguments.iter().enumerate().map(element).collect::<Outcome<Vec<_>>>()?);
    Ok(if arguments.iter().any(|argument| argument.ty().is_set()) {
        Type::set(combination)
    } else {
        Type::list(combination)
    })
}

/// Terraform keeps track only of small lengths, and takes a product that may have an element to have one.
fn product_length(arguments: &[Value]) -> Option<Refinement> {
    let most = arguments.iter().try_fold(1, |product, argument| {
        let most = argument
            .known_length()
            .or(argument.refinement().max_length.filter(|_| !argument.is_known()))?;
        (most <= 1024 && product * most <= 2048).then(|| product * most)
    })?;
    Some(Refinement::length(most.min(1), Some(most)))
}

fn product(call: &Call<'_>) -> Outcome {
    let marks: Marks = call.arguments.iter().map(Value::marks).collect();
    if call
        .arguments
        .iter()
        .any(|argument| !argument.is_known() || argument.known_length().is_none())
    {
        return Ok(call
            .unknown()?
            .refined(product_length(call.arguments).unwrap_or_default())
            .marked(marks));
    }
    let count = call
        .arguments
        .iter()
        .try_fold(1usize, |count, argument| count.checked_mul(argument.elements().len()));
    let count = within_limit(count, Value::MAX_WEIGHT / (call.arguments.len() + 1))?;
    let types = call.result.element().map_or(&[][..], Type::parts);
    let combination = |mut number: usize| {
        let mut picked = Vec::new();
        for (position, (argument, ty)) in call.arguments.iter().zip(types).enumerate().rev() {
            picked.push(converted(
                &argument.elements()[number % argument.elements().len()],
                ty,
                position,
            )?);
            number /= argument.elements().len();
        }
        Ok(Value::tuple(picked.into_iter().rev()))
    };
    Ok(call.sequence(bounded((0..count).map(combination))?)?.marked(marks))
}
