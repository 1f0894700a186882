use tfhint_config::language::Meaning;
use tfhint_config::{Argument, StaticPath};
use tfhint_syntax::{Expr, TextEdit};

use crate::context::Context;

/// References and keywords in meta-arguments, as in `depends_on = ["a.b"]`, need no quotes.
pub(crate) fn check<'a>(argument: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let value = argument.attribute.value();
    if value.file().is_json() {
        return;
    }
    match argument.meaning {
        Meaning::DependsOn | Meaning::IgnoreChanges => {
            value.as_tuple().into_iter().flatten().for_each(|entry| report(entry, "reference", cx));
        }
        Meaning::Provider => report(value, "reference", cx),
        Meaning::ProviderMap => {
            for item in value.as_object().into_iter().flatten() {
                report(item.key(), "reference", cx);
                report(item.value(), "reference", cx);
            }
        }
        Meaning::Keyword(words) if value.as_string().is_some_and(|word| words.contains(&word)) => {
            report(value, "keyword", cx);
        }
        _ => {}
    }
}

fn report<'a>(quoted: Expr<'a>, what: &str, cx: &mut Context<'_, 'a>) {
    let Some(text) = quoted.as_string().filter(|text| StaticPath::parse(text).is_some()) else {
        return;
    };
    cx.report(quoted, format!("The {what} `{text}` needs no quotes"))
        .detail("Terraform 0.11 required the quotes, and later versions warn about them.")
        .safe_fix("Remove the quotes", vec![TextEdit::replace(quoted.span(), text)]);
}
