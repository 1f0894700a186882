//! What the names at a place can stand for.

use tfhint_config::{Declaration, FileKind, Subject};
use tfhint_syntax::{Block, Expr, ExprKind, Name, Node};

use crate::workspace::view::View;

impl<'p, 'a> View<'p, 'a> {
    /// The view with the module that `node` is about. For a test, that is the module under test, and
    /// for a variables file the nearest one at or above it.
    pub(crate) fn with_subject(&self, node: Node<'a>) -> Self {
        let module = match FileKind::of_path(self.file.path()) {
            Some(FileKind::Variables) => {
                let folders = self.file.path().ancestors();
                let mut above = folders.filter_map(|folder| self.project.module_in(folder));
                above.find(|module| module.folder.is_module())
            }
            Some(FileKind::Test) => self.tested_module(node),
            _ => None,
        };
        Self { module: module.unwrap_or(self.module), ..*self }
    }

    /// The declaration that `expr` names, also from a file that is no part of the module.
    pub(crate) fn target(&self, expr: Expr<'a>) -> Option<&'p Declaration<'a>> {
        if self.test().is_none() {
            return self.module.target(expr);
        }
        match self.module.subject_at(expr.descendants().next()?)? {
            (whole, Subject::Named(address)) if whole == expr => self.module.find(address),
            _ => None,
        }
    }
}

/// The variables of the loops and `dynamic` blocks around `node`.
pub(super) fn iterators(node: Node<'_>) -> Vec<&str> {
    let mut names = Vec::new();
    for outer in node.ancestors() {
        match (Expr::cast(outer).map(Expr::kind), Block::cast(outer)) {
            (Some(ExprKind::For(over)), _) if !over.collection.holds(node) => {
                names.extend(over.key_name.into_iter().chain([over.value_name]).map(Name::text));
            }
            (_, Some(block))
                if block.is("dynamic") && block.body().blocks().any(|inner| inner.holds(node)) =>
            {
                let renamed =
                    block.body().attribute("iterator").and_then(|name| name.value().as_variable());
                names.extend(renamed.or(block.label(0).map(Name::text)));
            }
            _ => {}
        }
    }
    names
}
