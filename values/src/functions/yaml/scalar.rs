//! What a YAML scalar stands for.

use libyaml_safer::ScalarStyle;
use num_bigint::BigInt;

use super::{TAG_PREFIX, refuse};
use crate::functions::encoding::from_base64;
use crate::functions::{Outcome, time};
use crate::number::{Number, NumberError};
use crate::value::Value;

/// Terraform goes by a scalar's look first, and by its tag only where that says nothing.
pub(super) fn scalar(text: &str, tag: Option<&str>, style: ScalarStyle) -> Outcome {
    let tag = tag.map(|tag| tag.strip_prefix(TAG_PREFIX).unwrap_or("?"));
    let misfit = || refuse("a value does not fit its tag");
    let is_quoted = matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted);
    let may_be_special = text.chars().next().is_none_or(|c| "+-.~0123456789yYnNtTfFoO".contains(c));
    match tag {
        Some("str") => return Ok(text.into()),
        Some("binary") => return from_base64(text).map(|_| text.into()).map_err(|_| misfit()),
        None | Some("bool" | "int" | "float" | "null" | "timestamp") => {}
        Some(_) => return Err(refuse("it has an unsupported tag")),
    }
    if is_quoted && may_be_special {
        return Ok(text.into());
    } else if let Some(value) = keyword(text) {
        return Ok(value);
    }
    let timestamp = || time::yaml_timestamp(text).map(Value::from);
    match tag {
        _ if looks_like_number(text) => number(text)?.ok_or_else(misfit),
        None if matches!(text, ".nan" | ".NaN" | ".NAN") => Err(refuse("it holds NaN")),
        None => Ok(timestamp().unwrap_or_else(|| text.into())),
        Some("int" | "float") => number(&text.replace('_', ""))?.ok_or_else(misfit),
        Some("timestamp") => timestamp().ok_or_else(misfit),
        Some("null") => Ok(Value::NULL),
        Some(_) => Err(misfit()),
    }
}

fn keyword(text: &str) -> Option<Value> {
    Some(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::NULL,
        "y" | "Y" | "yes" | "Yes" | "YES" | "true" | "True" | "TRUE" | "on" | "On" | "ON" => {
            true.into()
        }
        "n" | "N" | "no" | "No" | "NO" | "false" | "False" | "FALSE" | "off" | "Off" | "OFF" => {
            false.into()
        }
        _ if matches!(unsigned(text), ".inf" | ".Inf" | ".INF") => {
            Number::infinity(text.starts_with('-')).into()
        }
        _ => return None,
    })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

/// The digits and their radix, after a prefix such as `0x`.
fn prefixed(text: &str) -> Option<(&str, u32)> {
    let radixes = [("0x", 16), ("0o", 8), ("0b", 2)];
    radixes.into_iter().find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)))
}

fn looks_like_number(text: &str) -> bool {
    match prefixed(text) {
        Some((digits, radix)) => {
            radix > 2 && !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix))
        }
        None => !unsigned(text).starts_with(char::is_alphabetic) && text.parse::<f64>().is_ok(),
    }
}

fn number(text: &str) -> Outcome<Option<Value>> {
    let number = match (text.parse::<Number>(), prefixed(unsigned(text))) {
        (Ok(number), _) => Some(number),
        (Err(error @ NumberError::OutOfRange), _) => return Err(error.into()),
        (_, Some((digits, radix))) => {
            let sign = if text.starts_with('-') { -1 } else { 1 };
            let magnitude = u64::from_str_radix(digits, radix).ok();
            magnitude
                .map(|magnitude| Number::from_integer(BigInt::from(magnitude) * sign))
                .transpose()?
        }
        _ => None,
    };
    Ok(number.map(Value::from))
}
