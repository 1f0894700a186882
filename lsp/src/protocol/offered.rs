//! The commands, and the kinds of code action and of token, that the server offers.

use tower_lsp_server::ls_types::{CodeActionKind, SemanticTokenModifier, SemanticTokenType};

pub(crate) const LOAD_SCHEMAS: &str = "tfhint.loadSchemas";

pub(crate) const UPGRADE_MODULE: &str = "tfhint.upgradeModule";

pub(crate) const FIX_ALL: CodeActionKind = CodeActionKind::new("source.fixAll.tfhint");

pub(crate) const ACTION_KINDS: [CodeActionKind; 3] =
    [CodeActionKind::QUICKFIX, CodeActionKind::SOURCE, FIX_ALL];

/// Only the protocol's own, so that every theme has a colour for them.
pub(crate) const TOKEN_TYPES: [SemanticTokenType; 12] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::STRUCT,
    SemanticTokenType::TYPE,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::STRING,
    SemanticTokenType::NUMBER,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::COMMENT,
];

pub(crate) const TOKEN_MODIFIERS: [SemanticTokenModifier; 1] = [SemanticTokenModifier::DECLARATION];
