//! Finds what HCL 1 can parse but Terraform 0.11 did not have.

use tfhint_syntax::{Template, TemplatePart};

use crate::legacy::interpolation::{Expr, ExprKind, Part};
use crate::legacy::tree::{Body, Item, Value, ValueKind};
use crate::module::LegacyModule;
use crate::translate::functions::is_legacy_function;

pub(super) fn has_newer_blocks(module: &LegacyModule<'_>) -> bool {
    let is_tofu = |file: &crate::module::LegacyFile<'_>| {
        file.source.file.path().extension().is_some_and(|e| e == "tofu")
    };
    module.files.iter().any(is_tofu) || module.items().any(is_newer_block)
}

fn is_newer_block(block: &Item) -> bool {
    let Some(body) = block.body() else { return false };
    let has = |names: &[&str]| body.nodes().any(|item| names.contains(&item.name()));
    match block.name() {
        "action" | "check" | "ephemeral" | "import" | "moved" | "removed" => true,
        "terraform" => {
            has(&["cloud", "encryption", "experiments", "provider_meta", "required_providers"])
        }
        "variable" => has(&["ephemeral", "nullable", "sensitive", "validation"]),
        "output" => has(&["ephemeral", "precondition"]),
        "module" => has(&["for_each"]),
        "resource" | "data" | "provider" => has(&["for_each"]) || has_dynamic_block(body),
        _ => false,
    }
}

fn has_dynamic_block(body: &Body) -> bool {
    body.nodes().any(|item| {
        item.name() == "dynamic" && !item.labels.is_empty()
            || item.body().is_some_and(has_dynamic_block)
    })
}

pub(super) fn has_newer_expressions(module: &LegacyModule<'_>) -> bool {
    let nodes = module.files.iter().flat_map(|file| file.source.file.root().subtree());
    let is_directive = |part| matches!(part, TemplatePart::If { .. } | TemplatePart::For { .. });
    nodes.filter_map(Template::cast).any(|template| template.parts().any(is_directive))
        || module.items().any(|block| block.name() != "variable" && is_newer_value(&block.value))
}

fn is_newer_value(value: &Value) -> bool {
    match &value.kind {
        ValueKind::List(list) => list.nodes().any(is_newer_value),
        ValueKind::Object(body) => body.nodes().any(|item| is_newer_value(&item.value)),
        ValueKind::String(text) => text.parts().ok().is_none_or(|parts| {
            parts.iter().filter_map(Part::expr).flat_map(Expr::descendants).any(is_newer_expression)
        }),
        _ => false,
    }
}

fn is_newer_expression(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(call) => !is_legacy_function(&call.name),
        ExprKind::Reference(name) | ExprKind::Index(name, _) => {
            match name.split('.').collect::<Vec<_>>()[..] {
                ["var" | "local" | "count" | "path" | "terraform", _] | ["self", _, ..] => false,
                ["var" | "local" | "each", ..]
                | ["data", "terraform_remote_state", _, "outputs", _, ..] => true,
                ["data", _, _] => true,
                ref segments => segments.len() < 3,
            }
        }
        _ => false,
    }
}
