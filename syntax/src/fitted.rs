//! Frees the spare capacity of vectors that a parsed file keeps.

/// `items` without spare capacity. The allocator does not shrink a block by less than half, so this
/// copies them, and the old block is reused for the next file.
pub fn fitted<T>(mut items: Vec<T>) -> Vec<T> {
    const LARGE_BYTES: usize = 4 << 20;
    if size_of_val(&items[..]) > LARGE_BYTES {
        return items;
    }
    let mut exact = Vec::with_capacity(items.len());
    exact.append(&mut items);
    exact
}
