//! `tfhint upgrade` for one module, as an edit that the editor applies and can undo.

use std::path::Path;

use tfhint_config::repository_root;
use tfhint_upgrade::{MinorRelease, Request};
use tower_lsp_server::ls_types::request::ApplyWorkspaceEdit;
use tower_lsp_server::ls_types::{ApplyWorkspaceEditParams, MessageType};

use crate::server::Server;
use crate::workspace::edits::{Changes, differences};

impl Server {
    pub(super) fn upgrade(&self, path: &Path) -> Result<(), String> {
        // Callers are looked for in the repository, or else in the workspace.
        let workspace = self.workspace.root_of(path).filter(|_| repository_root(path).is_none());
        let plan = Request {
            paths: &[path.to_owned()],
            workspace: &Vec::from_iter(workspace.map(Path::to_owned)),
            preferences: &self.workspace.engine.settings(&self.workspace.files),
            options: &self.workspace.engine.options,
            from: None,
            to: MinorRelease::CURRENT,
            to_templatefile: false,
            to_terraform_data: false,
        };
        let unreadable = |failure: tfhint_config::ReadFailure| {
            format!("Cannot read {}: {}.", failure.path.display(), failure.error)
        };
        let unsaved = self.workspace.files.overlay();
        let upgrade = plan.run_on(&unsaved).map_err(unreadable)?;
        let before = plan.load(&unsaved).map_err(unreadable)?;

        let (mut changes, mut count) = (Changes::default(), 0);
        for (path, content) in &upgrade.result.0 {
            let not_text = || format!("{} is not UTF-8. Run `tfhint upgrade`.", path.display());
            match before.file(path) {
                _ if unsaved.0.get(path) == Some(content) => continue,
                Some(file) if file.bytes() == content => continue,
                Some(file) => changes.edit(file, differences(file, content).ok_or_else(not_text)?),
                None => changes.create(path, String::from_utf8_lossy(content).into_owned()),
            }
            count += 1;
        }
        let edit = self.workspace.workspace_edit(changes).ok_or(
            "The upgrade adds a file, which this editor does not allow. Run `tfhint upgrade`.",
        )?;
        let after = plan.load(&upgrade.result).map_err(unreadable)?;
        let remaining = upgrade.report(&plan, &after).diagnostics;
        if count > 0 {
            let params =
                ApplyWorkspaceEditParams { label: Some("Upgrade this module".into()), edit };
            self.outbox.request::<ApplyWorkspaceEdit>(params, drop);
        }
        if let Some(first) = remaining.first() {
            let (places, summary) = (remaining.len(), &first.summary);
            let message = format!(
                "Places that you still need to check after the upgrade: {places}. The first one \
                 says: {summary}."
            );
            self.outbox.show(MessageType::WARNING, message);
        } else if count == 0 {
            self.outbox.show(MessageType::INFO, "This module needs no upgrade.");
        }
        Ok(())
    }
}
