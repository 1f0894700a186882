use regex::Regex;
use tfhint_config::Declaration;
use tfhint_syntax::Expr;

use crate::context::Context;
use crate::options::reader::Reader;
use crate::options::value::{OptionValue, Pattern, RuleOptions};

const KEYWORDS: [&str; 8] =
    ["check", "data", "ephemeral", "locals", "module", "output", "resource", "variable"];
/// The option that holds for the block types that have none of their own.
const GENERAL: &str = "format";
const BUILT_IN: [(&str, &str); 3] = [
    ("snake_case", "^[a-z][a-z0-9]*(_[a-z0-9]+)*$"),
    ("mixed_snake_case", "^[a-zA-Z][a-zA-Z0-9]*(_[a-zA-Z0-9]+)*$"),
    ("none", ""),
];

/// A name that does not have the format that the settings ask for.
pub(crate) fn check<'a>(declaration: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    let keyword = declaration.keyword();
    let Some(name) = declaration.name().filter(|_| KEYWORDS.contains(&keyword)) else { return };
    let expected = match cx.option(name.file(), keyword).or_else(|| cx.option(name.file(), GENERAL))
    {
        Some(OptionValue::Pattern(pattern)) if !pattern.regex.is_match(name.text()) => {
            pattern.description.clone()
        }
        None if !is_snake_case(name.text()) => BUILT_IN[0].0.to_owned(),
        _ => return,
    };
    let advice = match keyword {
        "resource" | "module" => {
            "If it has already been applied, add a `moved` block when you rename it."
        }
        "variable" | "output" => "If you rename it, update the module's callers too.",
        _ => "Rename it, and update the references to it.",
    };
    cx.report(name, format!("The name `{}` does not have the format {expected}", name.text()))
        .detail(advice);
}

fn is_snake_case(name: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
    };
    name.starts_with(|first: char| first.is_ascii_lowercase()) && name.split('_').all(is_word)
}

type Formats<'a> = Vec<(&'a str, Pattern)>;

pub(crate) fn read_options(reader: &mut Reader<'_, '_>, options: &mut RuleOptions) {
    let built_in = BUILT_IN.iter().filter_map(|&(name, regex)| {
        Some((name, Pattern { regex: Regex::new(regex).ok()?, description: name.into() }))
    });
    let formats: Formats<'_> = custom_formats(reader).into_iter().chain(built_in).collect();
    options.extend(format(reader, &formats).map(|format| (GENERAL, format)));
    for keyword in KEYWORDS {
        for block in reader.blocks(keyword, 0) {
            options.extend(
                reader
                    .inside(block, |inner| format(inner, &formats))
                    .map(|format| (keyword, format)),
            );
        }
    }
}

/// `custom` wins over `format`.
fn format(reader: &mut Reader<'_, '_>, formats: &Formats<'_>) -> Option<OptionValue> {
    let named = reader.text("format").and_then(|(name, at)| {
        let found = formats.iter().find(|(known, _)| *known == name);
        if found.is_none() {
            reader.not_among(
                name,
                at,
                "format",
                &formats.iter().map(|(known, _)| *known).collect::<Vec<_>>(),
            );
        }
        found.map(|(_, pattern)| pattern.clone())
    });
    let custom = reader.value("custom").filter(|written| written.as_string() != Some(""));
    custom
        .and_then(|written| pattern(reader, written, None))
        .or(named)
        .map(|pattern| OptionValue::Pattern(pattern.into()))
}

fn custom_formats<'a>(reader: &mut Reader<'a, '_>) -> Formats<'a> {
    let Some(written) = reader.value("custom_formats") else { return Vec::new() };
    let property = |format: Expr<'a>, name| {
        Some(format.as_object()?.find(|item| item.key_text() == Some(name))?.value())
    };
    let entries = written.as_object().and_then(|items| {
        let entry = |name, format| {
            Some((name?, property(format, "regex")?, property(format, "description")))
        };
        items.map(|item| entry(item.key_text(), item.value())).collect::<Option<Vec<_>>>()
    });
    if entries.is_none() {
        reader
            .mistake(written, "`custom_formats` must be a map of formats")
            .detail("Write `{ NAME = { regex = \"…\", description = \"…\" } }`.");
    }
    let read = |(name, regex, description): (_, _, Option<Expr<'a>>)| {
        Some((name, pattern(reader, regex, description.and_then(Expr::as_string))?))
    };
    entries.into_iter().flatten().filter_map(read).collect()
}

fn pattern<'a>(
    reader: &mut Reader<'a, '_>,
    written: Expr<'a>,
    description: Option<&str>,
) -> Option<Pattern> {
    let (text, at) = reader.string(written)?;
    let report = |error: regex::Error| {
        let reason = error
            .to_string()
            .lines()
            .last()
            .unwrap_or_default()
            .trim_start_matches("error: ")
            .to_owned();
        reader
            .mistake(at, "This pattern is not a valid regular expression")
            .detail(format!("It cannot be compiled: {reason}."));
    };
    let description =
        description.map_or_else(|| format!("`{text}`"), |words| format!("\"{words}\""));
    Some(Pattern { regex: Regex::new(text).map_err(report).ok()?, description })
}
