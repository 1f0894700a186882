//! Strings and the expressions inside them.

use super::Translator;
use super::types::{Core, MAX_SAMPLE_BYTES, May, Old, Type, print_float};
use crate::layout::Slot;
use crate::legacy::descend;
use crate::legacy::interpolation::{Expr, ExprKind, Part};
use crate::legacy::strings::Text;
use crate::write::code::Code;
use crate::write::strings::{self, Piece};

/// Rewritten code, with what is known of its value.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub(super) code: Code,
    pub(super) ty: Type,
    /// If the code is a primitive literal, what 0.11 printed for it.
    pub(super) literal: Option<String>,
}

impl Typed {
    pub(super) fn new(code: Code, ty: Type) -> Self {
        Self { code, ty, literal: None }
    }

    fn literal(code: Code, text: String, old: Old, now: May) -> Self {
        Self { code, ty: Type::literal(&text, old, now), literal: Some(text) }
    }

    pub(super) fn string(text: &str) -> Self {
        Self::literal(Code::string(text), text.into(), Old::String, May::STRING)
    }

    pub(super) fn bool(truth: bool) -> Self {
        Self::literal(Code::closed(truth.to_string()), truth.to_string(), Old::Bool, May::BOOL)
    }

    pub(super) fn integer(number: i64) -> Self {
        Self::literal(Code::number(number), number.to_string(), Old::Integer, May::NUMBER)
    }

    pub(super) fn float(number: f64) -> Self {
        Self::literal(Code::number(number), print_float(number), Old::Float, May::NUMBER)
    }

    /// A float outside arithmetic, which was never printed with an exponent.
    pub(super) fn decimal(number: f64) -> Self {
        Self::literal(Code::number(number), number.to_string(), Old::String, May::NUMBER)
    }
}

impl Translator<'_, '_> {
    /// `slot` is where the value goes. It is a hint only: the caller converts the result.
    pub(super) fn expression(&mut self, expr: &Expr, slot: &Slot) -> Typed {
        descend(|| match &expr.kind {
            ExprKind::Bool(truth) => Typed::bool(*truth),
            ExprKind::Integer(number) => Typed::integer(*number),
            ExprKind::Float(number) => Typed::float(*number),
            ExprKind::Template(parts) => self.template(parts, slot, None),
            ExprKind::Reference(name) => self.reference(name, None),
            ExprKind::Index(name, key) => self.reference(name, Some(key)),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands),
            ExprKind::Conditional(operands) => self.conditional(operands, slot),
            ExprKind::Group(inner) => {
                let inner = self.expression(inner, slot);
                Typed { code: inner.code.group(), ..inner }
            }
        })
    }

    /// A string or heredoc of the file.
    pub(super) fn string(&mut self, text: &Text, slot: &Slot) -> Typed {
        let parts = match self.scope.interpolates.then(|| text.parts()) {
            Some(Ok(parts)) => parts,
            None => vec![Part::Literal(text.value.clone())],
            Some(Err(error)) => {
                self.todo(format!(
                    "Terraform 0.11 could not read this string either: {}.",
                    error.message
                ));
                let end = if text.heredoc.is_some() { "\n" } else { "" };
                return Typed::new(
                    Code::closed(self.source(text.span).to_owned() + end),
                    Type::unknown(),
                );
            }
        };
        let mut value = self.template(&parts, slot, Some(text));
        // Keep the author's choice between an escape such as `\u00e9` and the character itself.
        let written = self.source(text.span);
        let has_only_unicode_escapes =
            written.split('\\').skip(1).all(|s| s.starts_with(['u', 'U']));
        if written.starts_with('"') && has_only_unicode_escapes && !written.contains(['$', '%']) {
            value.code = Code::closed(written);
        }
        value
    }

    fn template(&mut self, parts: &[Part], slot: &Slot, text: Option<&Text>) -> Typed {
        if let [Part::Interpolation(expr)] = parts {
            let value = self.expression(expr, slot);
            // A number that goes to a numeric argument is read back as it was.
            return if matches!(slot, Slot::Number) { value } else { self.store(value) };
        }
        let (mut pieces, mut may, mut samples) = (Vec::new(), May::EMPTY, vec![String::new()]);
        for part in parts {
            let value = match part {
                Part::Literal(literal) => {
                    pieces.push(Piece::Literal(literal.clone()));
                    Typed::string(literal)
                }
                Part::Interpolation(expr) => {
                    let value = self.expression(expr, &Slot::Text);
                    let value = self.as_text(value);
                    pieces.push(Piece::Interpolation(value.code.text.clone()));
                    value
                }
            };
            let inherited = May::WIDE | May::FRACTION | May::NEGATIVE.when(may.any(May::EMPTY));
            may = (may | value.ty.facts.may.only(inherited))
                .without(May::EMPTY.when(!value.ty.may(May::EMPTY)));
            let ends = &value.ty.facts.samples;
            let longer =
                samples.iter().flat_map(|start| ends.iter().map(move |end| start.clone() + end));
            samples = longer.filter(|sample| sample.len() < MAX_SAMPLE_BYTES).take(8).collect();
        }
        let literal = match &pieces[..] {
            [] => Some(String::new()),
            [Piece::Literal(literal)] => Some(literal.clone()),
            _ => None,
        };
        let mut ty = Type::new(Core::Primitive, may | May::STRING | May::NON_FLAG | May::NON_BOOL);
        ty.facts.samples.extend(samples);
        let ty = literal.as_deref().map_or(ty, |text| Typed::string(text).ty);
        Typed { code: self.delimited(pieces, slot, text), ty, literal }
    }

    /// Keeps a heredoc a heredoc. In 0.11 its value included what stood before the closing marker.
    fn delimited(&mut self, mut pieces: Vec<Piece>, slot: &Slot, text: Option<&Text>) -> Code {
        let Some(heredoc) = text.and_then(|text| text.heredoc.as_ref()) else {
            return Code::closed(strings::template(&pieces));
        };
        let indentation = heredoc.indentation.as_deref().filter(|_| heredoc.was_unindented);
        let mut needs_chomp = false;
        if let Some(Piece::Literal(last)) = pieces.last_mut().filter(|piece| !ends_line(piece)) {
            if matches!(slot, Slot::Document) {
                last.truncate(last.trim_end_matches([' ', '\t']).len());
            } else if self.scope.interpolates {
                needs_chomp = true;
            } else {
                return Code::closed(strings::template(&pieces));
            }
            if !last.ends_with('\n') {
                last.push('\n');
            }
        }
        let code = Code::closed(strings::heredoc(&pieces, &heredoc.marker, indentation));
        if needs_chomp { Code::call("chomp", [code]) } else { code }
    }
}

fn ends_line(piece: &Piece) -> bool {
    matches!(piece, Piece::Literal(text) if text.is_empty() || text.ends_with('\n'))
}
