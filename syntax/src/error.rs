//! A place where a file does not parse.

use crate::limits::MAX_NESTING;
use crate::span::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Span,
    pub summary: String,
    pub detail: String,
    /// Another place that explains the error, and what is there.
    pub cause: Option<(Span, &'static str)>,
}

impl SyntaxError {
    pub(crate) fn new(span: Span, summary: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { span, summary: summary.into(), detail: detail.into(), cause: None }
    }

    pub(crate) fn because(self, span: Span, label: &'static str) -> Self {
        Self { cause: Some((span, label)), ..self }
    }

    pub(crate) fn too_deep(span: Span) -> Self {
        let detail = format!("tfhint reads at most {MAX_NESTING} levels of nesting.");
        Self::new(span, "Nesting is too deep", detail)
    }
}
