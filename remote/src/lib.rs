//! All that starts a program or opens a connection: registries, mirrors, Git and provider plugins.
//!
//! Only the command line and the language server depend on this crate, so analysis cannot reach it.

mod cleanup;
mod fetch;
mod plugin;

pub use fetch::error::FetchError;
pub use fetch::modules::error::ModuleError;
pub use fetch::modules::{ModuleFetcher, ModuleOptions, ModuleOutcome, SyncedModule};
pub use fetch::sync::{SyncOutcome, Synced};
pub use fetch::{Event, Fetcher, Started, platform};
