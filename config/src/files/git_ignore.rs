//! The patterns of a `.gitignore` file, as Git reads them.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// The rules of those lines of `content` that are wanted.
pub(crate) fn rules(folder: &Path, content: &[u8], is_wanted: impl Fn(&str) -> bool) -> Gitignore {
    let (text, mut builder) = (String::from_utf8_lossy(content), GitignoreBuilder::new(folder));
    for line in text.trim_start_matches('\u{feff}').lines().filter(|line| is_wanted(line)) {
        // Like Git, pass over a pattern that makes no sense and keep the others.
        _ = builder.add_line(None, &with_plain_braces(line));
    }
    builder.build().unwrap_or_else(|_| Gitignore::empty())
}

/// The `ignore` crate reads `{a,b}` as a choice. To Git, braces are ordinary characters.
fn with_plain_braces(mut rest: &str) -> String {
    let mut plain = String::new();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '\\' => rest.chars().take(2).map(char::len_utf8).sum(),
            '[' => class_length(rest).unwrap_or(1),
            _ => first.len_utf8(),
        };
        plain.extend(matches!(first, '{' | '}').then_some('\\'));
        plain.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    plain
}

/// Of the `[…]` that `text` starts with. Its first member may be `]`.
fn class_length(text: &str) -> Option<usize> {
    let before_members = if text[1..].starts_with(['!', '^']) { 2 } else { 1 };
    let mut later = text.char_indices().skip(before_members + 1);
    later.find(|&(_, character)| character == ']').map(|(at, _)| at + 1)
}

#[test]
fn braces_in_a_class_stay_as_they_are() {
    for same in ["[a-{]", "[!{]", "[]{]é", "[!]}]", "\\{", "a\\"] {
        assert_eq!(with_plain_braces(same), same);
    }
    assert_eq!(with_plain_braces(r"[a]{\[}[{"), r"[a]\{\[\}[\{");
}
