use tfhint_config::Location;
use tfhint_syntax::{File, TokenKind};

use crate::context::Context;

/// A JSON file whose top level is an array of objects.
pub(crate) fn check<'a>(file: &'a File, cx: &mut Context<'_, 'a>) {
    if !file.is_json() {
        return;
    }
    let first = file.tokens().iter().find(|token| token.kind != TokenKind::Newline);
    if let Some(bracket) = first.filter(|token| token.kind == TokenKind::OpenBracket) {
        cx.report(Location::new(file, bracket.span), "The top level of this file is an array")
            .detail(
                "Terraform accepts an array here, but documents only a single object. Merge the \
                 items into one object.",
            );
    }
}
