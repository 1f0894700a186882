//! Fills the cache, for `tfhint sync`, `tfhint schema sync` and the `--sync` of other commands.

pub(crate) mod modules;
pub(crate) mod outcome;
pub(crate) mod schemas;
