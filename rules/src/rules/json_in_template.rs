use tfhint_config::{Argument, Location};
use tfhint_syntax::{Call, Expr, ExprKind, Shape, TemplateStyle};
use tfhint_values::Type;

use crate::context::Context;
use crate::edits::{has_comment, replace};
use crate::json_template::parse::{Parsed, parse};
use crate::json_template::write::jsonencode_call;

/// Functions whose string argument is a pattern, which only looks like JSON.
const PATTERN_FUNCTIONS: [&str; 5] = ["format", "formatlist", "regex", "regexall", "replace"];

/// JSON that is written as text is neither escaped nor checked.
pub(crate) fn check<'a>(expr: Expr<'a>, argument: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let Some(style @ (TemplateStyle::Quoted | TemplateStyle::Heredoc)) = expr.template_style()
    else {
        return;
    };
    if !argument.meaning.is_expression() || expr.file().is_json() {
        return;
    }
    let Some(Parsed { value, slip, has_directives }) =
        parse(expr).filter(|_| !needs_exact_text(expr, argument))
    else {
        return;
    };

    let file = expr.file();
    let new_line = (style == TemplateStyle::Heredoc)
        .then(|| format!("{}{}", file.line_end(), file.indentation_at(expr.span().start)));
    let is_number_or_bool =
        |part| cx.value(part).is_some_and(|value| [Type::NUMBER, Type::BOOL].contains(value.ty()));
    let can_rewrite = !has_directives
        && !has_comment(file, expr.span())
        && slip != Some("JSON does not allow comments");
    let call = can_rewrite
        .then(|| jsonencode_call(&value, new_line.as_deref(), &is_number_or_bool))
        .flatten();

    let summary = slip.map_or("This string builds JSON by hand".to_owned(), |slip| {
        format!("This string looks like JSON, but {slip}")
    });
    let detail = match expr.kind() {
        ExprKind::Template(_) => {
            "A quote or a backslash in an interpolated value would make the JSON invalid. Write \
             `jsonencode({ … })`, which escapes values and always gives valid JSON."
        }
        _ => {
            "Terraform does not check JSON inside a string. Write `jsonencode({ … })`, which is \
             checked like any other expression."
        }
    };
    // A heredoc is pointed at by its first line.
    let first_line = file.line_span(file.line_number(expr.span().start));
    let end =
        expr.span().end.min(first_line.start + file.slice(first_line).trim_end().len() as u32);
    cx.report(Location::new(file, tfhint_syntax::Span::new(expr.span().start, end)), summary)
        .detail(detail)
        .unsafe_fix("Use `jsonencode`", call.map(|call| replace(expr, &call, Shape::Closed)));
}

/// Whether the string is used where the spacing and escaping of `jsonencode` would change its
/// meaning.
fn needs_exact_text(expr: Expr<'_>, argument: &Argument<'_>) -> bool {
    let is_pattern = expr
        .parent()
        .and_then(Call::cast)
        .is_some_and(|call| PATTERN_FUNCTIONS.contains(&call.function()));
    let is_compared =
        expr.parent_expr().is_some_and(|parent| matches!(parent.kind(), ExprKind::Binary { .. }));
    // EventBridge replaces `<name>`, which `jsonencode` would escape.
    is_pattern || is_compared || argument.attribute.name().text() == "input_template"
}
