//! Rewrites a call such as `lookup(m, k)` or `element(l, i)` as an index.

use tfhint_config::language::Address;
use tfhint_config::{Module, Repetition, Subject};
use tfhint_syntax::{Call, Expr, Shape, Span, TextEdit, TokenKind, is_identifier};

use crate::edits::{between, has_comment, parenthesized_if_needed, replace_code};

/// Turns `f(collection, key)` into `collection[key]`, keeping any comments.
pub(crate) fn call_to_index<'a>(
    module: &Module<'a>,
    call: Call<'a>,
    collection: Expr<'a>,
    key: Expr<'a>,
) -> Vec<TextEdit> {
    let end = Span::new(key.span().end, call.span().end);
    let edits = indexed(module, call, collection, key, end, "");
    parenthesized_if_needed(call.expr(), Shape::Traversal, edits)
}

/// The edits from the start of `call` to the end of `after_key`, which is replaced by the closing
/// bracket and `suffix`.
pub(crate) fn indexed<'a>(
    module: &Module<'a>,
    call: Call<'a>,
    collection: Expr<'a>,
    key: Expr<'a>,
    after_key: Span,
    suffix: &str,
) -> Vec<TextEdit> {
    let file = call.file();
    let (before, middle) =
        (Span::new(call.span().start, collection.span().start), between(collection, key));
    let ends_in_heredoc = |expr: Expr<'_>| {
        file.tokens_in(expr.span())
            .last()
            .is_some_and(|token| token.kind == TokenKind::CloseHeredoc)
    };
    let is_enclosed = has_comment(file, before) || !Shape::of(collection).takes_steps();
    let (open, close) = if is_enclosed { ("(", ")") } else { ("", "") };
    let mut edits = replace_code(file, before, open);
    if let Some(name) = key.as_string().filter(|name| is_identifier(name))
        && !is_enclosed
        && needs_attribute_syntax(module, collection)
    {
        edits.extend(replace_code(
            file,
            Span::new(middle.start, after_key.end),
            &format!(".{name}{suffix}"),
        ));
        return edits;
    }
    edits.extend(replace_code(file, middle, &format!("{close}[")));
    edits.extend(closing(after_key, key, suffix, ends_in_heredoc(key)));
    edits
}

/// The bracket takes the place of the last token, so that comments before it stay inside.
fn closing(span: Span, key: Expr<'_>, suffix: &str, keeps_lines: bool) -> Vec<TextEdit> {
    let (file, text) = (key.file(), format!("]{suffix}"));
    if !keeps_lines && !has_comment(file, span) {
        return vec![TextEdit::replace(span, text)];
    }
    let tokens = file.tokens_in(span);
    let Some(last) =
        tokens.iter().rfind(|token| matches!(token.kind, TokenKind::Comma | TokenKind::CloseParen))
    else {
        return Vec::new();
    };
    let commas = tokens.iter().filter(|token| token.kind == TokenKind::Comma && *token != last);
    commas
        .map(|comma| TextEdit::delete(comma.span))
        .chain([TextEdit::replace(last.span, text)])
        .collect()
}

/// Whether the key must be written `.name`. Terraform refuses `["name"]` directly after a resource,
/// one of its blocks, or a module instance. `.name` works there, and on maps too.
pub(crate) fn needs_attribute_syntax<'a>(module: &Module<'a>, collection: Expr<'a>) -> bool {
    let Some(reference) = module.leading_reference(collection) else { return false };
    let is_instance_key = reference.expr == collection
        && reference
            .target
            .is_some_and(|target| !matches!(module[target].repetition(), Repetition::Single));
    let is_module_instance = matches!(reference.subject, Subject::Named(Address::Module(_)))
        && reference
            .static_steps()
            .next()
            .is_some_and(|(step, keyed)| step.name().is_none() && keyed == collection);
    is_module_instance
        || matches!(reference.subject, Subject::Itself | Subject::Named(Address::Resource { .. }))
            && !is_instance_key
}
