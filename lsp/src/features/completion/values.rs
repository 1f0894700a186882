//! The values that a provider allows for an argument.

use tfhint_syntax::{Expr, File, Span, TokenKind};
use tfhint_values::Value;
use tower_lsp_server::ls_types::CompletionItemKind as Kind;

use super::items::Item;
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

/// For the expression at the cursor. Inside quotes, strings come without them.
pub(super) fn allowed(view: &View<'_, '_>) -> Option<Vec<Item>> {
    let node = view.node()?;
    let expr = Expr::cast(node).or_else(|| Expr::cast(node.parent()?))?;
    let limit = limits::on_value(view, expr)?;
    let is_quoted = expr.as_string().is_some();
    let texts = limit.listed_texts().map(|text| {
        let quoted = Value::from(text).to_string().replace("${", "$${").replace("%{", "%%{");
        if is_quoted { quoted[1..quoted.len() - 1].to_owned() } else { quoted }
    });
    let values = texts.chain(limit.listed_numbers().map(|number| number.to_string()));
    Some(values.map(|value| Item::word(Kind::ENUM_MEMBER, &value)).collect())
}
