//! Finds the sources of module calls in text that is not parsed, or does not parse.

use std::sync::LazyLock;

use memchr::memmem::Finder;

/// What follows each `source =` or `"source":`, or `None` where that is not a plain string.
pub fn sources_in(text: &[u8]) -> impl Iterator<Item = Option<&str>> {
    static NAME: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("source"));
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    let starts = NAME.find_iter(text).filter(move |&at| !text[..at].last().is_some_and(is_in_word));
    starts.filter_map(|at| {
        let rest = &text[at + NAME.needle().len()..];
        let [b'=' | b':', value @ ..] = rest.strip_prefix(b"\"").unwrap_or(rest).trim_ascii_start()
        else {
            return None;
        };
        Some(plain_string(value.trim_ascii_start()))
    })
}

fn plain_string(text: &[u8]) -> Option<&str> {
    let inner = text.strip_prefix(b"\"")?;
    let end = inner.iter().position(|byte| b"\"\\{\n".contains(byte))?;
    std::str::from_utf8(&inner[..end]).ok().filter(|_| inner[end] == b'"')
}

#[test]
fn sources_are_found_in_both_syntaxes() {
    let text =
        br#"resource = "a" source = "../b" "source": "./c" source = "${d}" source=e source {"#;
    assert_eq!(Vec::from_iter(sources_in(text)), [Some("../b"), Some("./c"), None, None]);
}
