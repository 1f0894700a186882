//! mimalloc, behind a list of each thread's freed blocks.
//!
//! mimalloc hands out a freed block only after the rest of its page, so that even a short-lived list
//! misses the processor's cache. The block that was freed last is more likely in it, and the next
//! one can be fetched ahead. In profiles of `lint`, the lists took allocation from 11% of the time
//! to 6%, and fetching ahead saved a further quarter of it.

#![expect(unsafe_code, reason = "no allocator can be written without it")]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr;

use mimalloc::MiMalloc;

/// Small blocks are aligned to this, and their sizes are multiples of it.
const STEP: usize = 16;
const CLASSES: usize = 32;
/// The most that a thread keeps in blocks of one size.
const MOST_SPARE_BYTES: usize = 64 << 10;
const CACHE_LINE: usize = 64;

pub(crate) struct Allocator;

/// Freed blocks of one size. Each starts with the address of the one that was freed before it.
struct Shelf {
    last: Cell<*mut u8>,
    count: Cell<usize>,
}

struct Shelves([Shelf; CLASSES]);

thread_local! {
    static SHELVES: Shelves = const {
        Shelves([const { Shelf { last: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; CLASSES])
    };
}

impl Shelf {
    #[inline]
    fn take(&self) -> Option<*mut u8> {
        self.count.set(self.count.get().checked_sub(1)?);
        // SAFETY: the shelf was not empty, and `keep` wrote an address to its last block.
        let next = unsafe { self.last.get().cast::<*mut u8>().read() };
        fetch_ahead(next);
        Some(self.last.replace(next))
    }

    /// Returns false if the shelf is full.
    ///
    /// # Safety
    /// `block` is unused, and has the layout of `class`, which is this shelf's.
    #[inline]
    unsafe fn keep(&self, block: *mut u8, class: usize) -> bool {
        let has_room = self.count.get() * layout_of(class).size() < MOST_SPARE_BYTES;
        if has_room {
            // SAFETY: the smallest class has the size and the alignment for an address.
            unsafe { block.cast::<*mut u8>().write(self.last.replace(block)) };
            self.count.set(self.count.get() + 1);
        }
        has_room
    }
}

impl Drop for Shelves {
    fn drop(&mut self) {
        for (class, shelf) in self.0.iter().enumerate() {
            while let Some(block) = shelf.take() {
                // SAFETY: each block on a shelf came from mimalloc with this layout.
                unsafe { MiMalloc.dealloc(block, layout_of(class)) };
            }
        }
    }
}

#[inline]
fn class_of(layout: Layout) -> Option<usize> {
    let class = layout.size().wrapping_sub(1) / STEP;
    (class < CLASSES && layout.align() <= STEP).then_some(class)
}

#[inline]
fn layout_of(class: usize) -> Layout {
    // SAFETY: the alignment is a power of two, and the size is small.
    unsafe { Layout::from_size_align_unchecked((class + 1) * STEP, STEP) }
}

#[inline]
fn new_block(layout: Layout) -> *mut u8 {
    // SAFETY: no class has the size zero.
    let block = unsafe { MiMalloc.alloc(layout) };
    // The next block of this size is mostly a neighbour, and mimalloc reads it at once.
    let distance = layout.size().max(CACHE_LINE);
    fetch_ahead(block.wrapping_sub(distance));
    fetch_ahead(block.wrapping_add(distance));
    block
}

#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
fn fetch_ahead(address: *const u8) {
    // SAFETY: every such processor has the instruction, and it accepts any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
}

// SAFETY: every block comes from mimalloc. A small one is always asked for and given back with the
// layout of its class, which is at least as large and as aligned as the caller's.
unsafe impl GlobalAlloc for Allocator {
    // Inlined at each use, these add 3 MB of code.
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class_of(layout) else { return unsafe { MiMalloc.alloc(layout) } };
        let spare = SHELVES.try_with(|shelves| shelves.0[class].take());
        spare.ok().flatten().unwrap_or_else(|| new_block(layout_of(class)))
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let Some(class) = class_of(layout) else {
            return unsafe { MiMalloc.dealloc(block, layout) };
        };
        if SHELVES.try_with(|shelves| unsafe { shelves.0[class].keep(block, class) }) != Ok(true) {
            unsafe { MiMalloc.dealloc(block, layout_of(class)) }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { MiMalloc.alloc_zeroed(class_of(layout).map_or(layout, layout_of)) }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the new size is valid with this alignment.
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (class_of(layout), class_of(wanted)) {
            (None, None) => unsafe { MiMalloc.realloc(block, layout, size) },
            (old, new) if old == new => block,
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    /// Fills lists with their own numbers, as they grow and shrink across the classes.
    fn resize_all<T: From<u8> + Clone + PartialEq>(steps: &[(u8, usize)]) -> Vec<Vec<T>> {
        let mut lists = vec![Vec::new(); 256];
        for &(number, length) in steps {
            let list = &mut lists[usize::from(number)];
            list.resize(length, T::from(number));
            list.shrink_to_fit();
            assert!(list.as_ptr().is_aligned());
        }
        for (list, number) in lists.iter().zip(0..=u8::MAX) {
            assert!(list.iter().all(|item| *item == T::from(number)));
        }
        lists
    }

    #[derive(Clone, PartialEq)]
    #[repr(align(64))]
    struct Wide(u8);

    impl From<u8> for Wide {
        fn from(number: u8) -> Self {
            Self(number)
        }
    }

    proptest! {
        #![proptest_config(Config {
            cases: 32,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn blocks_keep_their_content_and_alignment(
            steps in prop::collection::vec((any::<u8>(), prop_oneof![0..40usize, 0..700usize]), 2000)
        ) {
            // One thread frees what another has made, and has ended since.
            let made = std::thread::scope(|scope| scope.spawn(|| resize_all::<u8>(&steps)).join());
            drop(made.expect("the lists are whole"));
            resize_all::<u128>(&steps);
            resize_all::<Wide>(&steps);
            prop_assert!(steps.iter().all(|step| vec![0u8; step.1].iter().all(|&byte| byte == 0)));
        }
    }
}
