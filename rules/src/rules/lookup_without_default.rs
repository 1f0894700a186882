use tfhint_config::Applicability;
use tfhint_config::language::is_guarded;
use tfhint_syntax::{Call, Expr};

use crate::context::Context;
use crate::indexing::{call_to_index, needs_attribute_syntax};
use crate::wording::name_or;

/// `lookup(m, k)` is an older spelling of `m[k]`.
pub(crate) fn check<'a>(call: Call<'a>, cx: &mut Context<'_, 'a>) {
    let Some([map, key]) = call.arguments_if_named("lookup") else { return };
    let is_safe = !is_guarded(call.expr()) || fails_alike(map, key, cx);
    let applicability = if is_safe { Applicability::Safe } else { Applicability::Unsafe };
    let edits = call_to_index(cx.module, call, map, key);
    cx.report(call, "`lookup` without a default does the same as an index")
        .detail(format!(
            "The call looks as if it allowed a missing key, but it fails on one. Index {} \
             directly, or give `lookup` a default as its third argument.",
            name_or(map, "the map")
        ))
        .with_fix(applicability, "Use index syntax", edits);
}

/// Whether `try` catches the same errors from both forms. They differ on a list, which `lookup`
/// refuses, and on a resource, whose attribute names are checked before `try` runs.
fn fails_alike<'a>(map: Expr<'a>, key: Expr<'a>, cx: &Context<'_, 'a>) -> bool {
    let is_word = key
        .as_string()
        .is_some_and(|key| !key.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)));
    let is_map = cx.value(map).is_some_and(|value| value.ty().is_mapping());
    (is_word || is_map) && !needs_attribute_syntax(cx.module, map)
}
