//! `jsonencode` and `jsondecode`.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::signature::{Function, Returns, any, function, string};
use super::{Call, Outcome, bounded, failed, within_limit};
use crate::number::Number;
use crate::types::Type;
use crate::value::refinement::Refinement;
use crate::value::{Value, ValueKind};

pub(super) fn all() -> Vec<Function> {
    vec![
        function(
            "jsonencode",
            "Writes a value as JSON.",
            [any("value").lenient()],
            Type::STRING,
            json_encode,
        ),
        function(
            "jsondecode",
            "Reads JSON.",
            [string("text")],
            Returns::Computed(decoded_type),
            json_decode,
        )
        .or_null(),
    ]
}

fn json_encode(call: &Call<'_>) -> Outcome {
    if call.is_wholly_known() {
        return encode(&call[0]).map(Value::from);
    }
    let first = match call[0].ty() {
        _ if !call[0].is_not_null() => "",
        ty if ty.is_mapping() => "{",
        ty if ty.is_sequence() => "[",
        ty if *ty == Type::STRING => "\"",
        _ => "",
    };
    Ok(call.unknown()?.refined(Refinement::starting_with(first)))
}

pub(super) fn encode(value: &Value) -> Outcome<String> {
    let mut out = String::new();
    write_value(value, &mut out).map(|()| out)
}

fn write_value(value: &Value, out: &mut String) -> Outcome<()> {
    match value.kind() {
        ValueKind::Null | ValueKind::Unknown => out.push_str("null"),
        ValueKind::Bool(value) => _ = write!(out, "{value}"),
        ValueKind::Number(number) if number.is_infinite() => {
            return Err(failed("JSON has no infinity."));
        }
        ValueKind::Number(number) => _ = write!(out, "{number}"),
        ValueKind::String(text) => write_string(text, out),
        ValueKind::Sequence(elements) | ValueKind::Mapping(_, elements) => {
            let (open, close) = if value.ty().is_mapping() { ('{', '}') } else { ('[', ']') };
            out.push(open);
            for (index, element) in elements.iter().enumerate() {
                out.extend((index > 0).then_some(','));
                if let Some(key) = value.keys().get(index) {
                    write_string(key, out);
                    out.push(':');
                }
                write_value(element, out)?;
            }
            out.push(close);
        }
    }
    Ok(())
}

/// As Terraform does, this also escapes what is special in HTML and JavaScript.
fn write_string(text: &str, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            '\u{8}' => out.push_str("\\b"),
            '\u{c}' => out.push_str("\\f"),
            '\0'..' ' | '<' | '>' | '&' | '\u{2028}' | '\u{2029}' => {
                _ = write!(out, "\\u{:04x}", u32::from(character))
            }
            _ => out.push(character),
        }
    }
    out.push('"');
}

/// The first character of unknown text can already tell the type.
fn decoded_type(arguments: &[Value]) -> Outcome<Type> {
    let prefix =
        if arguments[0].is_known() { String::new() } else { arguments[0].refinement().prefix };
    Ok(match prefix.trim_start().chars().next() {
        None | Some('{' | '[' | 'n') => Type::DYNAMIC,
        Some('"') => Type::STRING,
        Some('t' | 'f') => Type::BOOL,
        Some('-' | '.' | '0'..='9') => Type::NUMBER,
        Some(_) => {
            return Err(failed("The text starts with a character that cannot start JSON.").at(0));
        }
    })
}

fn json_decode(call: &Call<'_>) -> Outcome {
    let text = call.text(0);
    // The elements of an array are listed before any is weighed.
    within_limit(Some(text.matches(',').count()), 4 * Value::MAX_WEIGHT)?;
    let whole = serde_json::from_str(text).or_else(|error| {
        // Terraform stops reading at a closing bracket too many.
        let first = <&RawValue>::deserialize(&mut serde_json::Deserializer::from_str(text)).ok();
        let rest = |raw: &RawValue| text.trim_start().strip_prefix(raw.get()).unwrap_or_default();
        first.filter(|raw| rest(raw).trim_start().starts_with([']', '}'])).ok_or(error)
    });
    decode(whole.map_err(malformed)?, 0, &mut 0)
}

fn malformed(error: serde_json::Error) -> crate::error::Error {
    failed(format!("This is not JSON, at line {}, column {}.", error.line(), error.column())).at(0)
}

/// Each level is read as raw text, so that numbers keep all their digits. `scanned` counts the
/// bytes that this takes.
fn decode(raw: &RawValue, depth: usize, scanned: &mut usize) -> Outcome {
    let raw = raw.get();
    within_limit(Some(depth), Value::MAX_DEPTH)?;
    *scanned = within_limit(Some(*scanned + raw.len()), 4 * Value::MAX_STRING_BYTES)?;
    let mut inner = |raw| decode(raw, depth + 1, scanned);
    Ok(match raw.as_bytes().first() {
        Some(b'{') => {
            let members = serde_json::Deserializer::from_str(raw)
                .deserialize_map(Members)
                .map_err(malformed)?;
            let values = bounded(members.iter().map(|(_, raw)| inner(raw)))?;
            let mut entries = BTreeMap::new();
            for ((key, _), value) in members.iter().zip(values) {
                let ty = value.ty().clone();
                if entries.insert(unquoted(key.get())?, value).is_some_and(|old| *old.ty() != ty) {
                    return Err(failed("A key is repeated, with a value of another type.").at(0));
                }
            }
            Value::object(entries)
        }
        Some(b'[') => {
            let elements: Vec<&RawValue> = serde_json::from_str(raw).map_err(malformed)?;
            Value::tuple(bounded(elements.into_iter().map(inner))?)
        }
        Some(b'"') => unquoted(raw)?.into(),
        Some(b'n') => Value::NULL,
        Some(b't' | b'f') => (raw == "true").into(),
        _ => raw.parse::<Number>()?.into(),
    })
}

fn unquoted(raw: &str) -> Outcome<String> {
    serde_json::Deserializer::from_str(raw).deserialize_bytes(Text).map_err(malformed)
}

/// Reads the members of an object, with any repeats.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(&'de RawValue, &'de RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// Reads a string, with a replacement character for half a surrogate pair.
struct Text;

impl Visitor<'_> for Text {
    type Value = String;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<String, E> {
        // Half a surrogate pair arrives as three invalid bytes, and is recognized by the first.
        let mark = |invalid: &[u8]| if invalid.starts_with(&[0xED]) { "\u{fffd}" } else { "" };
        Ok(bytes.utf8_chunks().flat_map(|chunk| [chunk.valid(), mark(chunk.invalid())]).collect())
    }
}
