//! Types, known values and documentation.

use std::fmt::Display;

use tfhint_config::language::Address;
use tfhint_config::usage::{Mention, attribute_name};
use tfhint_config::{Declaration, Location};
use tfhint_syntax::{Attribute, Block, Call, Expr, ExprKind, Name, Node, Span, Splat};
use tfhint_values::{Marks, Value};
use tower_lsp_server::ls_types::{
    Hover, HoverContents, MarkupContent, MarkupKind, TextDocumentPositionParams,
};

use super::fields::{Field, Inside, Schema};
use super::functions::Signature;
use super::limits;
use super::secrecy::Secrecy;
use crate::workspace::Workspace;
use crate::workspace::loading::Reach;
use crate::workspace::view::View;

/// The type of a resource can fill pages.
const MAX_CHARACTERS: usize = 400;

pub(crate) fn hover(workspace: &Workspace, place: &TextDocumentPositionParams) -> Option<Hover> {
    // An output is evaluated in the module that declares it.
    let sources = workspace.load_declaring(place, Reach::Near);
    workspace.within(&sources, place, |view| {
        let node = view.node()?;
        let (span, mut text) = view
            .mention()
            .and_then(|mention| declaration(workspace, &view, mention))
            .or_else(|| Some((node.span(), name(&view, Name::cast(node)?)?)))
            .or_else(|| expression(workspace, &view, node))
            .or_else(|| attribute_in_test(&view, node))?;
        view.project.secrets().conceal_text(&mut text, &Location::new(view.file, span));
        let contents = HoverContents::Markup(markdown(text));
        Some(Hover { contents, range: Some(workspace.lines(view.file).range(span)) })
    })
}

pub(crate) fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub(crate) fn shortened(text: impl Display, limit: usize) -> String {
    let text = text.to_string();
    text.char_indices().nth(limit).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

/// Markdown with a heading in a code block, followed by the paragraphs.
fn page(heading: &str, paragraphs: &[&str]) -> String {
    let paragraphs = paragraphs.iter().filter(|text| !text.is_empty());
    paragraphs.fold(format!("```terraform\n{heading}\n```"), |page, text| {
        format!("{page}\n\n{}", text.trim())
    })
}

fn field_page(field: &Field, value: Option<(&str, &Value)>) -> String {
    let mut heading = field.name.clone();
    let is_secret = value.is_some_and(|(_, value)| value.deep_marks().has(Marks::CONFIDENTIAL));
    match &field.ty {
        // The type of an object shows its keys, which may be secret.
        Some(ty)
            if is_secret
                && value.is_some_and(|(label, value)| label == "value" && value.is_known()) =>
        {
            heading += &format!(": {}", ty.friendly_name())
        }
        Some(ty) => heading += &format!(": {}", shortened(ty, MAX_CHARACTERS)),
        None => {}
    }
    if let Some((label, value)) = value.filter(|(_, value)| value.is_known() && !field.is_sensitive)
    {
        heading += &format!("\n{label} = {}", shortened(value.quoted_in_message(), MAX_CHARACTERS));
    }
    page(&heading, &[&field.traits().collect::<Vec<_>>().join(", "), &field.description])
}

fn declaration<'a>(
    workspace: &Workspace,
    view: &View<'_, 'a>,
    mention: Mention<'a>,
) -> Option<(Span, String)> {
    let module = view.project.module(mention.target.module);
    let (found, name) = (module.find(mention.target.address)?, mention.target.address.to_string());
    let secrecy = Secrecy::of(workspace, View { module, ..*view });
    let text = match mention.target.address {
        Address::Variable(_) => {
            let default = view.project.port(module, found).and_then(|port| port.default.as_ref());
            let default = default.zip(found.content.value("default"));
            let default =
                default.map(|(value, written)| as_secret_if_it_sets_one(&secrecy, written, value));
            field_page(
                &Field { name, ..Field::of_port(view, module, found) },
                default.as_ref().map(|value| ("default", value)),
            )
        }
        Address::Local(_) | Address::Output(_) => {
            let (mut field, value) = (
                Field { name, ..Field::of_port(view, module, found) },
                value_of(&View { module, ..*view }, &secrecy, found),
            );
            field.ty = value.as_ref().map(|value| value.ty().clone()).or(field.ty);
            field_page(&field, value.as_ref().map(|value| ("value", value)))
        }
        _ => {
            let masked = |source: Expr<'_>| {
                let text = view.project.secrets().masked_text(source.file());
                text.get(source.span().range()).map(String::from)
            };
            let source = found.meta_argument("source").and_then(|source| masked(source.value()));
            let source = source.unwrap_or_default();
            page(format!("{name} {source}").trim_end(), &[description(view, found.block)])
        }
    };
    Some((mention.whole, text))
}

