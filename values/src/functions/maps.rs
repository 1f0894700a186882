//! Functions on maps and objects.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::signature::{Function, Returns, any, function, parameter, string};
use super::{Call, Outcome, converted, failed, within_limit, wrong_type};
use crate::error::{Error, ErrorKind};
use crate::marks::Marks;
use crate::types::{Type, TypeKind};
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    use Returns::Computed;
    let map = || any("map").with_marks();
    let lists = || Type::map(Type::list(Type::STRING));
    vec![
        function("keys", "The keys, sorted.", [map().or_unknown()], Computed(keys_type), keys),
        function(
            "values",
            "The values, in the order of their keys.",
            [map()],
            Computed(values_type),
            |call| Ok(call.sequence(call[0].elements().iter().cloned())?.marked(call[0].marks())),
        ),
        function(
            "lookup",
            "The value of a key, or a default if there is none.",
            [map().or_unknown(), string("key").with_marks().or_unknown()],
            Computed(lookup_type),
            lookup,
        )
        .and_more(any("default").lenient().with_marks())
        .or_null(),
        function(
            "merge",
            "Combines maps; for each key the last one wins.",
            [],
            Computed(merge_type),
            merge,
        )
        .and_more(any("maps").lenient().with_marks()),
        function(
            "transpose",
            "Swaps the keys and the listed values of a map.",
            [parameter("map", lists())],
            lists(),
            transpose,
        ),
        function(
            "zipmap",
            "A map from a list of keys and a list of values.",
            [parameter("keys", Type::list(Type::STRING)).with_marks(), any("values").with_marks()],
            Computed(zip_type),
            zip,
        ),
    ]
}

fn not_mapping(position: usize, ty: &Type) -> Error {
    wrong_type(position, "a map or an object", ty)
}

/// A map or an object, as the result type says.
fn mapping(call: &Call<'_>, entries: impl IntoIterator<Item = (Arc<str>, Value)>) -> Value {
    match call.result.element() {
        Some(element) => Value::map(element.clone(), entries),
        None => Value::object(entries),
    }
}

fn keys_type(arguments: &[Value]) -> Outcome<Type> {
    match arguments[0].ty().kind() {
        TypeKind::Map(_) => Ok(Type::list(Type::STRING)),
        TypeKind::Object(object) => Ok(Type::tuple(object.names().map(|_| Type::STRING))),
        _ => Err(not_mapping(0, arguments[0].ty())),
    }
}

fn keys(call: &Call<'_>) -> Outcome {
    let keys = match call[0].ty().as_object() {
        Some(object) => call.sequence(object.names().map(Value::from)),
        None if call[0].is_known() => {
            call.sequence(call[0].keys().iter().cloned().map(Value::from))
        }
        None => call.unknown(),
    };
    Ok(keys?.marked(call[0].marks()))
}

fn values_type(arguments: &[Value]) -> Outcome<Type> {
    match arguments[0].ty().kind() {
        TypeKind::Map(element) => Ok(Type::list(element.clone())),
        TypeKind::Object(_) => Ok(Type::tuple(arguments[0].ty().parts().iter().cloned())),
        _ => Err(not_mapping(0, arguments[0].ty())),
    }
}

fn no_such_key() -> Error {
    failed("The map has no such key, and the call gives no default.").at(1)
}

fn lookup_type(arguments: &[Value]) -> Outcome<Type> {
    if arguments.len() > 3 {
        return Err(Error::new(
            ErrorKind::ArgumentCount,
            format!("`lookup` takes 2 or 3 arguments, not {}.", arguments.len()),
        )
        .at(3));
    }
    match (arguments[0].ty().kind(), arguments[1].as_str(), arguments.get(2)) {
        (TypeKind::Object(object), Some(key), default) => {
            object.get(key).or(default.map(Value::ty)).cloned().ok_or_else(no_such_key)
        }
        (TypeKind::Object(_), None, _) => Ok(Type::DYNAMIC),
        (TypeKind::Map(element), _, Some(default)) if default.convert(element).is_err() => {
            Err(Error::mismatch(format!(
                "The default must convert to the type of the map's values, {}.",
                element.friendly_name()
            ))
            .at(2))
        }
        (TypeKind::Map(element), ..) => Ok(element.clone()),
        _ => Err(not_mapping(0, arguments[0].ty())),
    }
}

