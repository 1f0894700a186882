//! The values that a provider allows for an argument, or a validation for a variable.

use tfhint_config::FileKind;
use tfhint_syntax::{Expr, File, Node, Span, TokenKind};
use tfhint_values::Type;
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::expected;
use super::items::{Item, Style};
use crate::features::limits;
use crate::workspace::view::View;

/// The plain text of the quoted string that `offset` is in. An allowed value may hold any
/// character, so it replaces all of that.
pub(super) fn string_content(file: &File, offset: u32) -> Option<Span> {
    let line = file.line_span(file.line_number(offset));
    let before = file.tokens_in(Span::new(line.start, offset)).iter();
    let is_delimiter = |kind| {
        use TokenKind::*;
        matches!(kind, OpenQuote | CloseQuote | OpenInterpolation | OpenDirective)
    };
    let last =
        before.filter(|token| token.span.end <= offset).rfind(|token| is_delimiter(token.kind));
    let start = last.filter(|token| token.kind == TokenKind::OpenQuote)?.span.end;
    let rest = file.slice(Span::new(offset, line.end.max(offset))).trim_end();
    let content = Span::new(start, offset + rest.find('"').unwrap_or(0) as u32);
    (!file.slice(content).contains(['\\', '{'])).then_some(content)
}

/// For the expression at `node`. Inside quotes, strings come without them.
pub(super) fn allowed<'a>(view: &View<'_, 'a>, node: Node<'a>, style: Style) -> Option<Vec<Item>> {
    let expr = Expr::cast(node).or_else(|| Expr::cast(node.parent()?))?;
    let (limit, field) = (limits::on_value(view, expr), expected::field(view, *expr));
    // The strings of a variables file in JSON are no templates.
    let is_template =
        !view.file.is_json() || FileKind::of_path(view.file.path()) != Some(FileKind::Variables);
    let written = |text: &str| {
        let mut quoted = serde_json::Value::from(text).to_string();
        if is_template {
            quoted = quoted.replace("${", "$${").replace("%{", "%%{");
        }
        if style == Style::InQuotes { quoted[1..quoted.len() - 1].to_owned() } else { quoted }
    };
    let mut values: Vec<_> =
        field.iter().flat_map(|it| &it.choices).map(|it| written(it)).collect();
    if let Some(limit) = limit {
        values.extend(limit.listed_texts().map(written));
        values.extend(limit.listed_numbers().map(|number| number.to_string()));
    }
    if style == Style::Json && field.is_some_and(|field| field.ty == Some(Type::BOOL)) {
        values.extend(["true", "false"].map(String::from));
    }
    let items = values.iter().map(|value| Item::word(Kind::ENUM_MEMBER, value));
    Some(items.collect::<Vec<_>>()).filter(|items| !items.is_empty())
}
