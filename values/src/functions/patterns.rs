//! Regular expressions, in the dialect of Go's RE2.

use std::cell::RefCell;
use std::rc::Rc;

use regex::{Captures, Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use super::re2::{Pattern, translate};
use super::signature::{Function, Returns, function, string};
use super::{Call, Outcome, bounded, failed, within_limit};
use crate::error::{Error, ErrorKind};
use crate::types::Type;
use crate::value::Value;

const CACHED_PATTERNS: usize = 256;
/// A compiled pattern larger than this is not kept beside others.
const SMALL_PATTERN_BYTES: usize = 1 << 18;
const MAX_PATTERN_LENGTH: usize = 1 << 15;

struct Compiled {
    regex: Regex,
    names: Vec<Option<String>>,
}

pub(super) fn all() -> Vec<Function> {
    let parameters = || [string("pattern"), string("text")];
    vec![
        function(
            "regex",
            "The first match of a pattern, or its groups.",
            parameters(),
            Returns::Computed(match_type),
            first_match,
        ),
        function(
            "regexall",
            "All the matches of a pattern.",
            parameters(),
            Returns::Computed(|arguments| match_type(arguments).map(Type::list)),
            all_matches,
        ),
        function(
            "replace",
            "Replaces each occurrence of a text, or of a /pattern/.",
            [string("text"), string("search"), string("replacement")],
            Type::STRING,
            replace,
        ),
    ]
}

fn invalid(position: usize, reason: impl std::fmt::Display) -> Error {
    failed(format!("This is not a regular expression: {reason}.")).at(position)
}

/// Parsing is much cheaper than compiling, and is all that a type needs.
fn parsed(pattern: &str, position: usize) -> Outcome<Pattern> {
    use regex_syntax::ast::ErrorKind::NestLimitExceeded;
    if pattern.len() > MAX_PATTERN_LENGTH {
        return Err(too_large());
    }
    let pattern = translate(pattern).map_err(|reason| invalid(position, reason))?;
    regex_syntax::parse(&pattern.source).map_err(|error| match error {
        regex_syntax::Error::Parse(error) if matches!(error.kind(), NestLimitExceeded(_)) => {
            too_large()
        }
        regex_syntax::Error::Parse(error) => invalid(position, error.kind()),
        regex_syntax::Error::Translate(error) => invalid(position, error.kind()),
        _ => invalid(position, "it cannot be read"),
    })?;
    Ok(pattern)
}

fn too_large() -> Error {
    Error::new(ErrorKind::LimitExceeded, "The regular expression is too large.")
}

fn compiled(pattern: &str, position: usize) -> Outcome<Rc<Compiled>> {
    thread_local!(static CACHE: RefCell<FxHashMap<String, Rc<Compiled>>> = RefCell::default());
    CACHE.with_borrow_mut(|cache| {
        if let Some(known) = cache.get(pattern) {
            return Ok(known.clone());
        }
        let Pattern { source, names } = parsed(pattern, position)?;
        let small = RegexBuilder::new(&source).size_limit(SMALL_PATTERN_BYTES).build();
        if small.is_err() || cache.len() >= CACHED_PATTERNS {
            cache.clear();
        }
        let regex = small.or_else(|_| Regex::new(&source)).map_err(|_| too_large())?;
        Ok(cache.entry(pattern.to_owned()).or_insert(Rc::new(Compiled { regex, names })).clone())
    })
}

/// Whether a pattern in Go's syntax matches any part of `text`. `None` if it cannot be compiled.
pub fn matches_pattern(pattern: &str, text: &str) -> Option<bool> {
    Some(compiled(pattern, 0).ok()?.regex.is_match(text))
}

/// A pattern in Go's syntax, rewritten for the `regex` crate.
pub fn translated_pattern(pattern: &str) -> Option<String> {
    Some(parsed(pattern, 0).ok()?.source)
}

fn match_type(arguments: &[Value]) -> Outcome<Type> {
    let Some(pattern) = arguments[0].as_str() else { return Ok(Type::DYNAMIC) };
    thread_local!(static CACHE: RefCell<FxHashMap<String, Type>> = RefCell::default());
    CACHE.with_borrow_mut(|cache| {
        if let Some(known) = cache.get(pattern) {
            return Ok(known.clone());
        }
        let ty = type_of_groups(parsed(pattern, 0)?.names)?;
        if cache.len() >= CACHED_PATTERNS {
            cache.clear();
        }
        Ok(cache.entry(pattern.to_owned()).or_insert(ty).clone())
    })
}

fn type_of_groups(names: Vec<Option<String>>) -> Outcome<Type> {
    match names.iter().flatten().count() {
        _ if names.is_empty() => Ok(Type::STRING),
        0 => Ok(Type::tuple(names.iter().map(|_| Type::STRING))),
        named if named == names.len() => {
            Ok(Type::object(names.into_iter().flatten().map(|name| (name, Type::STRING))))
        }
        _ => Err(failed("The capture groups must be either all named or all unnamed.").at(0)),
    }
}

impl Compiled {
    fn value(&self, found: &Captures<'_>) -> Outcome {
        let text = |number| {
            found.get(number).map_or(Value::null(Type::STRING), |group| group.as_str().into())
        };
        let groups = bounded((1..=self.names.len()).map(|number| Ok(text(number))))?;
        Ok(match self.names.first() {
            None => text(0),
            Some(None) => Value::tuple(groups),
            Some(Some(_)) => {
                Value::object(self.names.iter().flatten().map(|name| &**name).zip(groups))
            }
        })
    }

    /// Of groups that share a name, the first that took part in the match.
    fn group<'t>(&self, found: &Captures<'t>, name: &str) -> Option<regex::Match<'t>> {
        let named = self.names.iter().zip(1..).filter(|(own, _)| own.as_deref() == Some(name));
        match name.parse().ok().filter(|_| name == "0" || !name.starts_with('0')) {
            Some(number) => found.get(number),
            None => named.filter_map(|(_, number)| found.get(number)).next(),
        }
    }
}