fn lookup(call: &Call<'_>) -> Outcome {
    let found = match (call[1].as_str().filter(|_| call[0].is_known()), call.arguments.get(2)) {
        (None, _) => call.unknown(),
        (Some(key), default) => match (call[0].get(key), default) {
            (Some(value), _) => Ok(value.clone()),
            (None, Some(default)) => converted(default, call.result, 2),
            (None, None) => Err(no_such_key()),
        },
    };
    Ok(found?.marked(call[0].marks() | call[1].marks()))
}

fn merge_type(arguments: &[Value]) -> Outcome<Type> {
    let (mut attributes, mut is_open) = (Vec::new(), false);
    for (position, argument) in arguments.iter().enumerate() {
        match argument.ty().kind() {
            TypeKind::Dynamic => return Ok(Type::DYNAMIC),
            TypeKind::Object(_) | TypeKind::Map(_) if argument.is_null() => {}
            TypeKind::Object(object) => {
                attributes.extend(object.iter().map(|(name, ty)| (name, ty.clone())))
            }
            TypeKind::Map(_) if !argument.is_known() => is_open = true,
            TypeKind::Map(element) => {
                attributes.extend(argument.keys().iter().map(|key| (&**key, element.clone())))
            }
            _ => return Err(not_mapping(position, argument.ty())),
        }
    }
    Ok(match arguments {
        [first, rest @ ..] if rest.iter().all(|other| other.ty() == first.ty()) => {
            first.ty().clone()
        }
        _ if is_open => Type::DYNAMIC,
        _ => Type::object(attributes),
    })
}

fn merge(call: &Call<'_>) -> Outcome {
    let present = || call.arguments.iter().enumerate().filter(|(_, argument)| !argument.is_null());
    let marks: Marks = present().map(|(_, argument)| argument.marks()).collect();
    if present().any(|(_, argument)| !argument.is_known()) {
        return call.unknown();
    }
    if let Some((position, other)) = present().find(|(_, argument)| !argument.ty().is_mapping()) {
        return Err(not_mapping(position, other.ty()));
    }
    let entries = present()
        .flat_map(|(_, argument)| argument.entries())
        .map(|(key, value)| (key.clone(), value.clone()));
    Ok(mapping(call, entries).marked(marks))
}

fn transpose(call: &Call<'_>) -> Outcome {
    if !call.is_wholly_known() {
        return call.unknown();
    }
    let copies =
        call[0].entries().map(|(key, list)| key.len().saturating_mul(list.elements().len()));
    within_limit(Some(copies.fold(0, usize::saturating_add)), Value::MAX_STRING_BYTES)?;
    let mut swapped: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (key, list) in call[0].entries() {
        let names: Option<Vec<_>> = list.elements().iter().map(Value::as_str).collect();
        let names = names
            .filter(|_| !list.is_null())
            .ok_or_else(|| failed("The map contains a null value.").at(0))?;
        names.into_iter().for_each(|name| swapped.entry(name).or_default().push(key));
    }
    Ok(mapping(
        call,
        swapped.into_iter().map(|(name, keys)| (name.into(), super::string_list(keys))),
    ))
}

/// The keys, if there are as many as `count` and none is null.
fn zip_keys(keys: &Value, count: usize) -> Outcome<Vec<Arc<str>>> {
    let names: Option<Vec<_>> =
        keys.elements().iter().map(|key| key.as_str().map(Arc::from)).collect();
    let names = names.ok_or_else(|| failed("A key is null.").at(0))?;
    if names.len() == count {
        Ok(names)
    } else {
        Err(failed("There must be as many keys as values.").at(1))
    }
}

fn zip_type(arguments: &[Value]) -> Outcome<Type> {
    match arguments[1].ty().kind() {
        TypeKind::List(element) => Ok(Type::map(element.clone())),
        TypeKind::Tuple(_) if !arguments[0].is_wholly_known() => Ok(Type::DYNAMIC),
        TypeKind::Tuple(types) => Ok(Type::object(
            zip_keys(&arguments[0], types.len())?.into_iter().zip(types.iter().cloned()),
        )),
        _ => Err(wrong_type(1, "a list or a tuple", arguments[1].ty())),
    }
}

fn zip(call: &Call<'_>) -> Outcome {
    if !call[0].is_wholly_known() {
        return Ok(call.unknown()?.marked(call[0].marks() | call[1].marks()));
    }
    let entries = zip_keys(&call[0], call[1].elements().len())?
        .into_iter()
        .zip(call[1].elements().iter().cloned());
    Ok(mapping(call, entries).marked(call[0].deep_marks() | call[1].marks()))
}
