//! `format` and `formatlist`.

use num_bigint::Sign;

use super::signature::{Function, any, function, string};
use super::{Call, Outcome, bounded, converted, failed, json, within_limit};
use crate::number::Number;
use crate::text::characters;
use crate::types::Type;
use crate::value::Value;
use crate::value::refinement::Refinement;

pub(super) fn all() -> Vec<Function> {
    let values = || any("values").lenient();
    vec![
        function(
            "format",
            "Fills values into a pattern with verbs such as %s and %d.",
            [string("pattern")],
            Type::STRING,
            format,
        )
        .and_more(values()),
        function(
            "formatlist",
            "Formats once for each element of the given lists.",
            [string("pattern")],
            Type::list(Type::STRING),
            format_list,
        )
        .and_more(values()),
    ]
}

fn format(call: &Call<'_>) -> Outcome {
    if call.is_wholly_known() {
        return render(call.text(0), &call.arguments[1..]).map(Value::from);
    }
    let start = call.text(0).split_once('%').map_or("", |(start, _)| start);
    Ok(call.unknown()?.refined(Refinement::starting_with(start)))
}

fn format_list(call: &Call<'_>) -> Outcome {
    let values = &call.arguments[1..];
    let is_list = |value: &Value| value.ty().is_sequence() && !value.is_null();
    let mut length = None;
    for (position, value) in values.iter().enumerate().filter(|(_, value)| is_list(value)) {
        match value.known_length() {
            Some(own) if *length.get_or_insert(own) != own => {
                return Err(failed("The lists differ in length.").at(position + 1));
            }
            _ => {}
        }
    }
    if values.iter().any(|value| {
        !value.is_known() && value.ty().is_dynamic()
            || is_list(value) && (!value.is_known() || value.known_length().is_none())
    }) {
        return call.unknown();
    }
    within_limit(length.unwrap_or(1).checked_mul(values.len()), 4 * Value::MAX_WEIGHT)?;
    let line = |index| {
        let row: Vec<_> = values
            .iter()
            .map(|value| {
                value.elements().get(index).filter(|_| is_list(value)).unwrap_or(value).clone()
            })
            .collect();
        if row.iter().all(Value::is_wholly_known) {
            render(call.text(0), &row).map(Value::from)
        } else {
            Ok(Value::unknown(Type::STRING).not_null())
        }
    };
    call.sequence(bounded((0..length.unwrap_or(1)).map(line))?)
}

#[derive(Default)]
struct Verb<'p> {
    flags: &'p str,
    width: Option<usize>,
    precision: Option<usize>,
    /// The position of the value to format, counted from 1.
    argument: Option<usize>,
    letter: char,
}

fn digits(text: &str) -> Outcome<(Option<usize>, &str)> {
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    Ok((
        (!digits.is_empty())
            .then(|| within_limit(digits.parse().ok(), Value::MAX_STRING_BYTES))
            .transpose()?,
        rest,
    ))
}

/// Reads what follows a `%`.
fn verb(text: &str) -> Outcome<(Verb<'_>, &str)> {
    let malformed = || {
        failed(
            "The format string has a `%` that does not start a verb such as `%s`. \
             For a percent sign, write `%%`.",
        )
        .at(0)
    };
    let (flags, rest) = text.split_at(text.find(|c| !"0#-+ ".contains(c)).unwrap_or(text.len()));
    let (width, mut rest) = digits(rest)?;
    let mut verb = Verb { flags, width, ..Verb::default() };
    if let Some(after) = rest.strip_prefix('.') {
        let (precision, after) = digits(after)?;
        (verb.precision, rest) = (precision.or(Some(0)), after);
    }
    if let Some(after) = rest.strip_prefix('[').filter(|after| !after.starts_with('0')) {
        let (argument, after) = digits(after)?;
        (verb.argument, rest) =
            (Some(argument.ok_or_else(malformed)?), after.strip_prefix(']').ok_or_else(malformed)?);
    }
    verb.letter = rest.chars().next().filter(char::is_ascii_alphabetic).ok_or_else(malformed)?;
    Ok((verb, &rest[1..]))
}

fn render(mut pattern: &str, values: &[Value]) -> Outcome<String> {
    let (mut out, mut next, mut highest) = (String::new(), 1, 0);
    while let Some((plain, rest)) = pattern.split_once('%') {
        out.push_str(plain);
        if let Some(rest) = rest.strip_prefix('%') {
            out.push('%');
            pattern = rest;
            continue;
        }
        let (verb, rest) = verb(rest)?;
        let position = verb.argument.unwrap_or(next);
        let value = values.get(position - 1).ok_or_else(|| {
            failed(format!(
                "The format string needs value {position}, but the call gives only {}.",
                values.len()
            ))
        })?;
        out.push_str(&verb.render(value, position)?);
        within_limit(Some(out.len()), Value::MAX_STRING_BYTES)?;
        (pattern, next, highest) = (rest, position + 1, highest.max(position));
    }
    if highest < values.len() {
        return Err(
            failed("The format string has no verb, such as `%s`, for this value.").at(highest + 1)
        );
    }
    Ok(out + pattern)
}

