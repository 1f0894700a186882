//! Provider addresses, versions, lock files and schemas; the sources of modules; and the caches
//! of both.

mod address;
mod cache;
mod constraints;
mod environment;
mod limits;
mod lock;
mod modules;
mod need;
mod schema;
mod validation;
mod version;

pub use address::{AddressError, Host, ProviderAddress};
pub use cache::catalog::Catalog;
pub use cache::{Cache, CacheKey, enclosing_projects, hex, is_repository, names_in};
pub use constraints::Constraints;
pub use environment::Environment;
pub use limits::check::{Check, Scalar};
pub use limits::format::Format;
pub use limits::fragment::{Fragment, Position};
pub use limits::relation::Relation;
pub use limits::stored::{Learned, ProviderLimits};
pub use limits::value::ValueLimit;
pub use limits::{BodyLimits, Limits, TypeLimits};
pub use lock::{LockFile, LockFileError, Locked};
pub use modules::cache::{CachedModule, ModuleCache};
pub use modules::contents::Flaw;
pub use modules::grammar::{Mistake, is_local};
pub use modules::source::{ModuleRequest, Package, RemoteSource, Service};
pub use need::Need;
pub use schema::block::{Attribute, Block, Function, NestedBlock, NestedType, Nesting, Parameter};
pub use schema::built_in::{
    built_in_provider, built_in_provider_with_store, connection_schema, provisioner_schema,
};
pub use schema::document::{SchemaFileError, decode_text, open_schema_file, parse_schema_file};
pub use schema::{Lookup, ProviderSchema, Section};
pub use validation::{Complaint, Step, Validator};
pub use version::{Version, VersionError};
