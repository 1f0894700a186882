//! What a name in an expression refers to.

use tfhint_syntax::{Block, Expr, ExprKind};

use super::declaration::DeclarationId;
use super::path::{Segment, StaticPath};
use crate::language::address::{Address, Mode};

/// First names that are neither objects nor usable as resource types.
const RESERVED_ROOTS: [&str; 3] = ["template", "lazy", "arg"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject<'a> {
    Named(Address<'a>),
    CountIndex,
    EachKey,
    EachValue,
    /// `self`
    Itself,
    /// `caller`: in an action, the instance that triggered it.
    Caller,
    /// The iterator of this `dynamic` block.
    Iterator(Block<'a>),
    PathModule,
    PathRoot,
    PathCwd,
    Workspace,
    Applying,
    /// Lacks the names that must follow; holds the first name.
    Incomplete(&'a str),
    /// An attribute that `count`, `each`, `path` or `terraform` does not have.
    UnknownAttribute(&'a str, &'a str),
    Reserved(&'a str),
}

impl<'a> Subject<'a> {
    /// Reads the leading names of a reference. Takes only the `names` that belong to it, and also
    /// returns how many those are.
    fn of(
        root: &'a str,
        mut names: impl Iterator<Item = &'a str>,
        has_tofu: bool,
    ) -> (Self, usize) {
        if root == "self" {
            return (Self::Itself, 0);
        }
        if RESERVED_ROOTS.contains(&root) {
            return (Self::Reserved(root), 0);
        }
        let Some(name) = names.next() else { return (Self::Incomplete(root), 0) };
        if let Some(mode) = Mode::of_keyword(root) {
            return match names.next() {
                Some(last) => (Self::Named(Address::Resource { mode, kind: name, name: last }), 2),
                None => (Self::Incomplete(root), 1),
            };
        }
        let subject = match (if has_tofu && root == "tofu" { "terraform" } else { root }, name) {
            ("var", _) => Self::Named(Address::Variable(name)),
            ("local", _) => Self::Named(Address::Local(name)),
            ("module", _) => Self::Named(Address::Module(name)),
            ("count", "index") => Self::CountIndex,
            ("each", "key") => Self::EachKey,
            ("each", "value") => Self::EachValue,
            ("path", "module") => Self::PathModule,
            ("path", "root") => Self::PathRoot,
            ("path", "cwd") => Self::PathCwd,
            ("terraform", "workspace") => Self::Workspace,
            ("terraform", "applying") => Self::Applying,
            ("count" | "each" | "path" | "terraform", _) => Self::UnknownAttribute(root, name),
            _ => Self::Named(Address::Resource { mode: Mode::Managed, kind: root, name }),
        };
        (subject, 1)
    }

    /// The subject of the reference that starts with the bare name `root`, and the part that names it.
    pub(crate) fn starting_at(root: Expr<'a>, has_tofu: bool) -> Option<(Expr<'a>, Self)> {
        let mut taken = root;
        let names = std::iter::from_fn(|| {
            let step = taken.postfix()?;
            let ExprKind::GetAttribute { name, .. } = step.kind() else { return None };
            taken = step;
            Some(name.text())
        });
        let (subject, _) = Self::of(root.as_variable()?, names, has_tofu);
        Some((taken, subject))
    }

    /// The subject that a path starts with, and the segments after it.
    pub fn of_path<'p>(path: &'p StaticPath<'a>) -> (Self, &'p [Segment<'a>]) {
        let mut names = path.names();
        let (subject, taken) = Self::of(names.next().unwrap_or_default(), names, false);
        (subject, &path.0[taken + 1..])
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    /// The part that names the subject, such as `var.x` of `var.x.y`; or a whole quoted reference.
    pub expr: Expr<'a>,
    pub subject: Subject<'a>,
    /// The declaration of a named subject.
    pub target: Option<DeclarationId>,
    /// The declaration that holds the reference.
    pub from: DeclarationId,
    /// Index of the [`Argument`](super::argument::Argument) that holds it.
    pub argument: u32,
}

impl<'a> Reference<'a> {
    /// The attribute accesses and literal indexes that directly follow the subject, each with the
    /// expression up to it. Terraform checks these without evaluating anything.
    pub fn static_steps(&self) -> impl Iterator<Item = (Segment<'a>, Expr<'a>)> + use<'a> {
        static_steps(self.expr)
    }

    /// For `module.m.x` and `module.m[0].x`, the name `x`. Only then does Terraform wait for one
    /// output instead of the whole module.
    pub fn module_output(&self) -> Option<&'a str> {
        let Subject::Named(Address::Module(_)) = self.subject else { return None };
        if let Some(quoted) = self.expr.as_string() {
            return StaticPath::parse(quoted)?.0.iter().skip(2).find_map(|segment| segment.name());
        }
        self.static_steps().take(2).find_map(|(segment, _)| segment.name())
    }
}

/// The attribute accesses and literal indexes that directly follow `base`.
pub fn static_steps(base: Expr<'_>) -> impl Iterator<Item = (Segment<'_>, Expr<'_>)> {
    let chain = std::iter::successors(base.postfix(), |expr| expr.postfix());
    chain.map_while(|expr| match expr.kind() {
        ExprKind::GetAttribute { name, .. } => Some((Segment::Name(name.text()), expr)),
        ExprKind::Index { key, .. } => match Segment::of_index(key) {
            Segment::Computed(_) => None,
            literal => Some((literal, expr)),
        },
        _ => None,
    })
}
