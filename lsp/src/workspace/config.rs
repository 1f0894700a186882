//! What the command line decides for the server.

use std::sync::Arc;

use tfhint_config::language::Dialect;
use tfhint_providers::{Cache, ProviderAddress, ProviderSchema};

/// What the command line decides.
#[derive(Default)]
pub struct Config {
    pub dialect: Option<Dialect>,
    /// From `--schema` files.
    pub schemas: Vec<(ProviderAddress, Arc<ProviderSchema>)>,
    pub cache: Option<Cache>,
}
