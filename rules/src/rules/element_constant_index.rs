use tfhint_syntax::{Call, Expr, ExprKind};

use crate::context::Context;
use crate::indexing::call_to_index;
use crate::wording::code;

/// `element(list, 1)` is `list[1]` when the list is long enough.
pub(crate) fn check<'a>(call: Call<'a>, cx: &mut Context<'_, 'a>) {
    let Some([list, index]) = call.arguments_if_named("element") else { return };
    let ExprKind::Number(digits) = index.kind() else { return };
    let Some(length) = least_length(list, cx)
        .filter(|&length| digits.parse().is_ok_and(|index: usize| index < length))
    else {
        return;
    };
    let edits = call_to_index(cx.module, call, list, index);
    cx.report(call, "`element` is not needed, because the index is always within the list")
        .detail(format!(
            "Write `{}[{digits}]`. If the list ever gets shorter, an index fails, while \
             `element` wraps around and silently returns another item.",
            code(list)
        ))
        .related(list, format!("the length of this list is at least {length}"))
        .safe_fix("Use index syntax", edits);
}

fn least_length<'a>(list: Expr<'a>, cx: &Context<'_, 'a>) -> Option<usize> {
    let value = cx.value(list).filter(|value| value.ty().is_list() || value.ty().is_tuple())?;
    if cx.analysis.depends_on_environment(list) {
        return None;
    }
    if let ExprKind::Conditional { then, otherwise, .. } = list.unwrapped().kind() {
        return least_length(then, cx).min(least_length(otherwise, cx));
    }
    // Splitting at a separator gives one piece even of an empty string.
    let separator = list
        .unwrapped()
        .as_call()
        .and_then(|call| call.arguments_if_named("split"))
        .and_then(|[separator, _]| separator.as_string());
    let from_split = usize::from(separator.is_some_and(|separator| !separator.is_empty()));
    Some(value.known_length().unwrap_or(value.refinement().min_length).max(from_split))
}
