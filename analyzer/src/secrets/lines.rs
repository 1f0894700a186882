//! Finds secrets line by line, in a file that does not parse and so has no tree to trust.

use tfhint_syntax::Span;

/// The spans of the values in a variables file whose names `is_secret` accepts. Its second argument
/// says whether the name is at the top level, where it is a variable and not an object key.
pub(super) fn in_variables_file(text: &str, is_secret: impl Fn(&str, bool) -> bool) -> Vec<Span> {
    let is_json = text.trim_start_matches('\u{feff}').trim_start().starts_with('{');
    values(text, 0, |name, indentation| is_secret(name, is_json || indentation == 0))
}

/// The spans of the arguments that `is_secret_argument` accepts, of the defaults of variables that
/// `is_secret_variable` accepts or that are declared secret, and of the values that are sensitive.
pub(super) fn in_configuration(
    text: &str,
    is_secret_argument: impl Fn(&str) -> bool,
    is_secret_variable: impl Fn(&str) -> bool,
) -> Vec<Span> {
    let starts_block = |line: &str| {
        line.starts_with(char::is_alphabetic) && line.contains('{') && !starts_setting(line)
    };
    let starts = lines(text).filter(|(_, line)| starts_block(line)).map(|(start, _)| start);
    let bounds: Vec<_> = std::iter::once(0).chain(starts).chain([text.len()]).collect();
    let in_block = |bounds: &[usize]| {
        let block = &text[bounds[0]..bounds[1]];
        let mut header = words(block).map(|(_, word)| word);
        let is_flag = |(end, word): (usize, &str)| {
            matches!(word, "sensitive" | "ephemeral")
                && words(&block[end..]).next().is_some_and(|(_, value)| value == "true")
        };
        let keyword = header.next();
        let hides_value = keyword == Some("output") && words(block).any(is_flag);
        let hides_default = keyword == Some("variable")
            && (header.next().is_some_and(&is_secret_variable) || words(block).any(is_flag));
        let is_secret = |name: &str, _| {
            is_secret_argument(name)
                || hides_default && name == "default"
                || hides_value && name == "value"
        };
        values(block, bounds[0], is_secret)
    };
    let all = bounds.windows(2).flat_map(in_block).chain(in_sensitive_calls(text));
    all.filter(|span| !text.get(span.range()).is_some_and(is_reference)).collect()
}

/// A reference spells out no secret, and a message may need to name it.
fn is_reference(value: &str) -> bool {
    ["var.", "local.", "module.", "data.", "each."].iter().any(|root| value.starts_with(root))
        && value.chars().all(|character| character.is_alphanumeric() || "._-)".contains(character))
}

/// What follows `sensitive(` on its line, and on the lines below that are indented further.
fn in_sensitive_calls(text: &str) -> Vec<Span> {
    let (mut spans, mut open) = (Vec::new(), None);
    for (start, line) in lines(text).filter(|(_, line)| !line.is_empty()) {
        let indentation = line.len() - line.trim_start().len();
        let from = if open.is_some_and(|outer| indentation > outer) {
            Some(indentation)
        } else {
            let is_call =
                |&(end, word): &(usize, &str)| word == "sensitive" && line[end..].starts_with('(');
            let call = words(line).find(is_call);
            open = call.map(|_| indentation);
            call.map(|(end, _)| end + 1)
        };
        spans.extend(from.map(|from| Span::of(start + from..start + line.len())));
    }
    spans
}

/// The text after each name that `is_secret` accepts, up to the next setting that is indented no
/// further.
pub(super) fn values(
    text: &str,
    base: usize,
    is_secret: impl Fn(&str, usize) -> bool,
) -> Vec<Span> {
    let (mut spans, mut open) = (Vec::new(), None);
    for (start, line) in lines(text) {
        let code = line.trim_start();
        let indentation = line.len() - code.len();
        let ends_value = |outer: usize| {
            indentation <= outer && (starts_setting(code) || code.ends_with('{'))
                || indentation < outer && code == "}"
        };
        let from = if open.is_some_and(|outer| !ends_value(outer)) {
            Some(indentation)
        } else {
            let secret = settings(line).find(|(name, _)| is_secret(name, indentation));
            open = secret.map(|_| indentation);
            secret.map(|(_, value)| value)
        };
        spans.extend(from.map(|from| Span::of(base + start + from..base + start + line.len())));
    }
    spans
}

/// Each line with its offset, and without its end.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |next, line| {
        let start = std::mem::replace(next, *next + line.len());
        Some((start, line.trim_end()))
    })
}

/// Each word with the offset of its end.
pub(super) fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_outside = |character: char| !character.is_alphanumeric() && !"_-".contains(character);
    let pieces = text.split_inclusive(is_outside).scan(0, move |next, piece| {
        let (start, word) =
            (std::mem::replace(next, *next + piece.len()), piece.trim_end_matches(is_outside));
        Some((start + word.len(), word))
    });
    pieces.filter(|(_, word)| !word.is_empty())
}

/// Each name in a line with the offset of its value. The first word counts even without its `=`.
fn settings(line: &str) -> impl Iterator<Item = (&str, usize)> {
    words(line).enumerate().filter_map(|(position, (end, name))| {
        let after = line[end..].strip_prefix('"').unwrap_or(&line[end..]).trim_start();
        let is_first = position == 0 && line.trim_start().starts_with(name);
        let value = after.strip_prefix(['=', ':']).or(is_first.then_some(after))?;
        Some((name, line.len() - value.trim_start().len()))
    })
}

fn starts_setting(code: &str) -> bool {
    let after = |(end, _): (usize, &str)| code[end..].trim_start_matches(['"', ' ', '\t']);
    words(code).next().map(after).is_some_and(|rest| rest.starts_with(['=', ':']))
}
