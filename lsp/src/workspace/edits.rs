//! Converts text edits to the protocol's edits.

use std::collections::BTreeMap;
use std::path::Path;

use hcl_edit::structure::{Block, Body};
use imara_diff::{Algorithm, Diff, Hunk, InternedInput};
use tfhint_syntax::{File, Span, TextEdit, TokenKind, apply_edits, lay_out};
use tower_lsp_server::ls_types as lsp;
use tower_lsp_server::ls_types::{DocumentChangeOperation, OneOf, WorkspaceEdit};

use super::Workspace;

/// Edits to several files, to be applied together.
#[derive(Default)]
pub(crate) struct Changes<'a> {
    edited: BTreeMap<&'a Path, (&'a File, Vec<TextEdit>)>,
    created: Vec<(&'a Path, String)>,
}

impl<'a> Changes<'a> {
    pub(crate) fn of(file: &'a File, edits: impl IntoIterator<Item = TextEdit>) -> Self {
        let mut changes = Self::default();
        changes.edit(file, edits);
        changes
    }

    pub(crate) fn edit(&mut self, file: &'a File, edits: impl IntoIterator<Item = TextEdit>) {
        self.edited.entry(file.path()).or_insert((file, Vec::new())).1.extend(edits);
    }

    pub(crate) fn create(&mut self, path: &'a Path, text: String) {
        self.created.push((path, text));
    }

    /// Formats the result too, in the files that were formatted before the edits.
    pub(crate) fn keeping_layout(mut self) -> Self {
        for (file, edits) in self.edited.values_mut() {
            let aligned = || {
                lay_out(file).filter(|laid_out| laid_out == file.bytes())?;
                let result = File::parse(file.path(), apply_edits(file.bytes(), &*edits)?);
                differences(file, &lay_out(&result).filter(|aligned| aligned != result.bytes())?)
            };
            if let Some(aligned) = aligned() {
                *edits = aligned;
            }
        }
        self
    }
}

/// Edits that turn `file` into `content`. Only changed lines are replaced, so the cursor stays put.
pub(crate) fn differences(file: &File, content: &[u8]) -> Option<Vec<TextEdit>> {
    let old: Vec<_> = file.text().split_inclusive('\n').collect();
    let new: Vec<_> = str::from_utf8(content).ok()?.split_inclusive('\n').collect();
    let mut starts = vec![0];
    old.iter().for_each(|line| starts.push(starts[starts.len() - 1] + line.len()));
    let mut input = InternedInput::default();
    input.update_before(old.iter().copied());
    input.update_after(new.iter().copied());
    let edit = |Hunk { before, after }| {
        let span = Span::of(starts[before.start as usize]..starts[before.end as usize]);
        TextEdit::replace(span, new[after.start as usize..after.end as usize].concat())
    };
    Some(Diff::compute(Algorithm::Myers, &input).hunks().map(edit).collect())
}

/// Where the next line of code starts, or else the end of the file.
pub(crate) fn next_line(file: &File, offset: u32) -> u32 {
    let rest = file.tokens_in(Span::new(offset, u32::MAX));
    let line_end = rest.iter().find(|token| token.kind == TokenKind::Newline);
    line_end.map_or(file.text().len() as u32, |token| token.span.end)
}

/// Adds a top-level block after the line that holds `offset`, with an empty line before it.
pub(crate) fn block_after(file: &File, offset: u32, block: Block) -> TextEdit {
    let at = next_line(file, offset);
    let before = file.slice(Span::new(0, at));
    let gap = if before.is_empty() {
        ""
    } else if before.ends_with('\n') {
        "\n"
    } else {
        "\n\n"
    };
    let text = File::parse("", Body::builder().block(block).build().to_string());
    let text = lay_out(&text).unwrap_or_else(|| text.bytes().to_vec());
    let text = format!("{gap}{}", String::from_utf8_lossy(&text));
    TextEdit::insert(at, text.replace('\n', file.line_end()))
}

impl Workspace {
    pub(crate) fn text_edits(&self, file: &File, mut edits: Vec<TextEdit>) -> Vec<lsp::TextEdit> {
        let lines = self.lines(file);
        edits.sort_by_key(|edit| edit.span);
        edits
            .into_iter()
            .map(|edit| lsp::TextEdit::new(lines.range(edit.span), edit.text))
            .collect()
    }

    /// With the version of each open file, so that the editor refuses an outdated edit. `None` if
    /// a file must be created and the editor cannot do that.
    pub(crate) fn workspace_edit(&self, changes: Changes<'_>) -> Option<WorkspaceEdit> {
        let mut edited = Vec::new();
        for (path, (file, edits)) in changes.edited {
            let version = self.files.document(path).map(|document| document.version);
            edited.push((self.uri(path)?, version, self.text_edits(file, edits)));
        }
        if changes.created.is_empty() && !self.editor.checks_edit_versions {
            let by_uri = edited.into_iter().map(|(uri, _, edits)| (uri, edits));
            return Some(WorkspaceEdit::new(by_uri.collect()));
        }
        let mut operations = Vec::new();
        for (path, text) in changes.created {
            let uri = self.uri(path).filter(|_| self.editor.creates_files)?;
            let file = lsp::CreateFile { uri: uri.clone(), options: None, annotation_id: None };
            operations.push(DocumentChangeOperation::Op(lsp::ResourceOp::Create(file)));
            edited.push((uri, None, vec![lsp::TextEdit::new(lsp::Range::default(), text)]));
        }
        operations.extend(edited.into_iter().map(|(uri, version, edits)| {
            DocumentChangeOperation::Edit(lsp::TextDocumentEdit {
                text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(OneOf::Left).collect(),
            })
        }));
        let document_changes = Some(lsp::DocumentChanges::Operations(operations));
        Some(WorkspaceEdit { document_changes, ..WorkspaceEdit::default() })
    }
}
