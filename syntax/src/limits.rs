//! How much of a file is read.

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Four bytes a token is denser than any real file, and the tree of more would fill the memory.
pub(crate) const MAX_TOKENS: usize = MAX_FILE_BYTES / 4;

/// How deep blocks, brackets and templates may nest.
pub const MAX_NESTING: usize = 256;
