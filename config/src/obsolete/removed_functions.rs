//! Calls of `list()` and `map()`, and their replacements.

use tfhint_syntax::{
    Attribute, Block, Call, Expr, Node, Shape, Span, TemplateStyle, TextEdit, TokenKind,
};

use crate::findings::diagnostic::Findings;
use crate::language::expressions::is_guarded;
use crate::module::Module;
use crate::names::REMOVED_FUNCTION;

/// The calls at or below `node`, innermost first. A type such as `list(string)` is no call.
pub fn calls_in(node: Node<'_>) -> impl Iterator<Item = Call<'_>> {
    let calls = node.subtree().filter_map(Call::cast);
    calls.filter(|call| matches!(call.function(), "list" | "map") && !is_type(call.expr()))
}

fn is_type(expr: Expr<'_>) -> bool {
    let is_declared_type = |attribute: Attribute<'_>| {
        let block = attribute.ancestors().find_map(Block::cast);
        attribute.name().text() == "type"
            && block.is_some_and(|b| b.is("variable") || b.is("output"))
    };
    let is_converted_to = |call: Call<'_>| {
        call.arguments_if_named("convert").is_some_and(|[_, ty]| ty.span().contains(expr.span()))
    };
    expr.ancestors().any(|node| {
        Attribute::cast(node).is_some_and(is_declared_type)
            || Call::cast(node).is_some_and(is_converted_to)
    })
}

/// Warns of the calls whose failure `try` or `can` hides.
pub fn check_guarded(module: &Module<'_>, findings: &mut Findings) {
    if !module.calls_of(|name| matches!(name, "list" | "map")).any(|call| is_guarded(call.expr())) {
        return;
    }
    let arguments = module.sound_declarations().flat_map(|found| module.arguments_of(found));
    for value in arguments.map(|argument| argument.attribute.value()) {
        for call in calls_in(*value).filter(|call| is_guarded(call.expr())) {
            let name = call.function();
            let summary = format!("`{name}` is no longer a function, so this call always fails");
            findings
                .warning(REMOVED_FUNCTION, call, summary)
                .detail(format!(
                    "Terraform 0.15 removed it, and the `try` or `can` around it hides the error. \
                     Use `to{name}` to get the value that older releases gave."
                ))
                .unsafe_fix(format!("Use `to{name}`"), replacement(call));
        }
    }
}

/// `list(a, b)` becomes `tolist([a, b])`, and `map(k, v)` becomes `tomap({ k = v })`.
///
/// The edits leave the arguments and all comments alone, so those of nested calls do not overlap.
pub fn replacement(call: Call<'_>) -> Option<Vec<TextEdit>> {
    let (file, name) = (call.file(), call.name().span());
    let open = file.tokens_in(Span::new(name.end, call.span().end)).first()?.span;
    let close = call.span().end - 1;
    let arguments: Vec<_> = call.arguments().collect();
    match (call.function(), call.expands(), &arguments[..]) {
        ("list", false, _) => {
            Some(vec![TextEdit::replace(name.to(open), "tolist(["), TextEdit::insert(close, "]")])
        }
        ("list", true, [only]) => {
            let after = file.tokens_in(Span::new(only.span().end, close));
            let dots = after.iter().find(|token| file.slice(token.span) == "...")?;
            Some(vec![TextEdit::replace(name, "tolist"), TextEdit::delete(dots.span)])
        }
        (_, true, _) => None,
        _ => as_object(call, name.to(open), &arguments),
    }
}

fn as_object(call: Call<'_>, opening: Span, arguments: &[Expr<'_>]) -> Option<Vec<TextEdit>> {
    let (file, close) = (call.file(), call.span().end - 1);
    let (pairs, []) = arguments.as_chunks() else { return None };
    let starts_line = file.slice(Span::new(opening.end, close)).starts_with(['\r', '\n']);
    let padding = if starts_line || pairs.is_empty() { "" } else { " " };
    let mut edits = vec![TextEdit::replace(opening, format!("tomap({{{padding}"))];
    for (position, [key, value]) in pairs.iter().enumerate() {
        let is_quoted = key.template_style() == Some(TemplateStyle::Quoted);
        let (open_key, close_key) = if is_quoted { ("", "") } else { ("(", ")") };
        edits.push(TextEdit::insert(key.span().start, open_key));

        let gap = Span::new(key.span().end, value.span().start);
        let has_comment = file.tokens_in(gap).iter().any(|token| token.kind.is_comment());
        let is_enclosed = has_comment || Shape::of(*value) == Shape::Multiline;
        let (open_value, close_value) = if is_enclosed { ("(", ")") } else { ("", "") };
        let equals = format!("{close_key} = {open_value}");
        if has_comment {
            let comma = file.tokens_in(gap).iter().find(|token| token.kind == TokenKind::Comma)?;
            edits.extend([TextEdit::insert(gap.start, equals), TextEdit::delete(comma.span)]);
        } else {
            edits.push(TextEdit::replace(gap, equals));
        }
        edits.push(TextEdit::insert(value.span().end, close_value));

        // In an object a line end already ends the item, and a comma after it is refused.
        let next = pairs.get(position + 1).map_or(close, |[key, _]| key.span().start);
        let after = file.tokens_in(Span::new(value.span().end, next)).iter();
        let mut later_lines = after.skip_while(|token| token.kind != TokenKind::Newline);
        let comma = later_lines.find(|token| token.kind == TokenKind::Comma);
        edits.extend(comma.map(|comma| TextEdit::delete(comma.span)));
    }
    edits.push(TextEdit::insert(close, format!("{padding}}}")));
    edits.retain(|edit| !edit.text.is_empty() || !edit.span.is_empty());
    Some(edits)
}
