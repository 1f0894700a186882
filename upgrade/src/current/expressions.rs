//! Questions about expressions that the optional steps share.

use tfhint_config::Module;
use tfhint_syntax::{Block, Expr, ExprKind, File, Name, Node};

/// What to put before and after an expression.
pub(super) type Wrapping<'a> = (Expr<'a>, String, &'static str);

/// The wrappings that make `map`, which is not null, give an object of strings.
pub(super) fn conversions_to_strings(map: Expr<'_>) -> Vec<Wrapping<'_>> {
    let Some(items) = map.as_object() else {
        return vec![(map, "{ for key, value in ".into(), " : key => tostring(value) }")];
    };
    let values = items.map(|item| item.value()).filter(|value| !is_string(*value));
    values.map(|value| (value, "tostring(".into(), ")")).collect()
}

/// Whether the upgrade leaves the file alone: it is JSON, or Git or the settings exclude it.
pub(crate) fn is_read_only(module: &Module<'_>, file: &File) -> bool {
    let mut sources = module.folder.configuration();
    file.is_json() || sources.any(|source| source.is_excluded && source.file.path() == file.path())
}

pub(super) fn may_be_null<'a>(module: &Module<'a>, expr: Expr<'a>) -> bool {
    let expr = expr.unwrapped();
    let is_built = |expr: Expr<'_>| match expr.unwrapped().kind() {
        ExprKind::Object(_) | ExprKind::For(_) => true,
        ExprKind::Call(call) => call.function() == "zipmap",
        _ => false,
    };
    match (module.target(expr), expr.kind()) {
        (Some(target), _) => match target.local() {
            Some(local) => !is_built(local.value()),
            None => target.flag("nullable") != Some(false),
        },
        (_, ExprKind::Call(call)) if matches!(call.function(), "merge" | "tomap") => {
            !call.arguments().any(is_built)
        }
        _ => !is_built(expr),
    }
}

/// Whether a `for` or a `dynamic` block around `expr` gives `name` a meaning of its own.
pub(super) fn is_hidden_at(expr: Expr<'_>, name: &str) -> bool {
    let is_iterator = |block: Block<'_>| {
        let own = block.body().attribute("iterator").and_then(|own| own.value().as_variable());
        block.is("dynamic") && own.or(block.label(0).map(Name::text)) == Some(name)
    };
    let outermost = expr.ancestors().filter_map(Expr::cast).last().unwrap_or(expr);
    let is_around = |loop_: Node<'_>| loop_.span().contains(expr.span());
    outermost.loop_variables().any(|own| own.text() == name && own.parent().is_some_and(is_around))
        || expr.ancestors().filter_map(Block::cast).any(is_iterator)
}

fn is_string(value: Expr<'_>) -> bool {
    match value.unwrapped().kind() {
        ExprKind::String(_) | ExprKind::Template(_) => true,
        ExprKind::Call(call) => {
            let name = call.function();
            ["file", "format", "join", "jsonencode", "timestamp", "tostring", "uuid"]
                .contains(&name)
                || name.contains("sha")
                || name.ends_with("md5")
        }
        // Trust only a resource's attribute (its type has an underscore). A variable's `id` may be
        // anything.
        ExprKind::GetAttribute { name, .. } => {
            let root = value.descendants().find(|part| part.as_variable().is_some());
            let root = root.filter(|root| root.for_binding().is_none()).and_then(Expr::as_variable);
            matches!(name.text(), "arn" | "id" | "rendered")
                && root.is_some_and(|root| root == "data" || root.contains('_'))
        }
        _ => false,
    }
}

/// The attribute that is read from a resource, past any index or splat.
pub(super) fn first_attribute(resource: Expr<'_>) -> Option<Name<'_>> {
    let next = resource.postfix()?;
    match next.kind() {
        ExprKind::GetAttribute { name, .. } => Some(name),
        ExprKind::Splat(splat) => first_attribute(splat.item()),
        _ => match next.postfix()?.kind() {
            ExprKind::GetAttribute { name, .. } => Some(name),
            _ => None,
        },
    }
}
