//! The expression evaluator.
//!
//! It reports an error exactly where Terraform does for the same inputs, known or unknown. After an
//! error the value is unknown, so one mistake gives one error.

mod built_in_provider;
pub(crate) mod console;
pub(crate) mod constants;
pub(crate) mod error;
mod function_calls;
mod loops;
mod operators;
pub(crate) mod scope;
mod template_functions;
mod templates;
mod tofu;
mod type_constraint;

use tfhint_config::with_stack;
use tfhint_syntax::{Expr, ExprKind, Node, ObjectItems};
use tfhint_values::{Error, ErrorKind, Marks, Number, Type, Value};

use error::{EvalError, EvalErrorKind};

pub use console::Console;
pub use scope::{Constant, FunctionOwner, ProviderFunction, Scope};
pub use type_constraint::type_constraint;

/// The work that one expression may take, in units of about a quarter of a sub-expression.
pub(crate) const WORK_BUDGET: usize = 1 << 24;
const WORK_PER_NODE: usize = 4;
/// The weight of the values that unfinished sub-expressions may hold together.
const MAX_HELD: usize = 3 * Value::MAX_WEIGHT;

/// A chain of operators is evaluated by recursion, at some kibibytes of stack a link.
const MAX_DEPTH: usize = 30_000;

#[derive(Debug)]
pub struct Evaluation<'a> {
    pub value: Value,
    /// What Terraform reports for these inputs, and any [`EvalErrorKind::LimitExceeded`].
    pub errors: Vec<EvalError<'a>>,
    /// Errors that Terraform meets only with other inputs: those in the body of a `for` over an
    /// unknown collection, and calls that always fail in a part that it skips. Empty unless
    /// [`Scope::explores`].
    pub deferred: Vec<EvalError<'a>>,
    pub(crate) work: usize,
}

pub fn evaluate<'a>(expr: Expr<'a>, scope: &mut dyn Scope<'a>) -> Evaluation<'a> {
    Evaluator::new(scope, WORK_BUDGET).run(expr)
}

struct Evaluator<'a, 's> {
    scope: &'s mut dyn Scope<'a>,
    /// The variables of the enclosing `for`s, innermost last.
    bindings: Vec<(&'a str, Value)>,
    splat_item: Value,
    errors: Vec<EvalError<'a>>,
    work_left: usize,
    held: usize,
    depth: usize,
    /// Whether loop variables are placeholders, whose values [`Scope::observe`] must not see.
    is_probing: bool,
    /// Whether `try` or `can` will catch an error, so that nobody reads its message.
    is_catching: bool,
    nesting: template_functions::Nesting,
}

/// The value of a sub-expression and its errors, which the caller may still discard.
struct Attempt<'a> {
    value: Value,
    errors: Vec<EvalError<'a>>,
}

impl Attempt<'_> {
    fn failed(&self) -> bool {
        self.errors.iter().any(EvalError::stops_terraform)
    }
}

/// Stands for a value that Terraform may know and tfhint does not.
fn approximate() -> Value {
    Value::DYNAMIC.marked(Marks::APPROXIMATE)
}

/// Whether Terraform may know more of the type, so that a type error could be tfhint's alone.
fn is_type_approximate(value: &Value) -> bool {
    value.has_unknown_type() && value.deep_marks().has(Marks::APPROXIMATE)
}

impl<'a, 's> Evaluator<'a, 's> {
    fn new(scope: &'s mut dyn Scope<'a>, work_left: usize) -> Self {
        Self {
            scope,
            bindings: Vec::new(),
            splat_item: Value::DYNAMIC,
            errors: Vec::new(),
            work_left,
            held: 0,
            depth: 0,
            is_probing: false,
            is_catching: false,
            nesting: template_functions::Nesting::default(),
        }
    }

