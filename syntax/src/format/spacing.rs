//! Which neighbours on a line are separated by a space.

use super::Piece;
use crate::token::TokenKind::{self, *};

pub(super) fn apply(cell: &mut [Piece<'_>]) {
    let mut earlier = None;
    for index in 1..cell.len() {
        let (left, right) = (&cell[index - 1], cell[index].kind);
        let is_in = left.kind == Identifier && *left.bytes == *b"in" && earlier == Some(Identifier);
        // Terraform joins `a.0 .1` to `a.0.1`, which does not parse.
        let would_merge = (left.kind, right) == (Number, Dot)
            && cell.get(index + 1).is_some_and(continues_number);
        let spaced = would_merge || is_spaced(earlier, left.kind, right, is_in);
        earlier = Some(left.kind);
        cell[index].spaces_before = usize::from(spaced);
    }
}

fn continues_number(piece: &Piece<'_>) -> bool {
    matches!(
        *piece.bytes,
        [b'0'..=b'9', ..] | [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'-', b'0'..=b'9', ..]
    )
}

/// `earlier` is the token before `left`; `is_in` says that `left` is the `in` of a loop.
fn is_spaced(earlier: Option<TokenKind>, left: TokenKind, right: TokenKind, is_in: bool) -> bool {
    match (left, right) {
        (_, Newline | Dot | Comma | Ellipsis) | (Dot, _) => false,
        (Identifier, OpenParen | DoubleColon) | (DoubleColon, Identifier) => false,
        (Comma, _) => true,
        (Text | OpenQuote | OpenHeredoc, _) | (_, Text | CloseQuote | CloseHeredoc) => false,
        _ if is_in => true,
        (Identifier | Number, OpenBracket) | (Bang, _) => false,
        (_, OpenBracket) if left.nesting() < 0 => false,
        (Minus, _) => earlier.is_some_and(|earlier| !expects_operand(earlier)),
        (OpenBrace, CloseBrace) => false,
        (OpenBrace, _) | (_, CloseBrace) => true,
        (OpenInterpolation | OpenDirective, OpenBrace) | (CloseBrace, CloseSequence) => true,
        (CloseSequence, OpenInterpolation | OpenDirective) => false,
        _ => left.nesting() <= 0 && right.nesting() >= 0,
    }
}

/// Whether Terraform's formatter takes a `-` after this token for a sign.
fn expects_operand(kind: TokenKind) -> bool {
    crate::operator::BinaryOperator::of_token(kind).is_some()
        || matches!(kind, OpenParen | OpenBrace | OpenBracket)
        || matches!(kind, Equal | Colon | Comma | Question | Bang)
}
