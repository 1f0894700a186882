//! Bodies, arguments and blocks.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Parsed, Parser, text};
use crate::error::SyntaxError;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::*;
use crate::tree::Kind;

/// The argument names of one body. Most bodies are short, and a scan beats hashing there.
#[derive(Default)]
struct SeenNames<'a> {
    few: [(&'a str, Span); 12],
    count: usize,
    many: Option<HashMap<&'a str, Span>>,
}

impl<'a> SeenNames<'a> {
    /// Returns where the name was first seen, if it was.
    fn insert(&mut self, name: &'a str, span: Span) -> Option<Span> {
        if let Some(&(_, first)) = self.few[..self.count].iter().find(|seen| seen.0 == name) {
            return Some(first);
        }
        if let Some(slot) = self.few.get_mut(self.count) {
            *slot = (name, span);
            self.count += 1;
            return None;
        }
        let first = *self.many.get_or_insert_default().entry(name).or_insert(span);
        (first != span).then_some(first)
    }
}

impl<'a> Parser<'a> {
    /// Parses arguments and blocks, up to the brace that closes `open` or the end of the file.
    pub(super) fn items(&mut self, open: Option<Token>) {
        let errors_before = self.errors.len();
        let mut seen = SeenNames::default();
        loop {
            match (self.peek().kind, open) {
                (Newline, _) | (Boundary, None) => _ = self.advance(),
                (End, None) => return,
                (CloseBrace, Some(_)) => {
                    self.advance();
                    return;
                }
                (End | Boundary, Some(open)) => {
                    // After another error, the brace was probably skipped rather than forgotten.
                    if self.errors.len() == errors_before {
                        let advice = "Add the `}` that ends it.";
                        self.report(SyntaxError::new(open.span, "Block is never closed", advice));
                    }
                    return;
                }
                _ => self.item(&mut seen, open.is_some()),
            }
        }
    }

    fn item(&mut self, seen: &mut SeenNames<'a>, in_block: bool) {
        let mark = self.tree.mark();
        let (first, start) = (self.position, self.peek().span);
        let is_named = self.at(Identifier);
        if is_named {
            self.advance();
            self.tree.leaf(Kind::Name, start);
        }
        if is_named && self.eat(Equal) {
            if let Some(earlier) = seen.insert(self.source(start), start) {
                self.report(duplicate_argument(self.source(start), start, earlier));
            }
            let (value, value_start) = (self.tree.mark(), self.peek().span.start);
            if self.expression().and_then(|()| self.end_of_line("argument")).is_err() {
                self.skip_item(first, in_block);
                self.previous_end = self.previous_end.max(value_start);
                self.finish(Kind::Error, value_start, value);
            }
            return self.finish(Kind::Attribute, start.start, mark);
        }
        let parsed = if is_named {
            self.block_after_keyword()
        } else {
            let advice =
                if self.at(OpenQuote) { "Argument names are written without quotes." } else { "" };
            Err(self.unexpected("an argument or a block", advice))
        };
        if parsed.is_err() {
            self.skip_item(first, in_block);
            return self.finish(Kind::Error, start.start, mark);
        }
        self.finish(Kind::Block, start.start, mark);
        let is_closed = !matches!(self.peek().kind, End | Boundary);
        if is_closed && self.end_of_line("block").is_err() && !self.at(CloseBrace) {
            self.skip_item(self.position, in_block);
        }
    }

    fn end_of_line(&mut self, item: &str) -> Parsed {
        let advice = match self.peek().kind {
            Newline | End => return Ok(()),
            Comma => "Arguments are separated by line ends, not by commas.",
            CloseBrace => "In a block of several lines, the closing brace has a line of its own.",
            _ => "",
        };
        Err(self.unexpected(&format!("a new line after the {item}"), advice))
    }

    fn block_after_keyword(&mut self) -> Parsed {
        let mut advice = "Write an argument as `name = value`, and a block as `name {`.";
        loop {
            match self.peek().kind {
                Identifier => self.name("a label")?,
                OpenQuote if self.verbatim_string(Kind::QuotedLabel) => {}
                OpenQuote => self.quoted_label()?,
                OpenBrace => break,
                _ => return Err(self.unexpected("`=` or `{`", advice)),
            }
            advice = "A block's `{` follows its labels on the same line.";
        }
        let (body, open) = (self.tree.mark(), self.advance());
        self.nested(false, |parser| match parser.peek().kind {
            Newline | End | CloseBrace => {
                parser.items(Some(open));
                Ok(())
            }
            _ => parser.one_line_body(open),
        })?;
        self.finish(Kind::Body, open.span.start, body);
        Ok(())
    }

    fn one_line_body(&mut self, open: Token) -> Parsed {
        const ADVICE: &str = "A block on one line holds a single argument and nothing else. \
                              Otherwise, start a new line after the `{`.";
        let (mark, start) = (self.tree.mark(), self.peek().span.start);
        self.name("an argument name")?;
        if !self.eat(Equal) {
            return Err(self.unexpected("`=`", ADVICE));
        }
        self.expression()?;
        self.finish(Kind::Attribute, start, mark);
        if self.eat(CloseBrace) {
            return Ok(());
        }
        let error = self.unexpected_error("`}`", ADVICE).because(open.span, "opened here");
        Err(self.stop(error))
    }

    fn quoted_label(&mut self) -> Parsed {
        let open = self.advance();
        let mut label = Cow::Borrowed("");
        if self.at(Text) {
            let span = self.advance().span;
            label =
                text::unescape(self.source(span), span.start).map_err(|error| self.stop(error))?;
        }
        if matches!(self.peek().kind, OpenInterpolation | OpenDirective) {
            let advice = "A label is fixed text. To make several blocks, use `for_each`.";
            let error = SyntaxError::new(self.peek().span, "A label cannot be a template", advice);
            return Err(self.stop(error));
        }
        let span = open.span.to(self.close_quote(open)?.span);
        match label {
            Cow::Borrowed(_) => self.tree.leaf(Kind::QuotedLabel, span),
            Cow::Owned(label) => self.tree.decoded_leaf(Kind::QuotedLabel, span, label),
        }
        Ok(())
    }
}

pub(crate) fn duplicate_argument(name: &str, span: Span, first: Span) -> SyntaxError {
    let advice = "An argument can be set once in a block. Remove one of the two.";
    SyntaxError::new(span, format!("`{name}` is set twice"), advice)
        .because(first, "first set here")
}
