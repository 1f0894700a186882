//! Decides whether text that replaces an expression needs parentheses in that place.

use crate::ast::expression::{Expr, ExprKind, ObjectItem};
use crate::lexer::continues_identifier;
use crate::operator::BinaryOperator;
use crate::span::Span;
use crate::token::TokenKind;
use crate::tree::Kind;

/// The outermost construct of a replacement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Has a line end or a line comment outside any bracket of its own.
    Multiline,
    Conditional,
    Binary(BinaryOperator),
    Unary,
    /// Ends in a splat, which would take in any step that follows.
    Splat,
    Number,
    /// A name or keyword, with or without steps.
    Traversal,
    /// Delimited at both ends: a string, a call, a collection.
    Closed,
}

impl Shape {
    pub fn of(expr: Expr<'_>) -> Self {
        Self::of_text(expr, expr.span())
    }

    /// The shape of `expr` together with the blanks and comments around it in `span`.
    pub fn of_text(expr: Expr<'_>, span: Span) -> Self {
        let mut depth = 0;
        let is_multiline = expr.file().tokens_in(span).iter().any(|token| {
            depth += token.kind.nesting();
            depth == 0 && matches!(token.kind, TokenKind::Newline | TokenKind::LineComment)
        });
        match expr.kind() {
            _ if is_multiline => Self::Multiline,
            ExprKind::Conditional { .. } => Self::Conditional,
            ExprKind::Binary { operator, .. } => Self::Binary(operator),
            ExprKind::Unary { .. } => Self::Unary,
            ExprKind::Splat(_) => Self::Splat,
            ExprKind::Number(_) | ExprKind::Index { legacy: true, .. } => Self::Number,
            ExprKind::Null | ExprKind::Bool(_) | ExprKind::Variable(_) => Self::Traversal,
            ExprKind::GetAttribute { .. } | ExprKind::Index { .. } => Self::Traversal,
            _ => Self::Closed,
        }
    }

    /// Whether `.name` or `[key]` can follow without changing what they apply to.
    pub fn takes_steps(self) -> bool {
        matches!(self, Self::Traversal | Self::Closed)
    }
}

/// Whether text of this `shape` must be parenthesized to mean the same in the place of `replaced`.
pub fn needs_parentheses(replaced: Expr<'_>, shape: Shape) -> bool {
    if would_join_a_neighbour(replaced, shape) || shape != Shape::Closed && starts_key(replaced) {
        return true;
    }
    if replaced.postfix().is_some() {
        return !shape.takes_steps();
    }
    let Some(parent) = replaced.parent() else { return false };
    let is_first = parent.first_child() == Some(*replaced);
    match (parent.kind(), shape) {
        (Kind::Unary(_) | Kind::Binary(_) | Kind::Conditional, Shape::Multiline) => true,
        (_, Shape::Multiline) => matches!(parent.kind(), Kind::Attribute | Kind::ObjectItem),
        (Kind::Unary(_), Shape::Conditional | Shape::Binary(_)) => true,
        (Kind::Binary(_) | Kind::Conditional | Kind::For { .. }, Shape::Conditional) => true,
        (Kind::Binary(outer), Shape::Binary(inner)) => {
            inner.precedence() < outer.precedence() + u8::from(!is_first)
        }
        _ => false,
    }
}

/// As an object key, a bare name is a string and `a.b` is refused.
fn starts_key(expr: Expr<'_>) -> bool {
    let outermost = std::iter::successors(Some(expr), |expr| expr.postfix()).last().unwrap_or(expr);

    outermost.parent().and_then(ObjectItem::cast).is_some_and(|item| item.key() == outermost)
}

/// Without its quotes, `"${a}"-1` would be the one name `a-1`.
fn would_join_a_neighbour(replaced: Expr<'_>, shape: Shape) -> bool {
    let (file, span) = (replaced.file(), replaced.span());
    let before = file.tokens_in(Span::new(0, span.start)).last();
    let touches_word = before
        .is_some_and(|token| token.kind == TokenKind::Identifier && token.span.end == span.start);
    let after = file.text().get(span.end as usize..).unwrap_or_default();
    touches_word || shape != Shape::Closed && after.starts_with(continues_identifier)
}
