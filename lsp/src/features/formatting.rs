//! `tfhint fmt` for one buffer.

use tfhint_config::FileKind;
use tfhint_syntax::format;
use tfhint_syntax::{File, lay_out};
use tfhint_upgrade::OldModules;
use tower_lsp_server::ls_types::{TextEdit, Uri};

use crate::protocol::uris::{document_path, folder_of};
use crate::workspace::Workspace;
use crate::workspace::edits::differences;
use crate::workspace::loading::Reach;

/// `None` for JSON, for a file that does not parse, and for one in the cache of modules.
pub(crate) fn format_document(workspace: &Workspace, uri: &Uri) -> Option<Vec<TextEdit>> {
    let path = document_path(uri);
    let cache = workspace.engine.config.modules.cache.as_ref();
    if cache.is_some_and(|cache| cache.package_around(&path).is_some()) {
        return None;
    }
    let file = File::parse(&path, workspace.files.document(&path)?.text.clone());
    let is_old = OldModules::may_hold(&file) && {
        let (sources, settings) = (
            workspace.load(folder_of(&path), Reach::Whole),
            workspace.engine.settings(&workspace.files),
        );
        let old = OldModules::find(&sources, &workspace.engine.options, &settings);
        sources.source(&path).is_some_and(|source| old.holds(&source.real_path))
    };
    let formatted =
        if is_old || FileKind::may_be_terragrunt(&path) { lay_out(&file) } else { format(&file) };
    Some(workspace.text_edits(&file, differences(&file, &formatted?)?))
}
