//! The names that only the expressions of a test file have.

use std::collections::BTreeSet;

use tfhint_config::Module;
use tfhint_config::language::{Address, Meaning};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, Node};
use tfhint_values::{Marks, Type};
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::items::{Item, attributes, words};
use crate::features::fields::{Field, Inside, attributes_of};
use crate::features::test_files::run_around;
use crate::workspace::view::View;

/// How the argument around `node` is read.
pub(super) fn meaning<'a>(view: &View<'_, 'a>, node: Node<'a>) -> Option<Meaning> {
    let argument = node.ancestors().find_map(Attribute::cast)?;
    let listed = Inside::around(view, *argument).spec.argument(argument.name().text());
    Some(listed.map_or(Meaning::Expression, |listed| listed.meaning))
}

/// Only assertions and addresses see into the module under test.
pub(super) fn sees_module<'a>(view: &View<'_, 'a>, node: Node<'a>) -> bool {
    node.ancestors().filter_map(Block::cast).any(|block| block.is("assert"))
        || matches!(meaning(view, node), Some(Meaning::Address | Meaning::DependsOn))
}

/// What can follow `base` and a dot, if that is not as in a module.
pub(super) fn members<'a>(view: &View<'_, 'a>, base: Expr<'a>) -> Option<Vec<Item>> {
    if let Some(module) = module_with_outputs(view, base) {
        return Some(attributes(Field::of_outputs(view, module)));
    }
    match base.as_variable() {
        Some("run") => {
            let own = run_around(*base);
            let earlier = view.test()?.runs().take_while(|run| Some(*run) != own);
            Some(words(Kind::VARIABLE, earlier.filter_map(|run| Some(run.label(0)?.text()))))
        }
        Some("check") => {
            let checks = view.module.all("check").filter_map(|it| Some(it.address?.name()));
            Some(words(Kind::VARIABLE, checks))
        }
        Some("var") => Some(words(Kind::VARIABLE, variables(view, *base))),
        _ => Some(attributes(attributes_of(&type_of(view, base)?))),
    }
}

/// For `output` and `run.NAME`.
fn module_with_outputs<'p, 'a>(view: &View<'p, 'a>, expr: Expr<'a>) -> Option<&'p Module<'a>> {
    match expr.as_variable() {
        Some("output") => Some(view.module),
        _ => view.test()?.module_of(view.project, view.named_run(expr)?),
    }
}

fn variables<'a>(view: &View<'_, 'a>, node: Node<'a>) -> BTreeSet<&'a str> {
    let (sees_module, top) = (sees_module(view, node), || view.file.body().blocks());
    let of_run = run_around(node).filter(|_| sees_module).map(|run| run.body().blocks());
    let setters = top().chain(of_run.into_iter().flatten()).filter(|it| it.is("variables"));
    let set = setters.flat_map(|block| block.body().attributes()).map(Attribute::name);
    let declared = top().filter(|it| it.is("variable")).filter_map(|it| it.label(0));
    let of_module = view.module.all("variable").filter(|_| sees_module).filter_map(|it| it.name());
    set.chain(declared).chain(of_module).map(|name| name.text()).collect()
}

/// The type of a variable, a local value or an output of the module, or of a part of one.
fn type_of<'a>(view: &View<'_, 'a>, expr: Expr<'a>) -> Option<Type> {
    let inferred = |module: &Module<'a>, written: Expr<'a>| {
        let value = View { module, ..*view }.analyze(|it| it.value(written).cloned())?;
        // The keys of a sensitive object are part of its value.
        (!value.marks().has(Marks::CONFIDENTIAL)).then(|| value.ty().clone())
    };
    if let Some(declaration) = view.target(expr) {
        return match declaration.local() {
            Some(local) => inferred(view.module, local.value()),
            None => Some(view.project.port(view.module, declaration)?.constraint.ty().clone()),
        };
    }
    match expr.kind() {
        ExprKind::GetAttribute { base, name } => match module_with_outputs(view, base) {
            Some(module) => {
                inferred(module, module.find(Address::Output(name.text()))?.content.value("value")?)
            }
            None => type_of(view, base)?.as_object()?.get(name.text()).cloned(),
        },
        ExprKind::Index { base, .. } => type_of(view, base)?.element().cloned(),
        _ => None,
    }
}
