//! Splits a large tree into parts that have nothing to do with each other, so that a run need not
//! hold all of it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::folder::Folder;
use super::outline::Outline;
use super::preferences::Preferences;
use super::ties::Ties;
use super::{Extent, Sources};

/// With fewer folders, the look at their text would cost more than it saves.
const FEWEST_FOLDERS: usize = 64;
/// Smaller groups of folders share a part.
const PART_BYTES: usize = 128 << 10;
/// A part from this size on keeps several threads busy by itself.
const LARGE_BYTES: usize = 1 << 20;

/// Folders that no other folder under check calls, tests or shares a file with, nor they any other.
pub struct TreePart {
    /// Indexes in the outline, sorted.
    folders: Vec<usize>,
    bytes: usize,
    strays: Arc<FxHashSet<String>>,
}

impl TreePart {
    pub fn is_large(&self) -> bool {
        self.bytes >= LARGE_BYTES
    }
}

impl<'d> Outline<'d> {
    pub fn is_large(&self) -> bool {
        self.sources.folders.len() >= FEWEST_FOLDERS
    }

    /// The parts, largest first. `None` if the folders have to be checked together, or may as well be.
    pub fn split(&self) -> Option<Vec<TreePart>> {
        let all = &self.sources;
        // Only evaluation tells which folders a Terragrunt unit ties together.
        if !self.is_large()
            || all.extent != Extent::Tree
            || self.has_units
            || !all.terragrunt_folders().is_empty()
        {
            return None;
        }
        let look = |buffer: &mut _, folder: &Folder| Ties::of(self, &folder.path, buffer);
        let mut ties: Vec<_> = all.folders.par_iter().map_init(Vec::new, look).collect();
        self.read_ahead.finish();
        let strays = Arc::new(ties.iter_mut().flat_map(|it| it.strays.drain(..)).collect());
        let mut parts: Vec<TreePart> = Vec::new();
        for folders in self.groups(&ties) {
            let bytes: usize = folders.iter().map(|&index| ties[index].bytes).sum();
            match parts.last_mut().filter(|last| last.bytes + bytes <= PART_BYTES) {
                Some(last) => {
                    last.folders.extend(folders);
                    last.bytes += bytes;
                }
                None => parts.push(TreePart { folders, bytes, strays: Arc::clone(&strays) }),
            }
        }
        parts.iter_mut().for_each(|part| part.folders.sort_unstable());
        parts.sort_by_key(|part| Reverse(part.bytes));
        (parts.len() > 1).then_some(parts)
    }

    /// `None` if the part turns out to need a folder of another, as through a computed `source`.
    pub fn load_part(&self, part: &TreePart, preferences: &dyn Preferences) -> Option<Sources<'d>> {
        let all = &self.sources;
        let own = part.folders.iter().map(|&index| &all.folders[index]);
        let mut sources = self.load_only(own, &self.read_ahead, preferences);
        sources.strays_of_tree = Some(part.strays.clone());
        let mut indexes = sources.folders.iter().filter_map(|folder| all.position(&folder.path));
        indexes.all(|index| part.folders.binary_search(&index).is_ok()).then_some(sources)
    }

    /// The sets of folders that are tied together, in the order of their paths.
    fn groups(&self, ties: &[Ties]) -> Vec<Vec<usize>> {
        let all = &self.sources;
        let mut sets = UnionFind::new(ties.len());
        // Folders that need the same module from elsewhere stay together, so that it is read once.
        let mut first_to_need: FxHashMap<PathBuf, usize> = FxHashMap::default();
        let mut cached = FxHashMap::default();
        for (index, (own, folder)) in ties.iter().zip(&all.folders).enumerate() {
            let mut above = folder.path.ancestors().filter_map(|path| all.position(path));
            if own.looks_up
                && let Some(module) = above.find(|&other| ties[other].is_module)
            {
                sets.union(index, module);
            }
            let remote = own.remote_sources.iter().filter_map(|call| {
                cached.entry(call).or_insert_with(|| all.look_up(call).ok()?.folder.ok()).clone()
            });
            for path in own.folders.iter().cloned().chain(remote) {
                let other = all.position(&path);
                sets.union(
                    index,
                    other.unwrap_or_else(|| *first_to_need.entry(path).or_insert(index)),
                );
            }
        }
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        (0..ties.len())
            .for_each(|index| groups.entry(sets.find_mut(index)).or_default().push(index));
        let mut groups = Vec::from_iter(groups.into_values());
        groups.sort();
        groups
    }
}
