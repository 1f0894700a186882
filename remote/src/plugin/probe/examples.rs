//! Strings that should pass a check, and changes to them that should not.

use regex_syntax::hir::{Class, Hir, HirKind};
use tfhint_providers::{Check, Format};
use tfhint_values::functions::translated_pattern;

use super::sample::ARN;

const LONGEST_EXAMPLE: usize = 4096;

pub(super) fn passing(check: &Check) -> Vec<String> {
    match check {
        Check::OneOf { values, .. } => {
            values.iter().find(|value| !value.is_empty()).into_iter().cloned().collect()
        }
        Check::Format(format) => of_format(*format).iter().map(|&text| text.into()).collect(),
        Check::Pattern(pattern) => {
            let hir = translated_pattern(pattern).and_then(|text| regex_syntax::parse(&text).ok());
            // Both a short and a longer one, since a limit on the length may go with it.
            let each = |hir| [1, 8].map(|repeats| matching(hir, repeats));
            hir.iter().flat_map(each).flatten().collect()
        }
        _ => Vec::new(),
    }
}

fn of_format(format: Format) -> &'static [&'static str] {
    match format {
        Format::Arn => &[ARN, "arn:aws:kms:us-east-1:123456789012:key/abcde"],
        Format::Boolean => &["true"],
        Format::Cidr | Format::Network => &["10.0.0.0/24", "2001:db8::/64"],
        Format::DailyWindow => &["03:00-04:00"],
        Format::Duration => &["5m"],
        Format::IpAddress => &["10.0.0.1", "2001:db8::1"],
        Format::Json => &[r#"{"a":"b"}"#],
        Format::Number => &["1", "65000"],
        Format::Timestamp => &["2030-01-02T15:04:05Z"],
        Format::Url => &["https://example.com/a"],
        Format::Uuid => &["12345678-1234-4234-8234-123456789012"],
        Format::WeeklyWindow => &["mon:03:00-mon:04:00"],
    }
}

/// A string that a pattern matches, with each repeated part there `repeats` times if it may be.
fn matching(hir: &Hir, repeats: u32) -> Option<String> {
    let text = match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8(literal.0.to_vec()).ok()?,
        HirKind::Class(Class::Unicode(class)) => {
            let has =
                |c: &char| class.iter().any(|range| (range.start()..=range.end()).contains(c));
            ['a', 'A', '1'].into_iter().chain(' '..='~').find(has)?.into()
        }
        HirKind::Class(Class::Bytes(_)) => return None,
        HirKind::Repetition(repetition) => {
            let count = repeats.min(repetition.max.unwrap_or(u32::MAX)).max(repetition.min);
            matching(&repetition.sub, 1)?.repeat((count as usize).min(LONGEST_EXAMPLE))
        }
        HirKind::Capture(capture) => matching(&capture.sub, repeats)?,
        HirKind::Concat(parts) => {
            parts.iter().map(|part| matching(part, repeats)).collect::<Option<_>>()?
        }
        HirKind::Alternation(choices) => {
            let texts = choices.iter().filter_map(|choice| matching(choice, repeats));
            texts.max_by_key(|text| !text.is_empty())?
        }
    };
    (text.len() <= LONGEST_EXAMPLE).then_some(text)
}

/// `text` cut to `length` characters, or with its last letter or digit repeated up to it.
pub(super) fn resized(text: &str, length: usize) -> String {
    let (at, last) = text.char_indices().rfind(|(_, c)| c.is_alphanumeric()).unwrap_or((0, 'a'));
    let padding = last.to_string().repeat(length.saturating_sub(text.chars().count()));
    [&text[..at], &padding, &text[at..]].concat().chars().take(length).collect()
}

/// A listed value in a case that is not listed.
pub(super) fn in_other_case(values: &[String]) -> Option<String> {
    let swapped = |c: char| {
        if c.is_ascii_lowercase() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() }
    };
    let whole = values.iter().map(|value| value.chars().map(swapped).collect());
    let in_part = values.iter().map(|value| {
        value.chars().enumerate().map(|(at, c)| if at % 2 == 1 { swapped(c) } else { c }).collect()
    });
    whole.chain(in_part).find(|changed: &String| !values.contains(changed))
}
