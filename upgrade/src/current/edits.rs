//! Edits to the files of one module. Layout is left to the formatter.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use tfhint_analyzer::Project;
use tfhint_config::{FileKind, Location, Module};
use tfhint_syntax::{Block, File, Node, Span, TextEdit, TokenKind};

use crate::release::MinorRelease;
use crate::{todo, units};

const SETTINGS_FILE: &str = "versions.tf";

#[derive(Default)]
pub(crate) struct Edits {
    /// By the path in the module's folder.
    pub(crate) changed: BTreeMap<Arc<Path>, Vec<TextEdit>>,
    pub(crate) created: Option<(PathBuf, String)>,
    /// The oldest release that can read what was written.
    pub(crate) needed: Option<MinorRelease>,
    /// TODOs for JSON files, which cannot hold comments and so are only reported.
    pub(crate) json_todos: Vec<(Location, String)>,
    /// TODOs for the code that Terragrunt generates, which are also only reported.
    pub(crate) generated_todos: Vec<(Location, String)>,
    /// TODOs for the files of a Terragrunt unit that the upgrade does not reach.
    pub(crate) unit_todos: Vec<(Location, String)>,
    /// What the TODO comments say, to be reported if the edits are not made.
    pub(crate) commented_todos: Vec<(Location, String)>,
    /// The TODOs written so far, to avoid duplicates.
    todos: FxHashSet<(Arc<Path>, Span, String)>,
}

impl Edits {
    fn push(&mut self, file: &File, edit: TextEdit) {
        if !file.is_json() {
            let text = edit.text.replace("\r\n", "\n").replace('\n', file.line_end());
            self.changed.entry(file.path().clone()).or_default().push(TextEdit { text, ..edit });
        }
    }

    pub(crate) fn replace_span(&mut self, file: &File, span: Span, text: impl Into<String>) {
        self.push(file, TextEdit::replace(span, text));
    }

