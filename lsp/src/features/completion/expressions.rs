//! References, their attributes, and functions.

use std::collections::BTreeSet;

use tfhint_config::language::{Address, Meaning, Mode};
use tfhint_config::{Declaration, FileKind, Repetition};
use tfhint_syntax::{Attribute, Expr, ExprKind, Span, Splat, Step, is_identifier};
use tfhint_values::Marks;
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::items::{Item, Tail, attributes, function, words};
use super::test_files;
use crate::features::fields::{Field, Schema, attributes_of};
use crate::features::functions::Signature;
use crate::features::hover::schema_of;
use crate::features::scope::iterators;
use crate::workspace::view::View;

const TYPES: [&str; 10] =
    ["string", "number", "bool", "any", "list", "set", "map", "tuple", "object", "optional"];

/// What an expression can start with.
pub(super) fn roots(view: &View<'_, '_>) -> Option<Vec<Item>> {
    let node = view.node()?;
    let argument = view.module.argument_at(node.ancestors().find_map(Attribute::cast)?);
    let meaning = match FileKind::of_path(view.file.path()) {
        Some(FileKind::Variables) => Meaning::Constant,
        Some(FileKind::Test) => test_files::meaning(view, node)?,
        _ => argument?.meaning,
    };
    let mut items = words(Kind::KEYWORD, ["true", "false", "null"]);
    match meaning {
        Meaning::Type => return Some(words(Kind::KEYWORD, TYPES)),
        Meaning::Keyword(keywords) => return Some(words(Kind::KEYWORD, keywords.iter().copied())),
        Meaning::Flag | Meaning::Constant => return Some(items),
        Meaning::Text | Meaning::Words | Meaning::Requirement => return None,
        Meaning::IgnoreChanges => {
            let resource = view.module[argument?.owner].block;
            let fields = Schema::of_declaration(view, resource).fields(view);
            return Some(attributes(fields.into_iter().filter(|field| !field.is_read_only)));
        }
        Meaning::Provider | Meaning::ProviderMap => {
            let providers = view.module.all("provider").map(Declaration::describe);
            return Some(providers.map(|name| Item::word(Kind::MODULE, &name)).collect());
        }
        _ => {}
    }
    let (special, sees_module) = match argument.map(|argument| argument.surroundings) {
        Some(around) => {
            let own =
                [("count", around.has_count), ("each", around.has_each), ("self", around.has_self)];
            let own = own.into_iter().filter_map(|(name, is_in_scope)| is_in_scope.then_some(name));
            (own.chain(["path", "terraform"]).collect(), true)
        }
        None if meaning == Meaning::DependsOn => (vec!["check", "output"], true),
        None if meaning == Meaning::Address => (Vec::new(), true),
        None if test_files::sees_module(view, node) => (vec!["output", "path", "run", "var"], true),
        None => (vec!["run", "var"], false),
    };
    let declared =
        referable(view).filter(|_| sees_module).filter_map(|(it, _)| it.first().copied());
    items.extend(words(Kind::VARIABLE, declared.chain(special).chain(iterators(node))));
    items.extend(Signature::all(view).into_iter().map(function));
    Some(items)
}

/// Each declaration that can be referred to, with the parts of its address.
fn referable<'p, 'a>(
    view: &View<'p, 'a>,
) -> impl Iterator<Item = (Vec<&'a str>, &'p Declaration<'a>)> {
    view.module.declarations().iter().filter_map(|declaration| {
        let names = match declaration.address? {
            Address::Variable(name) => vec!["var", name],
            Address::Local(name) => vec!["local", name],
            Address::Module(name) => vec!["module", name],
            Address::Resource { mode: Mode::Managed, kind, name } => vec![kind, name],
            Address::Resource { mode, kind, name } => vec![mode.keyword(), kind, name],
            Address::Output(_) | Address::Provider(_) | Address::Check(_) => return None,
        };
        Some((names, declaration))
    })
}

/// What can follow the expression at `span` and a dot.
pub(super) fn members(view: &View<'_, '_>, span: Span) -> Option<Vec<Item>> {
    let base =
        view.file.root().subtree().filter_map(Expr::cast).find(|expr| expr.span() == span)?;
    if base.as_variable().is_some_and(|name| iterators(*base).contains(&name)) {
        return if base.for_binding().is_some() {
            by_type(view, base)
        } else {
            Some(words(Kind::FIELD, ["key", "value"]))
        };
    }
    if let Some(items) = view.test().and_then(|_| test_files::members(view, base)) {
        return Some(items);
    }
    let fixed: &[&str] = match base.as_variable() {
        Some("each") => &["key", "value"],
        Some("count") => &["index"],
        Some("path") => &["module", "root", "cwd"],
        Some("terraform") => &["workspace", "applying"],
        _ => {
            return next_names(view, base)
                .or_else(|| of_instance(view, base))
                .or_else(|| by_type(view, base));
        }
    };
    Some(words(Kind::FIELD, fixed.iter().copied()))
}

/// After the start of an address, such as `var` or `data.type`.
fn next_names<'a>(view: &View<'_, 'a>, base: Expr<'a>) -> Option<Vec<Item>> {
    let traversal = base.as_traversal()?;
    let steps = traversal.steps.into_iter().map(Step::attribute);
    let typed: Vec<_> =
        std::iter::once(Some(traversal.root)).chain(steps).collect::<Option<_>>()?;
    let mut seen = BTreeSet::new();
    let items = referable(view).filter_map(|(names, declaration)| {
        let next = *names.strip_prefix(&typed[..])?.first().filter(|&&next| seen.insert(next))?;
        Some(match declaration.address? {
            Address::Variable(_) => {
                let field =
                    Field { is_required: false, ..Field::of_port(view, view.module, declaration) };
                Item::new(Kind::VARIABLE, field, Tail::Nothing)
            }
            _ => Item::word(Kind::VARIABLE, next),
        })
    });
    Some(items.collect::<Vec<_>>()).filter(|items| !items.is_empty())
}

/// The outputs of a module or the attributes of a resource, which come with descriptions.
fn of_instance<'a>(view: &View<'_, 'a>, base: Expr<'a>) -> Option<Vec<Item>> {
    let (whole, is_indexed) = match base.kind() {
        ExprKind::Index { base, .. } => (base, true),
        ExprKind::SplatItem => (base.ancestors().find_map(Splat::cast)?.base(), true),
        _ => (base, false),
    };
    let declaration = view.target(whole);
    if declaration
        .is_some_and(|found| matches!(found.repetition(), Repetition::Single) == is_indexed)
    {
        return None;
    }
    let fields = match declaration.and_then(|call| view.project.callee(view.module, call)) {
        Some(callee) => Field::of_outputs(view, callee),
        None if declaration.is_some() || is_indexed || base.as_variable().is_some() => {
            schema_of(view, base).fields(view)
        }
        None => return None,
    };
    (!fields.is_empty()).then(|| attributes(fields))
}

fn by_type<'a>(view: &View<'_, 'a>, base: Expr<'a>) -> Option<Vec<Item>> {
    let value = view.analyze(|analysis| analysis.value(base).cloned())?;
    let mut fields = attributes_of(value.ty());
    // The keys of a sensitive map are part of its value.
    if let Some(element) = value.ty().element().filter(|_| value.marks() == Marks::NONE) {
        fields.extend(value.keys().iter().map(|key| Field::typed(key, element)));
    }
    fields.retain(|field| is_identifier(&field.name));
    Some(attributes(fields))
}
