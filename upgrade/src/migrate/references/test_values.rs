//! Marks the places where a test makes up, or expects, a value that a recipe changes.

use tfhint_config::language::Mode;
use tfhint_config::{Module, ModuleTree};
use tfhint_syntax::{Attribute, Block, Expr};

use super::Access;
use super::origins::{Step, names, origins};
use super::test_runs::is_in_test;
use crate::migrate::operations::rename_type::new_type;
use crate::migrate::recipe::Operation;
use crate::migrate::standing::{Kind, Stage, Standing, kind_by_name, kind_of, top};
use crate::migrate::text::blocks::has;
use crate::migrate::text::draft::Work;

pub(crate) fn mark<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) {
    if is_in_test(expr) {
        mark_removed_setting(tree, module, stage, expr, work);
        _ = mark_mock(tree, module, stage, expr, work);
    }
}

/// An attribute may outlive its setting, but then only the real provider fills it in.
fn mark_removed_setting<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) {
    if Access::of(expr).is_none() {
        return;
    }
    for origin in origins(tree, module, expr, &[]).found {
        let kind = kind_of(origin.module, origin.resource, stage.provider);
        let Some((kind, name)) = kind.zip(origin.names().first().copied()) else { continue };
        let still_exists = top(stage.schema, kind).is_some_and(|top| top.get(name).is_some());
        let found = stage.changes(kind).into_iter().find(|(change, standing)| {
            matches!(change.operation, Operation::Split(_) | Operation::Retire)
                && *standing == Standing::Due
                && change.is_about(&[name])
        });
        if let Some(fate) = found.and_then(|(change, _)| change.fate())
            && still_exists
            && has(origin.resource.block, name)
        {
            let advice = "Without the setting, a test may read another value here. Check this one.";
            work.edits.todo(expr, &format!("`{name}` of `{}` {fate}. {advice}", kind.1));
        }
    }
}

/// Looks at the `target` of an override, and at the `defaults` of a mock.
fn mark_mock<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) -> Option<()> {
    let argument = Attribute::cast(expr.parent()?)?;
    let block = argument.ancestors().find_map(Block::cast)?;
    let keyword = block.keyword().text();
    let (kind, values) = match (keyword, argument.name().text()) {
        ("mock_resource" | "mock_data", "defaults") => (block.label(0)?.text(), Some(argument)),
        ("override_resource" | "override_data", "target") => {
            (targeted_type(expr)?, block.body().attribute("values"))
        }
        ("override_module", "target") => {
            for (steps, value) in parts(block.body().attribute("outputs")?.value()) {
                for origin in origins(tree, module, expr, &steps).found {
                    let kind = kind_of(origin.module, origin.resource, stage.provider);
                    // An output that is itself such an attribute keeps its name and its form.
                    let is_inside = steps.len() > 1 && steps.last() == origin.steps.last();
                    if let Some(kind) = kind.filter(|_| is_inside) {
                        mark_value(stage, kind, &origin.names(), value, work);
                    }
                }
            }
            return Some(());
        }
        _ => return None,
    };
    let mode = if keyword.ends_with("data") { Mode::Data } else { Mode::Managed };
    let kind = kind_by_name(module, mode, kind, stage.provider)?;
    // A target in the module itself is a reference, which gets the new type.
    let is_reference = expr.as_traversal().is_some_and(|path| path.root != "module");
    if let Some((to, _)) = new_type(&stage.changes(kind)).filter(|_| !is_reference) {
        work.edits
            .todo(block, &format!("`{}` is replaced by `{to}`. Name that type here.", kind.1));
    }
    for (steps, value) in parts(values?.value()) {
        if matches!(steps.last(), Some(Step::Name(_))) {
            mark_value(stage, kind, &names(&steps), value, work);
        }
    }
    Some(())
}

/// The type in an address such as `module.a["b"].data.TYPE.NAME`.
fn targeted_type(target: Expr<'_>) -> Option<&str> {
    let path = target.as_traversal()?;
    let steps = path.steps.iter().filter_map(|step| step.attribute());
    std::iter::once(path.root).chain(steps).rev().nth(1)
}

/// Every value that is written out inside `whole`, with the steps that lead to it.
fn parts(whole: Expr<'_>) -> Vec<(Vec<Step<'_>>, Expr<'_>)> {
    let (mut all, mut next) = (vec![(Vec::new(), whole)], 0);
    while let Some((steps, value)) = all.get(next).cloned() {
        let value = value.unwrapped();
        let items = value.as_object().into_iter().flatten();
        let items = items.filter_map(|item| Some((Step::Name(item.key_text()?), item.value())));
        let elements = value.as_tuple().into_iter().flatten().map(|item| (Step::Element, item));
        let inner = items.chain(elements);
        all.extend(inner.map(|(step, inner)| ([&steps[..], &[step]].concat(), inner)));
        next += 1;
    }
    all.split_off(1)
}

fn mark_value(stage: Stage<'_>, kind: Kind<'_>, path: &[&str], value: Expr<'_>, work: &mut Work) {
    let changes = stage.changes(kind).into_iter();
    let mut changes = changes
        .filter(|(change, standing)| *standing != Standing::Announced && change.is_about(path));
    if let Some(fate) = changes.find_map(|(change, _)| change.fate()) {
        let advice = "Change the value that this test makes up for it.";
        work.edits.todo(value, &format!("`{}` of `{}` {fate}. {advice}", path.join("."), kind.1));
    }
}