    pub(crate) fn replace<'a>(&mut self, node: impl Into<Node<'a>>, text: impl Into<String>) {
        let node = node.into();
        self.replace_span(node.file(), node.span(), text);
    }

    /// Like [`Edits::replace`], but in a JSON file it reports a TODO instead.
    pub(crate) fn replace_or_ask<'a>(&mut self, node: impl Into<Node<'a>>, text: &str) {
        let node = node.into();
        if node.file().is_json() {
            return self.todo(node, &format!("Write `{text}` instead of `{}`.", node.source()));
        }
        self.replace(node, text);
    }

    /// Replaces an argument or a block, and puts the comments in it above the new text.
    pub(super) fn replace_keeping_comments<'a>(&mut self, node: impl Into<Node<'a>>, text: &str) {
        let node = node.into();
        let comments = comments_in(node.file(), node.span()).flat_map(|comment| [comment, "\n"]);
        self.replace(node, comments.chain([text]).collect::<String>());
    }

    pub(crate) fn need(&mut self, release: MinorRelease) {
        self.needed = self.needed.max(Some(release));
    }

    pub(crate) fn surround<'a>(&mut self, node: impl Into<Node<'a>>, before: &str, after: &str) {
        let node = node.into();
        self.push(node.file(), TextEdit::insert(node.span().start, before));
        self.push(node.file(), TextEdit::insert(node.span().end, after));
    }

    /// Removes an argument or a block with its lines, but not the comments in it.
    pub(crate) fn remove<'a>(&mut self, node: impl Into<Node<'a>>) {
        let (node, mut comments) = (node.into(), String::new());
        let (file, mut span) = (node.file(), node.span());
        comments.extend(comments_in(file, span).flat_map(|comment| [comment, "\n"]));
        let (first, last) = (file.line_number(span.start), file.line_number(span.end));
        let lines = file.line_span(first).to(file.line_span(last));
        if file.slice(lines).trim() == node.source() {
            let text = |line| file.slice(file.line_span(line)).trim();
            let follows_gap =
                first == 1 || text(first - 1).is_empty() || text(first - 1).ends_with('{');
            let takes_gap = follows_gap && comments.is_empty() && text(last + 1).is_empty();
            span = if takes_gap { lines.to(file.line_span(last + 1)) } else { lines };
        }
        self.replace_span(file, span, comments);
    }

    /// Adds lines to a block: one argument at its start, anything longer at its end.
    pub(super) fn add_to(&mut self, block: Block<'_>, lines: &str) {
        self.insert_in(block, lines, !lines.trim_end().contains('\n'));
    }

    /// Adds lines at the end of a block.
    pub(crate) fn append_to(&mut self, block: Block<'_>, lines: &str) {
        self.insert_in(block, lines, false);
    }

    fn insert_in(&mut self, block: Block<'_>, lines: &str, goes_first: bool) {
        let (file, close) = (block.file(), block.span().end - 1);
        let tokens = file.tokens_in(block.span());
        let open = tokens
            .iter()
            .find(|token| token.kind == TokenKind::OpenBrace)
            .map_or(close, |t| t.span.end);
        let is_one_line = file.line_number(open) == file.line_number(close);
        let is_empty = file.slice(Span::new(open, close)).trim().is_empty();
        let gap = if !is_empty && block.is("terraform") { "\n" } else { "" };
        let (first, last) = match (goes_first, is_one_line) {
            (true, false) => {
                return self.push(
                    file,
                    TextEdit::insert(
                        file.line_span(file.line_number(open)).end,
                        format!("{lines}{gap}"),
                    ),
                );
            }
            (true, true) => (format!("\n{lines}{gap}"), gap.to_owned()),
            (false, false) => (String::new(), format!("{gap}{lines}")),
            (false, true) => ("\n".repeat(usize::from(!is_empty)), format!("\n{gap}{lines}")),
        };
        self.push(file, TextEdit::insert(open, first));
        self.push(file, TextEdit::insert(close, last));
    }

    /// Adds lines to a `terraform` block, which is made if the module has none of its own.
    pub(super) fn add_setting<'a>(
        &mut self,
        project: &Project<'a>,
        module: &Module<'a>,
        lines: &str,
    ) {
        let is_own = |file: &File| !file.is_json() && !project.is_shared(file);
        let files = module.folder.configuration().filter(|source| {
            matches!(source.kind, FileKind::Configuration { is_override: false, .. })
                && is_own(&source.file)
                && !source.is_excluded
        });
        let blocks: Vec<_> = files
            .flat_map(|source| source.file.body().blocks())
            .filter(|b| b.is("terraform"))
            .collect();
        let has_version = |block: &&Block<'_>| block.body().attribute("required_version").is_some();
        if let Some(&block) = blocks.iter().find(has_version).or(blocks.first()) {
            return self.add_to(block, lines);
        }
        let block = format!("terraform {{\n{lines}}}\n");
        let mut path = module.folder.path.join(SETTINGS_FILE);
        if let Some(file) = project.sources().file(&path).filter(|file| is_own(file)) {
            let gap = if file.text().ends_with('\n') { "\n" } else { "\n\n" };
            return self
                .push(file, TextEdit::insert(file.text().len() as u32, format!("{gap}{block}")));
        }
        // A new file here could hide one of the module's own.
        if units::is_fragment(project.sources(), module) {
            return;
        }
        let folder = module.folder;
        let is_supplied = |name: &OsStr| folder.companions.may_supply(&folder.path, name.as_ref());
        while path.symlink_metadata().is_ok() || path.file_name().is_some_and(is_supplied) {
            path.set_file_name(format!(
                "terraform_{}",
                path.file_name().unwrap_or_default().display()
            ));
        }
        let line_end =
            module.folder.configuration().next().map_or("\n", |source| source.file.line_end());
        self.created = Some((path, block.replace('\n', line_end)));
    }

    /// Puts a comment above the argument or block that holds `node`.
    pub(crate) fn todo<'a>(&mut self, node: impl Into<Node<'a>>, message: &str) {
        let node = node.into();
        self.todo_at(node.file(), node.span(), message);
    }

    pub(crate) fn todo_at(&mut self, file: &File, span: Span, message: &str) {
        if file.is_json() {
            return self.json_todos.push((Location::new(file, span), message.to_owned()));
        }
        let start = file.statement_at(span.start).map_or(span, Node::span).start;
        if let Some(edit) = todo::insertion(file, start, message)
            && self.todos.insert((file.path().clone(), edit.span, edit.text.clone()))
        {
            self.commented_todos.push((Location::new(file, span), message.to_owned()));
            self.push(file, edit);
        }
    }
}

pub(crate) fn comments_in(file: &File, span: Span) -> impl Iterator<Item = &str> {
    let comments = file.tokens_in(span).iter().filter(|token| token.kind.is_comment());
    comments.map(|token| file.slice(token.span).trim_end())
}
