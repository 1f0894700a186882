//! Which known values must not be shown, although Terraform does not mark them.

use std::collections::HashSet;

use tfhint_config::{Declaration, DeclarationId, Module};
use tfhint_syntax::Expr;

use crate::workspace::Workspace;
use crate::workspace::interface::locals_read_by;
use crate::workspace::view::View;

/// Some declarations of a module, and all that are computed from them.
pub(super) struct Spread(HashSet<DeclarationId>);

impl Spread {
    pub(super) fn new<'a>(
        module: &Module<'a>,
        is_source: impl Fn(&Declaration<'a>) -> bool,
    ) -> Self {
        let sources = module.declarations().iter().filter(|it| is_source(it));
        let mut pending: Vec<_> = sources.map(|source| source.id).collect();
        let mut reached: HashSet<_> = pending.iter().copied().collect();
        while let Some(next) = pending.pop() {
            let readers = module.references_to(next).map(|reference| reference.from);
            pending.extend(readers.filter(|&reader| reached.insert(reader)));
        }
        Self(reached)
    }

    pub(super) fn is_read_by<'a>(&self, module: &Module<'a>, expr: Expr<'a>) -> bool {
        expr.descendants().filter_map(|part| module.target(part)).any(|it| self.0.contains(&it.id))
    }
}

/// Text that feeds a sensitive variable or argument is a secret. Terraform marks its value only from
/// there on, but the user would not want it shown before that either.
pub(super) struct Secrecy<'p, 'a> {
    view: View<'p, 'a>,
    spread: Spread,
    /// The values of the declarations that a caller, which was not loaded, may take as a secret.
    for_callers: HashSet<Expr<'a>>,
}

impl<'p, 'a> Secrecy<'p, 'a> {
    pub(super) fn of(workspace: &Workspace, view: View<'p, 'a>) -> Self {
        let View { project, module, .. } = view;
        let sees_callers = workspace.index.is_scanned && project.sources().sees_callers();
        let setters = workspace.secret_setters.get(&module.folder.path);
        let is_output = |declaration: &Declaration<'a>| declaration.keyword() == "output";
        let exported = std::cell::LazyCell::new(|| locals_read_by(module, is_output));
        let may_be_taken = |it: &&Declaration<'a>| match setters {
            _ if sees_callers => false,
            Some(setters) => setters.contains(&it.describe()),
            None => is_output(it) || exported.contains(&it.id),
        };
        let values =
            |it: &Declaration<'a>| module.arguments_of(it).iter().map(|it| it.attribute.value());
        let taken = module.declarations().iter().filter(may_be_taken);
        let for_callers: HashSet<_> = taken.flat_map(values).collect();
        let is_secret =
            |it: Expr<'a>| for_callers.contains(&it) || project.secrets().is_in(&it.into());
        let spread = Spread::new(module, |it| it.local().is_some() && values(it).any(is_secret));
        Self { view, spread, for_callers }
    }

    pub(super) fn covers(&self, expr: Expr<'a>) -> bool {
        let mut outer = std::iter::successors(Some(expr), |inner| inner.parent_expr());
        self.view.project.secrets().is_in(&expr.into())
            || outer.any(|it| self.for_callers.contains(&it))
            || self.spread.is_read_by(self.view.module, expr)
    }
}
