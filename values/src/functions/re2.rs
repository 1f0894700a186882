//! Translates Go's regular expressions for the `regex` crate.
//!
//! In Go the Perl classes and word boundaries are ASCII, a brace that starts no count is literal,
//! classes do not nest, groups may share a name, and fewer escapes and flags exist.

const MAX_COUNT: u32 = 1000;

/// The error is a clause that says what Go refuses.
type Translation<T = String> = Result<T, &'static str>;

pub(super) struct Pattern {
    /// Its groups have no names.
    pub(super) source: String,
    /// One for each group, in order.
    pub(super) names: Vec<Option<String>>,
}

pub(super) fn translate(pattern: &str) -> Translation<Pattern> {
    let (mut source, mut names, mut rest) = (String::new(), Vec::new(), pattern);
    // A repetition passes over flags such as `(?i)`, to what stands before them.
    let (mut follows_repetition, mut repeated_end) = (false, 0);
    while !rest.is_empty() {
        if let Some(text) = repetition(&mut rest)? {
            if std::mem::replace(&mut follows_repetition, true) {
                return Err("one repetition operator directly follows another");
            }
            source.insert_str(repeated_end, text);
            repeated_end += text.len();
            continue;
        }
        let first = next(&mut rest)?;
        let piece = match first {
            '\\' => escape(&mut rest)?,
            '[' => class(&mut rest)?,
            '(' => group(&mut rest, &mut names)?,
            '{' => literal('{'),
            other => other.into(),
        };
        source += &piece;
        follows_repetition = false;
        if first != '(' || !piece.ends_with(')') {
            repeated_end = source.len();
        }
    }
    Ok(Pattern { source, names })
}

fn next(rest: &mut &str) -> Translation<char> {
    let first = rest.chars().next().ok_or("it ends too early")?;
    *rest = &rest[first.len_utf8()..];
    Ok(first)
}

fn skip(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

fn take_while<'p>(rest: &mut &'p str, test: impl Fn(char) -> bool) -> &'p str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|c| !test(c)).unwrap_or(rest.len()));
    taken
}

fn literal(character: char) -> String {
    format!("\\x{{{:x}}}", u32::from(character))
}

fn repetition<'p>(rest: &mut &'p str) -> Translation<Option<&'p str>> {
    let mut after = *rest;
    if skip(&mut after, "{") {
        let inside = take_while(&mut after, |c| c.is_ascii_digit() || c == ',');
        let counts = || {
            inside.strip_suffix(',').filter(|n| !n.contains(',')).unwrap_or(inside).splitn(2, ',')
        };
        let is_number = |n: &str| n == "0" || n.starts_with(|c| c > '0') && !n.contains(',');
        if !skip(&mut after, "}") || !counts().all(is_number) {
            return Ok(None);
        } else if !counts().all(|count| count.parse().is_ok_and(|count: u32| count <= MAX_COUNT)) {
            return Err("a repetition count is over 1000");
        }
    } else if !["*", "+", "?"].iter().any(|operator| skip(&mut after, operator)) {
        return Ok(None);
    }
    skip(&mut after, "?");
    let text = &rest[..rest.len() - after.len()];
    *rest = after;
    Ok(Some(text))
}

fn group(rest: &mut &str, names: &mut Vec<Option<String>>) -> Translation {
    if skip(rest, "?P<") || skip(rest, "?<") {
        let name = take_while(rest, |c| c.is_ascii_alphanumeric() || c == '_');
        if name.is_empty() || !skip(rest, ">") {
            return Err("it has an invalid group name or a lookbehind");
        }
        names.push(Some(name.into()));
    } else if skip(rest, "?") {
        let flags = take_while(rest, |c| "imsU-".contains(c));
        return match next(rest)? {
            ')' if flags.is_empty() => Ok(String::new()),
            end @ (':' | ')') => Ok(format!("(?{flags}{end}")),
            _ => Err("it has a lookahead, or a flag other than i, m, s and U"),
        };
    } else {
        names.push(None);
    }
    Ok("(".into())
}

