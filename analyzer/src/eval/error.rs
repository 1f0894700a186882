//! The errors of evaluating an expression.

use tfhint_syntax::{Node, Span};
use tfhint_values::ErrorKind;

pub(super) const LIMIT: &str = "Expression is too large to evaluate";

#[derive(Clone, Debug)]
pub struct EvalError<'a> {
    /// The expression at fault. For a missing file or a removed function, the whole call.
    pub node: Node<'a>,
    /// What to underline, in the file of `node`.
    pub span: Span,
    pub kind: EvalErrorKind,
    pub summary: String,
    pub detail: String,
    pub(super) is_deferred: bool,
    /// Whether it fails whatever the values are.
    pub(super) is_unconditional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EvalErrorKind {
    /// Console input that does not parse.
    Syntax,
    /// [`Scope::reference`](super::scope::Scope::reference) knew no such name.
    UnknownName,
    UnknownFunction,
    /// `list()` or `map()`.
    RemovedFunction,
    /// The number of arguments, or the type of one.
    FunctionArguments,
    FunctionFailed,
    MissingFile,
    TypeMismatch,
    UnknownAttribute,
    InvalidIndex,
    InvalidType,
    /// A repeated or ambiguous key, or arithmetic without a result.
    InvalidExpression,
    /// tfhint gave up. This is the one kind that Terraform may accept.
    LimitExceeded,
}

impl EvalErrorKind {
    pub fn rule(self) -> &'static str {
        match self {
            Self::Syntax => "syntax-error",
            Self::UnknownName => "unknown-name",
            Self::UnknownFunction => "unknown-function",
            Self::RemovedFunction => "removed-function",
            Self::FunctionArguments => "function-arguments",
            Self::FunctionFailed => "function-failed",
            Self::MissingFile => "missing-file",
            Self::TypeMismatch => "type-mismatch",
            Self::UnknownAttribute => "unknown-attribute",
            Self::InvalidIndex => "invalid-index",
            Self::InvalidType => "invalid-type",
            Self::InvalidExpression => "invalid-expression",
            Self::LimitExceeded => "limit-exceeded",
        }
    }
}

impl From<ErrorKind> for EvalErrorKind {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::TypeMismatch => Self::TypeMismatch,
            ErrorKind::UnknownAttribute => Self::UnknownAttribute,
            ErrorKind::InvalidIndex => Self::InvalidIndex,
            ErrorKind::ArgumentCount => Self::FunctionArguments,
            ErrorKind::Failed => Self::InvalidExpression,
            ErrorKind::MissingFile => Self::MissingFile,
            ErrorKind::LimitExceeded => Self::LimitExceeded,
        }
    }
}

impl<'a> EvalError<'a> {
    pub(super) fn new(
        node: impl Into<Node<'a>>,
        kind: EvalErrorKind,
        summary: impl Into<String>,
        detail: impl Into<String>,
    ) -> Self {
        let (node, summary, detail) = (node.into(), summary.into(), detail.into());
        let is_unconditional =
            matches!(kind, EvalErrorKind::UnknownFunction | EvalErrorKind::RemovedFunction);
        Self {
            node,
            span: node.span(),
            kind,
            summary,
            detail,
            is_deferred: false,
            is_unconditional,
        }
    }

    pub(super) fn limit(node: impl Into<Node<'a>>, detail: &str) -> Self {
        Self::new(node, EvalErrorKind::LimitExceeded, LIMIT, detail)
    }

    pub(super) fn stops_terraform(&self) -> bool {
        !self.is_deferred && self.kind != EvalErrorKind::LimitExceeded
    }
}
