//! Edits to the text of a file.

use crate::span::Span;

/// Replaces the bytes of `span` with `text`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

impl TextEdit {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insert(at: u32, text: impl Into<String>) -> Self {
        Self::replace(Span::empty(at), text)
    }

    pub fn delete(span: Span) -> Self {
        Self::replace(span, "")
    }
}

/// Applies edits given in any order; insertions at one place keep theirs.
/// Returns `None` if two overlap or one lies outside `bytes`.
pub fn apply_edits<'a>(
    bytes: &[u8],
    edits: impl IntoIterator<Item = &'a TextEdit>,
) -> Option<Vec<u8>> {
    let mut edits: Vec<_> = edits.into_iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let mut result = Vec::with_capacity(bytes.len());
    let mut copied = 0;
    for edit in edits {
        result.extend_from_slice(bytes.get(copied..edit.span.start as usize)?);
        result.extend_from_slice(edit.text.as_bytes());
        copied = edit.span.end as usize;
    }
    result.extend_from_slice(bytes.get(copied..)?);
    Some(result)
}
