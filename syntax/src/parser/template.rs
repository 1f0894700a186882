//! Quoted strings, heredocs and template files.

use std::borrow::Cow;

use super::{Parsed, Parser, text};
use crate::error::SyntaxError;
use crate::span::Span;
use crate::token::Token;
use crate::token::TokenKind::*;
use crate::tree::{Kind, TemplateStyle};

/// What holds for all parts of one template, however deep in directives.
#[derive(Clone, Copy)]
struct Context {
    is_quoted: bool,
    /// The columns that a `<<-` heredoc removes from each line.
    dedent: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn bare_template(&mut self) -> Parsed {
        self.template(TemplateStyle::Bare, 0, 0, |parser| parser.expect(End, "text").map(drop))
    }

    /// Takes a quoted string without escapes or sequences, as most are, if that is next.
    #[inline]
    pub(super) fn verbatim_string(&mut self, kind: Kind) -> bool {
        let Some(&[open, text, close]) = self.tokens[self.position..].first_chunk() else {
            return false;
        };
        let rest = &self.text.as_bytes()[text.span.start as usize..];
        let is_verbatim = (text.kind, close.kind) == (Text, CloseQuote)
            && text::is_verbatim(rest, text.span.range().len());
        if is_verbatim {
            (self.position, self.previous_end) = (self.position + 3, close.span.end);
            self.tree.leaf(kind, open.span.to(close.span));
        }
        is_verbatim
    }

    pub(super) fn delimited_template(&mut self) -> Parsed {
        let open = self.advance();
        let start = open.span.start;
        if open.kind == OpenHeredoc {
            self.check_end_of_opener(open);
            let is_indented = self.source(open.span).starts_with("<<-");
            let dedent = if is_indented { self.common_indentation() } else { 0 };
            return self.template(TemplateStyle::Heredoc, start, dedent, |p| p.close_heredoc(open));
        }
        self.template(TemplateStyle::Quoted, start, 0, |p| p.close_quote(open).map(drop))
    }

    fn template(
        &mut self,
        style: TemplateStyle,
        start: u32,
        dedent: usize,
        close: impl FnOnce(&mut Self) -> Parsed,
    ) -> Parsed {
        let context = Context { is_quoted: style == TemplateStyle::Quoted, dedent };
        let mark = self.tree.mark();
        let leading = self.text_run(context)?;
        if !matches!(self.tokens[self.position].kind, OpenInterpolation | OpenDirective) {
            close(self)?;
            let span = Span::new(start, self.previous_end);
            match leading.map_or(Cow::Borrowed(""), |(text, _)| text) {
                Cow::Borrowed(_) if context.is_quoted => self.tree.leaf(Kind::String(style), span),
                text => self.tree.decoded_leaf(Kind::String(style), span, text),
            }
            return Ok(());
        }
        self.push_text(leading);
        if let Some(keyword) = self.parts(context)? {
            let summary =
                format!("`{}` has no matching opening directive", self.source(keyword.span));
            let advice = "No matching `%{ if }` or `%{ for }` comes before it in this string.";
            return Err(self.stop(SyntaxError::new(keyword.span, summary, advice)));
        }
        close(self)?;
        self.finish(Kind::Template(style), start, mark);
        Ok(())
    }

    pub(super) fn close_quote(&mut self, open: Token) -> Parsed<Token> {
        if self.tokens[self.position].kind == CloseQuote {
            return Ok(self.advance());
        }
        Err(self.stop(SyntaxError::new(
            Span::new(open.span.start, self.previous_end),
            "String is never closed",
            "A quoted string ends on the line where it starts. For several lines use `\\n` or a \
             heredoc.",
        )))
    }

    fn check_end_of_opener(&mut self, open: Token) {
        let line = self.source(open.span).trim_end_matches(['\r', '\n']);
        let opener = line.trim_end();
        if opener.len() < line.len() {
            let start = open.span.start as usize;
            self.report(SyntaxError::new(
                Span::of(start + opener.len()..start + line.len()),
                format!("A space or a tab follows the heredoc marker `{opener}`"),
                "The line must end right after the marker. Remove the space.",
            ));
        }
    }

    fn close_heredoc(&mut self, open: Token) -> Parsed {
        if !self.at(End) {
            return self.expect(CloseHeredoc, "text").map(drop);
        }
        let opener = self.source(open.span).trim_end();
        let marker = opener.trim_start_matches(['<', '-']);
        Err(self.stop(SyntaxError::new(
            Span::new(open.span.start, open.span.start + opener.len() as u32),
            "Heredoc is never closed",
            format!("End it with `{marker}` alone on a line, followed by a line end."),
        )))
    }

    /// Parses up to the end of the template, or up to and including the keyword of a directive
    /// that ends a body, which it returns.
    fn parts(&mut self, context: Context) -> Parsed<Option<Token>> {
        loop {
            let text = self.text_run(context)?;
            self.push_text(text);
            let (mark, open) = (self.tree.mark(), self.tokens[self.position]);
            if !matches!(open.kind, OpenInterpolation | OpenDirective) {
                return Ok(None);
            }
            self.advance();
            let kind = self.nested(true, |parser| parser.sequence(open, context))?;
            match kind {
                Some(kind) => self.finish(kind, open.span.start, mark),
                None => return Ok(Some(self.advance())),
            }
        }
    }

