//! `csvdecode`.

use super::signature::{Function, function, string};
use super::{Call, Outcome, bounded, failed, within_limit};
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    vec![function(
        "csvdecode",
        "Reads CSV with a header line as a list of objects.",
        [string("text")],
        Type::DYNAMIC,
        decode,
    )]
}

fn decode(call: &Call<'_>) -> Outcome {
    within_limit(Some(call.text(0).matches([',', '\n']).count()), Value::MAX_WEIGHT)?;
    let text = call.text(0).replace("\r\n", "\n");
    let mut records = records(text.strip_suffix('\r').unwrap_or(&text))?.into_iter();
    let header = records.next().ok_or_else(|| failed("There is no header line.").at(0))?;
    let row_type = Type::object(header.iter().map(|name| (&**name, Type::STRING)));
    if row_type.parts().len() < header.len() {
        return Err(failed("Two columns have the same name.").at(0));
    }
    let row = |(index, fields): (usize, Vec<String>)| match fields.len() == header.len() {
        true => Ok(Value::object(
            header.iter().map(|name| &**name).zip(fields.into_iter().map(Value::from)),
        )),
        false => Err(failed(format!(
            "Row {} has {} fields, but the header has {}.",
            index + 1,
            fields.len(),
            header.len()
        ))
        .at(0)),
    };
    Ok(Value::list(row_type, bounded(records.enumerate().map(row))?))
}

/// Splits CSV into records. CSV crates accept a stray quote, which Go's reader refuses.
fn records(mut text: &str) -> Outcome<Vec<Vec<String>>> {
    let mut records = Vec::new();
    loop {
        text = text.trim_start_matches('\n');
        if text.is_empty() {
            return Ok(records);
        }
        let mut fields = Vec::new();
        loop {
            let (value, rest) = field(text).ok_or_else(|| {
                failed(format!("Record {} has a quote out of place.", records.len() + 1)).at(0)
            })?;
            fields.push(value);
            text = rest.strip_prefix(',').unwrap_or(rest);
            if !rest.starts_with(',') {
                break;
            }
        }
        records.push(fields);
    }
}

fn field(text: &str) -> Option<(String, &str)> {
    let Some(mut rest) = text.strip_prefix('"') else {
        let (value, rest) = text.split_at(text.find([',', '\n']).unwrap_or(text.len()));
        return (!value.contains('"')).then(|| (value.to_owned(), rest));
    };
    let mut value = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        value.push_str(part);
        let Some(more) = after.strip_prefix('"') else {
            return (after.is_empty() || after.starts_with([',', '\n'])).then_some((value, after));
        };
        value.push('"');
        rest = more;
    }
}
