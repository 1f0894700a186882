//! The references that follow a change of type, which the schemas show without any recipe.

use tfhint_config::language::is_guarded;
use tfhint_config::{Module, ModuleTree};
use tfhint_providers::{ProviderAddress, ProviderSchema};
use tfhint_syntax::{Attribute, Block, Expr, ExprKind, Span};
use tfhint_values::{Type, TypeKind};

use super::origins::{Origins, Step, origins};
use super::{Access, enclosing_splat, first_element, wrap};
use crate::migrate::standing::{kind_of, top};
use crate::migrate::text::draft::Work;

/// The two versions of a provider, for one module.
#[derive(Clone, Copy)]
pub(crate) struct Comparison<'s> {
    pub(crate) provider: &'s ProviderAddress,
    pub(crate) old: Option<&'s ProviderSchema>,
    pub(crate) new: &'s ProviderSchema,
    /// Whether the module may come from an earlier major version.
    pub(crate) crosses: bool,
    /// Whether the module is known to come from the major version of `old`.
    pub(crate) is_certain: bool,
}

const ORDER: &str = "is now a set, which has an order of its own.";

pub(crate) fn follow<'a>(
    tree: &ModuleTree<'a>,
    module: &Module<'a>,
    versions: Comparison<'_>,
    expr: Expr<'a>,
    work: &mut Work,
) -> Option<()> {
    let access = Access::of(expr).filter(|_| expr.as_call().is_none());
    let direct = access.and_then(|access| {
        let mut own = origins(tree, module, access.base, &[]);
        own.found.iter_mut().for_each(|origin| origin.steps.push(Step::Name(access.name)));
        (!own.found.is_empty()).then_some(Origins { is_converted: false, ..own })
    });
    let is_direct = direct.is_some();
    // Where each access gets its old type back, a value that was passed on needs nothing more.
    let is_restored = versions.is_certain && versions.old.is_some();
    let passed_on =
        || expr.postfix().filter(|_| !is_restored).map(|_| origins(tree, module, expr, &[]));
    let own = direct.or_else(passed_on)?;
    let (subject, new) = type_of(&own, versions.provider, versions.new)?;
    let old =
        versions.old.and_then(|old| type_of(&own, versions.provider, old)).map(|(_, old)| old);
    let shape = |ty: &Type| (ty.is_object(), ty.is_set());
    let is_unchanged =
        !versions.crosses || old.as_ref().is_some_and(|old| shape(old) == shape(&new));
    match expr.postfix() {
        // Inside `try`, a step that has always failed must go on failing.
        Some(_) if is_unchanged && is_guarded(expr) => {}
        Some(next) => fit_step(expr, next, &subject, &new, work),
        None if is_direct => restore(expr, &subject, old.as_ref(), &new, versions.is_certain, work),
        None => {}
    }
    Some(())
}

/// The attribute that the origins agree on, and its type.
fn type_of(
    origins: &Origins<'_, '_>,
    provider: &ProviderAddress,
    schema: &ProviderSchema,
) -> Option<(String, Type)> {
    let mut all = origins.found.iter().map(|origin| {
        let kind = kind_of(origin.module, origin.resource, provider)?;
        let Some(Step::Name(name)) = origin.steps.last() else { return None };
        Some((format!("`{name}` of `{}`", kind.1), top(schema, kind)?.at(&origin.names())?.ty()))
    });
    let first = all.next().flatten().filter(|_| !origins.is_mixed && !origins.is_converted)?;
    all.all(|other| other.is_some_and(|(_, ty)| ty == first.1)).then_some(first)
}

/// Repairs a step that the new type does not allow.
fn fit_step(expr: Expr<'_>, next: Expr<'_>, subject: &str, new: &Type, work: &mut Work) {
    let (file, end) = (expr.file(), expr.span().end);
    let holds_objects = new.element().is_some_and(Type::is_object);
    match next.kind() {
        ExprKind::Index { key, .. } if new.is_object() && key.source() == "0" => {
            work.edits.replace_span(file, Span::new(end, next.span().end), "");
            work.rewrites.push(format!("a reference to {subject} reads it as an object"));
        }
        ExprKind::GetAttribute { .. } if new.is_list() && holds_objects => {
            work.edits.replace_span(file, Span::empty(end), first_element(expr));
            work.rewrites.push(format!("a reference to {subject} reads it as a list"));
        }
        ExprKind::Index { .. } if new.is_set() => {
            if enclosing_splat(expr).is_none() && wrap(expr, "tolist(value)", work) {
                work.rewrites.push(format!("a reference to {subject} converts it to a list"));
            }
            let advice = "If it has several elements, check that this still picks the right one.";
            work.edits.todo(expr, &format!("{subject} {ORDER} {advice}"));
        }
        _ => {}
    }
}

