//! Functions on lists and tuples.

use super::signature::{Function, Returns, any, function, number, parameter};
use super::{Call, Outcome, converted, failed, wrong_type};
use crate::convert::unify::unify;
use crate::error::Error;
use crate::marks::Marks;
use crate::number::Number;
use crate::text::characters;
use crate::types::{Type, TypeKind};
use crate::value::Value;
use crate::value::refinement::{Bound, Refinement};

const MAX_RANGE: usize = 1024;

pub(super) fn all() -> Vec<Function> {
    use Returns::Computed;
    let list = |name| parameter(name, Type::list(Type::DYNAMIC));
    let of = |ty| parameter("list", Type::list(ty));
    let marked = |name| any(name).with_marks();
    let same_type: fn(&[Value]) -> _ = |arguments| Ok(arguments[0].ty().clone());
    vec![
        function(
            "chunklist",
            "Cuts a list into lists of a fixed size.",
            [list("list").with_marks(), number("size").with_marks()],
            Computed(|arguments| Ok(Type::list(arguments[0].ty().clone()))),
            chunks,
        ),
        function(
            "compact",
            "Drops null and empty strings.",
            [of(Type::STRING)],
            Type::list(Type::STRING),
            compact,
        ),
        function("concat", "Joins lists into one.", [], Computed(concat_type), concat)
            .and_more(marked("lists")),
        function(
            "distinct",
            "Drops repeated elements.",
            [list("list")],
            Computed(same_type),
            distinct,
        ),
        function(
            "element",
            "The element at an index, which wraps around.",
            [marked("list"), number("index")],
            Computed(element_type),
            element,
        )
        .or_null(),
        function(
            "flatten",
            "Replaces each nested list by its elements.",
            [marked("list")],
            Computed(flatten_type),
            flatten,
        ),
        function(
            "length",
            "The number of elements, attributes or characters.",
            [marked("value").or_unknown().or_untyped()],
            Type::NUMBER,
            length,
        ),
        function(
            "one",
            "The only element, or null if there is none.",
            [any("list")],
            Computed(one_type),
            one,
        )
        .or_null(),
        function(
            "range",
            "Numbers from a start up to, but not including, a limit.",
            [],
            Type::list(Type::NUMBER),
            range,
        )
        .and_more(number("bounds")),
        function(
            "reverse",
            "The elements in reverse order.",
            [marked("list")],
            Computed(reverse_type),
            |call| {
                Ok(call.sequence(call[0].elements().iter().rev().cloned())?.marked(call[0].marks()))
            },
        ),
        function(
            "slice",
            "The elements from a start index up to, but not including, an end index.",
            [marked("list"), number("start"), number("end")],
            Computed(slice_type),
            slice,
        ),
        function(
            "sort",
            "Sorts strings by code point.",
            [of(Type::STRING).or_unknown()],
            Type::list(Type::STRING),
            sort,
        ),
    ]
}

pub(super) fn is_ordered(ty: &Type) -> bool {
    ty.is_list() || ty.is_tuple()
}

pub(super) fn not_ordered(position: usize, ty: &Type) -> Error {
    let mut error = wrong_type(position, "a list or a tuple", ty);
    error.message += if ty.is_set() { " Convert a set with `tolist(…)` first." } else { "" };
    error
}

fn chunks(call: &Call<'_>) -> Outcome {
    let size = usize::try_from(call.whole(1)?)
        .map_err(|_| failed("The size cannot be negative.").at(1))?;
    let chunk = |elements: &[Value]| {
        Value::list(
            call[0].ty().element().cloned().unwrap_or(Type::DYNAMIC),
            elements.iter().cloned(),
        )
    };
    let chunks = call[0].elements().chunks(if size == 0 { usize::MAX } else { size }).map(chunk);
    Ok(call.sequence(chunks)?.marked(call[0].marks() | call[1].marks()))
}

fn compact(call: &Call<'_>) -> Outcome {
    let kept = call[0]
        .elements()
        .iter()
        .filter(|element| element.as_str().is_some_and(|text| !text.is_empty()));
    if call.is_wholly_known() { call.sequence(kept.cloned()) } else { call.unknown() }
}

