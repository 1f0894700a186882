//! Whether one type converts to another.

use super::Converted;
use super::error::{ConversionError, PathStep};
use super::unify::unify;
use crate::text::counted;
use crate::types::{ObjectType, Type, TypeKind};

pub(super) fn check(source: &Type, target: &Type) -> Converted<()> {
    use TypeKind::{Bool, Dynamic, List, Map, Number, Object, Set, String, Tuple};
    match (source.kind(), target.kind()) {
        (Dynamic, _) | (_, Dynamic) | (Number | Bool, String) | (String, Number | Bool) => Ok(()),
        _ if source == target => Ok(()),
        (List(from) | Set(from), List(to) | Set(to)) | (Map(from), Map(to)) => check(from, to)
            .map_err(|error| {
                ConversionError::new(format!(
                    "in each element of the {}, {error}",
                    source.keyword()
                ))
            }),
        (Tuple(_), List(element) | Set(element)) | (Object(_), Map(element)) => {
            let element = element_target(source, target, element)?;
            check_parts(source, |_| &element)
        }
        (Tuple(from), Tuple(to)) if from.len() == to.len() => {
            check_parts(source, |index| &to[index])
        }
        (Tuple(from), Tuple(to)) => Err(ConversionError::new(format!(
            "a tuple of {} is required, not one of {}",
            counted(to.len(), "element"),
            from.len()
        ))),
        (Object(from), Object(to)) => check_attributes(from, to),
        (Map(element), Object(to)) => {
            let mut required = to.iter().filter(|(name, _)| !to.is_optional(name));
            required.try_for_each(|(name, ty)| {
                check(element, ty).map_err(|e| e.within(PathStep::Key(name.into())))
            })
        }
        _ => Err(ConversionError::mismatch(source, target)),
    }
}

fn check_parts<'t>(source: &Type, target: impl Fn(usize) -> &'t Type) -> Converted<()> {
    source.parts().iter().enumerate().try_for_each(|(index, part)| {
        check(part, target(index)).map_err(|error| {
            let name = source.as_object().and_then(|object| object.names.get(index));
            error.within(name.cloned().map_or(PathStep::Index(index), PathStep::Key))
        })
    })
}

fn check_attributes(from: &ObjectType, to: &ObjectType) -> Converted<()> {
    let is_missing = |name: &&str| from.get(name).is_none() && !to.is_optional(name);
    let missing: Vec<_> = to.names().filter(is_missing).collect();
    if !missing.is_empty() {
        let extra: Vec<_> = from.names.iter().filter(|n| to.get(n).is_none()).cloned().collect();
        return Err(ConversionError::missing(&missing, &extra));
    }
    to.iter().try_for_each(|(name, ty)| {
        let checked = from.get(name).map_or(Ok(()), |given| check(given, ty));
        checked.map_err(|error| error.within(PathStep::Key(name.into())))
    })
}

/// The type that the parts of `source` take in `collection`: for `any`, the one they have in common.
pub(super) fn element_target(source: &Type, collection: &Type, element: &Type) -> Converted<Type> {
    if !element.is_dynamic() || source.element().is_some() || source.parts().is_empty() {
        return Ok(element.clone());
    }
    let is_usable = |common: &Type| {
        !common.is_dynamic() || source.is_object() || source.parts().iter().all(Type::is_dynamic)
    };
    let common = unify(source.parts()).filter(is_usable);
    common.ok_or_else(|| ConversionError::mixed(collection))
}
