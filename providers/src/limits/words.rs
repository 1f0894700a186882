//! Lists in sentences.

/// `a`, `a or b`, `a, b or c`.
pub(super) fn joined(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let items: Vec<_> = items.into_iter().collect();
    match &items[..] {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => items.concat(),
    }
}

pub(super) fn quoted(text: impl AsRef<str>) -> String {
    match text.as_ref() {
        "" => "empty".to_owned(),
        text => format!("`{text}`"),
    }
}