fn concat_type(arguments: &[Value]) -> Outcome<Type> {
    if arguments.is_empty() {
        return Err(failed("The function needs at least one list."));
    }
    if let Some(common) = arguments
        .iter()
        .all(|list| list.ty().is_list())
        .then(|| unify(arguments.iter().map(Value::ty)))
        .flatten()
    {
        return Ok(common);
    }
    let mut types = Vec::new();
    for (position, list) in arguments.iter().enumerate() {
        match list.ty().kind() {
            TypeKind::Tuple(elements) => types.extend_from_slice(elements),
            TypeKind::List(_) if !list.is_known() => return Ok(Type::DYNAMIC),
            TypeKind::List(element) => {
                types.extend(list.elements().iter().map(|_| element.clone()))
            }
            _ => return Err(not_ordered(position, list.ty())),
        }
    }
    Ok(Type::tuple(types))
}

fn concat(call: &Call<'_>) -> Outcome {
    let mut elements = Vec::new();
    for (position, list) in call.arguments.iter().enumerate() {
        elements.extend_from_slice(
            if call.result.is_list() {
                converted(list, call.result, position)?
            } else {
                list.clone()
            }
            .elements(),
        );
    }
    Ok(call.sequence(elements)?.marked(call.arguments.iter().map(Value::marks).collect()))
}

fn distinct(call: &Call<'_>) -> Outcome {
    if !call.is_wholly_known() {
        return call.unknown();
    }
    let mut seen = rustc_hash::FxHashSet::default();
    call.sequence(
        call[0].elements().iter().filter(|element| seen.insert(element.fingerprint())).cloned(),
    )
}

/// Where `index` lands in a sequence of this length.
fn wrapped(index: &Number, length: usize) -> Outcome<usize> {
    let index = index.to_i64().ok_or_else(|| failed("The index must be a whole number.").at(1))?;
    index
        .checked_rem_euclid(length as i64)
        .map(|position| position as usize)
        .ok_or_else(|| failed("The list is empty.").at(0))
}

fn element_type(arguments: &[Value]) -> Outcome<Type> {
    match (arguments[0].ty().kind(), arguments[1].as_number()) {
        (TypeKind::List(element), _) => Ok(element.clone()),
        (TypeKind::Tuple(types), Some(index)) => Ok(types[wrapped(index, types.len())?].clone()),
        (TypeKind::Tuple(_), None) => Ok(Type::DYNAMIC),
        _ => Err(not_ordered(0, arguments[0].ty())),
    }
}

fn element(call: &Call<'_>) -> Outcome {
    let elements = call[0].elements();
    Ok(elements[wrapped(call.number(1)?, elements.len())?].clone().marked(call[0].marks()))
}

fn flatten_type(arguments: &[Value]) -> Outcome<Type> {
    let is_refused = arguments[0].is_wholly_known() && !arguments[0].ty().is_sequence();
    if is_refused {
        Err(wrong_type(0, "a list, a set or a tuple", arguments[0].ty()))
    } else {
        Ok(Type::DYNAMIC)
    }
}

fn flatten(call: &Call<'_>) -> Outcome {
    let (mut flat, mut marks, mut is_known) = (Vec::new(), Marks::NONE, true);
    let mut pending = vec![&call[0]];
    while let Some(value) = pending.pop() {
        if value.ty().is_sequence() && !value.is_null() || std::ptr::eq(value, &call[0]) {
            marks |= value.marks();
            is_known &= value.is_known() && value.known_length().is_some();
            pending.extend(value.elements().iter().rev());
        } else {
            // Terraform takes an untyped value for a single element if it is marked.
            let is_marked =
                value.marks().has(Marks::SECRET) && !value.marks().has(Marks::APPROXIMATE);
            is_known &= value.is_known() || !value.ty().is_dynamic() || is_marked;
            flat.push(value.clone());
        }
    }
    Ok(if is_known { Value::tuple(flat) } else { Value::DYNAMIC }.marked(marks))
}

fn length(call: &Call<'_>) -> Outcome {
    let length = match (call[0].ty().kind(), call[0].as_str()) {
        (_, Some(text)) => characters(text).count().into(),
        (TypeKind::Dynamic, _) => call.unknown()?,
        (TypeKind::String, _) => {
            let lower = Some(Bound::inclusive(characters(&call[0].refinement().prefix).count()));
            call.unknown()?.refined(Refinement { lower, ..Refinement::default() })
        }
        (TypeKind::Number | TypeKind::Bool, _) => {
            return Err(wrong_type(0, "a string or a collection", call[0].ty()));
        }
        _ => call[0].length(),
    };
    Ok(length.marked(call[0].marks()))
}

fn too_many() -> Error {
    failed("The argument must be a list, set or tuple with at most one element.").at(0)
}

