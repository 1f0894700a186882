//! Reads what a message claims. A claim is only a lead, until probes confirm it.

use tfhint_providers::{Check, Format};
use tfhint_values::functions::translated_pattern;

use super::complaint::{NAME, VALUE};

#[derive(Clone, PartialEq)]
pub(super) struct Lead {
    pub(super) check: Check,
    /// Whether a library printed it from the validator's own data. Otherwise a person wrote it, or
    /// it is a list without quotes, whose values may hold spaces.
    pub(super) is_exact: bool,
}

/// A list of more words than this, all like `US_EAST`, is taken to have no value with a space.
const MANY_CODES: usize = 50;

/// Each format, with the phrases that name it. The first that fits is taken.
const FORMATS: [(Format, &[&str]); 12] = [
    (Format::WeeklyWindow, &["ddd:hh24:mi-ddd:hh24:mi"]),
    (Format::DailyWindow, &["hh24:mi-hh24:mi"]),
    (Format::Arn, &["valid arn", "as an arn"]),
    (Format::Cidr, &["cidr"]),
    (
        Format::IpAddress,
        &["valid ip,", "valid ip address", "valid ipv4 address", "valid ipv6 address"],
    ),
    (Format::Json, &["json"]),
    (Format::Timestamp, &["rfc3339", "rfc 3339"]),
    (Format::Duration, &["invalid duration", "time duration"]),
    (Format::Boolean, &["as boolean", "parsebool"]),
    (Format::Number, &["parsefloat", "parseint", "-bit integer"]),
    (Format::Url, &["to have a host", "valid url"]),
    (Format::Uuid, &["valid uuid"]),
];

pub(super) fn for_text(message: &str) -> Option<Lead> {
    let exact = |check| Lead { check, is_exact: true };
    let written = |check| Lead { check, is_exact: false };
    let lead = (list(message))
        .or_else(|| pattern(message))
        .or_else(|| length(message).map(exact))
        .or_else(|| format(message).map(Check::Format).map(written))
        .or_else(|| digits(message).map(written))?;
    let is_spoiled = |text: &String| text.contains(NAME) || text.contains(VALUE);
    match &lead.check {
        Check::OneOf { values, .. } if values.is_empty() || values.iter().any(is_spoiled) => None,
        Check::Pattern(text) if is_spoiled(text) || translated_pattern(text).is_none() => None,
        _ => Some(lead),
    }
}

pub(super) fn for_number(message: &str) -> Option<Check> {
    if let Some(Lead { check: Check::OneOf { values, .. }, .. }) = list(message) {
        let numbers = values.iter().map(|value| value.parse().ok().filter(|n: &f64| n.is_finite()));
        return numbers
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty())
            .map(Check::Numbers);
    }
    let (min, max) = bounds(after(message, &[&format!("{NAME} to be "), "value must be "])?)?;
    Some(Check::Range { min, max })
}

/// Every number in a text. A hyphen between two numbers is no sign.
pub(super) fn numbers(text: &str) -> Vec<f64> {
    let runs = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != '-');
    let split = |run: &str| match run.trim_end_matches(['.', '-']).parse() {
        Ok(number) => vec![number],
        Err(_) => run.split('-').filter_map(|part| part.trim_matches('.').parse().ok()).collect(),
    };
    runs.flat_map(split).filter(|number: &f64| number.is_finite()).collect()
}

fn after<'m>(message: &'m str, phrases: &[&str]) -> Option<&'m str> {
    phrases.iter().find_map(|phrase| Some(message.split_once(phrase)?.1))
}

/// Up to where a message goes on to the value that it got.
fn claim(text: &str) -> &str {
    let end = [", got", " got:", "\n"].iter().filter_map(|end| text.find(end)).min();
    text[..end.unwrap_or(text.len())].trim()
}

fn bounds(text: &str) -> Option<(Option<f64>, Option<f64>)> {
    let starts = |phrase| text.starts_with(phrase);
    match numbers(claim(text))[..] {
        [min, max] if starts("in the range") || starts("between") => Some((Some(min), Some(max))),
        [min] if starts("at least") => Some((Some(min), None)),
        [max] if starts("at most") => Some((None, Some(max))),
        _ => None,
    }
}

fn length(message: &str) -> Option<Check> {
    if message.contains(" to be an empty string") {
        return Some(Check::Length { min: 0, max: Some(0) });
    }
    let phrases = [&format!("length of {NAME} to be "), "length must be ", "count must be "];
    let (min, max) = bounds(after(message, &phrases)?)?;
    Some(Check::Length { min: min.unwrap_or(0.0) as usize, max: max.map(|max| max as usize) })
}

