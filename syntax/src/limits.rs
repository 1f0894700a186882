//! How much of a file is read.

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Checking ordinary code takes about 120 bytes a token, so this many fit within 1 GiB.
pub(crate) const MAX_TOKENS: usize = 4_000_000;

/// How deep blocks, brackets and templates may nest.
pub const MAX_NESTING: usize = 256;