fn one_type(arguments: &[Value]) -> Outcome<Type> {
    match arguments[0].ty().kind() {
        TypeKind::List(element) | TypeKind::Set(element) | TypeKind::Tuple([element]) => {
            Ok(element.clone())
        }
        TypeKind::Tuple([]) => Ok(Type::DYNAMIC),
        _ => Err(too_many()),
    }
}

fn one(call: &Call<'_>) -> Outcome {
    match call[0].elements() {
        [] => Ok(Value::null(call.result.clone())),
        [only] => Ok(only.clone()),
        _ if call[0].known_length().is_none() => call.unknown(),
        _ => Err(too_many()),
    }
}

fn range(call: &Call<'_>) -> Outcome {
    let zero = Number::from(0i64);
    let (start, end, step) = match call.arguments.len() {
        1 => (&zero, call.number(0)?, None),
        2 | 3 => {
            (call.number(0)?, call.number(1)?, call.arguments.get(2).and_then(Value::as_number))
        }
        _ => {
            return Err(Error::new(
                crate::error::ErrorKind::ArgumentCount,
                "`range` takes one, two or three arguments.",
            ));
        }
    };
    let step =
        step.cloned().unwrap_or(Number::from(if end.compare(start).is_lt() { -1i64 } else { 1 }));
    let ahead =
        if step.is_negative() { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
    if start.compare(end) == ahead.reverse() {
        return Err(failed("The step must lead from the start towards the limit."));
    }
    let (mut numbers, mut next) = (Vec::new(), start.clone());
    while next.compare(end) == ahead && next != *end {
        if numbers.len() == MAX_RANGE {
            return Err(failed(format!("`range` can produce at most {MAX_RANGE} numbers.")));
        }
        let after = next.plus(&step)?;
        numbers.push(std::mem::replace(&mut next, after).into());
    }
    call.sequence(numbers)
}

fn reverse_type(arguments: &[Value]) -> Outcome<Type> {
    match arguments[0].ty().kind() {
        TypeKind::Tuple(types) => Ok(Type::tuple(types.iter().rev().cloned())),
        TypeKind::List(element) | TypeKind::Set(element) => Ok(Type::list(element.clone())),
        _ => Err(not_ordered(0, arguments[0].ty())),
    }
}

/// The bounds, if both are known. Each that is known is checked.
fn slice_bounds(arguments: &[Value]) -> Outcome<Option<std::ops::Range<usize>>> {
    let length = arguments[0].known_length().unwrap_or(usize::MAX);
    let bound = |position: usize| {
        let within = |number: &Number| {
            usize::try_from(number.to_i64()?).ok().filter(|&bound| bound <= length)
        };
        arguments[position]
            .as_number()
            .map(|number| {
                within(number).ok_or_else(|| {
                    failed("The index must be a whole number from 0 to the list's length.")
                        .at(position)
                })
            })
            .transpose()
    };
    match bound(1)?.zip(bound(2)?) {
        Some((start, end)) if start > end => {
            Err(failed("The start cannot be after the end.").at(1))
        }
        bounds => Ok(bounds.map(|(start, end)| start..end)),
    }
}

fn slice_type(arguments: &[Value]) -> Outcome<Type> {
    let ty = arguments[0].ty();
    if !is_ordered(ty) {
        return Err(not_ordered(0, ty));
    }
    let is_exact = !arguments[0].marks().has(Marks::APPROXIMATE);
    if ty.is_list() && !arguments[0].is_known() && arguments[0].length().is_known() && is_exact {
        return Err(failed("Terraform cannot slice an unknown list whose length it knows.").at(0));
    }
    Ok(match slice_bounds(arguments)? {
        _ if ty.is_list() => ty.clone(),
        Some(bounds) => Type::tuple(ty.parts()[bounds].iter().cloned()),
        None => Type::DYNAMIC,
    })
}

fn slice(call: &Call<'_>) -> Outcome {
    let bounds = slice_bounds(call.arguments)?.unwrap_or_default();
    Ok(call.sequence(call[0].elements()[bounds].iter().cloned())?.marked(call[0].marks()))
}

fn sort(call: &Call<'_>) -> Outcome {
    if !call.is_wholly_known() {
        let Refinement { min_length, max_length, .. } = call[0].refinement();
        return Ok(call.unknown()?.refined(Refinement::length(min_length, max_length)));
    }
    let strings: Option<Vec<_>> = call[0].elements().iter().map(Value::as_str).collect();
    let mut strings = strings
        .ok_or_else(|| failed("An element is null. Remove the nulls with `compact(…)`.").at(0))?;
    strings.sort_unstable();
    Ok(super::string_list(strings))
}
