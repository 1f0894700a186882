//! What is expected of a value, by the argument, the variable or the mock that it is written for.

use tfhint_config::language::Address;
use tfhint_syntax::{Attribute, Block, Expr, Node, ObjectItem};

use super::terragrunt;
use crate::features::fields::{Field, Inside, Schema, attributes_of};
use crate::workspace::view::View;

/// The argument or the attribute that `value` is given to.
pub(super) fn field<'a>(view: &View<'_, 'a>, value: Node<'a>) -> Option<Field> {
    let parent = value.parent()?;
    let named = |fields: Vec<Field>, name: &str| fields.into_iter().find(|it| it.name == name);
    if let Some(argument) = Attribute::cast(parent) {
        let name = argument.name().text();
        let variable = argument.ancestors().find_map(Block::cast).filter(|it| it.is("variable"));
        if let Some(variable) = variable.filter(|_| name == "default") {
            let declared = view.module.find(Address::Variable(variable.label(0)?.text()))?;
            return Some(Field::of_port(view, view.module, declared));
        }
        return named(Inside::around(view, parent).fields(view), name);
    }
    let element_of = |outer| Some(Field::typed("", field(view, outer)?.ty?.element()?));
    match ObjectItem::cast(parent) {
        Some(item) => {
            let object = parent.parent()?;
            element_of(object).or_else(|| named(keys(view, object)?, item.key_text()?))
        }
        None => Expr::cast(parent)?.as_tuple().and_then(|_| element_of(parent)),
    }
}

/// The keys that an object may have.
pub(super) fn keys<'a>(view: &View<'_, 'a>, object: Node<'a>) -> Option<Vec<Field>> {
    if let Some(inside @ Schema::Block(_)) = block_in_json(view, object) {
        return Some(inside.fields(view).into_iter().filter(|it| !it.is_read_only).collect());
    }
    let ports = view.is_terragrunt().then(|| terragrunt::keys(view, object)).flatten();
    ports
        .or_else(|| mocked(view, object))
        .or_else(|| Some(attributes_of(&field(view, object)?.ty?)))
}

/// In JSON, only the provider's schema tells a nested block from an object.
fn block_in_json<'p, 'a>(view: &View<'p, 'a>, value: Node<'a>) -> Option<Schema<'p, 'a>> {
    let parent = value.parent().filter(|_| value.file().is_json())?;
    if let Some(argument) = Attribute::cast(parent) {
        return Some(Inside::around(view, parent).schema.nested(argument.name().text()));
    }
    match ObjectItem::cast(parent) {
        Some(item) => Some(block_in_json(view, parent.parent()?)?.nested(item.key_text()?)),
        None => block_in_json(view, parent),
    }
}

/// What a mock or an override of a test can give values to.
fn mocked<'a>(view: &View<'_, 'a>, object: Node<'a>) -> Option<Vec<Field>> {
    let argument = Attribute::cast(object.parent()?).filter(|_| view.test().is_some())?;
    let block = argument.ancestors().find_map(Block::cast)?;
    let fields = match argument.name().text() {
        "defaults" => Schema::of_declaration(view, block).fields(view),
        "values" => {
            let (module, resource) = view.overridden(block)?;
            Schema::of_declaration(&View { module, ..*view }, resource.block).fields(view)
        }
        "outputs" => {
            let (module, call) = view.overridden(block)?;
            Field::of_outputs(view, view.project.callee(module, call)?)
        }
        _ => return None,
    };
    Some(fields.into_iter().map(|field| Field { is_required: false, ..field }).collect())
}
