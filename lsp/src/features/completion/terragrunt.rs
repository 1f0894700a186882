//! Completion in Terragrunt files: blocks and arguments, inputs, and the outputs of dependencies.

use std::collections::HashSet;

use tfhint_analyzer::terragrunt_functions;
use tfhint_config::language::terragrunt::spec_of_file;
use tfhint_config::terragrunt::Unit;
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, File, Node, ObjectItem};
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::items::{Item, Style, Tail, attributes, function, words};
use super::values;
use crate::features::fields::Field;
use crate::features::functions::Signature;
use crate::features::scope::iterators;
use crate::features::units::locals_in;
use crate::workspace::view::View;

/// What an expression can start with. Here and below, nodes are of the repaired file.
pub(super) fn roots<'a>(view: &View<'_, 'a>, node: Node<'a>) -> Vec<Item> {
    let names = ["dependency", "feature", "include", "local", "values"];
    let mut items = words(Kind::VARIABLE, names.into_iter().chain(iterators(node)));
    items.extend(words(Kind::KEYWORD, ["true", "false", "null"]));
    items.extend(values::allowed(view, node, Style::Code).into_iter().flatten());
    let mut signatures = Signature::all(view);
    items.extend(terragrunt_functions().map(|name| {
        match signatures.iter().position(|signature| signature.name == name) {
            Some(position) => function(signatures.swap_remove(position)),
            None => Item::new(Kind::FUNCTION, Field::named(name), Tail::Arguments),
        }
    }));
    items
}

/// What can stand after the dot of `step`.
pub(super) fn members<'a>(view: &View<'_, 'a>, step: Expr<'a>) -> Option<Vec<Item>> {
    let ExprKind::GetAttribute { base, .. } = step.kind() else { return None };
    let (path, file) = (base.as_traversal()?, step.file());
    let steps: Vec<_> = path.steps.iter().map(|step| step.attribute()).collect::<Option<_>>()?;
    let locals = |file: &'a File| locals_in(file).map(|local| local.name().text());
    let names: Vec<_> = match (path.root, &steps[..]) {
        ("local", []) => locals(file).collect(),
        ("dependency", []) => {
            let included = unit(view).into_iter().flat_map(|unit| unit.named_dependencies.keys());
            labels(file, "dependency").chain(included.map(String::as_str)).collect()
        }
        ("dependency", [_]) => vec!["outputs"],
        ("dependency", [name, "outputs"]) => {
            if let Some(outputs) = ports(view, dependency(view, name), "output") {
                return Some(attributes(outputs));
            }
            // The module is not at hand, but the mocks name some of its outputs.
            let is_named = |it: &Block<'_>| it.label(0).is_some_and(|it| it.text() == *name);
            let block = file.body().blocks().filter(|it| it.is("dependency")).find(is_named)?;
            written_keys(block.body().attribute("mock_outputs")?.value())?
        }
        (root @ ("include" | "feature"), []) => labels(file, root).collect(),
        ("feature", [_]) => vec!["value"],
        (root, [name]) if view.file_read_by(root, name).is_some() => vec!["inputs", "locals"],
        (root, [name, "locals"]) => locals(view.file_read_by(root, name)?).collect(),
        (root, [name, "inputs"]) => {
            written_keys(view.file_read_by(root, name)?.body().attribute("inputs")?.value())?
        }
        ("local", [name]) => {
            written_keys(locals_in(file).find(|it| it.name().text() == *name)?.value())?
        }
        _ => return None,
    };
    Some(words(Kind::VARIABLE, names))
}

fn labels<'a>(file: &'a File, keyword: &str) -> impl Iterator<Item = &'a str> {
    let blocks = file.body().blocks().filter(move |block| block.is(keyword));
    blocks.filter_map(|block| Some(block.label(0)?.text()))
}

fn written_keys(object: Expr<'_>) -> Option<Vec<&str>> {
    Some(object.as_object()?.filter_map(ObjectItem::key_text).collect())
}

/// The first unit that reads the file.
fn unit<'a>(view: &View<'_, 'a>) -> Option<&'a Unit> {
    view.project.sources().terragrunt().units_reading(view.file.path()).next()
}

fn dependency<'a>(view: &View<'_, 'a>, name: &str) -> Option<&'a Unit> {
    let folder = unit(view)?.named_dependencies.get(name)?.as_deref()?;
    view.project.sources().terragrunt().unit_in(folder)
}

/// The keys of `inputs` and of `mock_outputs`, also in an object that is merged into them.
pub(super) fn keys(view: &View<'_, '_>, object: Node<'_>) -> Option<Vec<Field>> {
    let argument = object.ancestors().find_map(Attribute::cast)?;
    if object.ancestors().any(|outer| ObjectItem::cast(outer).is_some()) {
        return None;
    }
    match (argument.ancestors().find_map(Block::cast), argument.name().text()) {
        (None, "inputs") => ports(
            view,
            view.project.sources().terragrunt().units_reading(view.file.path()),
            "variable",
        ),
        (Some(block), "mock_outputs") => {
            ports(view, dependency(view, block.label(0)?.text()), "output")
        }
        _ => None,
    }
}

/// The variables or the outputs of the units' modules, each name once. `None` if none is at hand.
fn ports<'a>(
    view: &View<'_, 'a>,
    units: impl IntoIterator<Item = &'a Unit>,
    keyword: &str,
) -> Option<Vec<Field>> {
    let (mut seen, mut fields) = (HashSet::new(), None::<Vec<_>>);
    for module in units.into_iter().filter_map(|unit| view.project.module_of_unit(unit)) {
        let new = module.all(keyword).filter(|port| seen.insert(port.address));
        fields.get_or_insert_default().extend(new.map(|port| Field::of_port(view, module, port)));
    }
    fields
}

/// What may stand beside `item`, an argument or a block.
pub(super) fn members_of_block(item: Node<'_>) -> Option<Vec<Item>> {
    let outer: Vec<_> = item.ancestors().filter(|it| *it != item).filter_map(Block::cast).collect();
    let top = spec_of_file(item.file().path());
    let spec =
        outer.iter().rev().try_fold(top, |spec, block| spec.block(block.keyword().text()))?;
    let body = outer.first().map_or(item.file().body(), |block| block.body());
    let arguments = spec
        .arguments
        .iter()
        .filter(|it| body.attribute(it.name).is_none() && spec.block(it.name).is_none());
    let arguments = arguments.map(|argument| {
        let field = Field {
            name: argument.name.into(),
            is_required: argument.is_required,
            ..Field::default()
        };
        Item::new(Kind::PROPERTY, field, Tail::Value)
    });
    let blocks = spec.blocks.iter().map(|block| {
        let field =
            Field { name: block.keyword.into(), labels: Some(block.labels), ..Field::default() };
        Item::new(Kind::STRUCT, field, Tail::Block(block.labels))
    });
    Some(arguments.chain(blocks).collect())
}
