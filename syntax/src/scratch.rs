//! Lists that each thread uses for one file after another, so that they stay in its cache.

use std::cell::Cell;

use crate::token::Token;
use crate::tree::Tree;

/// The lists of a file with more tokens are freed.
const MOST_KEPT_TOKENS: usize = 1 << 15;

#[derive(Default)]
pub(crate) struct Scratch {
    pub(crate) tokens: Vec<Token>,
    pub(crate) tree: Tree,
}

thread_local! {
    static SPARE: Cell<Scratch> = Cell::default();
}

/// Lends empty lists to `work`.
pub(crate) fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    let mut scratch = SPARE.take();
    let result = work(&mut scratch);
    if scratch.tokens.capacity() <= MOST_KEPT_TOKENS {
        scratch.tokens.clear();
        scratch.tree.clear();
        SPARE.set(scratch);
    }
    result
}
