//! The text of expressions: puts one inside another, and fills in a recipe's placeholders.

use tfhint_config::Module;
use tfhint_config::language::Address;
use tfhint_syntax::{
    Expr, ExprKind, File, Node, Shape, Span, TemplateStyle, TextEdit, apply_edits,
    needs_parentheses,
};

/// Runs `work` on the expression in `text`. `None` if that is no expression.
pub(crate) fn parsed<T>(text: &str, work: impl FnOnce(Expr<'_>) -> T) -> Option<T> {
    let file = File::parse_expression("", format!("{text}\n"));
    file.expression().filter(|_| file.errors().is_empty()).map(work)
}

fn is_heredoc(expr: Expr<'_>) -> bool {
    expr.template_style().is_some_and(|style| style != TemplateStyle::Quoted)
}

/// The text of `expr`, ready to be followed by a comma or a closing bracket.
pub(crate) fn enclosed(expr: Expr<'_>) -> String {
    let is_last = |inner: &Expr<'_>| inner.span().end == expr.span().end;
    let end = if expr.descendants().filter(is_last).any(is_heredoc) { "\n" } else { "" };
    format!("{}{end}", expr.source())
}

/// The text of `expr`, ready to stand beside any operator.
pub(crate) fn operand(expr: Expr<'_>) -> String {
    let text = enclosed(expr);
    match Shape::of(expr) {
        Shape::Traversal | Shape::Closed | Shape::Number if !text.ends_with('\n') => text,
        _ => format!("({text})"),
    }
}

/// `text`, in parentheses if it needs them in the place of `replaced`.
pub(crate) fn fitted(replaced: Expr<'_>, text: &str) -> String {
    let shape = parsed(text, Shape::of).unwrap_or(Shape::Multiline);
    if needs_parentheses(replaced, shape) { format!("({text})") } else { text.to_owned() }
}

/// The bare names in `node` that no `for` declares.
pub(crate) fn free_names(node: Node<'_>) -> impl Iterator<Item = (&str, Expr<'_>)> {
    let all = node.subtree().filter_map(Expr::cast).filter(|expr| expr.for_binding().is_none());
    all.filter_map(|expr| Some((expr.as_variable()?, expr)))
}

/// The name of the attribute that is read from `base`, and the expression that reads it.
pub(crate) fn attribute_of(base: Expr<'_>) -> Option<(&str, Expr<'_>)> {
    let access = base.postfix()?;
    match access.kind() {
        ExprKind::GetAttribute { name, .. } => Some((name.text(), access)),
        ExprKind::Index { key, .. } => Some((key.as_string()?, access)),
        _ => None,
    }
}

/// `wanted`, or a longer name if `node` already uses that one.
pub(crate) fn fresh_name(wanted: &str, node: Node<'_>) -> String {
    let exprs = || node.subtree().filter_map(Expr::cast);
    let is_used = |name: &str| {
        exprs().any(|expr| expr.as_variable() == Some(name))
            || exprs().any(|expr| match expr.kind() {
                ExprKind::For(each) => {
                    each.key_name.into_iter().chain([each.value_name]).any(|own| own.text() == name)
                }
                _ => false,
            })
    };
    let mut name = wanted.to_owned();
    while is_used(&name) {
        name.push('_');
    }
    name
}

/// The text in `span`, after `replace` was asked about each free name in `node`. It answers with
/// an expression that starts with that name, and the text to put there.
pub(crate) fn substituted<'a>(
    node: Node<'a>,
    span: Span,
    mut replace: impl FnMut(&'a str, Expr<'a>) -> Option<(Expr<'a>, String)>,
) -> String {
    let file = node.file();
    let inside = free_names(node).filter(|(_, expr)| span.contains(expr.span()));
    let edits = inside.filter_map(|(name, expr)| replace(name, expr)).map(|(replaced, text)| {
        let (at, text) =
            spliced(replaced, &text).unwrap_or_else(|| (replaced.span(), fitted(replaced, &text)));
        TextEdit::replace(Span::new(at.start - span.start, at.end - span.start), text)
    });
    let (edits, text): (Vec<_>, _) = (edits.collect(), file.slice(span));
    apply_edits(text.as_bytes(), &edits)
        .map_or_else(|| text.to_owned(), |bytes| String::from_utf8_lossy(&bytes).into_owned())
}

/// Writes `"a${"b"}"` as `"ab"`.
fn spliced(replaced: Expr<'_>, text: &str) -> Option<(Span, String)> {
    let inner = text.strip_prefix('"')?.strip_suffix('"')?;
    let at = Span::new(replaced.span().start.checked_sub(2)?, replaced.span().end + 1);
    let around = replaced.file().text().get(at.range())?;
    let is_plain = !inner.contains(['"', '\\', '%', '~']) && !inner.ends_with('$');
    (is_plain && around.starts_with("${") && around.ends_with('}')).then(|| (at, inner.to_owned()))
}

/// As [`substituted`], for an expression that is given as text.
pub(crate) fn rewritten(
    text: &str,
    replace: impl for<'a> FnMut(&'a str, Expr<'a>) -> Option<(Expr<'a>, String)>,
) -> String {
    let end = if text.ends_with('\n') { "\n" } else { "" };
    parsed(text, |expr| substituted(*expr, expr.span(), replace) + end).unwrap_or(text.to_owned())
}