impl Verb<'_> {
    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn render(&self, value: &Value, position: usize) -> Outcome<String> {
        if value.is_null() && self.letter != 'v' {
            return Err(failed("Only `%v` can format null.").at(position));
        }
        let as_type = |ty| converted(value, &ty, position);
        let as_number = || {
            as_type(Type::NUMBER)?
                .as_number()
                .cloned()
                .ok_or_else(|| failed("A number is required.").at(position))
        };
        Ok(match self.letter {
            'v' => self.padded(&match (value.as_str(), value.as_number()) {
                (Some(text), _) if !self.has('#') => text.to_owned(),
                (_, Some(number)) if !self.has('#') => number.formatted('g', None),
                _ => json::encode(value)?,
            }),
            't' => as_type(Type::BOOL)?.to_string(),
            's' | 'q' => {
                let text = as_type(Type::STRING)?;
                let text = text.as_str().unwrap_or_default();
                let text: String = match self.precision.filter(|&limit| limit > 0) {
                    Some(limit) => characters(text).take(limit).collect(),
                    None => text.into(),
                };
                self.padded(&if self.letter == 'q' { json::encode(&text.into())? } else { text })
            }
            'b' | 'd' | 'o' | 'x' | 'X' => self.integer(&as_number()?).ok_or_else(|| {
                failed(format!("`%{}` takes a whole number.", self.letter)).at(position)
            })?,
            'e' | 'E' | 'f' | 'g' | 'G' => self.float(&as_number()?),
            other => return Err(failed(format!("There is no verb `%{other}`.")).at(0)),
        })
    }

    fn padded(&self, text: &str) -> String {
        let missing = self.width.map_or(0, |width| width.saturating_sub(characters(text).count()));
        let padding = if self.has('0') { "0" } else { " " }.repeat(missing);
        if self.has('-') { format!("{text}{padding}") } else { format!("{padding}{text}") }
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        [(is_negative, "-"), (self.has('+'), "+"), (self.has(' '), " ")]
            .into_iter()
            .find(|(applies, _)| *applies)
            .map_or("", |(_, sign)| sign)
    }

    fn padded_number(&self, front: &str, digits: &str, with_zeros: bool) -> String {
        let missing = self.width.unwrap_or(0).saturating_sub(front.len() + digits.len());
        match (with_zeros, self.has('-')) {
            (true, _) => format!("{front}{}{digits}", "0".repeat(missing)),
            (_, true) => format!("{front}{digits}{}", " ".repeat(missing)),
            _ => format!("{}{front}{digits}", " ".repeat(missing)),
        }
    }

    fn integer(&self, number: &Number) -> Option<String> {
        let integer = number.to_integer()?;
        let (radix, prefix) = match self.letter {
            'b' => (2, "0b"),
            'o' => (8, "0"),
            'd' => (10, ""),
            _ => (16, "0x"),
        };
        let digits = integer.magnitude().to_str_radix(radix);
        if self.precision == Some(0) && number.is_zero() {
            return Some(String::new());
        }
        let digits = format!(
            "{}{digits}",
            "0".repeat(self.precision.unwrap_or(0).saturating_sub(digits.len()))
        );
        let front = format!(
            "{}{}",
            self.sign(integer.sign() == Sign::Minus),
            if self.has('#') { prefix } else { "" }
        );
        let text = self.padded_number(
            &front,
            &digits,
            self.has('0') && !self.has('-') && self.precision.is_none(),
        );
        Some(if self.letter == 'X' { text.to_uppercase() } else { text })
    }

    fn float(&self, number: &Number) -> String {
        let style = self.letter.to_ascii_lowercase();
        let text = number.formatted(
            style,
            self.precision.map(|digits| digits as u32).or((style != 'g').then_some(6)),
        );
        let text = if self.letter.is_ascii_uppercase() { text.replace('e', "E") } else { text };
        let sign = if text.starts_with('+') && !self.has(' ') {
            "+"
        } else {
            self.sign(text.starts_with('-'))
        };
        self.padded_number(
            sign,
            text.trim_start_matches(['-', '+']),
            self.has('0') && !number.is_infinite(),
        )
    }
}
