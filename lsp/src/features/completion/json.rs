//! Makes half-typed JSON parse, so that it is completed from the same tree as native syntax.

use tfhint_syntax::{Expr, File, Span, Token, TokenKind};

use super::items::Style;
use super::repair::{PLACEHOLDER, Spot, closers, word_at};
use crate::features::parsing::parse;
use crate::workspace::view::node_at;

/// Values for a key: of an argument, of a block or its last label, and of the first of two labels.
const VALUES: [&str; 3] = ["null", "{}", "{\"a\": {}}"];
/// What may close a template that is being typed.
const ENDINGS: [&str; 6] = ["", "}", ")}", "]}", " : null}", "))}"];

/// The string or the bare word at the cursor, and the text around it.
struct Slot<'f> {
    file: &'f File,
    /// With the commas that are missing beside the slot.
    before: String,
    after: String,
    /// The text inside the quotes, or the bare word.
    content: Span,
    style: Style,
}

pub(super) fn spot(file: &File, offset: u32) -> Option<Spot> {
    use TokenKind::*;
    let word = word_at(file, offset);
    let is_closed = |it: &Token| it.span.range().len() > 1 && file.slice(it.span).ends_with('"');
    let last = file.tokens_in(Span::new(0, offset)).last().filter(|it| it.kind == JsonString);
    let (whole, content, style) = match last {
        Some(it) if !is_closed(it) && offset <= it.span.end => {
            let start = it.span.start;
            (Span::new(start, word.end), Span::new(start + 1, word.end), Style::InQuotes)
        }
        Some(&Token { span, .. }) if offset < span.end => {
            (span, Span::new(span.start + 1, span.end - 1), Style::InQuotes)
        }
        Some(it) if offset == it.span.end => return None,
        _ => (word, word, Style::Json),
    };
    let earlier = Span::new(0, whole.start);
    let previous = file.tokens_in(earlier).iter().rfind(|it| it.kind != Newline)?.kind;
    let rest = file.text().get(whole.end as usize..)?;
    let comma_if = |is_missing: bool| if is_missing { "," } else { "" };
    let lead = comma_if(!matches!(previous, OpenBrace | OpenBracket | Comma | Colon));
    let trail = comma_if(rest.trim_start().starts_with('"'));
    let (before, after) = (format!("{}{lead}", file.slice(earlier)), format!("{trail}{rest}"));
    let slot = Slot { file, before, after, content, style };
    let is_key = previous != Colon && closers(file, earlier).starts_with('}');
    if is_key { slot.key() } else { slot.value(word) }
}

impl Slot<'_> {
    fn key(&self) -> Option<Spot> {
        // What was typed stays, as it tells the provider of a resource type.
        let key = format!("\"{}{PLACEHOLDER}\"", self.file.slice(self.content));
        // A value that is there already may not fit, so it becomes that of a comment.
        let old = if self.after.trim_start().starts_with(':') { ", \"//\"" } else { "" };
        let offset = self.before.len() as u32;
        let mut attempts = VALUES.iter().map(|value| self.filled(&format!("{key}: {value}{old}")));
        let file =
            attempts.find(|it| node_at(it, offset).is_some_and(|node| node.source() == key))?;
        Some(Spot { file, offset, word: self.content, style: self.style })
    }

    fn value(&self, word: Span) -> Option<Spot> {
        let head = self.file.slice(Span::new(self.content.start, word.start));
        let tail = self.file.slice(Span::new(word.end, self.content.end));
        let (start, offset) = (self.before.len(), (self.before.len() + 1 + head.len()) as u32);
        let file = ENDINGS.iter().find_map(|ending| {
            let string = format!("\"{head}{PLACEHOLDER}{tail}{ending}\"");
            let (file, own) = (self.filled(&string), start..start + string.len());
            let is_sound = !file.errors().iter().any(|it| own.contains(&(it.span.start as usize)));
            is_sound.then_some(file)
        })?;
        let is_text = Expr::cast(node_at(&file, offset)?).and_then(Expr::as_string).is_some();
        let word = if is_text { self.content } else { word };
        Some(Spot { file, offset, word, style: self.style })
    }

    fn filled(&self, middle: &str) -> File {
        let text = format!("{}{middle}{}", self.before, self.after);
        let file = parse(self.file.path(), text.as_str());
        let closing = closers(&file, Span::of(0..text.len()));
        if closing.is_empty() { file } else { parse(self.file.path(), text + &closing) }
    }
}
