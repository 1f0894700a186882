//! OpenTofu's `assume…` functions, which promise something of a value that is not known yet.

use super::signature::{Function, Origin, Returns, any, function, number, parameter, string};
use super::{Call, Outcome, converted, failed};
use crate::error::Error;
use crate::types::Type;
use crate::value::refinement::Refinement;

pub(super) fn all() -> Vec<Function> {
    let own_type = || Returns::Computed(|arguments| Ok(arguments[0].ty().clone()));
    let mut all = vec![
        function(
            "assumeequal",
            "The second value, which the first is promised to equal.",
            [any("actual_value"), any("expected_value")].map(|value| value.lenient().with_marks()),
            Returns::Computed(|arguments| Ok(arguments[1].ty().clone())),
            equal,
        ),
        function(
            "assumenotnull",
            "The value, which is promised not to be null.",
            [any("value").lenient()],
            own_type(),
            not_null,
        ),
        function(
            "assumestringprefix",
            "The string, which is promised to start with the prefix.",
            [string("value").lenient(), string("prefix")],
            Type::STRING,
            prefix,
        ),
    ];
    let collections = [
        (
            ["assumelistlength", "assumelistlengthmin", "assumelistlengthmax"],
            Type::list(Type::DYNAMIC),
        ),
        (["assumemaplength", "assumemaplengthmin", "assumemaplengthmax"], Type::map(Type::DYNAMIC)),
        (["assumesetlength", "assumesetlengthmin", "assumesetlengthmax"], Type::set(Type::DYNAMIC)),
    ];
    for ([between, at_least, at_most], ty) in collections {
        let value = || parameter("value", ty.clone()).lenient();
        all.extend([
            function(
                between,
                "The collection, whose length is promised to lie within the bounds.",
                [value(), number("min_length"), number("max_length")],
                own_type(),
                |call| length(call, call.whole(1)?, Some(call.whole(2)?)),
            ),
            function(
                at_least,
                "The collection, which is promised to have at least this length.",
                [value(), number("min_length")],
                own_type(),
                |call| length(call, call.whole(1)?, None),
            ),
            function(
                at_most,
                "The collection, which is promised to have at most this length.",
                [value(), number("max_length")],
                own_type(),
                |call| length(call, 0, Some(call.whole(1)?)),
            ),
        ]);
    }
    all.into_iter().map(|function| function.or_null().only_in(Origin::Tofu)).collect()
}

fn broken() -> Error {
    failed("The value contradicts the assumption.").at(0)
}

fn equal(call: &Call<'_>) -> Outcome {
    match converted(&call[0], call[1].ty(), 0)?.equals(&call[1]) {
        Some(false) => Err(broken()),
        _ => Ok(call[1].clone()),
    }
}

fn not_null(call: &Call<'_>) -> Outcome {
    if call[0].is_null() { Err(broken()) } else { Ok(call[0].clone().not_null()) }
}

fn prefix(call: &Call<'_>) -> Outcome {
    let known = call[0].refinement();
    match call[0].as_str() {
        Some(text) if !text.starts_with(call.text(1)) => Err(broken()),
        _ if known.prefix.len() >= call.text(1).len() => Ok(call[0].clone()),
        _ => Ok(call[0].clone().refined(Refinement::starting_with(call.text(1)))),
    }
}

fn length(call: &Call<'_>, min: i64, max: Option<i64>) -> Outcome {
    let count = |bound: i64| usize::try_from(bound).unwrap_or(0);
    let (value, known) = (&call[0], call[0].refinement());
    let min = count(min).max(known.min_length);
    let max = max.map(count).into_iter().chain(known.max_length).min();
    let is_outside = |length| length < min || max.is_some_and(|max| length > max);
    if value.known_length().is_some_and(is_outside) || is_outside(min) {
        return Err(broken());
    }
    Ok(value.clone().refined(Refinement::length(min, max)))
}