fn list(message: &str) -> Option<Lead> {
    let phrases = ["be one of", "alid Values", "alid values are", "alid values:", "be either"];
    let text = after(message, &phrases)?.trim_start_matches([':', ' ']);
    let (values, is_exact) = match text.strip_prefix('[') {
        Some(inside) if inside.starts_with('"') => (quoted_list(inside)?, true),
        Some(inside) => {
            let inside = claim(inside).rsplit_once(']')?.0;
            let words: Vec<_> = inside.split_whitespace().map(String::from).collect();
            let is_code = |word: &String| {
                word.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
            };
            let is_exact = words.len() > MANY_CODES && words.iter().all(is_code);
            (words, is_exact)
        }
        None => {
            let words = claim(text).trim_end_matches(['.', ')']).split([',', ' ']);
            let words = words.filter(|word| !matches!(*word, "" | "or" | "and"));
            (words.map(|word| word.trim_matches(['"', '\'', '`']).to_owned()).collect(), false)
        }
    };
    Some(Lead { check: Check::OneOf { values, ignores_case: false }, is_exact })
}

/// The strings up to the closing bracket.
fn quoted_list(mut rest: &str) -> Option<Vec<String>> {
    let mut values = Vec::new();
    while !rest.starts_with(']') {
        let (value, after) = quoted(rest)?;
        // Early releases of the framework's validators quote twice.
        values.push(
            quoted(&value)
                .filter(|(_, more)| more.is_empty())
                .map_or(value.clone(), |inner| inner.0),
        );
        rest = after.trim_start_matches([' ', ',']);
    }
    Some(values)
}

/// The string in Go's quotes at the start of a text, and what follows it.
fn quoted(text: &str) -> Option<(String, &str)> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter();
    let value = strings.next()?.ok()?;
    Some((value, text.get(strings.byte_offset()..)?))
}

fn pattern(message: &str) -> Option<Lead> {
    let printed =
        after(message, &["to match regular expression ", "must match regular expression "]);
    if let Some(text) = printed.filter(|_| !message.contains("not match regular")) {
        let pattern = match claim(text).strip_prefix('\'') {
            Some(inside) => inside.strip_suffix('\'')?.to_owned(),
            None => quoted(text)?.0,
        };
        return Some(Lead { check: Check::Pattern(pattern), is_exact: true });
    }
    let pattern = match message.find("\"^") {
        Some(start) => quoted(&message[start..])?.0,
        None => {
            let text = claim(&message[message.find(" ^")?..]);
            text[..=text.rfind('$')?].to_owned()
        }
    };
    Some(Lead { check: Check::Pattern(pattern), is_exact: false })
}

fn format(message: &str) -> Option<Format> {
    let message = message.to_lowercase();
    let is_named = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));
    let format = FORMATS.iter().find(|(_, phrases)| is_named(phrases))?.0;
    // What else it offers may be anything. A duration's message lists its units in that way.
    (format == Format::Duration || !message.contains(" or ")).then_some(format)
}

fn digits(message: &str) -> Option<Check> {
    let count: u8 = after(message, &["exactly "])?.split_once(" digits")?.0.parse().ok()?;
    (!message.contains(" or ")).then(|| Check::Pattern(format!("^[0-9]{{{count}}}$")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_of(values: &[&str]) -> Check {
        Check::OneOf {
            values: values.iter().map(|&value| value.into()).collect(),
            ignores_case: false,
        }
    }

    #[test]
    fn reads_the_messages_of_both_libraries() {
        for (message, check) in [
            (r#"expected ¤ to be one of ["a b" "c]"], got §"#, one_of(&["a b", "c]"])),
            (r#"¤ value must be one of: ["\"a\"" "\"b\""], got: "§""#, one_of(&["a", "b"])),
            (r#""¤" must be one of "a", "b", or "c""#, one_of(&["a", "b", "c"])),
            (
                "expected length of ¤ to be in the range (1 - 9), got §",
                Check::Length { min: 1, max: Some(9) },
            ),
            ("¤ string length must be at least 3, got: 0", Check::Length { min: 3, max: None }),
            (
                r#"expected value of ¤ to match regular expression "^\\d$", got §"#,
                Check::Pattern(r"^\d$".into()),
            ),
            ("invalid value for ¤ (must match ^[a-z]+$)", Check::Pattern("^[a-z]+$".into())),
        ] {
            assert_eq!(for_text(message).map(|lead| lead.check), Some(check), "{message}");
        }
        assert_eq!(
            for_number("expected ¤ to be in the range (-1 - 5), got §"),
            Some(Check::Range { min: Some(-1.0), max: Some(5.0) })
        );
    }

    #[test]
    fn takes_no_lead_from_a_list_of_exclusions_or_an_open_choice() {
        assert!(for_text(r#"¤ value must be none of: ["a"], got: "§""#).is_none());
        assert!(for_text("¤ must be a valid ARN or a name").is_none());
    }
}