/// What follows a backslash outside a class.
fn escape(rest: &mut &str) -> Translation {
    if skip(rest, "Q") {
        let quoted;
        (quoted, *rest) = rest.split_once("\\E").unwrap_or((rest, ""));
        return Ok(regex::escape(quoted));
    }
    match ["A", "z", "b", "B"].into_iter().find(|letter| skip(rest, letter)) {
        Some(letter) => Ok(format!("(?-u:\\{letter})")),
        None => class_escape(rest).unwrap_or_else(|| character_escape(rest).map(literal)),
    }
}

/// `\d`, `\pL` and the like, after the backslash. The result can also stand inside a class.
fn class_escape(rest: &mut &str) -> Option<Translation> {
    let letter = rest.chars().next().filter(|&letter| "dDsSwWpP".contains(letter))?;
    *rest = &rest[1..];
    let mut is_negated = letter.is_ascii_uppercase();
    let members = match letter.to_ascii_lowercase() {
        'd' => "0-9".into(),
        's' => "\\t\\n\\f\\r ".into(),
        'w' => "0-9A-Za-z_".into(),
        _ if skip(rest, "{") => {
            is_negated ^= skip(rest, "^");
            let name = take_while(rest, |c| c.is_ascii_alphanumeric() || " _-".contains(c));
            if !skip(rest, "}") {
                return Some(Err("a Unicode class is invalid"));
            }
            format!("\\p{{{name}}}")
        }
        _ => format!("\\p{}", next(rest).unwrap_or('?')),
    };
    Some(Ok(format!("[{}{members}]", if is_negated { "^" } else { "" })))
}

fn character_escape(rest: &mut &str) -> Translation<char> {
    let whole = *rest;
    let code = |digits: &str, radix| {
        let is_unsigned = !digits.starts_with('+');
        char::from_u32(u32::from_str_radix(digits, radix).ok().filter(|_| is_unsigned)?)
    };
    let character = match next(rest)? {
        first @ '0'..='7' => {
            let length = whole.chars().take(3).take_while(|c| c.is_digit(8)).count();
            *rest = &whole[length..];
            // One digit alone would be a back-reference.
            code(&whole[..length], 8).filter(|_| first == '0' || length > 1)
        }
        'x' if skip(rest, "{") => {
            code(take_while(rest, |c| c.is_ascii_hexdigit()), 16).filter(|_| skip(rest, "}"))
        }
        'x' => code(&String::from_iter([next(rest)?, next(rest)?]), 16),
        other if other.is_ascii() && !other.is_ascii_alphanumeric() => Some(other),
        letter => "a.tnvfr".find(letter).map(|position| char::from(7 + position as u8)),
    };
    character.ok_or("it has an unknown escape sequence")
}

/// What follows a `[`.
fn class(rest: &mut &str) -> Translation {
    let mut out = String::from(if skip(rest, "^") { "[^" } else { "[" });
    let member = |rest: &mut &str| match next(rest)? {
        '\\' => character_escape(rest).map(literal),
        other => Ok(literal(other)),
    };
    loop {
        let mut escaped = rest.strip_prefix('\\').unwrap_or_default();
        if let Some(named) = named_class(rest) {
            let name = named.trim_matches(['[', ':', '^', ']']);
            regex_syntax::ast::ClassAsciiKind::from_name(name)
                .ok_or("it has an unknown character class")?;
            out += named;
        } else if let Some(members) = class_escape(&mut escaped) {
            out += &members?;
            *rest = escaped;
        } else {
            out += &member(rest)?;
            if !rest.starts_with("-]") && skip(rest, "-") {
                out += &format!("-{}", member(rest)?);
            }
        }
        if skip(rest, "]") {
            return Ok(out + "]");
        }
    }
}

/// Such as `[:alpha:]`.
fn named_class<'p>(rest: &mut &'p str) -> Option<&'p str> {
    let mut after = rest.strip_prefix("[:")?;
    take_while(&mut after, |c| c.is_ascii_lowercase() || c == '^');
    let named;
    (named, *rest) = rest.split_at(rest.len() - after.strip_prefix(":]")?.len());
    Some(named)
}
