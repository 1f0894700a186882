use tfhint_config::Declaration;

use crate::context::Context;

pub(crate) fn variables<'a>(declaration: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    check("variable", declaration, cx);
}

pub(crate) fn outputs<'a>(declaration: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    check("output", declaration, cx);
}

/// A description that is missing or empty.
fn check<'a>(keyword: &str, declaration: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    let Some(name) = declaration.name().filter(|_| declaration.keyword() == keyword) else {
        return;
    };
    let description = declaration.content.value("description");
    if description.is_none_or(|written| written.as_string().is_some_and(str::is_empty)) {
        cx.report(declaration.block, format!("The {keyword} `{}` has no description", name.text()))
            .detail(
                "Add `description = \"…\"`. Editors, registries and generated documentation show \
                 the description to the module's users.",
            );
    }
}
