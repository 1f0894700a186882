//! Reads a `policy` block, and finds the mistakes that show without any configuration.

use std::sync::Arc;

use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_syntax::{Block, Expr, ExprKind, File};
use tfhint_values::{Type, Value};

use super::evaluate::{ABOUT_BLOCK, Names};
use super::{KINDS, Mentions, Policy, lasting};
use crate::options::reader::Reader;

const LONGEST_NAME: usize = 100;
const READ_FILES: [&str; 13] = [
    "abspath",
    "file",
    "filebase64",
    "filebase64sha256",
    "filebase64sha512",
    "fileexists",
    "filemd5",
    "fileset",
    "filesha1",
    "filesha256",
    "filesha512",
    "pathexpand",
    "templatefile",
];

/// `reader` is that of the block's body. `is_taken` tells the names of built-in rules and presets.
pub(crate) fn policy<'a>(
    reader: &mut Reader<'a, '_>,
    block: Block<'a>,
    file: &Arc<File>,
    severity: Option<Severity>,
    is_taken: impl Fn(&str) -> bool,
) -> Option<Policy> {
    let label = block.label(0)?;
    let name = label.text();
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    if name.is_empty() || name.len() > LONGEST_NAME || !name.chars().all(is_plain) {
        reader.mistake(label, "This cannot be the name of a policy").detail(format!(
            "Use up to {LONGEST_NAME} letters, digits, `-`, `_` and `.`, so that comments can name it."
        ));
    } else if is_taken(name) {
        reader.mistake(label, format!("`{name}` is already the name of a built-in rule or preset"));
    }

    let mut targets = Vec::new();
    for kind in KINDS {
        let patterns = reader.texts(kind).into_iter().flatten();
        targets.extend(patterns.map(|(pattern, _)| (kind, pattern.to_owned())));
    }
    if KINDS.iter().all(|kind| block.body().attribute(kind).is_none()) {
        reader.mistake(block, "This policy does not say which blocks it is for").detail(
            "Add `resource`, `data`, `module`, `variable` or `output`, as in `resource = [\"aws_*\"]`.",
        );
    }
    let description = reader.text("description").map(|(text, _)| text.to_owned());
    let condition = expression(reader, block, "condition", &Type::BOOL);
    let error_message = expression(reader, block, "error_message", &Type::STRING);
    let (condition, error_message) = (condition?, error_message?);
    let start = |expr: Expr<'_>| Some(expr.parent()?.span().start);
    Some(Policy {
        name: lasting(name),
        severity: severity.unwrap_or(Severity::Warning),
        file: file.clone(),
        location: Location::new(file, block.span()),
        description,
        targets,
        condition: start(condition)?,
        error_message: start(error_message)?,
        // The message first, so that the condition's names count as the later ones.
        mentions: mentions([error_message, condition]),
        is_too_costly: false.into(),
    })
}

fn expression<'a>(
    reader: &mut Reader<'a, '_>,
    block: Block<'a>,
    name: &'static str,
    ty: &Type,
) -> Option<Expr<'a>> {
    let Some(expr) = reader.value(name) else {
        reader.mistake(block, format!("This policy has no `{name}`"));
        return None;
    };
    let calls = expr.descendants().filter_map(Expr::as_call);
    let mut calls =
        calls.filter(|call| READ_FILES.contains(&call.function().trim_start_matches("core::")));
    if let Some(call) = calls.next() {
        reader
            .mistake(call.name(), format!("A policy cannot call `{}`", call.function()))
            .detail("Policies have every function but those that read files.");
        return None;
    }
    let is_stranger = |part: &Expr<'_>| {
        part.as_variable().is_some_and(|name| name != "self" && name != "block")
            && part.for_binding().is_none()
    };
    if let Some(stranger) = expr.descendants().find(is_stranger) {
        reader
            .mistake(stranger, format!("A policy cannot refer to `{}`", stranger.source()))
            .detail(
                "It sees `self`, which holds what the block sets, and `block`, which describes it.",
            );
        return None;
    }
    let about = Value::object(ABOUT_BLOCK.map(|name| (name, Value::unknown(Type::STRING))));
    let evaluation =
        Names { itself: &Value::DYNAMIC, block: &about, explores: true, lacks_types: false }
            .evaluate(expr);
    if let Some(error) = evaluation.errors.into_iter().chain(evaluation.deferred).next() {
        let Diagnostic { location, summary, detail, .. } = error.into();
        reader.mistake(location, summary).detail(detail);
        return None;
    }
    if evaluation.value.is_null() || evaluation.value.convert(ty).is_err() {
        reader.mistake(expr, format!("`{name}` must be {}", ty.with_article()));
        return None;
    }
    Some(expr)
}

fn mentions(expressions: [Expr<'_>; 2]) -> Mentions {
    let mut found = Mentions::default();
    for part in expressions.into_iter().flat_map(Expr::descendants) {
        let is_block =
            |it: Expr<'_>| it.as_variable() == Some("block") && it.for_binding().is_none();
        let is_named = |next: Expr<'_>| matches!(next.kind(), ExprKind::GetAttribute { .. });
        match part.kind() {
            ExprKind::Variable("self") => found.needs_all |= !part.postfix().is_some_and(is_named),
            ExprKind::Variable("block") => found.about_block.extend(read_of_block(part)),
            // Of the attributes of `block`, only `source` is an argument that a finding can point at.
            ExprKind::GetAttribute { base, name } if is_block(base) && name.text() != "source" => {}
            ExprKind::GetAttribute { name, .. } => {
                found.names.retain(|earlier| **earlier != *name.text());
                found.names.push(name.text().into());
                found.lists.extend(is_used_as_list(part).then(|| name.text().into()));
                found.sequences.extend(is_used_as_sequence(part).then(|| name.text().into()));
            }
            // Not the key of `lookup`, whose default is for what is unset.
            ExprKind::Index { key, .. } => found.names.extend(key.as_string().map(Arc::from)),
            _ => {}
        }
    }
    found
}

/// The attributes that a use of `block` may read: the one that follows it, or else all.
fn read_of_block(block: Expr<'_>) -> Vec<&'static str> {
    let is_next = |own: &&str| {
        let next = block.postfix().map(Expr::kind);
        matches!(next, Some(ExprKind::GetAttribute { name, .. }) if name.text() == *own)
    };
    ABOUT_BLOCK.into_iter().find(is_next).map_or(ABOUT_BLOCK.into(), |own| vec![own])
}

fn is_used_as_list(expr: Expr<'_>) -> bool {
    expr.parent_expr().is_some_and(|parent| match parent.kind() {
        ExprKind::For(header) => header.collection == expr,
        ExprKind::Call(call) => matches!(call.function(), "length" | "one" | "concat"),
        _ => false,
    })
}

fn is_used_as_sequence(expr: Expr<'_>) -> bool {
    is_used_as_list(expr)
        || expr.postfix().is_some_and(|step| match step.kind() {
            ExprKind::Index { key, .. } => matches!(key.kind(), ExprKind::Number(_)),
            other => matches!(other, ExprKind::Splat(_)),
        })
}
