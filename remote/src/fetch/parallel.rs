//! Work that waits for the network, done by several threads.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;

/// Does `work` for each item, at most `threads` at a time. The results are in the items' order.
pub(super) fn in_parallel<T: Sync, R: Send + Sync>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let results: Vec<_> = items.iter().map(|_| OnceLock::new()).collect();
    let waiting = Mutex::new(items.iter().zip(&results));
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(|(item, result)| _ = result.set(work(item)));
    thread::scope(|scope| {
        // If no thread can be started, this one does it all.
        (1..threads.min(items.len()))
            .for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, drain));
        drain();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// Does the work for each key once, however many threads ask for it.
pub(super) struct Once<K, V>(Mutex<BTreeMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Once<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Ord, V: Clone> Once<K, V> {
    pub(super) fn get(&self, key: K, work: impl FnOnce() -> V) -> V {
        let cell =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        cell.get_or_init(work).clone()
    }
}
