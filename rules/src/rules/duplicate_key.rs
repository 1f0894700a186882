use std::borrow::Cow;

use rustc_hash::FxHashMap;
use tfhint_config::Argument;
use tfhint_syntax::{Expr, File, ObjectItem};
use tfhint_values::{Type, Value};

use crate::context::Context;

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Text(Cow<'a, str>),
    /// A reference whose value is unknown. Two with the same text still give the same key.
    Reference(&'a str),
}

/// Of two items with the same key, Terraform silently drops the first.
pub(crate) fn check<'a>(expr: Expr<'a>, _: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    check_object(expr, cx);
}

pub(crate) fn check_values_file<'a>(file: &'a File, cx: &mut Context<'_, 'a>) {
    file.root().subtree().filter_map(Expr::cast).for_each(|expr| check_object(expr, cx));
}

fn check_object<'a>(expr: Expr<'a>, cx: &mut Context<'_, 'a>) {
    // In JSON, a repeated property is an error, or else one more nested block.
    let Some(items) = expr.as_object().filter(|_| !expr.file().is_json()) else { return };
    let mut seen = FxHashMap::default();
    for item in items {
        let Some(earlier) = key(item, cx).and_then(|key| seen.insert(key, item)) else { continue };
        cx.report(item.key(), format!("The key `{}` is set twice", item.key().source()))
            .detail(
                "Terraform keeps the last value and silently drops the earlier one. Remove or \
                 rename one of the two keys.",
            )
            .related(earlier.key(), "this value is dropped");
    }
}

fn key<'a>(item: ObjectItem<'a>, cx: &Context<'_, 'a>) -> Option<Key<'a>> {
    if let Some(text) = item.key_text().filter(|text| text.is_ascii()) {
        return Some(Key::Text(text.into()));
    }
    let written = item.key().unwrapped();
    let known = cx.value(item.key()).and_then(text).or_else(|| item.key_text().map(str::to_owned));
    match known {
        Some(text) => Some(Key::Text(text.into())),
        None => written
            .as_traversal()
            .filter(|path| path.is_static())
            .map(|_| Key::Reference(written.source())),
    }
}

fn text(key: &Value) -> Option<String> {
    key.convert(&Type::STRING).ok()?.as_str().map(str::to_owned)
}
