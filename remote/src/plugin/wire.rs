//! Values as a plugin takes them: MessagePack, shaped by the schema's type.

use std::io;

use rmp::encode;
use tfhint_values::{Marks, Type, TypeKind, Value, ValueKind};

/// An extension value of type 0.
pub(super) const UNKNOWN: [u8; 3] = [0xd4, 0, 0];

/// Sensitive values go as unknown, so that no message of the provider can quote them. So does
/// whatever does not fit its type: a provider objects to nothing unknown.
pub(super) fn encode(value: &Value, ty: &Type, output: &mut Vec<u8>) -> io::Result<()> {
    let length = |count: usize| u32::try_from(count).map_err(io::Error::other);
    let is_withheld = value.marks().has(Marks::SECRET) && !value.is_null();
    match (ty.kind(), if is_withheld { ValueKind::Unknown } else { value.kind() }) {
        (TypeKind::Dynamic, _) if !value.ty().is_dynamic() => {
            encode::write_array_len(output, 2)?;
            encode::write_bin(output, &serde_json::to_vec(value.ty())?)?;
            encode(value, value.ty(), output)?;
        }
        (_, ValueKind::Null) => encode::write_nil(output)?,
        (TypeKind::Bool, ValueKind::Bool(flag)) => encode::write_bool(output, flag)?,
        (TypeKind::String, ValueKind::String(text)) => encode::write_str(output, text)?,
        (TypeKind::Number, ValueKind::Number(number)) => match number.to_i64() {
            Some(integer) => _ = encode::write_sint(output, integer)?,
            None if number.is_infinite() => encode::write_f64(output, number.to_f64())?,
            None => encode::write_str(output, &number.to_string())?,
        },
        (TypeKind::List(element) | TypeKind::Set(element), ValueKind::Sequence(items)) => {
            encode::write_array_len(output, length(items.len())?)?;
            items.iter().try_for_each(|item| encode(item, element, output))?;
        }
        (TypeKind::Tuple(types), ValueKind::Sequence(items)) if types.len() == items.len() => {
            encode::write_array_len(output, length(items.len())?)?;
            items.iter().zip(types).try_for_each(|(item, ty)| encode(item, ty, output))?;
        }
        (TypeKind::Map(element), ValueKind::Mapping(keys, _)) => {
            encode::write_map_len(output, length(keys.len())?)?;
            for (key, item) in value.entries() {
                encode::write_str(output, key)?;
                encode(item, element, output)?;
            }
        }
        (TypeKind::Object(object), ValueKind::Mapping(..)) => {
            encode::write_map_len(output, length(object.names().len())?)?;
            for (name, ty) in object.iter() {
                encode::write_str(output, name)?;
                encode(value.get(name).unwrap_or(&Value::NULL), ty, output)?;
            }
        }
        _ => output.extend(UNKNOWN),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(value: Value, ty: Type) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(&value, &ty, &mut bytes).unwrap();
        bytes
    }

    #[test]
    fn an_object_has_every_attribute_of_its_type() {
        let ty = Type::object([("a", Type::list(Type::NUMBER)), ("b", Type::BOOL)]);
        let numbers = Value::list(Type::NUMBER, [7_usize.into(), Value::unknown(Type::NUMBER)]);
        assert_eq!(
            encoded(Value::object([("a", numbers)]), ty),
            b"\x82\xa1a\x92\x07\xd4\0\0\xa1b\xc0"
        );
    }

    #[test]
    fn a_value_of_any_type_brings_its_type() {
        assert_eq!(encoded(true.into(), Type::DYNAMIC), b"\x92\xc4\x06\"bool\"\xc3");
        assert_eq!(encoded(Value::NULL, Type::DYNAMIC), b"\xc0");
        assert_eq!(encoded(Value::DYNAMIC, Type::DYNAMIC), UNKNOWN);
    }

    #[test]
    fn secrets_and_misfits_are_unknown() {
        assert_eq!(encoded(Value::from("secret").marked(Marks::SENSITIVE), Type::STRING), UNKNOWN);
        assert_eq!(encoded("text".into(), Type::BOOL), UNKNOWN);
    }
}
