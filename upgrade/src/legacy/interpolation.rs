//! The language inside `${ }` in Terraform 0.11.

use tfhint_syntax::{BinaryOperator, MAX_NESTING, Span, UnaryOperator};

use super::lexer::length_of;
use super::strings::Text;
use super::{ParseError, descend};

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Literal(String),
    Interpolation(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
    /// Whether a line ends between this expression and the operand or bracket before it.
    pub(crate) starts_line: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Bool(bool),
    Integer(i64),
    Float(f64),
    Template(Vec<Part>),
    /// A dotted name, which is one token: `aws_instance.web.*.id`.
    Reference(String),
    /// Only a reference can be indexed, and only once.
    Index(String, Box<Expr>),
    Call(Call),
    Unary(UnaryOperator, Box<Expr>),
    Binary(BinaryOperator, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Group(Box<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) name: String,
    pub(crate) arguments: Vec<Expr>,
}

impl Expr {
    /// This expression and all those inside it.
    pub(crate) fn descendants(&self) -> Vec<&Expr> {
        let (mut found, mut next) = (vec![self], 0);
        while let Some(&expr) = found.get(next) {
            next += 1;
            match &expr.kind {
                ExprKind::Template(parts) => found.extend(parts.iter().filter_map(Part::expr)),
                ExprKind::Index(_, inner) | ExprKind::Unary(_, inner) | ExprKind::Group(inner) => {
                    found.push(inner);
                }
                ExprKind::Call(call) => found.extend(&call.arguments),
                ExprKind::Binary(_, operands) => found.extend(operands.iter()),
                ExprKind::Conditional(operands) => found.extend(operands.iter()),
                _ => {}
            }
        }
        found
    }
}

impl Part {
    pub(crate) fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Interpolation(expr) => Some(expr),
            Self::Literal(_) => None,
        }
    }
}

type Parsed<T> = Result<T, ParseError>;

/// Longer symbols come first, so that `<=` is not read as `<`.
const OPERATORS: [BinaryOperator; 13] = {
    use BinaryOperator::*;
    [
        Or,
        And,
        Equal,
        NotEqual,
        LessEqual,
        GreaterEqual,
        Less,
        Greater,
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
    ]
};

pub(super) fn parse(text: &Text) -> Parsed<Vec<Part>> {
    Parser { text, offset: 0, depth: 0 }.parts(false)
}

