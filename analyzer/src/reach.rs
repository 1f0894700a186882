//! For each name that a module's expressions read, the limited arguments that it may reach.
//!
//! It goes by names alone, so it is a guess. It only picks what is worth evaluating with the values
//! of a caller.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::{Content, Declaration, DeclarationId, Module, Subject, generated_type};
use tfhint_providers::Limits;
use tfhint_syntax::{Expr, ExprKind, ObjectItem};

/// How far around a name the keys of objects are looked for. A chain of operators is very deep.
const MOST_LEVELS: usize = 32;

/// A resource, with the names of the nested blocks and the argument. Or a call, with an input and
/// the keys under which the name's value ends up in it.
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
                    for (name, keys) in names_in(module, input.value()) {
                        let path = [&[input.name().text()], &keys[..]].concat();
                        reach.inputs.entry(name).or_default().push((declaration.id, path.into()));
                    }
                }
            }
        }
        reach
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
                let target: Target<'a> = (resource, [path, &[name]].concat().into());
                for (read, _) in names_in(module, attribute.value()) {
                    self.arguments.entry(read).or_default().push(target.clone());
                }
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

/// The last name of each path that an expression reads, as `mode` of `var.settings.mode` and of
/// `lookup(var.settings, "mode")`, also through locals and loops. Each has the keys of the written
/// objects around it.
fn names_in<'a>(module: &Module<'a>, start: Expr<'a>) -> Vec<(&'a str, Vec<&'a str>)> {
    let (mut names, mut followed) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(start, Vec::new())];
    while let Some((expr, outer)) = pending.pop() {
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
            let source = source.map(|source| source.value()).filter(|&it| followed.insert(it));
            let keys =
                || outer.iter().copied().chain(keys_to(part, expr)).take(MOST_LEVELS).collect();
            pending.extend(source.map(|source| (source, keys())));
            names.extend(is_last.then(|| (name, keys())));
        }
    }
    names.sort_unstable();
    names.dedup();
    names
}

/// The keys of the written objects that lead from `whole` to its `part`.
fn keys_to<'a>(part: Expr<'a>, whole: Expr<'a>) -> impl Iterator<Item = &'a str> {
    let around = part.ancestors().take_while(|node| node.id() < whole.id()).take(MOST_LEVELS);
    let keys: Vec<_> = around.filter_map(|node| ObjectItem::cast(node)?.key_text()).collect();
    keys.into_iter().rev()
}
