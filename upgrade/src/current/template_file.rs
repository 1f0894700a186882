//! `data "template_file"` to a local value that calls `templatefile`.

use std::collections::BTreeSet;

use tfhint_analyzer::Project;
use tfhint_config::language::Address;
use tfhint_config::{Declaration, Module, Reference, Subject};
use tfhint_syntax::{
    Expr, ExprKind, File, Name, Span, TemplatePart, TextEdit, apply_edits, is_identifier,
};

use super::edits::{Edits, comments_in};
use super::expressions::{
    conversions_to_strings, first_attribute, is_hidden_at, is_read_only, may_be_null,
};
use super::templates::{is_fixed, templates_at};

pub(crate) fn to_templatefile<'a>(project: &Project<'a>, module: &Module<'a>, edits: &mut Edits) {
    let mut replaced = Vec::new();
    for source in module.all("data") {
        let Some(Address::Resource { kind: "template_file", name, .. }) = source.address else {
            continue;
        };
        match template_path(module, source) {
            Ok(path) => replaced.push((source, path, local_name(module, name))),
            Err(obstacle) => {
                edits.todo(
                    source.block,
                    &format!(
                        "This data source was not converted to `templatefile`, because \
                         {obstacle}. Convert it by hand."
                    ),
                );
            }
        }
    }
    // One template may use another, so the edits inside a block go into its new text.
    let mut changes: Vec<(&File, TextEdit)> = Vec::new();
    for (source, _, local) in &replaced {
        for reference in module.references_to(source.id) {
            changes.extend(
                use_of_local(reference, local, source.content.value("count").is_some())
                    .into_iter()
                    .map(|edit| (reference.expr.file(), edit)),
            );
        }
        let indexes =
            module.references_in(source).iter().filter(|r| r.subject == Subject::CountIndex);
        let name = index_name(source);
        changes.extend(
            indexes.map(|index| (index.expr.file(), TextEdit::replace(index.expr.span(), &name))),
        );
    }
    for (source, path, local) in &replaced {
        let (file, span) = (source.block.file(), source.block.span());
        let inside = changes
            .extract_if(.., |(other, edit)| std::ptr::eq(*other, file) && span.contains(edit.span));
        let mut inside: Vec<_> = inside.map(|(_, edit)| edit).collect();
        let template = sole_template(project, module, *path);
        if let Some(vars) = variables(source) {
            let mut wrappings = Vec::new();
            if !template.as_ref().is_some_and(only_prints_variables) {
                wrappings = conversions_to_strings(vars);
            }
            // The data source took null for no variables. `merge` passes over a null.
            if may_be_null(module, vars) {
                wrappings.push((vars, "merge({}, ".into(), ")"));
            }
            let (opening, closing): (Vec<_>, Vec<_>) = wrappings
                .into_iter()
                .map(|(value, before, after)| {
                    let span = value.span();
                    (TextEdit::insert(span.start, before), TextEdit::insert(span.end, after))
                })
                .unzip();
            inside.extend(opening.into_iter().chain(closing.into_iter().rev()));
        }
        let is_text = !template.as_ref().is_some_and(is_one_interpolation);
        edits.replace(source.block, locals_block(source, *path, local, is_text, &inside));
    }
    for (file, edit) in changes {
        edits.replace_span(file, edit.span, edit.text);
    }
}

/// The argument of the `file` call that reads the template, or why the block must stay.
fn template_path<'a>(
    module: &Module<'a>,
    source: &Declaration<'a>,
) -> Result<Expr<'a>, &'static str> {
    let is_known = |name: &str| matches!(name, "count" | "template" | "vars");
    if !source.content.attributes.iter().all(|argument| is_known(argument.name().text()))
        || !source.content.blocks.is_empty()
    {
        return Err("it has arguments other than `template`, `vars` and `count`");
    }
    if !source.overrides.is_empty() || is_read_only(module, source.block.file()) {
        return Err("it is also set in an override or JSON file");
    }
    let reads_text = |reference: &Reference<'a>| {
        !is_read_only(module, reference.expr.file())
            && first_attribute(reference.expr).is_some_and(|name| name.text() == "rendered")
    };
    if !module.references_to(source.id).all(reads_text) {
        return Err("a reference uses more than its `rendered` attribute");
    }
    if module.references_to(source.id).any(|reference| is_hidden_at(reference.expr, "local")) {
        return Err("a loop that refers to it has a variable named `local`");
    }
    let mut names = variables(source).and_then(Expr::as_object).into_iter().flatten();
    if names.any(|item| item.key_text().is_some_and(|name| !is_identifier(name))) {
        return Err("`templatefile` would refuse the name of one of its variables");
    }
    let call = source.content.value("template").and_then(|template| template.unwrapped().as_call());
    let [path] = call
        .and_then(|call| call.arguments_if_named("file"))
        .ok_or("its template is not read with `file(…)`")?;
    Ok(path)
}

