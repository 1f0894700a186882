//! Brings data into the processor's cache ahead of its use.

const CACHE_LINE: usize = 64;

/// Reads `items` in order, which is several times as fast as a walk that jumps about in them.
#[inline]
pub fn prefetch<T, R>(items: &[T], read: impl Fn(&T) -> R) {
    for item in items.iter().step_by((CACHE_LINE / size_of::<T>().max(1)).max(1)) {
        std::hint::black_box(read(item));
    }
}
