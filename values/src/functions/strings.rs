//! Functions on strings.

use rustc_hash::FxHashSet;

use super::signature::{Function, function, number, parameter, string};
use super::{Call, Outcome, failed, string_list, within_limit};
use crate::text::characters;
use crate::types::Type;
use crate::value::Value;

pub(super) fn all() -> Vec<Function> {
    let unary =
        |name, description, body| function(name, description, [string("text")], Type::STRING, body);
    let binary = |name, description, second, body| {
        function(name, description, [string("text"), string(second)], Type::STRING, body)
    };
    let strings = || Type::list(Type::STRING);
    vec![
        unary("chomp", "Removes line ends from the end.", |call| {
            Ok(call.text(0).trim_end_matches(['\r', '\n']).into())
        }),
        unary("lower", "Converts to lower case.", |call| {
            Ok(call.text(0).chars().map(lower).collect::<String>().into())
        }),
        unary("upper", "Converts to upper case.", |call| {
            Ok(call.text(0).chars().map(upper).collect::<String>().into())
        }),
        unary("title", "Starts each word with a capital.", title),
        unary("strrev", "Reverses the characters.", reverse),
        unary("trimspace", "Removes white space from both ends.", |call| {
            Ok(call.text(0).trim().into())
        }),
        binary("trim", "Removes any of the given characters from both ends.", "characters", trim),
        binary("trimprefix", "Removes a prefix, if it is there.", "prefix", |call| {
            Ok(call.text(0).strip_prefix(call.text(1)).unwrap_or(call.text(0)).into())
        }),
        binary("trimsuffix", "Removes a suffix, if it is there.", "suffix", |call| {
            Ok(call.text(0).strip_suffix(call.text(1)).unwrap_or(call.text(0)).into())
        }),
        function(
            "startswith",
            "Whether the text starts with a prefix.",
            [string("text").or_unknown(), string("prefix")],
            Type::BOOL,
            starts_with,
        ),
        function(
            "endswith",
            "Whether the text ends with a suffix.",
            [string("text"), string("suffix")],
            Type::BOOL,
            |call| Ok(call.text(0).ends_with(call.text(1)).into()),
        ),
        function(
            "strcontains",
            "Whether the text contains a substring.",
            [string("text"), string("part")],
            Type::BOOL,
            |call| Ok(call.text(0).contains(call.text(1)).into()),
        )
        .or_null(),
        function(
            "indent",
            "Puts spaces before every line but the first.",
            [number("spaces"), string("text")],
            Type::STRING,
            indent,
        ),
        function(
            "substr",
            "The characters from an offset on; a length of -1 takes the rest.",
            [string("text"), number("offset"), number("length")],
            Type::STRING,
            substr,
        ),
        function(
            "split",
            "Cuts the text at each separator.",
            [string("separator"), string("text")],
            strings(),
            split,
        ),
        function(
            "join",
            "Joins strings with a separator.",
            [string("separator")],
            Type::STRING,
            join,
        )
        .and_more(parameter("lists", strings())),
    ]
}

/// One character for one, so `ß` stays as it is.
fn upper(character: char) -> char {
    let later = |distance| char::from_u32(u32::from(character) + distance);
    let mut mapped = character.to_uppercase();
    let single = match character {
        // Greek letters with an iota below.
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => later(8),
        'ᾳ' | 'ῃ' | 'ῳ' => later(9),
        _ => mapped.next().filter(|_| mapped.next().is_none()),
    };
    single.unwrap_or(character)
}

/// At the start of a word, digraphs have a form of their own, and Georgian has no capital.
fn initial(character: char) -> char {
    match character {
        'Ǆ'..='ǆ' => 'ǅ',
        'Ǉ'..='ǉ' => 'ǈ',
        'Ǌ'..='ǌ' => 'ǋ',
        'Ǳ'..='ǳ' => 'ǲ',
        'ა'..='ჿ' => character,
        _ => upper(character),
    }
}

fn lower(character: char) -> char {
    character.to_lowercase().next().unwrap_or(character)
}

fn title(call: &Call<'_>) -> Outcome {
    let is_in_word = |character: char| match character {
        _ if character.is_ascii() => character.is_ascii_alphanumeric() || character == '_',
        _ => !character.is_whitespace(),
    };
    let previous = std::iter::once(' ').chain(call.text(0).chars());
    let titled = previous
        .zip(call.text(0).chars())
        .map(|(before, character)| if is_in_word(before) { character } else { initial(character) });
    Ok(titled.collect::<String>().into())
}

fn reverse(call: &Call<'_>) -> Outcome {
    let backwards: String = characters(call.text(0)).flat_map(|one| one.chars().rev()).collect();
    Ok(backwards.chars().rev().collect::<String>().into())
}

fn trim(call: &Call<'_>) -> Outcome {
    let unwanted: FxHashSet<_> = call.text(1).chars().collect();
    Ok(call.text(0).trim_matches(|character| unwanted.contains(&character)).into())
}

fn starts_with(call: &Call<'_>) -> Outcome {
    let (start, wanted) = (call[0].refinement().prefix, call.text(1));
    let is_decided = call[0].is_known() || start.len() >= wanted.len();
    if is_decided { Ok(start.starts_with(wanted).into()) } else { call.unknown() }
}

fn indent(call: &Call<'_>) -> Outcome {
    let spaces = usize::try_from(call.whole(0)?)
        .map_err(|_| failed("The number of spaces cannot be negative.").at(0))?;
    within_limit(
        spaces.checked_mul(call.text(1).matches('\n').count().max(1)),
        Value::MAX_STRING_BYTES,
    )?;
    Ok(call.text(1).replace('\n', &format!("\n{}", " ".repeat(spaces))).into())
}

fn substr(call: &Call<'_>) -> Outcome {
    let (text, offset, length) = (call.text(0), call.whole(1)?, call.whole(2)?);
    let start =
        if offset < 0 { (characters(text).count() as i64).saturating_add(offset) } else { offset };
    // After a negative offset, a length of 0 also takes the rest.
    let length = usize::try_from(length)
        .ok()
        .filter(|&length| length > 0 || offset >= 0)
        .unwrap_or(usize::MAX);
    Ok(characters(text)
        .skip(usize::try_from(start).unwrap_or(0))
        .take(length)
        .collect::<String>()
        .into())
}

fn split(call: &Call<'_>) -> Outcome {
    let (separator, text) = (call.text(0), call.text(1));
    within_limit(Some(text.matches(separator).count()), Value::MAX_WEIGHT)?;
    Ok(if separator.is_empty() {
        string_list(text.split_inclusive(|_| true))
    } else {
        string_list(text.split(separator))
    })
}

fn join(call: &Call<'_>) -> Outcome {
    if call.arguments.len() < 2 {
        return Err(failed("`join` needs a list after the separator."));
    }
    if !call.is_wholly_known() {
        return call.unknown();
    }
    let mut items = Vec::new();
    for (position, list) in call.arguments.iter().enumerate().skip(1) {
        for element in list.elements() {
            items.push(element.as_str().ok_or_else(|| {
                failed("An element is null. Remove the nulls with `compact(…)`.").at(position)
            })?);
        }
    }
    within_limit(items.len().checked_mul(call.text(0).len()), Value::MAX_STRING_BYTES)?;
    Ok(items.join(call.text(0)).into())
}