struct Parser<'a> {
    text: &'a Text,
    /// The end of the last token read.
    offset: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text.value[self.offset..]
    }

    fn next_start(&self) -> usize {
        self.text.value.len() - self.rest().trim_start().len()
    }

    fn upcoming(&self) -> &'a str {
        self.rest().trim_start()
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let span = self.text.place(self.next_start(), self.next_start());
        Err(ParseError::new(span, format!("expected {what}")))
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let is_next = self.upcoming().starts_with(symbol);
        if is_next {
            self.offset = self.next_start() + symbol.len();
        }
        is_next
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.expected(&format!("`{symbol}`")) }
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(ParseError::too_deep(self.text.place(self.offset, self.offset)));
        }
        Ok(())
    }

    /// `$$` is one dollar wherever it stands. Backslashes are escapes only between quotes.
    fn parts(&mut self, is_quoted: bool) -> Parsed<Vec<Part>> {
        let (mut parts, mut literal) = (Vec::new(), String::new());
        loop {
            let mut characters = self.rest().chars();
            let (character, length) = match (characters.next(), characters.next()) {
                (None, _) if is_quoted => return self.expected("`\"`"),
                (None, _) => break,
                (Some('"'), _) if is_quoted => break,
                (Some('$'), Some('{')) => {
                    self.offset += 2;
                    parts.extend(finished(&mut literal));
                    parts.push(Part::Interpolation(self.expression(self.offset)?));
                    self.expect("}")?;
                    continue;
                }
                (Some('$'), Some('$')) => ('$', 2),
                (Some('\\'), Some('n')) if is_quoted => ('\n', 2),
                (Some('\\'), Some(escaped @ ('\\' | '"'))) if is_quoted => (escaped, 2),
                (Some('\\'), _) if is_quoted => return self.expected("`\\n`, `\\\"` or `\\\\`"),
                (Some(character), _) => (character, character.len_utf8()),
            };
            literal.push(character);
            self.offset += length;
        }
        self.offset += usize::from(is_quoted);
        parts.extend(finished(&mut literal));
        Ok(parts)
    }

    /// `after` is where the operand or bracket before the expression ends.
    fn expression(&mut self, after: usize) -> Parsed<Expr> {
        self.deepen()?;
        let condition = descend(|| self.binary(after, 0))?;
        let (condition_end, start, starts_line) =
            (self.offset, condition.span, condition.starts_line);
        let expr = if self.eat("?") {
            let then = self.expression(condition_end)?;
            let then_end = self.offset;
            self.expect(":")?;
            let otherwise = self.expression(then_end)?;
            let span = start.to(otherwise.span);
            Expr {
                kind: ExprKind::Conditional([condition, then, otherwise].into()),
                span,
                starts_line,
            }
        } else {
            condition
        };
        self.depth -= 1;
        Ok(expr)
    }

    fn binary(&mut self, after: usize, above: u8) -> Parsed<Expr> {
        let (mut left, depth) = (self.term(after)?, self.depth);
        while let Some(operator) = (OPERATORS.into_iter())
            .find(|operator| self.upcoming().starts_with(operator.symbol()))
            .filter(|operator| operator.precedence() > above)
        {
            // A chain of operators makes the tree as deep as brackets do.
            self.deepen()?;
            let left_end = self.offset;
            self.eat(operator.symbol());
            let right = self.binary(left_end, operator.precedence())?;
            let (span, starts_line) = (left.span.to(right.span), left.starts_line);
            left =
                Expr { kind: ExprKind::Binary(operator, [left, right].into()), span, starts_line };
        }
        self.depth = depth;
        Ok(left)
    }

    fn term(&mut self, after: usize) -> Parsed<Expr> {
        let start = self.next_start();
        let starts_line = self.text.value[after..start].contains('\n');
        let kind = if self.eat("(") {
            let inner = self.expression(self.offset)?;
            self.expect(")")?;
            ExprKind::Group(inner.into())
        } else if self.eat("\"") {
            ExprKind::Template(self.parts(true)?)
        } else if self.eat("-") {
            self.unary(UnaryOperator::Negate)?
        } else if self.eat("!") {
            self.unary(UnaryOperator::Not)?
        } else if self.upcoming().starts_with(|first: char| first.is_ascii_digit()) {
            self.number()?
        } else if self.upcoming().starts_with(|first: char| first.is_alphabetic() || first == '_') {
            self.named()?
        } else {
            return self.expected("an expression");
        };
        Ok(Expr { kind, span: self.text.place(start, self.offset), starts_line })
    }

    fn unary(&mut self, operator: UnaryOperator) -> Parsed<ExprKind> {
        self.deepen()?;
        let operand = descend(|| self.term(self.offset))?;
        self.depth -= 1;
        Ok(ExprKind::Unary(operator, operand.into()))
    }

    /// Here, unlike outside strings, a leading zero does not mean octal.
    fn number(&mut self) -> Parsed<ExprKind> {
        let text = self.upcoming();
        let written = &text[..length_of(text, |c| c.is_ascii_digit() || c == '.')];
        let kind = match written.split_once('.') {
            None => written.parse().ok().map(ExprKind::Integer),
            Some((_, "")) => None,
            Some(_) => written.parse().ok().filter(|f: &f64| f.is_finite()).map(ExprKind::Float),
        };
        let Some(kind) = kind else { return self.expected("a number") };
        self.eat(written);
        Ok(kind)
    }

    fn named(&mut self) -> Parsed<ExprKind> {
        let name = dotted_name(self.upcoming());
        self.eat(name);
        if matches!(name, "true" | "false") {
            return Ok(ExprKind::Bool(name == "true"));
        }
        if self.eat("[") {
            let key = self.expression(self.offset)?;
            self.expect("]")?;
            return Ok(ExprKind::Index(name.into(), key.into()));
        }
        if !self.eat("(") {
            return Ok(ExprKind::Reference(name.into()));
        }
        let (mut arguments, mut after) = (Vec::new(), self.offset);
        while !self.eat(")") {
            arguments.push(self.expression(after)?);
            after = self.offset;
            if !self.eat(",") && !self.upcoming().starts_with(')') {
                return self.expected("`,` or `)`");
            }
        }
        Ok(ExprKind::Call(Call { name: name.into(), arguments }))
    }
}

fn finished(literal: &mut String) -> Option<Part> {
    (!literal.is_empty()).then(|| Part::Literal(std::mem::take(literal)))
}

/// A star belongs to the name only between two dots.
fn dotted_name(text: &str) -> &str {
    let belongs = |&(index, character): &(usize, char)| {
        let is_splat = text[..index].ends_with('.') && text[index..].starts_with("*.");
        character.is_alphanumeric() || "_-.".contains(character) || is_splat
    };
    let end = text.char_indices().find(|next| !belongs(next)).map_or(text.len(), |(end, _)| end);
    &text[..end]
}
