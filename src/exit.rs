//! How the process ends.

/// tfhint could not do its job.
pub(crate) const FAILURE: u8 = 2;

/// Skips freeing `data`, which takes time and is pointless just before the process exits.
pub(crate) fn leave_to_exit<T>(data: T) {
    std::mem::forget(data);
}
