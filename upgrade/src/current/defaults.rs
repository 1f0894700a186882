//! Rewrites `defaults()`, which was removed with the optional attributes experiment, as a plain
//! expression.
//!
//! Moving the defaults into `optional()` would read better, but it would also change the variable
//! for its other uses, and would leave a null collection null where `defaults()` made it empty.

use tfhint_analyzer::Project;
use tfhint_config::{Module, mentions};
use tfhint_syntax::{Call, Expr, ExprKind, Shape};
use tfhint_values::{Type, TypeKind};

use super::edits::{Edits, comments_in};
use crate::release::MinorRelease;
use crate::write::strings::key;

pub(crate) fn replace_defaults<'a>(project: &Project<'a>, module: &Module<'a>, edits: &mut Edits) {
    let nodes = module.folder.configuration().flat_map(|source| source.file.root().subtree());
    for call in nodes.filter_map(Call::cast).filter(|call| call.function() == "defaults") {
        let Some(text) = replacement(project, module, call) else {
            let message = "Terraform 1.3 removed `defaults`. Give each default in the variable's \
                           type instead, as in `optional(number, 80)`.";
            edits.todo(call, message);
            continue;
        };
        let is_whole = call.expr().parent_expr().is_none();
        let comments = comments_in(call.file(), call.span()).filter(|c| !text.contains(c));
        let comments: String = comments.flat_map(|comment| [comment, "\n"]).collect();
        if is_whole && comments.is_empty() {
            edits.replace(call, text);
        } else {
            edits.replace(call, format!("(\n{comments}{text}\n)"));
        }
        edits.need(MinorRelease::OPTIONAL_ATTRIBUTES);
    }
}

fn replacement<'a>(project: &Project<'a>, module: &Module<'a>, call: Call<'a>) -> Option<String> {
    let [input, fallback] = call.arguments_if_named("defaults")?;
    let has_another = fallback
        .descendants()
        .any(|part| part.as_call().is_some_and(|inner| inner.function() == "defaults"));
    // A heredoc's marker must stay alone on its line.
    if has_another || call.file().is_json() || fallback.source().contains("<<") {
        return None;
    }
    let input = input.unwrapped();
    let ty = declared_type(project, module, input).filter(|ty| !ty.has_dynamic())?;
    Filler { taken: call.source() }.fill(input.source(), &ty, Some(fallback), 0)
}

/// The type of a variable, or of a part of one.
fn declared_type<'a>(project: &Project<'a>, module: &Module<'a>, expr: Expr<'a>) -> Option<Type> {
    if let Some(variable) = module.target(expr).filter(|target| target.keyword() == "variable") {
        return Some(project.port(module, variable)?.constraint.ty().without_optional());
    }
    match expr.kind() {
        ExprKind::GetAttribute { base, name } => {
            let ty = declared_type(project, module, base)?;
            ty.as_object().map_or(ty.element(), |object| object.get(name.text())).cloned()
        }
        ExprKind::Index { base, .. } => declared_type(project, module, base)?.element().cloned(),
        _ => None,
    }
}

struct Filler<'a> {
    /// The surrounding code. New loop variables must not shadow a name in it.
    taken: &'a str,
}

impl Filler<'_> {
    /// An expression for `input` with its nulls filled in. `depth` counts the loops around it.
    fn fill(
        &self,
        input: &str,
        ty: &Type,
        fallback: Option<Expr<'_>>,
        depth: usize,
    ) -> Option<String> {
        let fallback = fallback.filter(|given| !matches!(given.kind(), ExprKind::Null));
        match (ty.kind(), fallback) {
            (TypeKind::List(element) | TypeKind::Set(element) | TypeKind::Map(element), _) => {
                let (key, item) = (self.name("key", depth), self.name("item", depth));
                let filled = self.fill(&item, element, fallback, depth + 1)?;
                let (empty, all) = match ty.kind() {
                    TypeKind::Map(_) => (
                        "tomap({})",
                        format!("tomap({{ for {key}, {item} in {input} : {key} => {filled} }})"),
                    ),
                    TypeKind::Set(_) => {
                        ("toset([])", format!("toset([for {item} in {input} : {filled}])"))
                    }
                    _ => ("tolist([])", format!("tolist([for {item} in {input} : {filled}])")),
                };
                let all = if filled == item { input } else { &all };
                Some(format!("{input} == null ? {empty} : {all}"))
            }
            (_, None) => Some(input.to_owned()),
            (TypeKind::Object(object), Some(fallback)) => {
                let given: Vec<_> = fallback.unwrapped().as_object()?.collect();
                if !given.iter().all(|item| item.key_text().and_then(|k| object.get(k)).is_some()) {
                    return None;
                }
                let mut lines = String::new();
                for (name, ty) in object.iter() {
                    let own = given.iter().rfind(|item| item.key_text() == Some(name));
                    let part = format!("{input}.{name}");
                    let filled = self.fill(&part, ty, own.map(|item| item.value()), depth)?;
                    if filled != part {
                        lines += &format!("{} = {filled}\n", key(name));
                    }
                }
                Some(if lines.is_empty() {
                    input.to_owned()
                } else {
                    format!("{input} == null ? null : merge({input}, {{\n{lines}}})")
                })
            }
            (TypeKind::Tuple(_), Some(_)) => None,
            (_, Some(fallback)) => {
                let text = fallback.source();
                Some(match Shape::of(fallback) {
                    Shape::Multiline | Shape::Conditional => {
                        format!("{input} != null ? {input} : ({text})")
                    }
                    _ => format!("{input} != null ? {input} : {text}"),
                })
            }
        }
    }

    fn name(&self, stem: &str, depth: usize) -> String {
        let mut name = if depth == 0 { stem.to_owned() } else { format!("{stem}{}", depth + 1) };
        while mentions(self.taken, &name) {
            name.push('_');
        }
        name
    }
}
