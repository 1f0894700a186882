//! Code actions.

mod ignore;
mod missing;
mod unused;

use std::cell::OnceCell;
use std::path::Path;

use serde::{Deserialize, Serialize};
use tfhint_analyzer::{Project, Report};
use tfhint_config::{Applicability, Diagnostic, Severity};
use tfhint_syntax::{File, Span};
use tfhint_upgrade::asks_for_upgrade;
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Command, MessageType, Uri,
    WorkspaceEdit,
};

use crate::protocol::offered::{FIX_ALL, LOAD_SCHEMAS, UPGRADE_MODULE};
use crate::protocol::outbox::Outbox;
use crate::protocol::uris::{document_path, folder_of};
use crate::workspace::Workspace;
use crate::workspace::edits::{Changes, differences};
use crate::workspace::loading::Reach;
use crate::workspace::view::View;

/// An action whose edit takes too long to work out at every move of the cursor.
#[derive(Serialize, Deserialize)]
enum Deferred {
    FixAll(Uri),
    /// The file, and the offset of the unused variable's finding.
    RemoveVariable(Uri, u32),
}

pub(crate) fn code_actions(
    workspace: &Workspace,
    outbox: &Outbox,
    report: &Report,
    params: &CodeActionParams,
) -> Option<CodeActionResponse> {
    let uri = &params.text_document.uri;
    let path = document_path(uri);
    let findings: Vec<_> =
        report.diagnostics.iter().filter(|found| *found.location.path == path).collect();
    let is_wanted = |kind: &CodeActionKind| {
        let includes = |wanted: &CodeActionKind| {
            format!("{}.", kind.as_str()).starts_with(&format!("{}.", wanted.as_str()))
        };
        params.context.only.as_ref().is_none_or(|only| only.iter().any(includes))
    };

    let mut actions = Vec::new();
    if is_wanted(&CodeActionKind::QUICKFIX) && !findings.is_empty() {
        actions = quick_fixes(workspace, outbox, &path, params, &findings)?;
    }
    let mut fixes = findings.iter().filter_map(|found| found.fix.as_ref());
    if is_wanted(&FIX_ALL) && fixes.any(|fix| fix.applicability == Applicability::Safe) {
        let title = "Apply all safe fixes in this file";
        actions.push(deferred(workspace, outbox, title, FIX_ALL, Deferred::FixAll(uri.clone())));
    }
    let command = |title: &str, kind, name: &str| CodeAction {
        title: title.into(),
        kind: Some(kind),
        command: Some(Command::new(title.into(), name.into(), Some(vec![uri.as_str().into()]))),
        ..CodeAction::default()
    };
    let needs_sync =
        report.unchecked.gaps.iter().any(|gap| gap.reason.remedy.contains("tfhint sync"));
    if is_wanted(&CodeActionKind::SOURCE) && needs_sync && workspace.engine.config.cache.is_some() {
        let title =
            "Load provider schemas and remote modules (downloads them, and runs the providers)";
        actions.push(command(title, CodeActionKind::SOURCE, LOAD_SCHEMAS));
    }
    // Some editors keep source actions in a menu of their own, and ask for them by kind.
    let is_due = findings.iter().any(|found| is_dated(found));
    let is_blocking =
        findings.iter().any(|found| is_dated(found) && found.severity == Severity::Error);
    let is_quick_fix = is_blocking && is_wanted(&CodeActionKind::QUICKFIX);
    let kind = if is_quick_fix { CodeActionKind::QUICKFIX } else { CodeActionKind::SOURCE };
    if is_wanted(&kind) && (is_due || params.context.only.is_some()) {
        actions.push(command("Upgrade this module", kind, UPGRADE_MODULE));
    }
    Some(actions.into_iter().map(Into::into).collect())
}

