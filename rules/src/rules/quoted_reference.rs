use tfhint_config::language::{Address, Meaning};
use tfhint_config::{Argument, Module, Site, StaticPath, Subject};
use tfhint_syntax::{Call, Expr, ExprKind, ObjectItem, Shape, TextEdit};

use crate::context::Context;
use crate::edits::parenthesized_if_needed;

/// `"var.region"` is that text, not the variable's value.
pub(crate) fn check<'a>(expr: Expr<'a>, argument: &Argument<'a>, cx: &mut Context<'_, 'a>) {
    let Some(text) = expr.as_string().filter(|text| text.contains('.')) else { return };
    let Some(path) = StaticPath::parse(text) else { return };
    let (subject, rest) = Subject::of_path(&path);
    let declaration = match subject {
        Subject::Named(address) => {
            let Some(found) = cx.module.find(address).filter(|found| found.id != argument.owner)
            else {
                return;
            };
            Some(found)
        }
        Subject::CountIndex if argument.surroundings.has_count => None,
        Subject::EachKey | Subject::EachValue if argument.surroundings.has_each => None,
        _ => return,
    };
    let is_whole_object = rest.iter().all(|step| step.name().is_none())
        && matches!(subject, Subject::Named(Address::Resource { .. } | Address::Module(_)));
    if !is_value(expr, argument)
        || is_prose(expr, argument, is_whole_object)
        || is_missing_output(&path, cx)
    {
        return;
    }
    let finding = cx.report(expr, format!("This is the text \"{text}\", not a reference"));
    finding.detail(
        "Terraform uses a quoted string as it is written. To use the value that it names, remove \
         the quotes.",
    );
    if let Some(declaration) = declaration {
        finding.related(declaration.location(), "declared here");
    }
    if argument.meaning.is_expression() {
        let edits = vec![TextEdit::replace(expr.span(), text)];
        finding.unsafe_fix(
            "Remove the quotes",
            parenthesized_if_needed(expr, Shape::Traversal, edits),
        );
    }
}

/// Whether the string is used as a value. Object keys and indexes often spell a name on purpose.
fn is_value(expr: Expr<'_>, argument: &Argument<'_>) -> bool {
    let is_key = expr.parent().and_then(ObjectItem::cast).is_some_and(|item| item.key() == expr)
        || expr.parent_expr().is_some_and(|parent| matches!(parent.kind(), ExprKind::Index { .. }));
    !is_key && (argument.meaning.is_expression() || argument.meaning == Meaning::Constant)
}

/// Whether the string probably names an object on purpose, as error messages, tags and triggers do.
fn is_prose(expr: Expr<'_>, argument: &Argument<'_>, is_whole_object: bool) -> bool {
    let name = argument.attribute.name().text();
    let is_message = argument.surroundings.site == Site::Condition && name == "error_message";
    let is_label = ["tags", "labels", "triggers", "description", "comment"]
        .iter()
        .any(|word| name.ends_with(word));
    let is_file_name =
        expr.parent().and_then(Call::cast).is_some_and(|call| call.function().contains("file"));
    is_message || is_whole_object && (is_label || is_file_name)
}

/// `"module.app.example.com"` is a host name if that module has no output `example`.
fn is_missing_output<'a>(path: &StaticPath<'a>, cx: &Context<'_, 'a>) -> bool {
    let (Subject::Named(address @ Address::Module(_)), [output, ..]) = Subject::of_path(path)
    else {
        return false;
    };
    let child: Option<&Module<'_>> =
        cx.module.find(address).and_then(|call| cx.project.callee(cx.module, call));
    child
        .zip(output.name())
        .is_some_and(|(child, name)| child.find(Address::Output(name)).is_none())
}
