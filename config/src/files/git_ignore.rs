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
fn with_plain_braces(line: &str) -> String {
    let (mut plain, mut is_escaped) = (String::new(), false);
    for character in line.chars() {
        if matches!(character, '{' | '}') && !is_escaped {
            plain.push('\\');
        }
        plain.push(character);
        is_escaped = character == '\\' && !is_escaped;
    }
    plain
}
