//! Builds the tree for native syntax.
//!
//! An error abandons the argument or block header that it is in; [`recovery`] finds the next one.

mod expression;
mod recovery;
pub(crate) mod structure;
mod template;
mod text;

use crate::error::SyntaxError;
use crate::limits::MAX_NESTING;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::{self, *};
use crate::tree::{Kind, Mark, Tree};

/// After this many, more errors help nobody.
const MAX_ERRORS: usize = 100;

#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Body,
    Expression,
    Template,
}

/// An error has been recorded, and the current item is given up.
struct Stop;

type Parsed<T = ()> = Result<T, Stop>;

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    tree: &'a mut Tree,
    errors: Vec<SyntaxError>,
    position: usize,
    previous_end: u32,
    /// True inside parentheses, square brackets, `for` expressions and template sequences.
    skips_newlines: bool,
    depth: usize,
}

/// Adds one root node to `tree`.
pub(crate) fn parse(text: &str, tokens: &[Token], tree: &mut Tree, goal: Goal) -> Vec<SyntaxError> {
    let mark = tree.mark();
    let mut parser = Parser {
        text,
        tokens,
        tree,
        errors: Vec::new(),
        position: 0,
        previous_end: 0,
        skips_newlines: !matches!(goal, Goal::Body),
        depth: 0,
    };
    let whole = Span::of(0..text.len());
    let parsed = match goal {
        Goal::Body => {
            parser.items(None);
            parser.tree.finish(Kind::Body, whole, mark);
            Ok(())
        }
        Goal::Expression => parser
            .expression()
            .and_then(|()| parser.expect(End, "the end of the expression").map(drop)),
        Goal::Template => parser.bare_template(),
    };
    if parsed.is_err() {
        parser.tree.finish(Kind::Error, whole, mark);
    }
    parser.errors
}

impl<'a> Parser<'a> {
    /// The next token that matters.
    #[inline]
    fn peek(&mut self) -> Token {
        loop {
            let token = self.tokens[self.position];
            match token.kind {
                LineComment | BlockComment => {}
                Newline if self.skips_newlines => {}
                _ => return token,
            }
            self.position += 1;
        }
    }

    #[inline]
    fn at(&mut self, kind: TokenKind) -> bool {
        self.peek().kind == kind
    }

    fn at_keyword(&mut self, keyword: &str) -> bool {
        let token = self.peek();
        token.kind == Identifier && self.source(token.span) == keyword
    }

    #[inline]
    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position += usize::from(token.kind != End);
        self.previous_end = token.span.end;
        token
    }

    #[inline]
    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn expect(&mut self, kind: TokenKind, expected: &str) -> Parsed<Token> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(expected, "")) }
    }

    /// Takes the bracket that closes `open`, or reports that it is missing.
    #[inline]
    fn close(&mut self, open: Token, expected: &str) -> Parsed<Token> {
        if Some(self.peek().kind) == open.kind.closer() {
            return Ok(self.advance());
        }
        Err(self.unclosed(open, expected))
    }

    #[cold]
    fn unclosed(&mut self, open: Token, expected: &str) -> Stop {
        let error = self.unexpected_error(expected, "").because(open.span, "opened here");
        self.stop(error)
    }

    #[inline]
    fn name(&mut self, expected: &str) -> Parsed {
        let token = self.expect(Identifier, expected)?;
        self.tree.leaf(Kind::Name, token.span);
        Ok(())
    }

    /// Runs `parse` one level deeper, with newlines ignored or not.
    fn nested<T>(
        &mut self,
        skips_newlines: bool,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(self.stop(SyntaxError::too_deep(self.tokens[self.position].span)));
        }
        let outer = std::mem::replace(&mut self.skips_newlines, skips_newlines);
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        self.skips_newlines = outer;
        result
    }

    /// Finishes a node that runs from `start` to the last token taken.
    #[inline]
    fn finish(&mut self, kind: Kind, start: u32, children: Mark) {
        self.tree.finish(kind, Span::new(start, self.previous_end.max(start)), children);
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    #[cold]
    fn report(&mut self, error: SyntaxError) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    #[cold]
    fn stop(&mut self, error: SyntaxError) -> Stop {
        self.report(error);
        Stop
    }

    #[cold]
    fn unexpected(&mut self, expected: &str, advice: &str) -> Stop {
        let error = self.unexpected_error(expected, advice);
        self.stop(error)
    }

    #[cold]
    fn unexpected_error(&mut self, expected: &str, advice: &str) -> SyntaxError {
        let token = self.peek();
        let source = self.source(token.span);
        let here = Span::empty(self.previous_end.min(token.span.start));
        let (span, found) = match token.kind {
            Invalid => return invalid_character(token.span, source),
            Newline => (here, "the end of the line".to_owned()),
            End => (here, "the end of the file".to_owned()),
            Boundary => (here, "the next block".to_owned()),
            OpenQuote | OpenHeredoc | Text => (token.span, "a string".to_owned()),
            _ => (token.span, format!("`{source}`")),
        };
        SyntaxError::new(span, format!("Expected {expected}, found {found}"), advice)
    }
}

fn invalid_character(span: Span, source: &str) -> SyntaxError {
    if source.starts_with("/*") {
        let opener = Span::new(span.start, span.start + 2);
        return SyntaxError::new(opener, "Comment is never closed", "End it with `*/`.");
    }
    let character = source.chars().next().unwrap_or_default();
    let advice = match character {
        '\'' | '`' | '‘' | '’' | '“' | '”' => {
            "Write strings in straight double quotes: \"text\"."
        }
        ';' => "Arguments end at the end of the line; remove the semicolon.",
        '&' => "The logical operator is `&&`.",
        '|' => "The logical operator is `||`.",
        '$' => "`${…}` works only inside a string. Here, write the expression by itself.",
        '\r' => {
            "A carriage return must be followed by a line feed. Save with LF or CRLF line ends."
        }
        '\u{feff}' => "A byte-order mark is allowed only at the very start of a file.",
        _ if character.is_whitespace() => "Only ordinary spaces and tabs separate words.",
        _ => "It can appear only in a string or a comment.",
    };
    let shown = if character.is_ascii_graphic() {
        format!("`{character}`")
    } else {
        format!("U+{:04X}", u32::from(character))
    };
    SyntaxError::new(span, format!("Unexpected character {shown}"), advice)
}
