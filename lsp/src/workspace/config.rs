//! The server's options from the command line.

use std::sync::Arc;

use tfhint_config::ModulePlaces;
use tfhint_config::language::Dialect;
use tfhint_providers::{Cache, ProviderAddress, ProviderSchema};

/// The options of `tfhint lsp`.
#[derive(Clone, Default)]
pub struct Config {
    pub dialect: Option<Dialect>,
    /// From `--schema` files.
    pub schemas: Vec<(ProviderAddress, Arc<ProviderSchema>)>,
    pub cache: Option<Cache>,
    pub modules: ModulePlaces,
}
