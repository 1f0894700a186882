//! Strings with interpolations and directives.

use tfhint_syntax::{Expr, For, Template, TemplatePart};
use tfhint_values::{Marks, Refinement, Type, Value};

use super::error::EvalError;
use super::{Attempt, Evaluator};

/// The most that Terraform remembers of the start of an unknown string.
const LONGEST_PREFIX: usize = 128;

/// The string being built. Nothing is appended after an unknown part, so it is then a prefix.
#[derive(Default)]
struct Text {
    known: String,
    is_cut: bool,
    marks: Marks,
}

impl Text {
    fn push(&mut self, text: &str) {
        if !self.is_cut {
            self.known.push_str(text);
        }
    }
}

impl<'a> Evaluator<'a, '_> {
    pub(super) fn template(&mut self, template: Template<'a>) -> Value {
        if let Some(only) = template.sole_interpolation() {
            return self.value(only);
        }
        let whole = template.expr();
        let mut text = Text::default();
        for part in template.parts() {
            match part {
                TemplatePart::Text { text: literal, .. } => text.push(literal),
                TemplatePart::Interpolation { value: expr, .. } => {
                    let value = self.value(expr);
                    self.append(&mut text, expr, &value);
                }
                TemplatePart::If { condition, then, otherwise } => {
                    let then = self.attempt(then.expr());
                    let otherwise = match otherwise {
                        Some(body) => self.attempt(body.expr()),
                        None => Attempt { value: "".into(), errors: Vec::new() },
                    };
                    let both = self.scope.hole().and_then(|hole| both(&then, &otherwise, hole));
                    let value = self.conditional(whole, condition, [then, otherwise]);
                    let value = both.filter(|_| !value.is_known()).unwrap_or(value);
                    self.append(&mut text, whole, &value);
                }
                TemplatePart::For { key_name, value_name, collection, body } => {
                    let pieces = self.for_expression(For {
                        key_name,
                        value_name,
                        collection,
                        result_key: None,
                        result: body.expr(),
                        condition: None,
                        groups: false,
                    });
                    self.append_all(&mut text, whole, &pieces);
                }
            }
        }
        self.spend(text.known.len() / Value::BYTES_PER_WEIGHT);
        if !text.is_cut {
            return Value::from(text.known).marked(text.marks);
        }
        let prefix = &text.known[..text.known.floor_char_boundary(LONGEST_PREFIX)];
        let unknown = Value::unknown(Type::STRING).not_null();
        unknown.refined(Refinement::starting_with(prefix)).marked(text.marks)
    }

    /// If any iteration of a loop is unknown, all its text is, and Terraform drops the marks of the
    /// iterations.
    fn append_all(&mut self, text: &mut Text, source: Expr<'a>, pieces: &Value) {
        text.marks |= pieces.deep_marks().own();
        if pieces.is_known() {
            text.marks |= pieces.marks();
        }
        if pieces.is_wholly_known() {
            pieces.elements().iter().for_each(|piece| self.append(text, source, piece));
        } else {
            text.is_cut = true;
        }
    }

    /// Terraform checks the type of a part only once it is known.
    fn append(&mut self, text: &mut Text, source: Expr<'a>, value: &Value) {
        text.marks |= if value.is_null() { value.marks().own() } else { value.marks() };
        let role = "interpolated value";
        if !value.is_known() && self.scope.explores() {
            let before = self.errors.len();
            self.require(source, value, &Type::STRING, role);
            self.errors[before..].iter_mut().for_each(|error| error.is_deferred = true);
        }
        let part = value.is_known().then(|| self.require(source, value, &Type::STRING, role));
        match part.as_ref().and_then(|part| part.as_ref()?.as_str()) {
            Some(part) if text.known.len() + part.len() <= Value::MAX_STRING_BYTES => {
                text.push(part)
            }
            Some(_) => {
                self.errors
                    .push(EvalError::limit(source, "The string would be longer than 16 MiB."));
                *text = Text {
                    known: String::new(),
                    is_cut: true,
                    marks: text.marks | Marks::APPROXIMATE,
                };
            }
            None => match self.scope.hole() {
                Some(hole) => text.push(hole),
                None => text.is_cut = true,
            },
        }
    }
}

/// The lines of both branches of an `%{ if }`, parted by a comment that is a hole.
fn both(then: &Attempt<'_>, otherwise: &Attempt<'_>, hole: &str) -> Option<Value> {
    let (then, otherwise) = (then.value.as_str()?, otherwise.value.as_str()?);
    then.contains('\n').then(|| format!("{then}\n# {hole}\n{otherwise}").into())
}