fn variables<'a>(source: &Declaration<'a>) -> Option<Expr<'a>> {
    source.content.value("vars").filter(|vars| !matches!(vars.kind(), ExprKind::Null))
}

/// A name for `count.index` that nothing in the block uses.
fn index_name(source: &Declaration<'_>) -> String {
    let values = || source.content.attributes.iter().map(|argument| argument.value());
    let declared = values().flat_map(Expr::loop_variables).map(Name::text);
    let used = values().flat_map(Expr::descendants).filter_map(Expr::as_variable);
    let taken: BTreeSet<_> = declared.chain(used).collect();
    let mut name = if taken.contains("index") { "count_index" } else { "index" }.to_owned();
    while taken.contains(&*name) {
        name.push('_');
    }
    name
}

fn local_name(module: &Module<'_>, name: &str) -> String {
    let mut local = format!("{name}_rendered");
    while module.all("locals").any(|other| other.name().is_some_and(|other| other.text() == local))
    {
        local.push('_');
    }
    local
}

fn use_of_local(reference: &Reference<'_>, local: &str, has_count: bool) -> Vec<TextEdit> {
    let (expr, mut edits) = (reference.expr, Vec::new());
    if let Some((next, rendered)) = expr.postfix().zip(first_attribute(expr)) {
        let kept = if matches!(next.kind(), ExprKind::Index { .. }) { next } else { expr };
        let is_splat = !has_count && matches!(next.kind(), ExprKind::Splat(_));
        edits.push(TextEdit::replace(expr.span(), format!("local.{local}")));
        edits.push(TextEdit::replace(
            Span::new(kept.span().end, rendered.span().end),
            if is_splat { "[*]" } else { "" },
        ));
    }
    edits
}

fn locals_block(
    source: &Declaration<'_>,
    path: Expr<'_>,
    local: &str,
    is_text: bool,
    inside: &[TextEdit],
) -> String {
    let file = source.block.file();
    let text = |expr: Expr<'_>| {
        let span = expr.span();
        let moved = inside.iter().filter(|edit| span.contains(edit.span)).map(|edit| {
            TextEdit::replace(
                Span::new(edit.span.start - span.start, edit.span.end - span.start),
                &edit.text,
            )
        });
        let bytes = apply_edits(expr.source().as_bytes(), &moved.collect::<Vec<_>>());
        bytes.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_default()
    };
    let (count, vars) = (source.content.value("count"), variables(source));
    let call = format!("templatefile({}, {})", text(path), vars.map_or("{}".into(), text));
    let call = if is_text { call } else { format!("tostring({call})") };
    let value = match count {
        Some(count) => format!("[for {} in range({}) : {call}]", index_name(source), text(count)),
        None => call,
    };
    let kept: BTreeSet<_> = [Some(path), count, vars]
        .into_iter()
        .flatten()
        .flat_map(|e| comments_in(file, e.span()))
        .collect();
    let comments = comments_in(file, source.block.span()).filter(|comment| !kept.contains(comment));
    format!(
        "locals {{\n{}{local} = {value}\n}}",
        comments.flat_map(|comment| [comment, "\n"]).collect::<String>()
    )
}

fn sole_template<'a>(project: &Project<'a>, module: &Module<'a>, path: Expr<'a>) -> Option<File> {
    is_fixed(module, path).then(|| templates_at(project, module, path).pop())?
}

/// Whether the template is only `${…}`. `templatefile` then returns the value itself, where the
/// data source returned a string.
fn is_one_interpolation(template: &File) -> bool {
    template.expression().is_some_and(|root| root.unwrapped() != root)
}

/// Whether the template only prints its variables, so that it does not matter that the data source
/// converted them to strings.
fn only_prints_variables(template: &File) -> bool {
    let is_plain = |part| match part {
        TemplatePart::Interpolation { value, .. } => value.as_variable().is_some(),
        other => matches!(other, TemplatePart::Text { .. }),
    };
    template.errors().is_empty()
        && template.expression().is_some_and(|root| match root.kind() {
            ExprKind::Template(template) => {
                template.sole_interpolation().is_none() && template.parts().all(is_plain)
            }
            _ => true,
        })
}
