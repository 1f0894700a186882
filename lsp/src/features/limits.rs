//! The provider's limits that hold at a place in a resource.

use tfhint_analyzer::section;
use tfhint_config::generated_type;
use tfhint_config::language::Address;
use tfhint_providers::{Limits, ValueLimit};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, Node, ObjectItem};

use crate::workspace::view::View;

/// The limits of the innermost block whose body holds `node`.
pub(crate) fn around<'p, 'a>(view: &View<'p, 'a>, node: Node<'a>) -> Option<Limits<'p>> {
    let mut blocks: Vec<_> =
        node.ancestors().filter_map(Block::cast).filter(|block| block.body().holds(node)).collect();
    let (resource, position) = blocks.iter().enumerate().find_map(|(position, block)| {
        let mut declarations = view.module.declarations().iter();
        Some((
            declarations.find(|found| found.block == *block || found.overrides.contains(block))?,
            position,
        ))
    })?;
    let Some(Address::Resource { mode, kind, .. }) = resource.address else { return None };
    let top = view.project.limits(view.module, resource.provider()?.name, section(mode), kind)?;
    blocks.truncate(position);
    // The arguments of a `dynamic` block itself are not the provider's.
    if blocks.first().is_some_and(|block| block.is("dynamic")) {
        return None;
    }
    let mut nested = blocks.into_iter().rev().filter(|block| {
        !block.is("content")
            || !block
                .ancestors()
                .filter_map(Block::cast)
                .find(|outer| outer != block)
                .is_some_and(|outer| outer.is("dynamic"))
    });
    nested.try_fold(top, |limits, block| limits.nested(generated_type(block)))
}

/// The limit on the value of `expr`, if that is the value of an argument or an element of one.
pub(crate) fn on_value<'p, 'a>(view: &View<'p, 'a>, expr: Expr<'a>) -> Option<&'p ValueLimit> {
    let (mut node, mut keys) = (*expr, Vec::new());
    let attribute = loop {
        let parent = node.parent()?;
        if let Some(attribute) = Attribute::cast(parent) {
            break attribute;
        }
        match (ObjectItem::cast(parent), Expr::cast(parent).map(Expr::kind)) {
            (Some(item), _) if *item.value() == node => keys.extend(item.key_text()),
            (_, Some(ExprKind::Conditional { condition, .. })) if *condition != node => {}
            (_, Some(ExprKind::Tuple(_) | ExprKind::Object(_) | ExprKind::Parenthesized(_))) => {}
            _ => return None,
        }
        node = parent;
    };
    let mut limits = around(view, *attribute)?;
    // A key that names nothing is that of a map.
    for name in [attribute.name().text()].into_iter().chain(keys.into_iter().rev()) {
        if let Some(limit) = limits.argument(name) {
            return Some(limit);
        }
        limits = limits.nested(name).or((name != attribute.name().text()).then_some(limits))?;
    }
    None
}
