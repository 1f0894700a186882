//! `tfhint fmt` for one buffer.

use tfhint_syntax::{File, format, lay_out};
use tfhint_upgrade::OldModules;
use tower_lsp_server::ls_types::{TextEdit, Uri};

use crate::edits::differences;
use crate::server::Server;
use crate::uris::{document_path, folder_of};

impl Server {
    /// `None` for JSON and for a file that does not parse.
    pub(crate) fn format(&self, uri: &Uri) -> Option<Vec<TextEdit>> {
        let path = document_path(uri);
        let file = File::parse(&path, self.files.document(&path)?.text.clone());
        let is_old = OldModules::may_hold(&file) && {
            let (sources, settings) =
                (self.load(folder_of(&path)), self.engine.settings(&self.files));
            let old = OldModules::find(&sources, &self.engine.options, &settings);
            sources.source(&path).is_some_and(|source| old.holds(&source.real_path))
        };
        let formatted = if is_old { lay_out(&file) } else { format(&file) };
        Some(self.text_edits(&file, differences(&file, &formatted?)?))
    }
}
