//! Where an expression is written: in a module, or in a template file that the module renders.

use tfhint_analyzer::eval::{self, Constant};
use tfhint_config::Module;
use tfhint_config::language::is_guarded;
use tfhint_syntax::{BinaryOperator, Call, Expr, ExprKind, File};
use tfhint_values::Value;

use super::samples::Samples;
use super::uses::{self, Uses};
use super::written_argument;
use crate::current::edits::Edits;
use crate::current::templates::templates_at;

/// How deep into an expression of a template the search for its values goes.
const MAX_DEPTH: usize = 8;

pub(super) trait Place<'a> {
    fn is_configuration(&self) -> bool;
    /// Never empty. An unknown value stands for all those of its type.
    fn values(&self, expr: Expr<'a>) -> Vec<Value>;
    /// Whether a `try` or `can` catches an error in `expr`.
    fn is_guarded(&self, expr: Expr<'a>) -> bool;
    /// Whether `expr` is an input variable or a part of one.
    fn is_input(&self, expr: Expr<'a>) -> bool;
    /// Whether both sides read the same thing, as in `var.a != null && var.a.on`.
    fn guards(&self, left: Expr<'a>, right: Expr<'a>) -> bool;
    /// See [`uses::follow`]. `fits` gets the values of a fallback.
    fn uses(&self, expr: Expr<'a>, fits: &dyn Fn(&[Value]) -> bool) -> Uses;
    fn todo(&self, edits: &mut Edits, expr: Expr<'a>, message: &str);
}

pub(super) struct InModule<'p, 'a> {
    pub(super) samples: &'p Samples<'p, 'a>,
    pub(super) module: &'p Module<'a>,
}

impl<'a> Place<'a> for InModule<'_, 'a> {
    fn is_configuration(&self) -> bool {
        true
    }

    fn values(&self, expr: Expr<'a>) -> Vec<Value> {
        self.samples.of(self.module, expr)
    }

    fn is_guarded(&self, expr: Expr<'a>) -> bool {
        is_guarded(expr)
    }

    fn is_input(&self, expr: Expr<'a>) -> bool {
        self.module.leading_reference(expr.unwrapped()).is_some_and(|found| {
            found.target.is_some_and(|id| self.module[id].keyword() == "variable")
        })
    }

    fn guards(&self, left: Expr<'a>, right: Expr<'a>) -> bool {
        let targets =
            |side: Expr<'a>| side.descendants().filter_map(|part| self.module.target(part));
        let takes_apart = right.descendants().any(|part| {
            let is_step = part.postfix().is_some() && self.module.reference(part).is_some();
            is_step || part.as_call().is_some()
        });
        takes_apart && targets(left).any(|one| targets(right).any(|other| other.id == one.id))
    }

    fn uses(&self, expr: Expr<'a>, fits: &dyn Fn(&[Value]) -> bool) -> Uses {
        uses::follow(self.samples, self.module, expr, fits)
    }

    fn todo(&self, edits: &mut Edits, expr: Expr<'a>, message: &str) {
        edits.todo(expr, message);
    }
}

pub(super) struct InTemplate<'p, 'a> {
    pub(super) caller: &'p InModule<'p, 'a>,
    /// The call of `templatefile`.
    pub(super) call: Call<'a>,
}

impl InTemplate<'_, '_> {
    /// Whether a template of the call tells a map from an object in its variable `name`.
    pub(super) fn tells_apart(&self, name: &str, fits: &dyn Fn(&[Value]) -> bool) -> bool {
        self.templates().iter().any(|template| {
            let mut all = template.root().subtree().filter_map(Expr::cast);
            all.any(|expr| expr.as_variable() == Some(name) && self.type_shows(expr, fits))
        })
    }

    fn type_shows(&self, expr: Expr<'_>, fits: &dyn Fn(&[Value]) -> bool) -> bool {
        for outer in std::iter::successors(expr.parent_expr(), |inner| inner.parent_expr()) {
            match outer.kind() {
                ExprKind::Binary {
                    operator: BinaryOperator::Equal | BinaryOperator::NotEqual,
                    left,
                    right,
                } => {
                    return [left, right].iter().all(|side| !matches!(side.kind(), ExprKind::Null));
                }
                ExprKind::Call(call) => match (call.function(), call.arguments().nth(2)) {
                    ("contains" | "index" | "distinct" | "concat", _) => return true,
                    ("lookup", Some(fallback)) => return !fits(&self.search(fallback, 0)),
                    ("coalesce" | "flatten" | "try", _) => {}
                    _ => return false,
                },
                ExprKind::GetAttribute { .. } | ExprKind::Index { .. } => return false,
                _ => {}
            }
        }
        false
    }

    pub(super) fn templates(&self) -> Vec<File> {
        let InModule { samples, module } = self.caller;
        let path = written_argument(self.call, 0);
        path.map_or(Vec::new(), |path| templates_at(samples.project, module, path))
    }

    fn search(&self, expr: Expr<'_>, depth: usize) -> Vec<Value> {
        let expr = expr.unwrapped();
        let of = |part| self.search(part, depth + 1);
        let found = match (expr.as_variable(), expr.kind()) {
            _ if depth > MAX_DEPTH => Vec::new(),
            (Some(_), _) if expr.for_binding().is_some() => Vec::new(),
            (Some(name), _) => self.given(name),
            (_, ExprKind::Conditional { then, otherwise, .. }) => {
                [of(then), of(otherwise)].concat()
            }
            (_, ExprKind::GetAttribute { base, name }) => attributes(&of(base), name.text()),
            (_, ExprKind::Index { base, key, .. }) => match key.as_string() {
                Some(name) => attributes(&of(base), name),
                None => of(base).iter().flat_map(Value::elements).cloned().collect(),
            },
            _ => vec![eval::evaluate(expr, &mut Constant).value],
        };
        if found.is_empty() { vec![Value::DYNAMIC] } else { found }
    }

    /// The values that the call gives to a variable of the template.
    fn given(&self, name: &str) -> Vec<Value> {
        let Some(variables) = written_argument(self.call, 1) else { return Vec::new() };
        let items = variables.unwrapped().as_object().into_iter().flatten();
        match items.filter(|item| item.key_text() == Some(name)).last() {
            Some(item) => self.caller.values(item.value()),
            None => attributes(&self.caller.values(variables), name),
        }
    }
}

impl<'t> Place<'t> for InTemplate<'_, '_> {
    fn is_configuration(&self) -> bool {
        false
    }

    fn values(&self, expr: Expr<'t>) -> Vec<Value> {
        self.search(expr, 0)
    }

    fn is_guarded(&self, expr: Expr<'t>) -> bool {
        is_guarded(expr) || is_guarded(self.call.expr())
    }

    fn is_input(&self, expr: Expr<'t>) -> bool {
        expr.descendants().next().is_some_and(|root| root.as_variable().is_some())
    }

    fn guards(&self, left: Expr<'t>, right: Expr<'t>) -> bool {
        let names = |side: Expr<'t>| side.descendants().filter_map(Expr::as_variable);
        right.descendants().any(|part| part.postfix().is_some() || part.as_call().is_some())
            && names(left).any(|one| names(right).any(|other| other == one))
    }

    /// A template gives text, so only the expressions around this one can tell.
    fn uses(&self, expr: Expr<'t>, fits: &dyn Fn(&[Value]) -> bool) -> Uses {
        Uses { type_shows: self.type_shows(expr, fits), ..Uses::default() }
    }

    fn todo(&self, edits: &mut Edits, expr: Expr<'t>, message: &str) {
        let (file, start) = (expr.file(), expr.span().start);
        let (line, name) = (file.line_number(start), file.path().display());
        edits.todo(self.call, &format!("See line {line} of the template `{name}`. {message}"));
    }
}

fn attributes(objects: &[Value], name: &str) -> Vec<Value> {
    objects.iter().filter_map(|object| object.get(name).cloned()).collect()
}
