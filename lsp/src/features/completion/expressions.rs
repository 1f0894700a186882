//! References, their attributes, and functions.

use std::collections::BTreeSet;

use tfhint_config::language::{Address, Meaning, Mode};
use tfhint_config::{Declaration, Repetition};
use tfhint_syntax::{
    Attribute, Block, Expr, ExprKind, Name, Node, Span, Splat, Step, is_identifier,
};
use tfhint_values::Marks;
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::items::{Item, Tail};
use crate::features::fields::{Field, Schema, attributes_of};
use crate::features::functions::Signature;
use crate::features::hover::schema_of;
use crate::workspace::view::View;

const TYPES: [&str; 10] =
    ["string", "number", "bool", "any", "list", "set", "map", "tuple", "object", "optional"];

fn words<'w>(kind: Kind, words: impl IntoIterator<Item = &'w str>) -> Vec<Item> {
    words
        .into_iter()
        .collect::<BTreeSet<_>>()
        .into_iter()
        .map(|word| Item::word(kind, word))
        .collect()
}

/// What an expression can start with.
pub(super) fn roots(view: &View<'_, '_>) -> Option<Vec<Item>> {
    let node = view.node()?;
    let argument = view.module.argument_at(node.ancestors().find_map(Attribute::cast)?)?;
    let mut items = words(Kind::KEYWORD, ["true", "false", "null"]);
    match argument.meaning {
        Meaning::Type => return Some(words(Kind::KEYWORD, TYPES)),
        Meaning::Keyword(keywords) => return Some(words(Kind::KEYWORD, keywords.iter().copied())),
        Meaning::Flag | Meaning::Constant => return Some(items),
        Meaning::Text | Meaning::Words | Meaning::Requirement => return None,
        Meaning::IgnoreChanges => {
            let resource = view.module[argument.owner].block;
            let fields = Schema::of_declaration(view, resource).fields(view);
            return Some(attributes(fields.into_iter().filter(|field| !field.is_read_only)));
        }
        Meaning::Provider | Meaning::ProviderMap => {
            let providers = view.module.all("provider").map(Declaration::describe);
            return Some(providers.map(|name| Item::word(Kind::MODULE, &name)).collect());
        }
        _ => {}
    }
    let around = argument.surroundings;
    let special = [
        ("count", around.has_count),
        ("each", around.has_each),
        ("self", around.has_self),
        ("path", true),
        ("terraform", true),
    ];
    let special = special.into_iter().filter_map(|(name, is_in_scope)| is_in_scope.then_some(name));
    let declared = referable(view).filter_map(|(names, _)| names.first().copied());
    items.extend(words(Kind::VARIABLE, declared.chain(special).chain(iterators(node))));
    items.extend(Signature::all(view).into_iter().map(|signature| {
        let detail = signature.label();
        let field =
            Field { name: signature.name, description: signature.description, ..Field::default() };
        Item::new(Kind::FUNCTION, field, Tail::Arguments).with_detail(detail)
    }));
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

/// The variables of the loops and `dynamic` blocks around `node`.
fn iterators<'a>(node: Node<'a>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for outer in node.ancestors() {
        match (Expr::cast(outer).map(Expr::kind), Block::cast(outer)) {
            (Some(ExprKind::For(over)), _) if !over.collection.holds(node) => {
                names.extend(over.key_name.into_iter().chain([over.value_name]).map(Name::text));
            }
            (_, Some(block))
                if block.is("dynamic") && block.body().blocks().any(|inner| inner.holds(node)) =>
            {
                let renamed =
                    block.body().attribute("iterator").and_then(|name| name.value().as_variable());
                names.extend(renamed.or(block.label(0).map(Name::text)));
            }
            _ => {}
        }
    }
    names
}

fn attributes(fields: impl IntoIterator<Item = Field>) -> Vec<Item> {
    let item = |field| {
        Item::new(Kind::FIELD, Field { is_required: false, labels: None, ..field }, Tail::Nothing)
    };
    fields.into_iter().map(item).collect()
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
    let declaration = view.module.target(whole);
    if declaration
        .is_some_and(|found| matches!(found.repetition(), Repetition::Single) == is_indexed)
    {
        return None;
    }
    let fields = match declaration.and_then(|call| view.project.callee(view.module, call)) {
        Some(callee) => {
            callee.all("output").map(|output| Field::of_port(view, callee, output)).collect()
        }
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
