//! Takes source text apart and puts it together again, with its comments.

pub(super) mod blocks;
pub(super) mod draft;
pub(super) mod formulas;
pub(super) mod statements;
