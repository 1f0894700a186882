//! Functions that look for a value among several.

use super::collections::{is_ordered, not_ordered};
use super::signature::{Function, Returns, any, function, parameter};
use super::{Call, Outcome, converted, failed, within_limit, wrong_type};
use crate::convert::unify::unify;
use crate::error::Error;
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    use Returns::Computed;
    let list = |name| parameter(name, Type::list(Type::DYNAMIC));
    let of = |ty| parameter("list", Type::list(ty));
    vec![
        function(
            "alltrue",
            "Whether every element is true.",
            [of(Type::BOOL)],
            Type::BOOL,
            all_true,
        ),
        function(
            "anytrue",
            "Whether some element is true.",
            [of(Type::BOOL)],
            Type::BOOL,
            any_true,
        ),
        function(
            "coalesce",
            "The first value that is neither null nor an empty string.",
            [],
            Computed(coalesce_type),
            coalesce,
        )
        .and_more(any("values").lenient()),
        function(
            "coalescelist",
            "The first list that is not empty.",
            [],
            Computed(coalesce_list_type),
            coalesce_list,
        )
        .and_more(any("lists").lenient()),
        function(
            "contains",
            "Whether a list or set has the value.",
            [any("list"), any("value").or_null()],
            Type::BOOL,
            contains,
        ),
        function(
            "index",
            "The position of the first element that equals the value.",
            [any("list"), any("value")],
            Type::NUMBER,
            index,
        ),
        function(
            "matchkeys",
            "The values whose keys are in a search set.",
            [list("values"), list("keys"), list("search")],
            Computed(match_keys_type),
            match_keys,
        ),
    ]
}

fn all_true(call: &Call<'_>) -> Outcome {
    let first_other = call[0].elements().iter().find(|element| element.as_bool() != Some(true));
    Ok(first_other.map_or(Some(true), |other| other.is_known().then_some(false)).into())
}

fn any_true(call: &Call<'_>) -> Outcome {
    let has_true = call[0].elements().iter().any(|element| element.as_bool() == Some(true));
    Ok((has_true || call.is_wholly_known()).then_some(has_true).into())
}

fn coalesce_type(arguments: &[Value]) -> Outcome<Type> {
    unify(arguments.iter().map(Value::ty))
        .ok_or_else(|| Error::mismatch("The values must convert to one type."))
}

fn coalesce(call: &Call<'_>) -> Outcome {
    for (position, argument) in call.arguments.iter().enumerate() {
        match converted(argument, call.result, position)? {
            value if !value.is_known() => return call.unknown(),
            value
                if value.is_null()
                    || *call.result == Type::STRING && value.as_str() == Some("") => {}
            value => return Ok(value),
        }
    }
    Err(failed("Every value is null or an empty string."))
}

fn coalesce_list_type(arguments: &[Value]) -> Outcome<Type> {
    for (position, argument) in arguments.iter().enumerate() {
        if !argument.is_known() {
            return Ok(Type::DYNAMIC);
        } else if !is_ordered(argument.ty()) {
            return Err(not_ordered(position, argument.ty()));
        }
    }
    let first =
        arguments.first().ok_or_else(|| failed("The function needs at least one list."))?.ty();
    Ok(if arguments.iter().all(|argument| argument.ty() == first) {
        first.clone()
    } else {
        Type::DYNAMIC
    })
}

fn coalesce_list(call: &Call<'_>) -> Outcome {
    match call.arguments.iter().find(|list| !list.is_known() || !list.elements().is_empty()) {
        Some(list) if list.is_known() => Ok(list.clone()),
        Some(_) => call.unknown(),
        None => Err(failed("Every list is empty.")),
    }
}

fn contains(call: &Call<'_>) -> Outcome {
    if !call[0].ty().is_sequence() {
        return Err(wrong_type(0, "a list, a set or a tuple", call[0].ty()));
    }
    let answers = || call[0].elements().iter().map(|element| call[1].equals(element));
    let is_found = answers().any(|answer| answer == Some(true));
    Ok((is_found || answers().all(|answer| answer.is_some())).then_some(is_found).into())
}

fn index(call: &Call<'_>) -> Outcome {
    if !is_ordered(call[0].ty()) {
        return Err(not_ordered(0, call[0].ty()));
    }
    match call[0]
        .elements()
        .iter()
        .map(|element| element.equals(&call[1]))
        .enumerate()
        .find(|(_, answer)| *answer != Some(false))
    {
        Some((position, Some(_))) => Ok(position.into()),
        Some(_) => call.unknown(),
        None => Err(failed("The list does not have the value.")),
    }
}

fn match_keys_type(arguments: &[Value]) -> Outcome<Type> {
    let common = unify([arguments[1].ty(), arguments[2].ty()]);
    common.map(|_| arguments[0].ty().clone()).ok_or_else(|| {
        Error::mismatch("The keys and the search set must convert to one type.").at(2)
    })
}

fn match_keys(call: &Call<'_>) -> Outcome {
    if call[0].elements().len() != call[1].elements().len() {
        return Err(failed("There must be as many keys as values.").at(1));
    }
    let is_known = call[0].is_wholly_known() && call[1].is_wholly_known();
    if !is_known && !call[2].elements().is_empty() {
        return call.unknown();
    }
    within_limit(call[1].weight().checked_mul(call[2].elements().len()), 16 * Value::MAX_WEIGHT)?;
    let common = unify([call[1].ty(), call[2].ty()]).unwrap_or(Type::DYNAMIC);
    let (keys, wanted) = (converted(&call[1], &common, 1)?, converted(&call[2], &common, 2)?);
    let mut matched = Vec::new();
    for (value, key) in call[0].elements().iter().zip(keys.elements()) {
        match wanted.elements().iter().map(|other| key.equals(other)).find(|is| *is != Some(false))
        {
            Some(Some(_)) => matched.push(value.clone()),
            // Terraform gives an empty list where it cannot tell yet.
            Some(None) => return call.sequence([]),
            None => {}
        }
    }
    call.sequence(matched)
}
