//! Getting schemas from packages, mirrors and registries. Every server is started here, on loopback.
#![cfg(unix)]
#![allow(clippy::unwrap_used, reason = "a test helper should fail loudly")]

mod limits;
mod local;
mod logins;
mod mirror;
mod plugin;
mod registry;
mod support;
mod tofu;
mod versions;
