use tfhint_config::Declaration;
use tfhint_syntax::{Expr, TextEdit};

use crate::context::Context;
use crate::edits::{add_argument, replace_code};
use crate::options::reader::Reader;
use crate::options::value::{OptionValue, RuleOptions};
use crate::type_inference::inferred_type;

pub(crate) fn read_options(reader: &mut Reader<'_, '_>, options: &mut RuleOptions) {
    options.extend(reader.flag("report_any").map(|flag| ("report_any", OptionValue::Flag(flag))));
}

/// A variable without a type takes values that the module cannot use. So does one with `any` in its
/// type, but that is mostly meant.
pub(crate) fn check<'a>(variable: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    if variable.keyword() != "variable"
        || variable.content.value("type").is_some()
            && cx.flag(variable.block.file(), "report_any") != Some(true)
    {
        return;
    }
    let name = variable.describe();
    let edits = typed(variable, cx);
    let mut vague = variable.content.value("type").map(vague_parts).into_iter().flatten();
    let finding = match vague.next() {
        Some(first) => {
            let written = match first.as_variable() {
                Some(bare @ ("list" | "map")) => format!("`{bare}`, which means `{bare}(any)`"),
                _ => "`any`".to_owned(),
            };
            cx.report(first, format!("The type of `{name}` contains {written}"))
        }
        None if variable.content.value("type").is_some() => return,
        None => cx.report(variable.block, format!("`{name}` has no type")),
    };
    finding.detail(
        "Terraform cannot fully check what callers pass, so a wrong value fails somewhere inside \
         the module, or not at all. Declare an exact type, such as `type = list(string)`.",
    );
    for other in vague {
        finding.related(other, "this also accepts any type");
    }
    if let Some((text, edits)) = edits {
        finding.unsafe_fix(format!("Set `type = {text}`"), edits);
    }
}

/// The inferred type, and the edit that declares it.
fn typed<'a>(variable: &Declaration<'a>, cx: &Context<'_, 'a>) -> Option<(String, Vec<TextEdit>)> {
    let written = variable.content.value("type");
    // Rewriting `optional(…)` could lose its default.
    let is_replaceable = |written: Expr<'a>| {
        vague_parts(written).next().is_some() && !written.source().contains("optional")
    };
    if !variable.overrides.is_empty() || !written.is_none_or(is_replaceable) {
        return None;
    }
    // Terragrunt passes inputs as text, which a type would make Terraform read differently.
    if cx.module.folder.companions.has_unit {
        return None;
    }
    let text = inferred_type(variable, cx)?.to_string();
    // The type of an object would spell out the keys of a secret.
    if text.contains("object(")
        && cx.project.secrets().holds_variable(cx.module.id, variable.name()?.text())
    {
        return None;
    }
    let edits = match written {
        Some(written) => replace_code(written.file(), written.span(), &text),
        None => add_argument(variable.block, &format!("type = {text}"))?,
    };
    Some((text, edits))
}

/// Each `any`, and a bare `list` or `map`, which means `list(any)` or `map(any)`.
fn vague_parts(constraint: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    constraint
        .descendants()
        .filter(|part| matches!(part.as_variable(), Some("any" | "list" | "map")))
}
