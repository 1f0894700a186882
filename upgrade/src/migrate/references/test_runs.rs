//! What the names in a test file stand for.

use tfhint_config::{FileKind, Module, ModuleTree};
use tfhint_syntax::{Block, Expr};

/// The module of the `run` block around `expr`.
pub(crate) fn module_of_run<'p, 'a>(
    tree: &'p ModuleTree<'a>,
    expr: Expr<'a>,
) -> Option<&'p Module<'a>> {
    let run = expr.ancestors().filter_map(Block::cast).last().filter(|block| block.is("run"))?;
    module_of_named_run(tree, expr, run.label(0)?.text())
}

/// The module of the `run` block with this name, in the file of `expr`.
pub(super) fn module_of_named_run<'p, 'a>(
    tree: &'p ModuleTree<'a>,
    expr: Expr<'a>,
    name: &str,
) -> Option<&'p Module<'a>> {
    let mut tests = tree.tests_by_file().flatten();
    let test = tests.find(|test| std::ptr::eq(&*test.source.file, expr.file()))?;
    let run = test.runs().find(|run| run.label(0).is_some_and(|own| own.text() == name))?;
    test.module_of(tree, run)
}

pub(super) fn is_in_test(expr: Expr<'_>) -> bool {
    FileKind::of_path(expr.file().path()) == Some(FileKind::Test)
}
