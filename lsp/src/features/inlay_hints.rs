//! The inferred types of local values and outputs, and the values that are known but not written out.

use tfhint_config::language::Address;
use tfhint_config::{Argument, Site};
use tfhint_syntax::{Expr, ExprKind};
use tfhint_values::{Marks, Type, Value, ValueKind};
use tower_lsp_server::ls_types::*;

use super::hover::shortened;
use super::secrecy::{Secrecy, Spread};
use crate::workspace::Workspace;
use crate::workspace::interface::is_plain;

const MAX_CHARACTERS: usize = 40;

pub(crate) fn hints(workspace: &Workspace, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    let place = TextDocumentPositionParams::new(params.text_document, params.range.start);
    workspace.at(&place, |view| {
        let (module, lines) = (view.module, workspace.lines(view.file));
        let (shown, secrecy) = (lines.span(params.range), Secrecy::of(workspace, view));
        let from_disk =
            Spread::new(module, |it| it.local().is_some_and(|it| reads_disk(it.value())));
        let is_shown = |argument: &&Argument<'_>| {
            let span = argument.attribute.span();
            argument.attribute.file().path() == view.file.path()
                && span.start <= shown.end
                && shown.start <= span.end
                && argument.meaning.is_expression()
                && argument.surroundings.site != Site::Condition
                && !is_plain(argument.attribute.value())
        };
        let mut found = view.analyze(|analysis| {
            let mut found = Vec::new();
            for argument in analysis.arguments().filter(is_shown) {
                let (owner, expr) = (&module[argument.owner], argument.attribute.value());
                let Some(value) = analysis.value(expr) else { continue };
                let is_secret = value.deep_marks().has(Marks::CONFIDENTIAL)
                    || secrecy.covers(expr)
                    || ["sensitive", "ephemeral"].iter().any(|it| owner.flag(it) == Some(true));
                let lacks_type = matches!(owner.address, Some(Address::Local(_)))
                    || owner.keyword() == "output" && owner.meta_argument("type").is_none();
                let is_evident = matches!(expr.kind(), ExprKind::Tuple(_) | ExprKind::Object(_));
                // A file may hold a key that nothing marks, and a path depends on the caller.
                let is_local_to_machine = reads_disk(expr) || from_disk.is_read_by(module, expr);
                if lacks_type && !is_evident && !value.ty().is_dynamic() {
                    let label =
                        format!(": {}", type_name(value.ty(), is_secret || is_local_to_machine));
                    found.push((argument.attribute.name().span().end, label, true));
                }
                let is_settled = value.is_wholly_known() && !value.deep_marks().has(Marks::IMPURE);
                if is_settled && !is_secret && !is_local_to_machine && !ends_in_heredoc(expr) {
                    found.push((expr.span().end, format!("= {}", brief(value)), false));
                }
            }
            Some(found)
        })?;
        found.retain(|(offset, ..)| (shown.start..=shown.end).contains(offset));
        found.sort();
        let mut position = lines.positions();
        let hint = |(offset, label, is_type): (u32, String, bool)| InlayHint {
            position: position(offset),
            label: label.into(),
            kind: is_type.then_some(InlayHintKind::TYPE),
            padding_left: Some(!is_type),
            padding_right: None,
            text_edits: None,
            tooltip: None,
            data: None,
        };
        Some(found.into_iter().map(hint).collect())
    })
}

fn reads_disk(expr: Expr<'_>) -> bool {
    expr.descendants().any(|part| match part.kind() {
        ExprKind::Variable(name) => name == "path",
        ExprKind::Call(call) => ["file", "path"].iter().any(|it| call.function().contains(it)),
        _ => false,
    })
}

/// After its closing marker, a hint would look like a part of the marker.
fn ends_in_heredoc(expr: Expr<'_>) -> bool {
    expr.source().starts_with("<<")
}

/// The type of an object shows its keys, which may be secret.
fn type_name(ty: &Type, is_secret: bool) -> String {
    let whole = (!is_secret).then(|| ty.to_string());
    whole.filter(|it| it.chars().count() <= MAX_CHARACTERS).unwrap_or_else(|| ty.friendly_name())
}

/// A wholly known value on one line.
fn brief(value: &Value) -> String {
    let mut text = String::new();
    write(value, &mut text);
    shortened(text, MAX_CHARACTERS)
}

fn write(value: &Value, text: &mut String) {
    let (open, close) = match value.kind() {
        ValueKind::Sequence(_) => ('[', ']'),
        ValueKind::Mapping(..) => ('{', '}'),
        ValueKind::String(string) => {
            return *text += &format!("{:?}", shortened(string, MAX_CHARACTERS));
        }
        ValueKind::Null => return *text += "null",
        _ => return *text += &value.to_string(),
    };
    text.push(open);
    for (position, element) in value.elements().iter().enumerate() {
        if text.chars().count() > MAX_CHARACTERS {
            return;
        }
        *text += if position == 0 { "" } else { ", " };
        text.extend(value.keys().get(position).map(|key| format!("{} = ", key.escape_debug())));
        write(element, text);
    }
    text.push(close);
}
