//! Removes an unused variable, after checking everything that could set it.

use std::path::Path;

use tfhint_config::{Diagnostic, Extent, Sources};
use tfhint_syntax::File;
use tower_lsp_server::ls_types::WorkspaceEdit;

use crate::protocol::uris::folder_of;
use crate::workspace::Workspace;
use crate::workspace::edits::Changes;

const RULE: &str = "unused-declaration";

pub(super) const STILL_SET: &str = "The variable was not removed, because a caller, a variables file, an override file or a \
     test may still use it.";

pub(super) fn is_variable(file: &File, found: &Diagnostic) -> bool {
    let start = found.location.span.start;
    let mut variables = file.body().blocks().filter(|block| block.is("variable"));
    found.rule == RULE
        && !file.is_json()
        && variables.any(|block| block.span().range().contains(&(start as usize)))
}

/// The fix of `tfhint lint` for the finding at `offset`. Reads the whole repository, uncached.
pub(super) fn remove_variable(
    workspace: &Workspace,
    path: &Path,
    offset: u32,
) -> Option<WorkspaceEdit> {
    let (disk, paths) = (workspace.files.overlay(), [folder_of(path).to_owned()]);
    let settings = workspace.engine.settings(&disk);
    let (extent, roots) = (Extent::TreeWithCallers, workspace.root_paths());
    let mut sources = Sources::load_within(&disk, &paths, extent, &roots, &settings).ok()?;
    tfhint_analyzer::read_units(&mut sources, &settings);
    let found = workspace.engine.lint(&sources).0.diagnostics.into_iter().find(|found| {
        found.rule == RULE && *found.location.path == *path && found.location.span.start == offset
    })?;
    workspace.workspace_edit(Changes::of(sources.file(path)?, found.fix?.edits))
}
