//! Limits on the work and memory of a whole walk. The limits on each expression would add up.

use crate::eval::WORK_BUDGET;

const MAX_HELD_BYTES: usize = 256 << 20;
const MAX_WORK: usize = 4 * WORK_BUDGET;
/// This much work of each evaluation is not counted, so that a module is never refused for its
/// length alone.
const ORDINARY_WORK: usize = 1 << 14;
/// Each evaluation that waits for another holds some kibibytes of stack.
const MAX_WAITING: usize = 30_000;

#[derive(Default)]
pub(crate) struct Budget {
    /// How many blocks all `dynamic` blocks have made.
    pub(crate) generated_blocks: usize,
    held_bytes: usize,
    work: usize,
    waiting: usize,
    is_reported: bool,
}

impl Budget {
    pub(crate) fn hold(&mut self, bytes: usize) {
        self.held_bytes = self.held_bytes.saturating_add(bytes);
    }

    pub(crate) fn is_left(&self) -> bool {
        self.held_bytes <= MAX_HELD_BYTES && self.work <= MAX_WORK && self.waiting < MAX_WAITING
    }

    pub(crate) fn start(&mut self) {
        self.waiting += 1;
    }

    pub(crate) fn finish(&mut self, work: usize) {
        self.waiting -= 1;
        self.work += work.saturating_sub(ORDINARY_WORK);
    }

    /// Whether the exhausted budget still has to be reported. True only on the first call.
    pub(crate) fn is_news(&mut self) -> bool {
        !std::mem::replace(&mut self.is_reported, true)
    }
}
