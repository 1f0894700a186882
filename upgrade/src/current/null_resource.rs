//! `null_resource` to the built-in `terraform_data`, with a `moved` block.

use tfhint_analyzer::Project;
use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Module, Reference, Repetition, Subject, may_spell};
use tfhint_syntax::{Expr, ExprKind, Span};

use super::edits::Edits;
use super::expressions::{
    Wrapping, conversions_to_strings, first_attribute, is_hidden_at, is_read_only, may_be_null,
};
use crate::release::MinorRelease;
use crate::write::strings::quoted;

pub(crate) fn to_terraform_data<'a>(project: &Project<'a>, module: &Module<'a>, edits: &mut Edits) {
    for resource in module.all("resource") {
        let Some(Address::Resource { kind: "null_resource", name, .. }) = resource.address else {
            continue;
        };
        let twin = Address::Resource { mode: Mode::Managed, kind: "terraform_data", name };
        let is_out_of_reach = module
            .references_to(resource.id)
            .any(|reference| is_read_only(module, reference.expr.file()));
        let address = format!("null_resource.{name}");
        let obstacle = match () {
            () if module.find(twin).is_some() => {
                "a `terraform_data` resource with the same name exists"
            }
            () if is_out_of_reach || is_read_only(module, resource.block.file()) => {
                "a JSON file or an excluded file refers to it"
            }
            () if !resource.overrides.is_empty() => "an override file changes it",
            () if resource.content.attribute("provider").is_some() => {
                "it has a `provider` argument"
            }
            () if uses(module, resource).any(|reference| is_used_whole(module, reference)) => {
                "a reference uses the whole resource, and `terraform_data` has different \
                 attributes"
            }
            () if uses(module, resource).any(|r| is_hidden_at(r.expr, "terraform_data")) => {
                "a loop that refers to it has a variable named `terraform_data`"
            }
            () if project.test_files(module).any(|test| may_spell(test.file.text(), &address)) => {
                "a test file refers to it"
            }
            () => {
                replace(module, resource, name, edits);
                edits.need(MinorRelease::MOVES_BETWEEN_TYPES);
                continue;
            }
        };
        edits.todo(
            resource.block,
            &format!(
                "`{address}` was not converted to `terraform_data`, because {obstacle}. Convert \
                 it by hand."
            ),
        );
    }
}

/// The references to a resource, `self` among them.
fn uses<'m, 'a>(
    module: &'m Module<'a>,
    resource: &Declaration<'a>,
) -> impl Iterator<Item = &'m Reference<'a>> {
    let own = module.references_in(resource).iter();
    module.references_to(resource.id).chain(own.filter(|found| found.subject == Subject::Itself))
}

fn is_used_whole<'a>(module: &Module<'a>, reference: &Reference<'a>) -> bool {
    let is_dependency = matches!(
        module.argument(reference).attribute.name().text(),
        "depends_on" | "replace_triggered_by"
    );
    let call = reference.expr.parent_expr().and_then(Expr::as_call);
    let is_repeated = |id| !matches!(module[id].repetition(), Repetition::Single);
    let is_counted = call.is_some_and(|call| matches!(call.function(), "keys" | "length"))
        && reference.target.is_some_and(is_repeated);
    !is_dependency && !is_counted && first_attribute(reference.expr).is_none()
}

fn replace<'a>(module: &Module<'a>, resource: &Declaration<'a>, name: &str, edits: &mut Edits) {
    let (block, file) = (resource.block, resource.block.file());
    block.label(0).into_iter().for_each(|kind| edits.replace(kind, "\"terraform_data\""));
    let moved =
        format!("\n\nmoved {{\nfrom = null_resource.{name}\nto = terraform_data.{name}\n}}");
    let last_line = file.line_span(file.line_number(block.span().end));
    edits.replace_span(
        file,
        Span::empty(last_line.start + file.slice(last_line).trim_end().len() as u32),
        moved,
    );

    if let Some(triggers) = resource.content.attribute("triggers") {
        edits.replace(triggers.name(), "triggers_replace");
        // The move stores an object of strings, and any other type would replace the resource.
        for (value, before, after) in as_strings(module, triggers.value()) {
            edits.surround(value, &before, after);
        }
    }
    let ignored =
        resource.lifecycle.value("ignore_changes").into_iter().flat_map(Expr::descendants);
    for key in ignored.filter(|key| key.as_variable() == Some("triggers")) {
        edits.replace(key, "triggers_replace");
    }
    let ignored = resource.lifecycle.value("ignore_changes").and_then(Expr::as_tuple);
    for key in ignored.into_iter().flatten() {
        if let Some(rest) = key.as_string().and_then(|text| text.strip_prefix("triggers")) {
            edits.replace(key, quoted(&format!("triggers_replace{rest}")));
        }
    }
    for reference in uses(module, resource) {
        let expr = reference.expr;
        if let Some(offset) = expr.source().find("null_resource") {
            let start = expr.span().start + offset as u32;
            edits.replace_span(
                expr.file(),
                Span::new(start, start + "null_resource".len() as u32),
                "terraform_data",
            );
        }
        if let Some(attribute) =
            first_attribute(expr).filter(|attribute| attribute.text() == "triggers")
        {
            edits.replace(attribute, "triggers_replace");
        }
    }
}

/// The wrappings that convert `triggers` to an object of strings, and keep a null as null.
fn as_strings<'a>(module: &Module<'a>, triggers: Expr<'a>) -> Vec<Wrapping<'a>> {
    if matches!(triggers.kind(), ExprKind::Null) {
        return Vec::new();
    }
    if !may_be_null(module, triggers) {
        return conversions_to_strings(triggers);
    }
    // The expression cannot be repeated if other edits fall inside it.
    let text = triggers.source();
    if triggers.as_traversal().is_some() && !text.contains("null_resource") {
        let before = format!("{text} == null ? null : {{ for key, value in ");
        return vec![(triggers, before, " : key => tostring(value) }")];
    }
    let after = "] : { for key, value in given : key => tostring(value) } if given != null])";
    vec![(triggers, "one([for given in [".into(), after)]
}
