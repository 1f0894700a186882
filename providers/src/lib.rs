//! Provider addresses, versions and schemas, and the ways to get a schema.
//!
//! Everything that starts a program or opens a connection is behind the `fetch` feature.

mod address;
mod cache;
#[cfg(feature = "fetch")]
mod cleanup;
mod constraints;
mod environment;
#[cfg(feature = "fetch")]
mod fetch;
mod lock;
mod need;
#[cfg(feature = "fetch")]
mod plugin;
mod schema;
mod validation;
mod version;

pub use address::{AddressError, Host, ProviderAddress};
pub use cache::{Cache, CacheKey, Catalog};
pub use constraints::Constraints;
pub use environment::Environment;
#[cfg(feature = "fetch")]
pub use fetch::{
    Candidate, ConfigError, Event, FetchError, Fetcher, Started, SyncOutcome, Synced, platform,
};
pub use lock::{LockFile, LockFileError, Locked};
pub use need::Need;
#[cfg(feature = "fetch")]
pub use plugin::Plugin;
pub use schema::{
    Attribute, Block, Function, Lookup, NestedBlock, NestedType, Nesting, Parameter,
    ProviderSchema, SchemaFileError, Section, built_in_provider, built_in_provider_with_store,
    connection_schema, decode_text, parse_schema_file, provisioner_schema,
};
pub use validation::{Complaint, Step, Validator};
pub use version::{Version, VersionError};
