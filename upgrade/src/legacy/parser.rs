//! Builds the tree of an HCL 1 file and gives each comment to an entry.

use tfhint_syntax::{MAX_NESTING, Span};

use super::lexer::{Kind, Token, next_token};
use super::strings::Text;
use super::tree::{Body, Entry, Item, Key, Sequence, Trivia, Value, ValueKind};
use super::{ParseError, descend, parse_integer};

type Parsed<T> = Result<T, ParseError>;

pub(crate) fn parse(source: &str) -> Parsed<Body> {
    let token = next_token(source, 0)?;
    let mut parser = Parser { source, token, previous_end: 0, depth: 0, strays: Vec::new() };
    parser.sequence(Kind::End, Parser::item)
}

struct Parser<'a> {
    source: &'a str,
    token: Token,
    previous_end: u32,
    depth: usize,
    /// Comments inside an item's header, which move above the item.
    strays: Vec<Trivia>,
}

/// Everything between two entries.
#[derive(Default)]
struct Gap {
    same_line: Vec<String>,
    later: Vec<Trivia>,
    has_line_end: bool,
    has_comma: bool,
}

impl Parser<'_> {
    fn advance(&mut self) -> Parsed<Token> {
        self.previous_end = self.token.span.end;
        let next = next_token(self.source, self.previous_end as usize)?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(ParseError::new(self.token.span, format!("expected {what}")))
    }

    fn comment(&self) -> String {
        self.source[self.token.span.range()].trim_end_matches('\r').replace("\r\n", "\n")
    }

    fn gap(&mut self, mut at_line_start: bool) -> Parsed<Gap> {
        let mut gap = Gap { has_line_end: at_line_start, ..Gap::default() };
        loop {
            match self.token.kind {
                Kind::Newline if at_line_start => gap.later.push(Trivia::BlankLine),
                Kind::Newline => gap.has_line_end = true,
                Kind::Comment if gap.has_line_end => {
                    gap.later.push(Trivia::Comment(self.comment()))
                }
                Kind::Comment => gap.same_line.push(self.comment()),
                Kind::Symbol(',') => gap.has_comma = true,
                _ => return Ok(gap),
            }
            at_line_start = self.advance()?.kind == Kind::Newline;
        }
    }

    /// Reads entries up to `closer`, without consuming it.
    fn sequence<T>(
        &mut self,
        closer: Kind,
        node: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Sequence<T>> {
        let mut gap = self.gap(closer == Kind::End)?;
        let opening = std::mem::take(&mut gap.same_line);
        let outer_strays = std::mem::take(&mut self.strays);
        let mut entries = Vec::new();
        while self.token.kind != closer {
            if closer == Kind::Symbol(']') && !gap.has_comma && !entries.is_empty() {
                return self.expected("`,` or `]`");
            }
            let (mut before, starts_line) = (gap.later, gap.has_line_end);
            let node = node(self)?;
            before.append(&mut self.strays);
            gap = self.gap(false)?;
            entries.push(Entry {
                before,
                starts_line,
                node,
                after: std::mem::take(&mut gap.same_line),
            });
        }
        self.strays = outer_strays;
        Ok(Sequence { opening, entries, closing: gap.later, closes_on_own_line: gap.has_line_end })
    }

    fn skip_trivia(&mut self) -> Parsed<()> {
        while matches!(self.token.kind, Kind::Newline | Kind::Comment) {
            if self.token.kind == Kind::Comment {
                self.strays.push(Trivia::Comment(self.comment()));
            }
            self.advance()?;
        }
        Ok(())
    }

    fn key(&mut self) -> Parsed<Option<Key>> {
        let span = self.token.span;
        let key = match (self.token.kind, &self.source[span.range()]) {
            (Kind::Word, "true" | "false") => return Ok(None),
            (Kind::Word, _) => Key { text: Text::word(self.source, span), is_quoted: false },
            (Kind::String, _) => Key { text: Text::quoted(self.source, span)?, is_quoted: true },
            _ => return Ok(None),
        };
        self.advance()?;
        self.skip_trivia()?;
        Ok(Some(key))
    }

    fn item(&mut self) -> Parsed<Item> {
        let Some(key) = self.key()? else { return self.expected("a name") };
        let mut labels = Vec::new();
        while let Some(label) = self.key()? {
            if self.depth + labels.len() >= MAX_NESTING {
                return Err(ParseError::too_deep(label.text.span));
            }
            labels.push(label);
        }
        let has_equals = self.token.kind == Kind::Symbol('=') && labels.is_empty();
        if has_equals {
            self.advance()?;
            self.skip_trivia()?;
        } else if self.token.kind != Kind::Symbol('{') {
            return self.expected(if labels.is_empty() { "`=` or `{`" } else { "`{`" });
        }
        self.depth += labels.len();
        let value = self.value()?;
        self.depth -= labels.len();
        Ok(Item { key, labels, has_equals, value })
    }

    fn value(&mut self) -> Parsed<Value> {
        let span = self.token.span;
        let written = &self.source[span.range()];
        let kind = match self.token.kind {
            Kind::Word if matches!(written, "true" | "false") => ValueKind::Bool(written == "true"),
            Kind::Number => match number(written) {
                Some(number) => number,
                None => return self.expected("a number"),
            },
            Kind::String => ValueKind::String(Text::quoted(self.source, span)?),
            Kind::Heredoc => ValueKind::String(Text::heredoc(self.source, span)),
            Kind::Symbol('[') => ValueKind::List(self.nested(']', Self::value)?),
            Kind::Symbol('{') => ValueKind::Object(self.nested('}', Self::item)?),
            _ => return self.expected("a string, a number, a boolean, a list or a map"),
        };
        self.advance()?;
        Ok(Value { kind, span: Span::new(span.start, self.previous_end) })
    }

    fn nested<T>(&mut self, closer: char, node: fn(&mut Self) -> Parsed<T>) -> Parsed<Sequence<T>> {
        if self.depth >= MAX_NESTING {
            return Err(ParseError::too_deep(self.token.span));
        }
        self.advance()?;
        self.depth += 1;
        let sequence = descend(|| self.sequence(Kind::Symbol(closer), node))?;
        self.depth -= 1;
        Ok(sequence)
    }
}

fn number(written: &str) -> Option<ValueKind> {
    if let Some(integer) = parse_integer(written) {
        return Some(ValueKind::Integer(integer));
    }
    let float = written.parse::<f64>().ok().filter(|float| float.is_finite())?;
    written.contains(['.', 'e', 'E']).then_some(ValueKind::Float(float))
}
