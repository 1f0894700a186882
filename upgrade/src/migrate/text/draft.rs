//! A top-level block that is rewritten one change at a time.

use tfhint_syntax::{Block, File, TextEdit, TokenKind, apply_edits, lay_out};

use crate::current::edits::Edits;
use crate::release::MinorRelease;
use crate::todo;

pub(crate) struct Draft {
    file: File,
    /// The top-level blocks to put after this one.
    pub(crate) appended: String,
    pub(crate) needed: Option<MinorRelease>,
    /// What was rewritten, for the summary.
    pub(crate) rewrites: Vec<String>,
    /// Whether a change could not be made, and left a TODO instead.
    pub(crate) met_obstacle: bool,
    pub(crate) is_changed: bool,
}

/// What an operation does to a draft.
#[derive(Default)]
pub(crate) struct Work {
    pub(crate) edits: Edits,
    pub(crate) appended: String,
    pub(crate) rewrites: Vec<String>,
    met_obstacle: bool,
}

impl Work {
    /// Marks a change that could not be made.
    pub(crate) fn give_up<'a>(&mut self, node: impl Into<tfhint_syntax::Node<'a>>, message: &str) {
        self.edits.todo(node, message);
        self.met_obstacle = true;
    }
}

impl Draft {
    pub(crate) fn new(text: &str) -> Self {
        Self {
            file: File::parse("", text),
            appended: String::new(),
            needed: None,
            rewrites: Vec::new(),
            met_obstacle: false,
            is_changed: false,
        }
    }

    pub(crate) fn block(&self) -> Option<Block<'_>> {
        self.file.body().blocks().next().filter(|_| self.file.errors().is_empty())
    }

    /// Returns whether anything was rewritten. If the result does not parse, the block gets a TODO
    /// about `subject` instead.
    pub(crate) fn edit(
        &mut self,
        subject: &str,
        operation: impl FnOnce(Block<'_>, &mut Work),
    ) -> bool {
        let (mut work, Some(block)) = (Work::default(), self.block()) else { return false };
        operation(block, &mut work);
        if work.edits.changed.is_empty() {
            self.met_obstacle |= work.met_obstacle;
            return false;
        }
        let edited = edited(&self.file, &work.edits).or_else(|| {
            work = Work::default();
            work.give_up(block, &format!("tfhint could not rewrite {subject}. Change it by hand."));
            edited(&self.file, &work.edits)
        });
        self.met_obstacle |= work.met_obstacle;
        let Some(edited) = edited else { return false };
        (self.file, self.is_changed) = (edited, true);
        self.appended += &work.appended;
        self.needed = self.needed.max(work.edits.needed);
        let has_rewritten = !work.rewrites.is_empty();
        self.rewrites.append(&mut work.rewrites);
        has_rewritten
    }

    /// The text of each TODO in the block.
    pub(crate) fn todos(&self) -> impl Iterator<Item = String> {
        todo::warnings(&self.file).into_iter().map(|warning| warning.detail)
    }

    /// The block and what follows it, laid out.
    pub(crate) fn text(&self) -> String {
        let (block, end) = (self.file.text(), self.file.line_end());
        let gap = if self.appended.is_empty() || block.ends_with('\n') { "" } else { end };
        let appended = self.appended.replace("\r\n", "\n").replace('\n', end);
        tidied(&format!("{block}{gap}{appended}"))
    }
}

/// `None` if the edits overlap, or the result does not parse.
pub(crate) fn edited(file: &File, edits: &Edits) -> Option<File> {
    let own = edits.changed.get(file.path()).into_iter().flatten();
    let edited = File::parse(file.path(), apply_edits(file.bytes(), own)?);
    edited.errors().is_empty().then_some(edited)
}

/// Lays text out, without blank lines in a row, or at the start or the end of a block.
pub(crate) fn tidied(text: &str) -> String {
    use TokenKind::{CloseBrace, Newline, OpenBrace};
    let file = File::parse("", text);
    let tokens = file.tokens();
    let is_needless = |index: &usize| {
        let before = [tokens[index - 2].kind, tokens[index - 1].kind];
        let next = tokens[*index..].iter().map(|token| token.kind).find(|kind| *kind != Newline);
        tokens[*index].kind == Newline
            && (matches!(before, [Newline | OpenBrace, Newline])
                || before[1] == Newline && next == Some(CloseBrace))
    };
    let needless = (2..tokens.len()).filter(is_needless);
    let edits: Vec<_> = needless.map(|index| TextEdit::delete(tokens[index].span)).collect();
    let tidy = apply_edits(file.bytes(), &edits).and_then(|bytes| lay_out(&File::parse("", bytes)));
    tidy.map_or_else(|| text.to_owned(), |bytes| String::from_utf8_lossy(&bytes).into_owned())
}