fn first_match(call: &Call<'_>) -> Outcome {
    let pattern = compiled(call.text(0), 0)?;
    pattern.value(&pattern.regex.captures(call.text(1)).ok_or_else(|| {
        failed("The pattern matches no part of the text. `regexall` gives an empty list instead.")
    })?)
}

fn all_matches(call: &Call<'_>) -> Outcome {
    let pattern = compiled(call.text(0), 0)?;
    call.sequence(bounded(
        pattern.regex.captures_iter(call.text(1)).map(|found| pattern.value(&found)),
    )?)
}

fn replace(call: &Call<'_>) -> Outcome {
    let (text, search, replacement) = (call.text(0), call.text(1), call.text(2));
    let Some(pattern) = search.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) else {
        within_limit(
            text.matches(search).count().checked_mul(replacement.len()),
            Value::MAX_STRING_BYTES,
        )?;
        return Ok(text.replace(search, replacement).into());
    };
    let (mut out, mut copied) = (String::new(), 0);
    let pattern = compiled(pattern, 1)?;
    for found in pattern.regex.captures_iter(text) {
        let whole = found.get_match();
        out.push_str(&text[copied..whole.start()]);
        expand(&pattern, &found, replacement, &mut out)?;
        copied = whole.end();
    }
    Ok((out + &text[copied..]).into())
}

/// `$1`, `$name` and `${name}` stand for groups, and `$$` for a dollar sign.
fn expand(
    pattern: &Compiled,
    found: &Captures<'_>,
    mut template: &str,
    out: &mut String,
) -> Outcome<()> {
    while let Some((plain, rest)) = template.split_once('$') {
        out.push_str(plain);
        let inner = rest.strip_prefix('{').unwrap_or(rest);
        let (name, after) = inner.split_at(
            inner.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(inner.len()),
        );
        let after = if rest.starts_with('{') { after.strip_prefix('}') } else { Some(after) };
        template = match after.filter(|_| !name.is_empty()) {
            Some(after) => {
                let group = pattern.group(found, name);
                out.push_str(group.map_or("", |group| group.as_str()));
                after
            }
            None => {
                out.push('$');
                rest.strip_prefix('$').unwrap_or(rest)
            }
        };
        within_limit(Some(out.len()), Value::MAX_STRING_BYTES)?;
    }
    out.push_str(template);
    within_limit(Some(out.len()), Value::MAX_STRING_BYTES).map(drop)
}
