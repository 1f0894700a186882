//! Syntax that 0.12 still took and later releases do not.
//!
//! This is the first step, because formatting a file would make `"list"` a `list(string)`.

use tfhint_config::language::is_guarded;
use tfhint_config::obsolete::removed_functions;
use tfhint_config::{Module, Subject};
use tfhint_syntax::{Call, Expr, ExprKind, File, TemplatePart};

use super::edits::{Edits, comments_in};

pub(crate) fn replace_removed(module: &Module<'_>, edits: &mut Edits) {
    // Includes arguments that an override file replaces, since Terraform still parses them.
    for file in module.folder.configuration().map(|source| &*source.file) {
        unquote_types(file, edits);
        ignore_all(file, edits);
        removed_functions::calls_in(file.root()).for_each(|call| replace_call(call, edits));
    }
    for reference in module.references() {
        if reference.subject == Subject::UnknownAttribute("terraform", "env") {
            edits.replace_or_ask(reference.expr, "terraform.workspace");
        }
    }
}

/// In 0.12 a quoted collection type took elements of any type.
fn unquote_types(file: &File, edits: &mut Edits) {
    let variables = file.body().blocks().filter(|block| block.is("variable"));
    for ty in variables.filter_map(|block| Some(block.body().attribute("type")?.value())) {
        match ty.as_string() {
            Some("string") => edits.replace(ty, "string"),
            Some(kind @ ("list" | "map")) => edits.replace(ty, format!("{kind}(any)")),
            _ => {}
        }
    }
}

fn ignore_all(file: &File, edits: &mut Edits) {
    let nested = file.body().blocks().flat_map(|block| block.body().blocks());
    let lifecycles = nested.filter(|block| block.is("lifecycle"));
    for list in
        lifecycles.filter_map(|block| Some(block.body().attribute("ignore_changes")?.value()))
    {
        if !list.as_tuple().is_some_and(|mut keys| keys.any(|key| key.as_string() == Some("*"))) {
            continue;
        }
        if file.is_json() {
            edits.replace_or_ask(list, "\"all\"");
            continue;
        }
        let comments = comments_in(file, list.span()).flat_map(|comment| [comment, "\n"]);
        let comments: String = comments.collect();
        edits.replace(list, format!("all {}", comments.trim_end()));
    }
}

fn replace_call(call: Call<'_>, edits: &mut Edits) {
    let name = call.function();
    let Some(replacement) = removed_functions::replacement(call).filter(|_| !call.file().is_json())
    else {
        let instead = if name == "list" { "tolist([a, b])" } else { "tomap({ key = value })" };
        let message =
            format!("Terraform 0.15 removed `{name}`. Build the same value with `{instead}`.");
        return edits.todo(call, &message);
    };
    if is_guarded(call.expr()) && may_have_failed(call) {
        let message = format!(
            "`{name}` failed without arguments, or with a key that repeats or is not a string, \
             but `to{name}` does not. Check that the `try` or `can` here does not rely on that \
             failure."
        );
        edits.todo(call, &message);
    }
    if is_guarded(call.expr()) && has_null_beside_collection(call) {
        let message = format!(
            "`to{name}` fails on `null` beside a collection, where `{name}` did not, and the `try` \
             or `can` here would hide that. Replace the null with an empty collection."
        );
        edits.todo(call, &message);
    }
    replacement.into_iter().for_each(|edit| edits.replace_span(call.file(), edit.span, edit.text));
}

fn may_have_failed(call: Call<'_>) -> bool {
    let keys: Vec<_> = call.arguments().step_by(2).map(Expr::unwrapped).collect();
    if call.function() == "list" || keys.is_empty() {
        return keys.is_empty();
    }
    // Two keys may be equal if the text that one starts with also starts the other.
    let mut starts: Vec<_> = keys.iter().map(|&key| known_start(key)).collect();
    starts.sort();
    let may_repeat = starts
        .iter()
        .zip(&starts[1..])
        .any(|((one, is_whole), (next, _))| one == next || !is_whole && next.starts_with(one));
    may_repeat || keys.iter().any(|key| key.is_literal() && key.as_string().is_none())
}

/// The text that a key starts with, and whether that is all of it.
fn known_start(key: Expr<'_>) -> (&str, bool) {
    match key.kind() {
        ExprKind::String(text) => (text, true),
        ExprKind::Template(template) => match template.parts().next() {
            Some(TemplatePart::Text { text, .. }) => (text, false),
            _ => ("", false),
        },
        _ => ("", false),
    }
}

fn has_null_beside_collection(call: Call<'_>) -> bool {
    let is_map = usize::from(call.function() == "map");
    let values = || call.arguments().skip(is_map).step_by(1 + is_map);
    values().any(|value| matches!(value.kind(), ExprKind::Null))
        && values().any(|value| !value.is_literal() && value.unwrapped().template_style().is_none())
}
