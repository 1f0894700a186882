//! The walk that validate and plan share: it evaluates arguments and blocks against their schemas.
//!
//! What a reference stands for, and in which order declarations are visited, is up to the [`Pass`].

pub(crate) mod approximate;
mod arguments;
pub(crate) mod body;
mod budget;
pub(crate) mod conditions;
mod evaluate;
mod imports;
mod inspection;
pub(crate) mod layout;
pub(crate) mod nested;
pub(crate) mod ports;
pub(crate) mod repetition;
mod resources;
mod scope;

use std::path::Path;

use rustc_hash::FxHashSet;
use tfhint_config::{DeclarationId, Diagnostic, Findings, Module, Subject};
use tfhint_syntax::{Attribute, Block, Expr};
use tfhint_values::{Marks, Type, Value};

use crate::eval::Evaluation;
use crate::interface::Interface;
use crate::project::Project;
use crate::schemas::ModuleSchemas;
use budget::Budget;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Knowledge {
    /// Exactly what `terraform validate` knows and looks at.
    Terraform,
    /// Also the types of instances, module outputs and loop items, and what only a plan evaluates.
    Inferred,
    /// The values of one instance at a time.
    Plan,
}

/// The values of the names that depend on the enclosing block, such as `each` and `self`.
#[derive(Clone, Default)]
pub(crate) struct Frame<'a> {
    /// In a plan, which module instance this is.
    pub(crate) instance: usize,
    pub(crate) owner: Option<DeclarationId>,
    /// In a plan or an `import` block, `count.index` or `each.key`.
    pub(crate) key: Option<Value>,
    /// In a plan, `self`.
    pub(crate) itself: Option<Value>,
    pub(crate) each_value: Option<Value>,
    /// For each enclosing `dynamic` block, its iterator.
    pub(crate) iterators: Vec<(Block<'a>, Value)>,
}

/// The property of a value whose origin a finding explains.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Traced {
    Unknown,
    Marked(Marks),
    /// The value as such: the first reference is followed.
    Any,
}

/// What differs between validate and plan. The implementing type holds the state of that pass.
pub(crate) trait Pass<'w, 'a>: Sized {
    fn knowledge(&self) -> Knowledge;

    /// The value of a reference to `subject`, and how much of the reference that covers. `None` for
    /// a name that cannot be used there.
    fn reference(
        walk: &mut Walk<'w, 'a, Self>,
        at: Expr<'a>,
        subject: Subject<'a>,
    ) -> Option<(Expr<'a>, Value)>;

    /// Reports the errors of an evaluation, and returns the value to go on with.
    fn conclude(walk: &mut Walk<'w, 'a, Self>, evaluation: Evaluation<'a>) -> Value;

    /// Whether the module being evaluated is known to be the root module.
    fn is_in_root(walk: &Walk<'w, 'a, Self>) -> bool;

    /// Adds to a finding about an expression where its value comes from.
    fn explain(_: &mut Walk<'w, 'a, Self>, _: &mut Diagnostic, _: Expr<'a>, _: Traced) {}

    /// Receives the value of each expression.
    fn observe(_: &mut Walk<'w, 'a, Self>, _: Expr<'a>, _: &Value) {}

    /// The value of an expression that this pass has evaluated, if it keeps that.
    fn earlier_value(_: &Walk<'w, 'a, Self>, _: Expr<'a>) -> Option<Value> {
        None
    }

    /// Receives the type that an argument takes.
    fn expect(_: &mut Walk<'w, 'a, Self>, _: Expr<'a>, _: &Type) {}
}

pub(crate) struct Walk<'w, 'a, P> {
    pub(crate) project: &'w Project<'a>,
    pub(crate) module: &'w Module<'a>,
    pub(crate) interface: &'w Interface,
    pub(crate) schemas: &'w ModuleSchemas<'a>,
    /// The folder that Terraform runs in, where that is known.
    pub(crate) root: Option<&'a Path>,
    pub(crate) frame: Frame<'a>,
    /// The arguments whose references were looked up.
    pub(crate) resolved: FxHashSet<Attribute<'a>>,
    /// Whether the walk of a body returns what it sets. In a plan it always does.
    pub(crate) keeps_values: bool,
    pub(crate) budget: Budget,
    pub(crate) findings: Findings,
    pub(crate) pass: P,
}

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    pub(crate) fn new(project: &'w Project<'a>, module: &'w Module<'a>, pass: P) -> Self {
        Self {
            project,
            module,
            interface: project.interface(module),
            schemas: project.schemas(module),
            root: project.working_folder(module),
            frame: Frame::default(),
            resolved: FxHashSet::default(),
            keeps_values: pass.knowledge() == Knowledge::Plan,
            budget: Budget::default(),
            findings: Findings::default(),
            pass,
        }
    }

    pub(crate) fn infers(&self) -> bool {
        self.pass.knowledge() == Knowledge::Inferred
    }

    fn plans(&self) -> bool {
        self.pass.knowledge() == Knowledge::Plan
    }
}