    fn run(&mut self, expr: Expr<'a>) -> Evaluation<'a> {
        let allowed = self.work_left;
        let Attempt { mut value, mut errors } = self.attempt(expr);
        if self.work_left == 0 {
            value = approximate();
            errors = vec![EvalError::limit(
                expr,
                "Evaluating it takes more steps or memory than tfhint allows.",
            )];
        }
        let work = allowed - self.work_left;
        if errors.is_empty() {
            return Evaluation { value, errors, deferred: Vec::new(), work };
        }
        if errors.len() > 1 {
            // A loop meets the same mistake once for each element.
            let mut seen = rustc_hash::FxHashSet::default();
            errors.retain(|error| seen.insert((error.span, error.kind, error.is_deferred)));
        }
        let deferred = errors.extract_if(.., |error| error.is_deferred).collect();
        Evaluation { value, errors, deferred, work }
    }

    fn value(&mut self, expr: Expr<'a>) -> Value {
        if !self.spend(if self.depth < MAX_DEPTH { WORK_PER_NODE } else { usize::MAX }) {
            return approximate();
        }
        let held = self.held;
        self.depth += 1;
        let mut value = with_stack(|| self.compute(expr));
        self.depth -= 1;
        if value.exceeds_limits() {
            self.errors.push(EvalError::limit(expr, "Its value is too large or nests too deeply."));
            value = approximate();
        }
        self.held = held + value.weight();
        if self.held > MAX_HELD {
            self.work_left = 0;
        } else if value.as_number().is_some() {
            self.spend(value.weight() - 1);
        }
        self.observe(expr, &value);
        value
    }

    fn attempt(&mut self, expr: Expr<'a>) -> Attempt<'a> {
        let start = self.errors.len();
        let value = self.value(expr);
        let has_errors = self.errors.len() > start;
        Attempt {
            value,
            errors: if has_errors { self.errors.split_off(start) } else { Vec::new() },
        }
    }

    /// Evaluates a part that Terraform skips, so that the scope still sees its values.
    fn explore(&mut self, expr: Expr<'a>) -> Marks {
        if !self.scope.explores() {
            return Marks::NONE;
        }
        let Attempt { value, errors } = self.attempt(expr);
        self.defer(errors);
        value.deep_marks().own()
    }

    /// Takes the errors of a sub-expression that Terraform skips, and keeps as deferred those that
    /// would occur with any input.
    fn defer(&mut self, errors: Vec<EvalError<'a>>) {
        if self.scope.explores() {
            let kept = errors.into_iter().filter(|error| error.is_unconditional);
            self.errors.extend(kept.map(|error| EvalError { is_deferred: true, ..error }));
        }
    }

    fn observe(&mut self, expr: Expr<'a>, value: &Value) {
        if !self.is_probing {
            self.scope.observe(expr, value);
        }
    }

    /// Takes `work` from the budget, and returns whether any is left.
    fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }

    fn failed_since(&self, start: usize) -> bool {
        self.errors.iter().skip(start).any(EvalError::stops_terraform)
    }

    /// Reports an error, and gives the value that stands in for the result.
    fn fail(
        &mut self,
        node: impl Into<Node<'a>>,
        kind: EvalErrorKind,
        summary: impl Into<String>,
        detail: impl Into<String>,
    ) -> Value {
        self.errors.push(EvalError::new(node, kind, summary, detail));
        if kind == EvalErrorKind::LimitExceeded { approximate() } else { Value::DYNAMIC }
    }

    fn refuse(&mut self, node: impl Into<Node<'a>>, summary: &str, error: Error) -> Value {
        let summary = if error.kind == ErrorKind::LimitExceeded { error::LIMIT } else { summary };
        self.fail(node, error.kind.into(), summary, error.message)
    }

    /// Converts a condition, a key or the like, which may not be null. `role` names it in an error.
    fn require(&mut self, expr: Expr<'a>, value: &Value, ty: &Type, role: &str) -> Option<Value> {
        let error = match value.convert(ty) {
            Ok(converted) if !converted.is_null() => return Some(converted),
            Err(error) if !value.is_null() => error.describe(&format!("The {role}")),
            _ => Error::new(
                ErrorKind::TypeMismatch,
                format!("The {role} is null, but {} is required.", ty.with_article()),
            ),
        };
        self.refuse(expr, &format!("Invalid {role}"), error);
        None
    }

    fn compute(&mut self, expr: Expr<'a>) -> Value {
        match expr.kind() {
            ExprKind::Null => Value::NULL,
            ExprKind::Bool(value) => value.into(),
            ExprKind::Number(digits) => match digits.parse::<Number>() {
                Ok(number) => number.into(),
                Err(error) => self.refuse(expr, "Invalid number", error.into()),
            },
            ExprKind::String(text) | ExprKind::BareKey(text) => text.into(),
            ExprKind::Template(template) => self.template(template),
            ExprKind::Variable(_) | ExprKind::GetAttribute { .. } | ExprKind::Index { .. } => {
                self.traversal(expr)
            }
            ExprKind::Tuple(elements) => Value::tuple(elements.map(|element| self.value(element))),
            ExprKind::Object(items) => self.object(items),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Splat(splat) => self.splat(splat),
            ExprKind::SplatItem => self.splat_item.clone(),
            ExprKind::Unary { operator, operand } => self.unary(operator, operand),
            ExprKind::Binary { operator, left, right } => {
                self.binary(expr, operator, [left, right])
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let branches = [self.attempt(then), self.attempt(otherwise)];
                self.conditional(expr, condition, branches)
            }
            ExprKind::For(parts) => self.for_expression(parts),
            ExprKind::Parenthesized(inner) => self.value(inner),
            ExprKind::Error => approximate(),
        }
    }

    /// A chain of attribute and index steps. The scope may take the first few as one reference.
    fn traversal(&mut self, whole: Expr<'a>) -> Value {
        let mut root = whole;
        while let ExprKind::GetAttribute { base, .. } | ExprKind::Index { base, .. } = root.kind() {
            root = base;
        }
        let (mut done, mut value) = match root.as_variable() {
            Some(name) => self.variable(root, name),
            None => (root, self.value(root)),
        };
        while let Some(step) = done.postfix().filter(|_| done.id() < whole.id()) {
            if done != root || root.as_variable().is_some() {
                self.observe(done, &value);
            }
            self.spend(WORK_PER_NODE);
            (done, value) = (step, self.step(step, &value));
        }
        value
    }

    fn variable(&mut self, root: Expr<'a>, name: &str) -> (Expr<'a>, Value) {
        if let Some((_, value)) = self.bindings.iter().rev().find(|(bound, _)| *bound == name) {
            return (root, value.clone());
        }
        self.scope.reference(root).unwrap_or_else(|| {
            let near = tfhint_values::did_you_mean(name, self.bindings.iter().map(|(n, _)| *n));
            let detail = format!("Nothing named `{name}` is available here.{near}");
            (root, self.fail(root, EvalErrorKind::UnknownName, "Unknown name", detail))
        })
    }

    fn step(&mut self, step: Expr<'a>, base: &Value) -> Value {
        let (result, attribute, start) = match step.kind() {
            // Modules try many attributes, and a suggestion for each takes long.
            ExprKind::GetAttribute { name, .. } if self.is_catching && base.lacks(name.text()) => {
                return self.fail(step, ErrorKind::UnknownAttribute.into(), "", "");
            }
            ExprKind::GetAttribute { base: before, name } => {
                (base.attribute(name.text()), Some(name.text()), before.span().end)
            }
            ExprKind::Index { base: before, key, .. } => {
                (base.index(&self.value(key)), None, before.span().end)
            }
            _ => return approximate(),
        };
        result.unwrap_or_else(|error| {
            let summary = attribute
                .map_or("Invalid index".to_owned(), |name| format!("Unknown attribute `{name}`"));
            let value = self.refuse(step, &summary, error);
            if let Some(error) = self.errors.last_mut() {
                error.span.start = start.min(error.span.end);
            }
            value
        })
    }

    fn object(&mut self, items: ObjectItems<'a>) -> Value {
        let (mut attributes, mut marks, mut is_known) = (Vec::new(), Marks::NONE, true);
        for item in items {
            let (key, value) = (self.object_key(item.key()), self.value(item.value()));
            marks |= key.marks();
            match key.as_shared_str() {
                Some(name) => attributes.push((name.clone(), value)),
                None => (is_known, marks) = (false, marks | value.deep_marks().own()),
            }
        }
        if is_known {
            return Value::object(attributes).marked(marks);
        }
        let inner: Marks = attributes.iter().map(|(_, value)| value.deep_marks()).collect();
        Value::DYNAMIC.marked((marks | inner).own())
    }

    fn object_key(&mut self, key: Expr<'a>) -> Value {
        let is_step = matches!(key.kind(), ExprKind::GetAttribute { .. } | ExprKind::Index { .. });
        if is_step && key.as_traversal().is_some_and(|traversal| traversal.is_static()) {
            let written = key.source();
            let detail = format!(
                "Write `({written})` to use its value as the key, or put it in quotes to use the \
                 text itself."
            );
            return self.fail(
                key,
                EvalErrorKind::InvalidExpression,
                "Ambiguous object key",
                detail,
            );
        }
        let value = self.value(key);
        self.require(key, &value, &Type::STRING, "object key").unwrap_or(Value::DYNAMIC)
    }
}
