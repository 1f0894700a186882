//! Language Server Protocol types: positions, URIs, capabilities and outgoing messages.

pub(crate) mod capabilities;
pub(crate) mod offered;
pub(crate) mod outbox;
pub(crate) mod positions;
pub(crate) mod uris;