/// A recipe's `formula`, with text in the place of each of its placeholders.
pub(crate) fn filled(formula: &str, values: &[(&str, &str)]) -> String {
    rewritten(formula, |name, placeholder| {
        let (_, text) = values.iter().find(|(known, _)| *known == name)?;
        let written_out = attribute_of(placeholder).and_then(|(key, access)| {
            let item = |value: Expr<'_>| {
                Some(enclosed(
                    value.as_object()?.filter(|i| i.key_text() == Some(key)).last()?.value(),
                ))
            };
            Some((access, parsed(text, item)??))
        });
        written_out.or(Some((placeholder, (*text).to_owned())))
    })
}

/// The word that a literal stands for, whether it is quoted or not.
pub(crate) fn literal(expr: Expr<'_>) -> Option<&str> {
    match expr.unwrapped().kind() {
        ExprKind::String(text) | ExprKind::Number(text) => Some(text),
        ExprKind::Bool(flag) => Some(if flag { "true" } else { "false" }),
        _ => None,
    }
}

pub(crate) fn is_null(expr: Expr<'_>) -> bool {
    matches!(expr.unwrapped().kind(), ExprKind::Null)
}

/// The address that `expr` is, if it is a variable or a local value.
pub(crate) fn named_value(expr: Expr<'_>) -> Option<Address<'_>> {
    let ExprKind::GetAttribute { base, name } = expr.unwrapped().kind() else { return None };
    match base.as_variable()? {
        "var" => Some(Address::Variable(name.text())),
        "local" => Some(Address::Local(name.text())),
        _ => None,
    }
}

/// Whether `expr`, which is from a draft of a block of `module`, may be null.
pub(crate) fn may_be_null(module: &Module<'_>, expr: Expr<'_>) -> bool {
    may_be_null_within(module, expr, 8)
}

fn may_be_null_within(module: &Module<'_>, expr: Expr<'_>, depth: u8) -> bool {
    let Some(depth) = depth.checked_sub(1) else { return true };
    let inner = |expr: Expr<'_>| may_be_null_within(module, expr, depth);
    if let Some(named) = named_value(expr).and_then(|address| module.find(address)) {
        let is_nullable = || named.flag("nullable") != Some(false);
        return named.local().map_or_else(is_nullable, |local| inner(local.value()));
    }
    match expr.unwrapped().kind() {
        ExprKind::Null | ExprKind::Variable(_) | ExprKind::Index { .. } => true,
        ExprKind::Conditional { then, otherwise, .. } => inner(then) || inner(otherwise),
        ExprKind::Call(call) => match call.function() {
            "element" | "jsondecode" | "lookup" | "one" | "try" | "yamldecode" => true,
            "merge" => call.arguments().all(inner),
            name if name.starts_with("to") || name.ends_with("sensitive") => {
                call.arguments().any(inner)
            }
            name => name.contains("::"),
        },
        // Every resource has a value for these.
        ExprKind::GetAttribute { name, .. } => {
            let is_resource = |root: &str| {
                root == "data" || module.declarations().iter().any(
                |found| matches!(found.address, Some(Address::Resource { kind, .. }) if kind == root),
            )
            };
            !(matches!(name.text(), "arn" | "id" | "json" | "name" | "rendered")
                && expr.unwrapped().as_traversal().is_some_and(|path| is_resource(path.root)))
        }
        _ => false,
    }
}

/// The text of `expr`, with `empty` in the place of a null.
pub(crate) fn or_empty(module: &Module<'_>, expr: Expr<'_>, empty: &str) -> String {
    if !may_be_null(module, expr) {
        return expr.source().to_owned();
    }
    format!("{0} == null ? {empty} : {0}", operand(expr))
}
