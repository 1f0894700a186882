//! How the process ends.

/// tfhint could not do its job.
pub(crate) const FAILURE: u8 = 2;

/// For data that holds only memory, when the process is about to end: freeing it would take time.
pub(crate) fn leave_to_exit<T>(data: T) {
    std::mem::forget(data);
}