    /// Parses what follows `${` or `%{`. Returns `None` at `else`, `endif` and `endfor`.
    fn sequence(&mut self, open: Token, context: Context) -> Parsed<Option<Kind>> {
        if open.kind == OpenInterpolation {
            self.expression()?;
            if self.at(Colon) {
                let advice = "If `${` is meant as text, as in a shell script, write `$${`.";
                return Err(self.unexpected("`}`", advice));
            }
            return self.close(open, "`}`").map(|_| Some(Kind::Interpolation));
        }
        let keyword = self.peek();
        match self.source(keyword.span) {
            "else" | "endif" | "endfor" => Ok(None),
            "if" => {
                self.advance();
                self.expression()?;
                if self.directive_body(open, context, &["else", "endif"])? == "else" {
                    self.directive_body(open, context, &["endif"])?;
                }
                self.close(open, "`}`").map(|_| Some(Kind::IfDirective))
            }
            "for" => {
                self.loop_header()?;
                self.directive_body(open, context, &["endfor"])?;
                self.close(open, "`}`").map(|_| Some(Kind::ForDirective))
            }
            _ => Err(self.unexpected("`if` or `for`", "If `%{` is meant as text, write `%%{`.")),
        }
    }

    /// Parses from the `}` of a directive to the keyword of the next, one of `enders`.
    fn directive_body(
        &mut self,
        open: Token,
        context: Context,
        enders: &[&str],
    ) -> Parsed<&'a str> {
        let start = self.close(open, "`}`")?.span.end;
        let mark = self.tree.mark();
        let ender = self.parts(context)?;
        let Some(found) = ender.map(|e| self.source(e.span)).filter(|e| enders.contains(e)) else {
            let span = ender.map_or(open.span, |ender| ender.span);
            let advice = format!("End it with `%{{ {} }}`.", enders.last().unwrap_or(&""));
            return Err(self.stop(SyntaxError::new(span, "Directive is never closed", advice)));
        };
        let before = self.tokens[..self.position].iter().rfind(|t| t.kind == OpenDirective);
        let span = Span::new(start, before.map_or(start, |token| token.span.start));
        self.tree.finish(Kind::Template(TemplateStyle::DirectiveBody), span, mark);
        Ok(found)
    }

    fn push_text(&mut self, run: Option<(Cow<'_, str>, Span)>) {
        match run {
            Some((text, span)) if text == self.source(span) => self.tree.leaf(Kind::Text, span),
            Some((text, span)) => self.tree.decoded_leaf(Kind::Text, span, text),
            None => {}
        }
    }

    /// Takes all the text tokens that come next, and decodes them.
    fn text_run(&mut self, context: Context) -> Parsed<Option<(Cow<'a, str>, Span)>> {
        let mut run: Option<(Cow<'a, str>, Span)> = None;
        while self.tokens[self.position].kind == Text {
            let index = self.position;
            let span = self.advance().span;
            let text = if context.is_quoted {
                match text::unescape(self.source(span), span.start).map_err(|e| self.stop(e))? {
                    Cow::Borrowed(text) => Cow::Borrowed(self.strip(index, text)),
                    Cow::Owned(text) => Cow::Owned(self.strip(index, &text).to_owned()),
                }
            } else {
                let line = self.strip(index, self.source(span));
                let is_indented = context.dedent > 0
                    && self.starts_line(index)
                    && text::indentation(line).is_some();
                text::unescape_sequences(if is_indented {
                    text::dedent(line, context.dedent)
                } else {
                    line
                })
            };
            match &mut run {
                Some((all, whole)) => {
                    all.to_mut().push_str(&text);
                    whole.end = span.end;
                }
                None => run = Some((text, span)),
            }
        }
        Ok(run)
    }

    /// Applies the `~` markers around the text token at `index`. They reach no further than it.
    fn strip<'t>(&self, index: usize, mut text: &'t str) -> &'t str {
        let (before, after) = (self.tokens[index.saturating_sub(1)], self.tokens[index + 1]);
        if before.kind == CloseSequence && before.span.range().len() == 2 {
            text = text.trim_start();
        }
        if after.kind.nesting() > 0 && after.span.range().len() == 3 {
            text = text.trim_end();
        }
        text
    }

    /// A line whose preceding line end was stripped by `~` does not count, as in Terraform.
    fn starts_line(&self, index: usize) -> bool {
        let before = self.tokens[index - 1];
        before.kind == OpenHeredoc
            || before.kind == Text
                && self.strip(index - 1, self.source(before.span)).ends_with('\n')
    }

    /// The least indentation of the heredoc whose content starts at the current token.
    fn common_indentation(&self) -> usize {
        let mut least = usize::MAX;
        let mut depth = 0;
        for (index, token) in self.tokens.iter().enumerate().skip(self.position) {
            if depth == 0 && token.kind == CloseHeredoc || token.kind == Boundary {
                break;
            }
            if depth == 0 && self.starts_line(index) {
                let line = self.strip_if_text(index, *token);
                least = least.min(line.map_or(Some(0), text::indentation).unwrap_or(least));
            }
            match token.kind {
                OpenInterpolation | OpenDirective => depth += 1,
                CloseSequence => depth -= 1,
                _ => {}
            }
        }
        least
    }

    fn strip_if_text(&self, index: usize, token: Token) -> Option<&'a str> {
        (token.kind == Text).then(|| self.strip(index, self.source(token.span)))
    }
}
