//! The commands behind code actions. Each takes the URI of a file, and acts on its module.

mod sync;
mod upgrade;

use crate::protocol::offered::{LOAD_SCHEMAS, UPGRADE_MODULE};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{ExecuteCommandParams, MessageType};

use super::Server;
use crate::protocol::uris::document_path;

impl Server {
    pub(crate) fn execute(&mut self, params: ExecuteCommandParams) -> Result<()> {
        let uri = params.arguments.first().and_then(|uri| uri.as_str()?.parse().ok());
        let path = document_path(&uri.ok_or(Error::invalid_params("the argument must be a URI"))?);
        let outcome = match &*params.command {
            LOAD_SCHEMAS => self.sync(&path),
            UPGRADE_MODULE => self.upgrade(&path),
            _ => return Err(Error::invalid_params("there is no such command")),
        };
        outcome.unwrap_or_else(|failure| self.outbox.show(MessageType::ERROR, failure));
        Ok(())
    }
}
