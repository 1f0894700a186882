//! For each name that a module's expressions read, the limited arguments that it may reach.
//!
//! It goes by names alone, so it is a guess. It only picks what is worth evaluating with the values
//! of a caller.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::{Content, Declaration, DeclarationId, Module, Subject, generated_type};
use tfhint_providers::Limits;
use tfhint_syntax::{Expr, ExprKind};

/// A resource, with the names of the nested blocks and the argument. Or a call, with an input and
/// the keys of the objects written in it.
pub(crate) type Target<'a> = (DeclarationId, Arc<[&'a str]>);

#[derive(Default)]
pub(crate) struct Reach<'a> {
    pub(crate) arguments: FxHashMap<&'a str, Vec<Target<'a>>>,
    pub(crate) inputs: FxHashMap<&'a str, Vec<Target<'a>>>,
}

impl<'a> Reach<'a> {
    pub(crate) fn of<'l>(
        module: &Module<'a>,
        limits_of: impl Fn(&Declaration<'a>) -> Option<Limits<'l>>,
    ) -> Self {
        let mut reach = Self::default();
        for declaration in module.sound_declarations() {
            if let Some(limits) = limits_of(declaration) {
                reach.add_body(module, declaration.id, &declaration.content, limits, &[]);
            } else if declaration.keyword() == "module" {
                for input in &declaration.content.attributes {
                    reach.add_input(module, declaration.id, input.value(), &[input.name().text()]);
                }
            }
        }
        reach
    }

    fn add_input(
        &mut self,
        module: &Module<'a>,
        call: DeclarationId,
        value: Expr<'a>,
        path: &[&'a str],
    ) {
        match value.kind() {
            ExprKind::Tuple(items) => items.for_each(|it| self.add_input(module, call, it, path)),
            ExprKind::Object(items) => items.for_each(|item| {
                let path = [path, item.key_text().as_slice()].concat();
                self.add_input(module, call, item.value(), &path);
            }),
            _ if value.is_literal() => {}
            _ => add(&mut self.inputs, names_in(module, value), &(call, path.into())),
        }
    }

    fn add_body(
        &mut self,
        module: &Module<'a>,
        resource: DeclarationId,
        content: &Content<'a>,
        limits: Limits<'_>,
        path: &[&'a str],
    ) {
        for attribute in &content.attributes {
            let name = attribute.name().text();
            if limits.argument(name).is_some() && !attribute.value().is_literal() {
                let target = (resource, [path, &[name]].concat().into());
                add(&mut self.arguments, names_in(module, attribute.value()), &target);
            }
        }
        for &block in &content.blocks {
            let name = generated_type(block);
            let Some(nested) = limits.nested(name) else { continue };
            let generated =
                block.body().blocks().find(|inner| block.is("dynamic") && inner.is("content"));
            let inner = Content::of(generated.unwrap_or(block).body());
            self.add_body(module, resource, &inner, nested, &[path, &[name]].concat());
        }
    }
}

fn add<'a>(
    index: &mut FxHashMap<&'a str, Vec<Target<'a>>>,
    mut names: Vec<&'a str>,
    target: &Target<'a>,
) {
    names.sort_unstable();
    names.dedup();
    names.into_iter().for_each(|name| index.entry(name).or_default().push(target.clone()));
}

/// The last name of each path that an expression reads, as `mode` of `var.settings.mode` and of
/// `lookup(var.settings, "mode")`, also through locals and loops.
fn names_in<'a>(module: &Module<'a>, start: Expr<'a>) -> Vec<&'a str> {
    let (mut names, mut pending, mut followed) = (Vec::new(), vec![start], FxHashSet::default());
    while let Some(expr) = pending.pop() {
        for part in expr.descendants() {
            let name = match part.kind() {
                ExprKind::GetAttribute { name, .. } => name.text(),
                ExprKind::String(key) => key,
                _ => continue,
            };
            let is_last = !part
                .postfix()
                .is_some_and(|next| matches!(next.kind(), ExprKind::GetAttribute { .. }));
            let reference = module
                .leading_reference(part)
                .filter(|found| part.span().contains(found.expr.span()));
            let source = reference.and_then(|reference| match reference.subject {
                Subject::EachValue if reference.expr == part && is_last => {
                    module[reference.from].meta_argument("for_each")
                }
                Subject::Iterator(block) if name == "value" && is_last => {
                    block.body().attribute("for_each")
                }
                _ => module[reference.target?].local(),
            });
            pending.extend(
                source.map(|source| source.value()).filter(|&source| followed.insert(source)),
            );
            names.extend(is_last.then_some(name));
        }
    }
    names
}
