//! A map from nodes, as arrays by node number. A hash table of as many entries would miss the
//! processor's cache on every use; these are used in about the order of the file.

use rustc_hash::FxHashMap;
use tfhint_syntax::{Node, prefetch};

/// It must not outlive the files, which are told apart by their addresses.
pub struct NodeMap<T>(FxHashMap<usize, InFile<T>>);

struct InFile<T> {
    /// For each node, 0 or one more than the index of its value.
    slots: Vec<u32>,
    values: Vec<T>,
}

impl<T> Default for NodeMap<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T> NodeMap<T> {
    pub fn get(&self, node: Node<'_>) -> Option<&T> {
        let InFile { slots, values } = self.0.get(&file_key(node))?;
        values.get((*slots.get(node.id().index())? as usize).checked_sub(1)?)
    }

    pub(super) fn prefetch(&self) {
        for InFile { slots, .. } in self.0.values() {
            prefetch(slots, |&slot| slot);
        }
    }

    /// Sets the value of `node` to what `new` makes, or if it has one, returns that.
    pub fn insert_with(&mut self, node: Node<'_>, new: impl FnOnce() -> T) -> Option<&mut T> {
        let InFile { slots, values } = self.0.entry(file_key(node)).or_insert_with(|| {
            let count = node.file().node_count();
            // Growing in small steps would touch twice the memory.
            InFile { slots: vec![0; count], values: Vec::with_capacity(count / 2) }
        });
        let slot = &mut slots[node.id().index()];
        if *slot > 0 {
            return values.get_mut(*slot as usize - 1);
        }
        values.push(new());
        *slot = values.len() as u32;
        None
    }
}

fn file_key(node: Node<'_>) -> usize {
    std::ptr::from_ref(node.file()).addr()
}