/// The value of a local or an output.
fn value_of<'a>(
    view: &View<'_, 'a>,
    secrecy: &Secrecy<'_, 'a>,
    declaration: &Declaration<'a>,
) -> Option<Value> {
    let expr = declaration.local().or(declaration.meta_argument("value"))?.value();
    let value = view.analyze(|analysis| analysis.value(expr).cloned())?;
    let is_marked =
        ["sensitive", "ephemeral"].iter().any(|flag| declaration.flag(flag) == Some(true));
    let marks = if is_marked { Marks::SENSITIVE } else { Marks::NONE };
    Some(as_secret_if_it_sets_one(secrecy, expr, &value).marked(marks))
}

fn as_secret_if_it_sets_one<'a>(
    secrecy: &Secrecy<'_, 'a>,
    written: Expr<'a>,
    value: &Value,
) -> Value {
    let is_marked = value.deep_marks().has(Marks::CONFIDENTIAL);
    let is_secret = !is_marked && secrecy.covers(written);
    value.clone().marked(if is_secret { Marks::SENSITIVE } else { Marks::NONE })
}

fn description<'p, 'a>(view: &View<'p, 'a>, block: Block<'a>) -> &'p str {
    if let Schema::Block(schema) = Schema::of_declaration(view, block) {
        &schema.description
    } else {
        ""
    }
}

/// The name of a function, an argument or a block, or a block's label.
fn name<'a>(view: &View<'_, 'a>, name: Name<'a>) -> Option<String> {
    let parent = name.parent()?;
    if Call::cast(parent).is_some() {
        let signature = Signature::named(view, name.text())?;
        return Some(page(&signature.label(), &[&signature.description]));
    }
    let block = Block::cast(parent);
    if let Some(block) = block.filter(|block| block.keyword() != name && !block.is("dynamic")) {
        return Some(description(view, block))
            .filter(|text| !text.is_empty())
            .map(|text| page(name.text(), &[text]));
    }
    block.map(drop).or(Attribute::cast(parent).map(drop))?;
    let fields = Inside::around(view, parent).fields(view);
    let page = field_page(fields.iter().find(|field| field.name == name.text())?, None);
    let limits = limits::around(view, parent).map(|limits| limits.describe(name.text()));
    Some([page].into_iter().chain(limits.into_iter().flatten()).collect::<Vec<_>>().join("\n\n"))
}

fn expression<'a>(
    workspace: &Workspace,
    view: &View<'_, 'a>,
    node: Node<'a>,
) -> Option<(Span, String)> {
    let innermost = Expr::cast(node)
        .or_else(|| Expr::cast(node.parent()?))
        .filter(|expr| !expr.is_literal())?;
    // The `each` of `each.key` has no value by itself.
    let chain = std::iter::successors(Some(innermost), |expr| expr.postfix());
    let (expr, value) = view.analyze(|analysis| {
        chain.clone().find_map(|expr| Some((expr, analysis.value(expr)?.clone())))
    })?;
    let value = as_secret_if_it_sets_one(&Secrecy::of(workspace, *view), expr, &value);
    let text = view.project.secrets().masked_text(view.file);
    let source = text.get(expr.span().range()).unwrap_or_default();
    let name = attribute_name(expr).map_or_else(
        || shortened(source.lines().next().unwrap_or(""), 60),
        |name| name.text().into(),
    );
    let field = Field {
        name,
        ty: Some(value.ty().clone()),
        is_required: false,
        ..documented(view, expr).unwrap_or_default()
    };
    Some((expr.span(), field_page(&field, Some(("value", &value)))))
}

/// The expressions of a test have no recorded values, but the schema describes an attribute.
fn attribute_in_test<'a>(view: &View<'_, 'a>, name: Node<'a>) -> Option<(Span, String)> {
    let (step, view) = (Expr::cast(name.parent()?)?, view.test().map(|_| view.with_subject(name))?);
    let field = documented(&view, step)?;
    Some((step.span(), field_page(&Field { is_required: false, ..field }, None)))
}

fn documented<'a>(view: &View<'_, 'a>, step: Expr<'a>) -> Option<Field> {
    let ExprKind::GetAttribute { base, name } = step.kind() else { return None };
    schema_of(view, base).fields(view).into_iter().find(|field| field.name == name.text())
}

/// For a resource, one of its instances or a block in one, the schema.
pub(crate) fn schema_of<'p, 'a>(view: &View<'p, 'a>, mut expr: Expr<'a>) -> Schema<'p, 'a> {
    let mut names = Vec::new();
    let resource = loop {
        if let Some(found) = view.target(expr) {
            break Some(found.block).filter(|block| !block.is("module"));
        }
        expr = match expr.kind() {
            ExprKind::Variable("self") => break expr.ancestors().filter_map(Block::cast).last(),
            ExprKind::GetAttribute { base, name } => {
                names.push(name.text());
                base
            }
            ExprKind::Index { base, .. } => base,
            ExprKind::SplatItem if let Some(splat) = expr.ancestors().find_map(Splat::cast) => {
                splat.base()
            }
            _ => break None,
        };
    };
    let top = resource.map_or(Schema::Unknown, |block| Schema::of_declaration(view, block));
    names.into_iter().rfold(top, Schema::nested)
}
