//! Adds what an error says is missing: a variable, or the required arguments of a block.

use hcl_edit::Ident;
use hcl_edit::structure::Block as NewBlock;
use tfhint_config::language::Address;
use tfhint_config::names::{MISSING_ARGUMENT, UNDECLARED_REFERENCE};
use tfhint_config::{Diagnostic, FileKind, Subject};
use tfhint_syntax::{Block, File, Span, TextEdit};
use tfhint_values::Type;

use crate::features::fields::Inside;
use crate::workspace::edits::{Changes, block_after, next_line};
use crate::workspace::view::View;

pub(super) const RULES: [&str; 2] = [MISSING_ARGUMENT, UNDECLARED_REFERENCE];

/// The title and edits of the action that adds what is missing. `view` is at the finding's start.
pub(super) fn addition<'a>(
    view: &View<'_, 'a>,
    found: &Diagnostic,
) -> Option<(String, Changes<'a>)> {
    if found.rule == MISSING_ARGUMENT { required_arguments(view) } else { variable(view) }
}

/// Declares the variable after the last one in `variables.tf`, or else in the file with the most.
fn variable<'a>(view: &View<'_, 'a>) -> Option<(String, Changes<'a>)> {
    let is_here = |span: Span| span.contains(Span::empty(view.offset));
    let reference = view.module.references().iter().find(|reference| {
        reference.expr.file().path() == view.file.path() && is_here(reference.expr.span())
    })?;
    let Subject::Named(Address::Variable(name)) = reference.subject else { return None };

    let variables = |file: &'a File| file.body().blocks().filter(|block| block.is("variable"));
    let files = view.module.folder.configuration().filter(|source| {
        matches!(source.kind, FileKind::Configuration { is_override: false, .. })
            && !source.file.is_json()
            && source.file.errors().is_empty()
            && !view.project.is_shared(&source.file)
    });
    let file = files.map(|source| &*source.file).max_by_key(|file| {
        let is_usual = file.path().file_stem().is_some_and(|stem| stem == "variables");
        (is_usual, variables(file).count(), file.path() == view.file.path())
    })?;
    let after = variables(file).last().map_or(file.text().len() as u32, |last| last.span().end);
    let block = NewBlock::builder(Ident::new("variable")).label(name).build();
    let title = format!("Declare `var.{name}` in {}", file.path().file_name()?.display());
    Some((title, Changes::of(file, [block_after(file, after, block)])))
}

fn required_arguments<'a>(view: &View<'_, 'a>) -> Option<(String, Changes<'a>)> {
    let block = view.node().filter(|_| !view.file.is_json())?.ancestors().find_map(Block::cast)?;
    let body = block.body();
    let declaration = view.module.declarations().iter().find(|found| found.block == block);
    let mut missing = Inside::around(view, *body).fields(view);
    missing.retain(|field| {
        let is_overridden = declaration.is_some_and(|found| found.input(&field.name).is_some());
        field.is_required
            && field.labels.is_none()
            && body.attribute(&field.name).is_none()
            && !is_overridden
    });
    let lines: Vec<_> = missing
        .iter()
        .map(|field| format!("{} = {}", field.name, placeholder(field.ty.as_ref())))
        .collect();
    let indentation = format!("{}  ", view.file.indentation_at(block.span().start));
    let text = lines.join(&format!("{}{indentation}", view.file.line_end()));
    let last = body.attributes().last().filter(|last| {
        view.file.line_number(last.span().start) > view.file.line_number(body.span().start)
    });
    let edits = match last {
        Some(last) => {
            let at = next_line(view.file, last.span().end);
            vec![TextEdit::insert(at, format!("{indentation}{text}{}", view.file.line_end()))]
        }
        None => tfhint_rules::add_argument(block, &text)?,
    };
    (!lines.is_empty())
        .then(|| ("Add the required arguments".into(), Changes::of(view.file, edits)))
}

fn placeholder(ty: Option<&Type>) -> &'static str {
    match ty {
        Some(ty) if *ty == Type::STRING => "\"\"",
        Some(ty) if *ty == Type::NUMBER => "0",
        Some(ty) if *ty == Type::BOOL => "false",
        Some(ty) if ty.is_sequence() => "[]",
        Some(ty) if ty.is_mapping() => "{}",
        _ => "null",
    }
}
