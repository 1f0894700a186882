//! Finds where to go on after an error.

use super::Parser;
use crate::limits::MAX_NESTING;
use crate::token::TokenKind::{self, *};

impl Parser<'_> {
    /// Moves to the end of the broken item whose first token is at `first`.
    pub(super) fn skip_item(&mut self, first: usize, in_block: bool) {
        let failed_at = self.position;
        let indentation = self.indentation(first);
        let mut closers: Vec<TokenKind> = Vec::new();
        let mut index = first;
        loop {
            let kind = self.tokens[index].kind;
            match kind {
                End | Boundary => break,
                Newline if closers.is_empty() && index >= failed_at => break,
                Newline if self.abandons(&closers, index + 1, failed_at, indentation) => break,
                _ if kind.nesting() > 0 => closers.extend(kind.closer()),
                _ if kind.nesting() < 0 => {
                    let nearby = closers.iter().rev().take(MAX_NESTING).position(|&c| c == kind);
                    match nearby {
                        Some(unclosed) => closers.truncate(closers.len() - unclosed - 1),
                        None if kind == CloseBrace && in_block && index > first => break,
                        None => {}
                    }
                }
                _ => {}
            }
            index += 1;
        }
        self.position = index;
        let mut skipped = self.tokens[first..index].iter().rev();
        if let Some(last) = skipped.find(|token| token.kind != Newline) {
            self.previous_end = last.span.end;
        }
    }

    /// Whether the line at `index` starts the next item although a bracket is still open.
    fn abandons(
        &self,
        closers: &[TokenKind],
        index: usize,
        failed_at: usize,
        indentation: u32,
    ) -> bool {
        let kind_at = |index: usize| self.tokens.get(index).map(|token| token.kind);
        index + 1 >= failed_at
            && closers.last() != Some(&CloseBrace)
            && kind_at(index) == Some(Identifier)
            && matches!(kind_at(index + 1), Some(Equal | OpenBrace))
            && self.indentation(index) <= indentation
    }

    fn indentation(&self, index: usize) -> u32 {
        let previous_end = index.checked_sub(1).map_or(0, |before| self.tokens[before].span.end);
        self.tokens[index].span.start - previous_end
    }
}