/// How the value of an expression is used, as far as its type matters.
#[derive(PartialEq, Eq)]
enum Use {
    /// As the `for_each` of a resource or a module, which takes no list.
    Instances,
    /// As a whole argument for a provider, which converts it.
    Argument,
    /// By an operator or a template that converts a string, a number or a boolean.
    Converted,
    /// By a function that gives the same for a list and a set.
    Unordered,
    Other,
}

fn use_of(expr: Expr<'_>) -> Use {
    if let Some(argument) = expr.parent().and_then(Attribute::cast) {
        let blocks: Vec<_> = argument.ancestors().filter_map(Block::cast).collect();
        let is_for_provider = |block: &Block<'_>| block.is("resource") || block.is("data");
        return match (argument.name().text(), blocks.len()) {
            ("for_each", 1) if !blocks[0].is("import") && !blocks[0].is("locals") => Use::Instances,
            ("for_each", _) => Use::Other,
            _ if blocks.last().is_some_and(is_for_provider) => Use::Argument,
            _ => Use::Other,
        };
    }
    let Some(parent) = expr.ancestors().find_map(Expr::cast) else { return Use::Other };
    use tfhint_syntax::BinaryOperator::{Equal, NotEqual};
    match parent.kind() {
        ExprKind::Binary { operator: Equal | NotEqual, .. } => Use::Other,
        ExprKind::Template(template) if template.sole_interpolation().is_some() => use_of(parent),
        ExprKind::Parenthesized(_) => use_of(parent),
        ExprKind::Binary { .. } | ExprKind::Unary { .. } | ExprKind::Template(_) => Use::Converted,
        ExprKind::Conditional { condition, .. } if condition == expr => Use::Converted,
        ExprKind::Call(call) => match call.function() {
            "tobool" | "tonumber" | "tostring" => Use::Converted,
            "contains" | "length" | "sort" | "toset" => Use::Unordered,
            name if name.starts_with("set") => Use::Unordered,
            _ => Use::Other,
        },
        _ => Use::Other,
    }
}

/// Gives a value that is used whole the type that it had.
fn restore(
    expr: Expr<'_>,
    subject: &str,
    old: Option<&Type>,
    new: &Type,
    is_certain: bool,
    work: &mut Work,
) {
    use TypeKind::{Bool, List, Number, Object, Set, String};
    let usage = if enclosing_splat(expr).is_some() { Use::Other } else { use_of(expr) };
    let is_evident = usage == Use::Instances && new.is_list();
    let is_converted = matches!(usage, Use::Argument | Use::Converted);
    let (formula, now) = match (old.map(Type::kind), new.kind()) {
        _ if is_evident => ("toset(value)", "a list"),
        (Some(Set(_)), List(_)) if !matches!(usage, Use::Argument | Use::Unordered) => {
            ("toset(value)", "a list")
        }
        (Some(List(_)), Set(_)) if usage != Use::Unordered => ("tolist(value)", "a set"),
        (Some(List(_) | Set(_)), Object(_)) => ("value[*]", "an object"),
        (Some(Object(_)), List(_) | Set(_)) => ("one(value)", "a list"),
        // The new string is empty where nothing is set.
        (Some(Bool), String) if !is_converted => ("try(tobool(value), null)", "a string"),
        (Some(Number), String) if !is_converted => ("try(tonumber(value), null)", "a string"),
        (Some(String), Number) if !is_converted => ("tostring(value)", "a number"),
        (Some(String), Bool) if !is_converted => ("tostring(value)", "a boolean"),
        _ => return,
    };
    if new.is_set() && old.is_some_and(Type::is_list) {
        work.edits
            .todo(expr, &format!("{subject} {ORDER} Check that the order does not matter here."));
        if usage == Use::Argument || !is_certain {
            return;
        }
    }
    if (is_certain || is_evident) && wrap(expr, formula, work) {
        work.rewrites.push(format!("a reference to {subject} keeps its old type"));
    } else {
        let advice =
            format!("If its earlier type matters here, write `{formula}` with it as the value.");
        work.edits.todo(expr, &format!("{subject} is now {now}. {advice}"));
    }
}
