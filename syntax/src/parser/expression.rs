//! Expressions, by precedence climbing.

use super::{Parsed, Parser};
use crate::error::SyntaxError;
use crate::operator::{BinaryOperator, UnaryOperator};
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::*;
use crate::tree::{Kind, Mark, TemplateStyle};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed {
        let mark = self.tree.mark();
        // `a ? b : c ? d : e` is a chain, not nesting, so it must not count towards the limit.
        let mut open_conditionals = Vec::new();
        let mut current = (mark, self.peek().span.start);
        loop {
            self.binary(0)?;
            if !self.eat(Question) {
                break;
            }
            self.nested(self.skips_newlines, Self::expression)?;
            if !self.eat(Colon) {
                let advice = "A conditional is `condition ? a : b`. To continue it on another \
                              line, put it in parentheses.";
                return Err(self.unexpected("`:`", advice));
            }
            open_conditionals.push(current);
            current = (self.tree.mark(), self.peek().span.start);
        }
        for (mark, start) in open_conditionals.into_iter().rev() {
            self.finish(Kind::Conditional, start, mark);
        }
        Ok(())
    }

    /// Parses operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed {
        let (mark, start) = (self.tree.mark(), self.peek().span.start);
        self.operand()?;
        while let Some(operator) = BinaryOperator::of_token(self.peek().kind)
            && operator.precedence() > floor
        {
            self.advance();
            self.binary(operator.precedence())?;
            self.finish(Kind::Binary(operator), start, mark);
        }
        Ok(())
    }

    fn operand(&mut self) -> Parsed {
        let (mark, token) = (self.tree.mark(), self.peek());
        let operator = match token.kind {
            Minus => UnaryOperator::Negate,
            Bang => UnaryOperator::Not,
            _ => {
                self.primary(token)?;
                return self.steps(mark, token.span.start);
            }
        };
        self.advance();
        self.nested(self.skips_newlines, Self::operand)?;
        self.finish(Kind::Unary(operator), token.span.start, mark);
        Ok(())
    }

    fn primary(&mut self, token: Token) -> Parsed {
        let mark = self.tree.mark();
        let kind = match token.kind {
            Number => return self.number(),
            Identifier => return self.name_or_call(),
            OpenQuote if self.verbatim_string(Kind::String(TemplateStyle::Quoted)) => return Ok(()),
            OpenQuote | OpenHeredoc => return self.delimited_template(),
            OpenParen => {
                self.advance();
                self.nested(true, |parser| {
                    parser.expression()?;
                    parser.close(token, "`)`")
                })?;
                Kind::Parenthesized
            }
            OpenBracket | OpenBrace => {
                self.advance();
                self.nested(true, |parser| parser.collection(token))?
            }
            Newline => {
                let advice = "To continue an expression on the next line, put it in parentheses.";
                return Err(self.unexpected("a value", advice));
            }
            _ => return Err(self.unexpected("a value", "")),
        };
        self.finish(kind, token.span.start, mark);
        Ok(())
    }

    fn number(&mut self) -> Parsed {
        let span = self.advance().span;
        let source = self.source(span);
        let (mantissa, exponent) = source.split_once(['e', 'E']).unwrap_or((source, "0"));
        if mantissa.matches('.').count() > 1 || exponent.parse::<i32>().is_err() {
            let advice = "If it is a version or an address, put it in quotes.";
            return Err(self.stop(SyntaxError::new(
                span,
                format!("`{source}` is not a number"),
                advice,
            )));
        }
        self.tree.leaf(Kind::Number, span);
        Ok(())
    }

    fn name_or_call(&mut self) -> Parsed {
        let (mark, first) = (self.tree.mark(), self.advance().span);
        let name = self.source(first);
        if self.at(DoubleColon) {
            let mut full_name = name.to_owned();
            while self.eat(DoubleColon) {
                let part = self.expect(Identifier, "a function name after `::`")?;
                full_name.extend(["::", self.source(part.span)]);
            }
            self.tree.decoded_leaf(
                Kind::Name,
                Span::new(first.start, self.previous_end),
                full_name,
            );
        } else if self.at(OpenParen) {
            self.tree.leaf(Kind::Name, first);
        } else {
            let kind = match name {
                "null" => Kind::Null,
                "true" | "false" => Kind::Bool(name == "true"),
                _ => Kind::Variable,
            };
            self.tree.leaf(kind, first);
            return Ok(());
        }
        let open = self.expect(OpenParen, "`(` after the function name")?;
        let expands = self.nested(true, |parser| parser.arguments(open))?;
        self.finish(Kind::Call { expands }, first.start, mark);
        Ok(())
    }

    /// Returns whether the last argument is expanded.
    fn arguments(&mut self, open: Token) -> Parsed<bool> {
        while !self.at(CloseParen) {
            self.expression()?;
            if self.eat(Ellipsis) {
                return self.close(open, "`)` after `...`").map(|_| true);
            }
            if !self.eat(Comma) {
                break;
            }
        }
        self.close(open, "`,` or `)`").map(|_| false)
    }

    fn collection(&mut self, open: Token) -> Parsed<Kind> {
        if self.at_keyword("for") {
            return self.for_expression(open);
        }
        if open.kind == OpenBrace {
            self.skips_newlines = false;
            return self.object_items(open).map(|()| Kind::Object);
        }
        while !self.at(CloseBracket) {
            self.expression()?;
            if !self.eat(Comma) {
                break;
            }
        }
        self.close(open, "`,` or `]`").map(|_| Kind::Tuple)
    }

    fn object_items(&mut self, open: Token) -> Parsed {
        loop {
            while self.eat(Newline) {}
            if matches!(self.peek().kind, CloseBrace | End | Boundary) {
                return self.close(open, "`}`").map(drop);
            }
            let (mark, start) = (self.tree.mark(), self.peek().span.start);
            self.expression()?;
            if let Some(key) = self.tree.nodes.last_mut()
                && matches!(key.kind, Kind::Variable | Kind::Null | Kind::Bool(_))
            {
                key.kind = Kind::BareKey;
            }
            if !self.eat(Equal) && !self.eat(Colon) {
                let advice = "An object holds `key = value` items; it cannot hold blocks.";
                return Err(self.unexpected("`=` after the key", advice));
            }
            self.expression()?;
            self.finish(Kind::ObjectItem, start, mark);
            if !self.eat(Comma) && !self.eat(Newline) {
                return self.close(open, "`,`, a new line or `}`").map(drop);
            }
        }
    }

    /// `for key, value in collection`
    pub(super) fn loop_header(&mut self) -> Parsed {
        self.advance();
        self.name("a variable name after `for`")?;
        if self.eat(Comma) {
            self.name("a second variable name")?;
        }
        if !self.at_keyword("in") {
            return Err(self.unexpected("`in`", "A loop starts `for name in collection`."));
        }
        self.advance();
        self.expression()
    }

    fn for_expression(&mut self, open: Token) -> Parsed<Kind> {
        let object = open.kind == OpenBrace;
        self.loop_header()?;
        self.expect(Colon, "`:` after the collection")?;
        self.expression()?;
        if object {
            self.expect(FatArrow, "`=>` between the key and the value")?;
            self.expression()?;
        } else if matches!(self.peek().kind, FatArrow | Ellipsis) {
            let advice = "Square brackets build a list. For keys and values, use `{ for … }`.";
            return Err(self.unexpected("`if` or `]`", advice));
        }
        let groups = self.eat(Ellipsis);
        if self.at_keyword("if") {
            self.advance();
            self.expression()?;
        }
        self.close(open, if object { "`}`" } else { "`]`" })?;
        Ok(Kind::For { object, groups })
    }

    /// Attribute accesses, indexes and splats on the node after `mark`.
    fn steps(&mut self, mark: Mark, start: u32) -> Parsed {
        loop {
            let kind = match self.peek().kind {
                Dot => {
                    let dot = self.advance();
                    if self.eat(Star) { self.legacy_splat(dot)? } else { self.dotted_step()? }
                }
                OpenBracket => self.bracketed_step()?,
                _ => return Ok(()),
            };
            self.finish(kind, start, mark);
        }
    }

    fn dotted_step(&mut self) -> Parsed<Kind> {
        let token = self.peek();
        if token.kind != Number {
            return self.name("a name after `.`").map(|()| Kind::GetAttribute);
        }
        if let Some((first, second)) = self.source(token.span).split_once('.') {
            let advice = format!(
                "Terraform reads the two indexes as one decimal number. Write \
                 `[{first}][{second}]`."
            );
            let summary = "Two indexes cannot be chained with dots";
            return Err(self.stop(SyntaxError::new(token.span, summary, advice)));
        }
        self.number().map(|()| Kind::Index { legacy: true })
    }

    fn legacy_splat(&mut self, dot: Token) -> Parsed<Kind> {
        let (each, start) = (self.tree.mark(), dot.span.start);
        self.finish(Kind::SplatItem, start, each);
        while self.eat(Dot) {
            if self.at(Star) {
                let advice = "One `.*` cannot follow another. Write both as `[*]`.";
                return Err(self.unexpected("a name after `.`", advice));
            }
            let kind = self.dotted_step()?;
            self.finish(kind, start, each);
        }
        Ok(Kind::Splat { legacy: true })
    }

    fn bracketed_step(&mut self) -> Parsed<Kind> {
        let open = self.advance();
        if !self.eat(Star) {
            return self.nested(true, |parser| {
                parser.expression()?;
                parser.close(open, "`]`").map(|_| Kind::Index { legacy: false })
            });
        }
        self.close(open, "`]` after `[*`")?;
        let (each, start) = (self.tree.mark(), open.span.start);
        self.finish(Kind::SplatItem, start, each);
        self.nested(self.skips_newlines, |parser| parser.steps(each, start))?;
        Ok(Kind::Splat { legacy: false })
    }
}
