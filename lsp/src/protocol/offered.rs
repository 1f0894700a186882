//! The commands and the kinds of code action that the server offers.

use tower_lsp_server::ls_types::CodeActionKind;

pub(crate) const LOAD_SCHEMAS: &str = "tfhint.loadSchemas";

pub(crate) const UPGRADE_MODULE: &str = "tfhint.upgradeModule";

pub(crate) const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.tfhint");

pub(crate) const ACTION_KINDS: [CodeActionKind; 3] =
    [CodeActionKind::QUICKFIX, CodeActionKind::SOURCE, FIX_ALL];
