use tfhint_syntax::{Call, TextEdit};

use crate::context::Context;
use crate::edits::between;
use crate::indexing::indexed;
use crate::wording::code;

/// `lookup(m, k, d)` can be `try(m[k], d)`.
pub(crate) fn check<'a>(call: Call<'a>, cx: &mut Context<'_, 'a>) {
    let Some([map, key, default]) = call.arguments_if_named("lookup") else { return };
    let mut edits = vec![TextEdit::insert(call.span().start, "try(")];
    edits.extend(indexed(cx.module, call, map, key, between(key, default), ", "));
    cx.report(call, "`lookup` with a default can be written with `try`")
        .detail(format!(
            "Write `try({}[{}], {})`, which also works for nested values. Unlike `lookup`, `try` \
             hides every other error too, and does not convert the default to the map's element \
             type.",
            code(map),
            code(key),
            code(default)
        ))
        .unsafe_fix("Use `try` and index syntax", edits);
}