fn quick_fixes(
    workspace: &Workspace,
    outbox: &Outbox,
    path: &Path,
    params: &CodeActionParams,
    findings: &[&Diagnostic],
) -> Option<Vec<CodeAction>> {
    let sources = workspace.load(folder_of(path), Reach::Near);
    let file = sources.file(path)?;
    let lines = workspace.lines(file);
    let selected = lines.span(params.range);
    let project = OnceCell::new();
    let (mut repairs, mut ignores) = (Vec::new(), Vec::new());
    for &found in findings.iter().filter(|found| touches(file, found, selected)) {
        let action = |title: String, changes: Changes<'_>| CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![workspace.diagnostic(&sources, &lines, found)]),
            edit: workspace.workspace_edit(changes),
            ..CodeAction::default()
        };
        if let Some(fix) = &found.fix {
            let is_safe = fix.applicability == Applicability::Safe;
            let title = format!("{}{}", fix.title, if is_safe { "" } else { " (unsafe)" });
            let action = action(title, Changes::of(file, fix.edits.clone()));
            repairs.push(CodeAction { is_preferred: Some(is_safe), ..action });
        }
        if unused::is_variable(file, found) && !asks_for_upgrade(found) {
            let work = Deferred::RemoveVariable(
                params.text_document.uri.clone(),
                found.location.span.start,
            );
            let removal = deferred(
                workspace,
                outbox,
                "Remove the unused variable (unsafe)",
                CodeActionKind::QUICKFIX,
                work,
            );
            let diagnostics = Some(vec![workspace.diagnostic(&sources, &lines, found)]);
            let is_offered = workspace.editor.resolves_edits || removal.edit.is_some();
            repairs.extend(is_offered.then_some(CodeAction { diagnostics, ..removal }));
        }
        if missing::RULES.contains(&found.rule) && !asks_for_upgrade(found) {
            let project =
                project.get_or_init(|| Project::new(&sources, &workspace.engine.options.schemas));
            let view = View::of(project, path, found.location.span.start);
            let addition = view.and_then(|view| missing::addition(&view, found));
            repairs
                .extend(addition.map(|(title, changes)| action(title, changes.keeping_layout())));
        }
        if let Some(edit) = ignore::comment(file, found) {
            let title = format!("Ignore `{}` here", found.rule);
            ignores.push(action(title, Changes::of(file, [edit])));
        }
    }
    repairs.extend(ignores);
    repairs.dedup_by(|a, b| (&a.title, &a.edit) == (&b.title, &b.edit));
    Some(repairs)
}

fn deferred(
    workspace: &Workspace,
    outbox: &Outbox,
    title: &str,
    kind: CodeActionKind,
    work: Deferred,
) -> CodeAction {
    let data = serde_json::to_value(work).ok();
    let action = CodeAction { title: title.into(), kind: Some(kind), data, ..<_>::default() };
    if workspace.editor.resolves_edits { action } else { resolve_action(workspace, outbox, action) }
}

pub(crate) fn resolve_action(
    workspace: &Workspace,
    outbox: &Outbox,
    mut action: CodeAction,
) -> CodeAction {
    match action.data.take().and_then(|data| serde_json::from_value(data).ok()) {
        Some(Deferred::FixAll(uri)) => action.edit = fix_all(workspace, &document_path(&uri)),
        Some(Deferred::RemoveVariable(uri, offset)) => {
            action.edit = unused::remove_variable(workspace, &document_path(&uri), offset);
            if action.edit.is_none() && workspace.editor.resolves_edits {
                outbox.show(MessageType::INFO, unused::STILL_SET);
            }
        }
        None => {}
    }
    action
}

fn fix_all(workspace: &Workspace, path: &Path) -> Option<WorkspaceEdit> {
    let mut sources = workspace.load(folder_of(path), Reach::Whole);
    let source = sources.source(path)?.clone();
    let edits = differences(&source.file, &workspace.engine.fix(&mut sources, &source.real_path)?)?;
    workspace.workspace_edit(Changes::of(&source.file, edits))
}

/// Whether the selection touches the finding. A cursor without a selection covers its whole line,
/// as a finding can be a single character.
fn touches(file: &File, found: &Diagnostic, selected: Span) -> bool {
    let Span { start, end } = found.location.span;
    let is_on_line = file.line_number(start) == file.line_number(selected.start);
    start <= selected.end && selected.start <= end || selected.is_empty() && is_on_line
}

/// Whether the finding is about code for an old release.
fn is_dated(found: &Diagnostic) -> bool {
    tfhint_upgrade::LEGACY_SYNTAX_RULES.contains(&found.rule) || asks_for_upgrade(found)
}
