//! Reads an expression as a name followed by attribute and index steps.

use super::expression::{Expr, ExprKind};
use super::structure::Name;

/// A name followed by attribute and index steps, such as `aws_instance.web[0].id`.
#[derive(Clone, Debug)]
pub struct Traversal<'a> {
    pub root: &'a str,
    pub steps: Vec<Step<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Step<'a> {
    Attribute(Name<'a>),
    Index(Expr<'a>),
}

impl<'a> Step<'a> {
    pub fn attribute(self) -> Option<&'a str> {
        match self {
            Step::Attribute(name) => Some(name.text()),
            Step::Index(_) => None,
        }
    }
}

impl Traversal<'_> {
    /// Whether every index is a literal.
    pub fn is_static(&self) -> bool {
        self.steps.iter().all(|step| match step {
            Step::Attribute(_) => true,
            Step::Index(key) => key.is_literal(),
        })
    }
}

impl<'a> Expr<'a> {
    /// Reads the expression as a name with steps. The indexes may be any expressions.
    pub fn as_traversal(mut self) -> Option<Traversal<'a>> {
        let mut steps = Vec::new();
        let root = loop {
            let (base, step) = match self.kind() {
                ExprKind::Variable(root) | ExprKind::BareKey(root) => break root,
                ExprKind::GetAttribute { base, name } => (base, Step::Attribute(name)),
                ExprKind::Index { base, key, .. } => (base, Step::Index(key)),
                _ => return None,
            };
            steps.push(step);
            self = base;
        };
        steps.reverse();
        Some(Traversal { root, steps })
    }

    /// Whether this is a number, a plain string, `true`, `false` or `null`.
    pub fn is_literal(self) -> bool {
        use ExprKind::{Bool, Null, Number, String};
        matches!(self.kind(), Null | Bool(_) | Number(_) | String(_))
    }
}
