//! Conditions as logic over a module's `bool` variables.

use tfhint_config::language::Address;
use tfhint_config::{Declaration, DeclarationId, Module, Repetition};
use tfhint_syntax::{BinaryOperator, Expr, ExprKind, UnaryOperator};

/// How many parts of an expression, with the locals that it names, are read.
const MAX_PARTS: usize = 200;

pub(crate) enum Logic {
    Known(bool),
    Switch(DeclarationId),
    /// Anything else, which may be true or false.
    Other,
    Not(Box<Logic>),
    All(Vec<Logic>),
}

impl Logic {
    pub(crate) fn of<'a>(module: &Module<'a>, condition: Expr<'a>) -> Self {
        Self::read(module, condition, &mut { MAX_PARTS })
    }

    fn read<'a>(module: &Module<'a>, expr: Expr<'a>, parts_left: &mut usize) -> Self {
        let Some(left) = parts_left.checked_sub(1) else { return Self::Other };
        *parts_left = left;
        let mut read = |part| Self::read(module, part, parts_left);
        let expr = expr.unwrapped();
        match (expr.kind(), module.target(expr)) {
            (ExprKind::Bool(value), _) => Self::Known(value),
            (ExprKind::Unary { operator: UnaryOperator::Not, operand }, _) => {
                read(operand).negated()
            }
            (ExprKind::Binary { operator: BinaryOperator::And, left, right }, _) => {
                Self::All(vec![read(left), read(right)])
            }
            (ExprKind::Binary { operator: BinaryOperator::Or, left, right }, _) => {
                Self::All(vec![read(left).negated(), read(right).negated()]).negated()
            }
            (_, Some(target)) if is_free_switch(module, target) => Self::Switch(target.id),
            (_, target) => {
                target.and_then(Declaration::local).map_or(Self::Other, |it| read(it.value()))
            }
        }
    }

    /// When a block has an instance.
    pub(crate) fn of_existence<'a>(module: &Module<'a>, block: &Declaration<'a>) -> Self {
        let count = match block.repetition() {
            Repetition::Single if block.lifecycle.attribute("enabled").is_none() => {
                return Self::Known(true);
            }
            Repetition::Count(count) => count.value().unwrapped(),
            _ => return Self::Other,
        };
        let ExprKind::Conditional { condition, then, otherwise } = count.kind() else {
            return Self::Other;
        };
        let (condition, number) = match (then.source(), otherwise.source()) {
            (number, "0") => (Self::of(module, condition), number),
            ("0", number) => (Self::of(module, condition).negated(), number),
            _ => return Self::Other,
        };
        Self::All(vec![condition, if number == "1" { Self::Known(true) } else { Self::Other }])
    }

    pub(crate) fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub(crate) fn switches(&self) -> Vec<DeclarationId> {
        match self {
            Self::Switch(id) => vec![*id],
            Self::Not(inner) => inner.switches(),
            Self::All(parts) => parts.iter().flat_map(Self::switches).collect(),
            Self::Known(_) | Self::Other => Vec::new(),
        }
    }

    /// The result, if the switches alone decide it.
    pub(crate) fn decide(&self, is_on: &dyn Fn(DeclarationId) -> bool) -> Option<bool> {
        match self {
            Self::Known(value) => Some(*value),
            Self::Switch(id) => Some(is_on(*id)),
            Self::Other => None,
            Self::Not(inner) => inner.decide(is_on).map(|value| !value),
            Self::All(parts) => {
                let results: Vec<_> = parts.iter().map(|part| part.decide(is_on)).collect();
                if results.contains(&Some(false)) {
                    return Some(false);
                }
                results.iter().all(Option::is_some).then_some(true)
            }
        }
    }
}

/// Whether it is a `bool` variable, and no condition of the module restricts its value.
fn is_free_switch<'a>(module: &Module<'a>, target: &Declaration<'a>) -> bool {
    let is_in_condition =
        |reference| module.argument(reference).surroundings.site == tfhint_config::Site::Condition;
    matches!(target.address, Some(Address::Variable(_)))
        && target.content.value("type").and_then(Expr::as_variable) == Some("bool")
        && !module.references_to(target.id).any(is_in_condition)
}
