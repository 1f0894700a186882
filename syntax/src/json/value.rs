//! Parses JSON tokens into values, going on after errors.

use super::string::Decoded;
use crate::error::SyntaxError;
use crate::lexer::BYTE_ORDER_MARK;
use crate::limits::MAX_NESTING;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::{self, *};
use crate::tree::Kind;

const MAX_ERRORS: usize = 20;

pub(super) type Property<'a> = (Decoded<'a>, Json<'a>);

pub(super) enum Json<'a> {
    /// A number, a bool, null, or an error.
    Leaf(Kind, Span),
    String(Decoded<'a>),
    Array(Vec<Json<'a>>, Span),
    Object(Vec<Property<'a>>, Span),
}

impl Json<'_> {
    pub(super) fn span(&self) -> Span {
        match self {
            Json::Leaf(_, span) | Json::Array(_, span) | Json::Object(_, span) => *span,
            Json::String(string) => string.span,
        }
    }
}

struct Parser<'a, 't> {
    text: &'a str,
    tokens: &'t [Token],
    position: usize,
    errors: Vec<SyntaxError>,
}

pub(super) fn parse<'a>(text: &'a str, tokens: &[Token]) -> (Json<'a>, Vec<SyntaxError>) {
    let mut parser = Parser { text, tokens, position: 0, errors: Vec::new() };
    if text.starts_with(BYTE_ORDER_MARK) {
        let advice = "Terraform allows one in native syntax only. Save the file as plain UTF-8.";
        let span = parser.advance().span;
        parser.report(span, "JSON file starts with a byte-order mark", advice);
    }
    let root = parser.value(0);
    if parser.peek().kind != End {
        parser.unexpected("the end of the file");
    }
    (root, parser.errors)
}

impl<'a> Parser<'a, '_> {
    fn peek(&mut self) -> Token {
        loop {
            let token = self.tokens[self.position];
            match token.kind {
                Newline => {}
                LineComment => {
                    let advice = "To write a comment in a block, add a property named \"//\".";
                    self.report(token.span, "JSON has no comments", advice);
                }
                _ => return token,
            }
            self.position += 1;
        }
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position += usize::from(token.kind != End);
        token
    }

    fn report(&mut self, span: Span, summary: &str, advice: &str) {
        self.record(SyntaxError::new(span, summary, advice));
    }

    fn record(&mut self, error: SyntaxError) {
        // A second error on the same line is most likely caused by the first.
        let is_echo = self.errors.last().is_some_and(|last| {
            let between = self.text.get(last.span.start as usize..error.span.start as usize);
            between.is_none_or(|between| between.len() < 200 && !between.contains('\n'))
        });
        if !is_echo && self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    fn unexpected(&mut self, expected: &str) {
        let token = self.peek();
        let found = match token.kind {
            End => "the end of the file".to_owned(),
            JsonString => "a string".to_owned(),
            _ => format!("`{}`", &self.text[token.span.range()]),
        };
        self.report(token.span, &format!("Expected {expected}, found {found}"), "");
    }

    fn value(&mut self, depth: usize) -> Json<'a> {
        let token = self.peek();
        let source = &self.text[token.span.range()];
        let kind = match token.kind {
            OpenBrace | OpenBracket if depth >= MAX_NESTING => {
                self.record(SyntaxError::too_deep(token.span));
                self.position = self.tokens.len() - 1;
                return Json::Leaf(Kind::Error, token.span);
            }
            OpenBrace => {
                let (properties, span) = self.list(CloseBrace, |p| p.property(depth + 1));
                return Json::Object(properties, span);
            }
            OpenBracket => {
                let (items, span) = self.list(CloseBracket, |p| Some(p.value(depth + 1)));
                return Json::Array(items, span);
            }
            JsonString => {
                return self.string().map_or(Json::Leaf(Kind::Error, token.span), Json::String);
            }
            Number if is_number(source) => Kind::Number,
            Identifier if source == "null" => Kind::Null,
            Identifier if source == "true" || source == "false" => Kind::Bool(source == "true"),
            _ => {
                self.unexpected("a JSON value");
                Kind::Error
            }
        };
        if !matches!(token.kind, Comma | CloseBrace | CloseBracket) {
            self.advance();
        }
        Json::Leaf(kind, token.span)
    }

    fn string(&mut self) -> Option<Decoded<'a>> {
        let span = self.advance().span;
        Decoded::decode(self.text, span).map_err(|error| self.record(error)).ok()
    }

    fn property(&mut self, depth: usize) -> Option<Property<'a>> {
        let name = if self.peek().kind == JsonString {
            self.string()
        } else {
            self.unexpected("a property name in double quotes");
            self.value(depth);
            None
        };
        if self.peek().kind != Colon {
            self.unexpected("`:`");
            return None;
        }
        self.advance();
        let value = self.value(depth);
        Some((name?, value))
    }

    fn list<T>(
        &mut self,
        closer: TokenKind,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> (Vec<T>, Span) {
        let open = self.advance();
        let expected = if closer == CloseBrace { "`,` or `}`" } else { "`,` or `]`" };
        let is_end = |kind| matches!(kind, CloseBrace | CloseBracket | End);
        let mut items = Vec::new();
        while !is_end(self.peek().kind) {
            items.extend(item(self));
            let separator = self.peek();
            if separator.kind == Comma {
                self.advance();
                if self.peek().kind == closer {
                    self.report(separator.span, "JSON allows no trailing comma", "Remove it.");
                }
            } else if !is_end(separator.kind) {
                self.unexpected(expected);
            }
        }
        let last = self.peek();
        if last.kind == closer {
            self.advance();
        } else if self.errors.is_empty() {
            self.unexpected(expected);
        }
        (items, open.span.to(last.span))
    }
}

fn is_number(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    is_digits(whole)
        && (whole == "0" || !whole.starts_with('0'))
        && is_digits(fraction)
        && exponent.parse::<i32>().is_ok()
}
