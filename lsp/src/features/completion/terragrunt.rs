//! Completion in Terragrunt files: blocks and arguments, inputs, and the outputs of dependencies.

use tfhint_config::language::terragrunt::spec_of_file;
use tfhint_config::terragrunt::Unit;
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, File, Name, Node, ObjectItem};
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::items::{Item, Tail};
use crate::features::fields::Field;
use crate::workspace::view::{View, node_at};

/// `file` is the one of `view`, repaired, with the placeholder at `offset`.
pub(super) fn items(view: &View<'_, '_>, file: &File, offset: u32) -> Option<Vec<Item>> {
    let node = node_at(file, offset)?;
    let parent = node.parent()?;
    if Name::cast(node).is_some()
        && (Attribute::cast(parent).is_some() || Block::cast(parent).is_some())
    {
        return members_of_block(parent);
    }
    let expr = Expr::cast(node).or(Expr::cast(parent))?;
    let words =
        |names: Vec<&str>| names.into_iter().map(|it| Item::word(Kind::VARIABLE, it)).collect();
    match expr.kind() {
        ExprKind::BareKey(_) => keys(view, expr),
        ExprKind::Variable(_) => {
            Some(words(vec!["dependency", "feature", "include", "local", "values"]))
        }
        ExprKind::GetAttribute { base, .. } => {
            let path = base.as_traversal()?;
            let steps: Vec<_> =
                path.steps.iter().map(|step| step.attribute()).collect::<Option<_>>()?;
            let blocks = |keyword| file.body().blocks().filter(move |block| block.is(keyword));
            Some(match (path.root, &steps[..]) {
                ("local", []) => {
                    let locals = blocks("locals").flat_map(|block| block.body().attributes());
                    words(locals.map(|local| local.name().text()).collect())
                }
                ("dependency", []) => {
                    words(unit(view)?.named_dependencies.keys().map(|it| &**it).collect())
                }
                ("dependency", [_]) => words(vec!["outputs"]),
                ("dependency", [name, "outputs"]) => {
                    ports(view, dependency(view, name)?, "output", Tail::Nothing, &[])?
                }
                (root @ ("include" | "feature"), []) => {
                    words(blocks(root).filter_map(|block| Some(block.label(0)?.text())).collect())
                }
                _ => return None,
            })
        }
        _ => None,
    }
}

/// The first unit that reads the file.
fn unit<'a>(view: &View<'_, 'a>) -> Option<&'a Unit> {
    view.project.sources().terragrunt().units_reading(view.file.path()).next()
}

fn dependency<'a>(view: &View<'_, 'a>, name: &str) -> Option<&'a Unit> {
    let folder = unit(view)?.named_dependencies.get(name)?.as_deref()?;
    view.project.sources().terragrunt().unit_in(folder)
}

/// The keys of `inputs` and of `mock_outputs`.
fn keys(view: &View<'_, '_>, key: Expr<'_>) -> Option<Vec<Item>> {
    let argument = key.ancestors().find_map(Attribute::cast)?;
    let items = || key.ancestors().filter_map(ObjectItem::cast);
    let object = Expr::cast(items().next().filter(|_| items().count() == 1)?.parent()?)?;
    let written: Vec<_> = object.as_object()?.filter_map(ObjectItem::key_text).collect();
    match (argument.ancestors().find_map(Block::cast), argument.name().text()) {
        (None, "inputs") => ports(view, unit(view)?, "variable", Tail::Value, &written),
        (Some(block), "mock_outputs") => {
            ports(view, dependency(view, block.label(0)?.text())?, "output", Tail::Value, &written)
        }
        _ => None,
    }
}

fn ports(
    view: &View<'_, '_>,
    unit: &Unit,
    keyword: &str,
    tail: Tail,
    written: &[&str],
) -> Option<Vec<Item>> {
    let module = view.project.module_of_unit(unit)?;
    let fields = module.all(keyword).map(|port| Field::of_port(view, module, port));
    let left = fields.filter(|field| !written.contains(&&*field.name));
    Some(left.map(|field| Item::new(Kind::PROPERTY, field, tail)).collect())
}

/// What may stand beside `item`, an argument or a block.
fn members_of_block(item: Node<'_>) -> Option<Vec<Item>> {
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
