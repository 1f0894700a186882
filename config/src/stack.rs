//! Room for deep recursion.

/// Runs a step of a recursion whose depth the input decides.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}

/// The stack of a thread that parses: enough for the deepest nesting, also in a debug build.
pub const STACK_BYTES: usize = 16 << 20;
