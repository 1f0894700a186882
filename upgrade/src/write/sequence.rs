//! Files, blocks, objects and lists, with their comments in place.
//!
//! An entry whose text is empty has been removed, and leaves only its comments.

use crate::legacy::tree::{Sequence, Trivia};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// Entries keep the lines they had, with commas.
    List,
    /// All entries on one line, with commas.
    Inline,
    /// One entry a line.
    Lines,
}

pub(crate) fn file(body: &Sequence<String>) -> String {
    let text = entries(body, Style::Lines);
    let text = text.trim_start_matches('\n').trim_end_matches('\n');
    if text.is_empty() { String::new() } else { format!("{text}\n") }
}

pub(crate) fn block(header: &str, body: &Sequence<String>) -> String {
    // Only a single argument may share a line with the braces.
    let is_argument = |text: &String| text.split(' ').nth(1) == Some("=");
    let is_inline = fits_one_line(body) && body.entries.len() < 2 && body.nodes().all(is_argument);
    format!("{header} {{{}}}", entries(body, if is_inline { Style::Inline } else { Style::Lines }))
}

pub(crate) fn object(items: &Sequence<String>) -> String {
    let style = if fits_one_line(items) { Style::Inline } else { Style::Lines };
    format!("{{{}}}", entries(items, style))
}

pub(crate) fn list(elements: &Sequence<String>) -> String {
    format!("[{}]", entries(elements, Style::List))
}

fn fits_one_line(sequence: &Sequence<String>) -> bool {
    !sequence.closes_on_own_line
        && sequence.comments().next().is_none()
        && sequence.entries.iter().all(|entry| !entry.starts_line && !entry.node.contains('\n'))
}

fn entries(sequence: &Sequence<String>, style: Style) -> String {
    let mut out = Output::default();
    out.trailing(&sequence.opening);
    let last = sequence.entries.iter().rposition(|entry| !entry.node.is_empty());
    for (position, entry) in sequence.entries.iter().enumerate() {
        out.trivia(&entry.before);
        if entry.node.is_empty() {
            entry.after.iter().for_each(|comment| out.comment_line(comment));
            continue;
        }
        if entry.starts_line || style == Style::Lines {
            out.end_line();
        }
        out.word(&entry.node);
        let ends_list =
            Some(position) == last && (style != Style::List || !sequence.closes_on_own_line);
        if style != Style::Lines && !ends_list {
            out.text.push(',');
        }
        out.trailing(&entry.after);
    }
    out.trivia(&sequence.closing);
    if sequence.closes_on_own_line || style == Style::Lines {
        out.end_line();
    }
    out.text
}

#[derive(Default)]
struct Output {
    text: String,
}

impl Output {
    fn end_line(&mut self) {
        if !self.text.ends_with('\n') {
            self.text.push('\n');
        }
    }

    fn word(&mut self, text: &str) {
        if !self.text.ends_with('\n') {
            self.text.push(' ');
        }
        self.text.push_str(text);
    }

    fn trailing(&mut self, comments: &[String]) {
        for comment in comments {
            self.word(comment);
            if !comment.starts_with("/*") {
                self.end_line();
            }
        }
    }

    fn comment_line(&mut self, comment: &str) {
        self.end_line();
        self.text.extend([comment, "\n"]);
    }

    fn trivia(&mut self, trivia: &[Trivia]) {
        for piece in trivia {
            self.comment_line(match piece {
                Trivia::Comment(comment) => comment,
                Trivia::BlankLine => "",
            });
        }
    }
}
