//! Finds the folders with Terragrunt files. A unit anywhere in the project may run a module under
//! check, and generate files for it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::files::file_system::Entry;
use crate::sources::discover::{self, Discovered};
use crate::sources::kind::FileKind;
use crate::sources::{Extent, Sources};

/// Without a Git index, about how many files and folders are looked at for a sign of Terragrunt.
const MAX_GLANCE: usize = 10_000;

impl Sources<'_> {
    /// The folders of the project that have a `terragrunt.hcl` or a `terragrunt.stack.hcl`.
    pub fn terragrunt_folders(&self) -> BTreeSet<PathBuf> {
        if self.extent == Extent::Configuration {
            return BTreeSet::new();
        }
        let loaded = self.folders.iter().filter(|it| it.of_kind(FileKind::Terragrunt).count() > 0);
        let mut folders: BTreeSet<_> = loaded.map(|folder| folder.path.clone()).collect();
        for top in self.tops.iter().filter(|_| !self.knows_all_callers) {
            if !folders.is_empty() || self.may_use_terragrunt(top) {
                let mut found = Discovered::default();
                discover::walk(top, &mut found);
                folders.extend(found.terragrunt_folders);
            }
        }
        folders
    }

    /// Much quicker than a search of the whole project.
    fn may_use_terragrunt(&self, top: &Path) -> bool {
        let index = self.disk.read(&top.join(".git/index")).ok();
        if let Some(index) = index.filter(|index| index.len() <= tfhint_syntax::MAX_FILE_BYTES) {
            // The index may leave out the start that a path shares with the one before it.
            let has = |end: &[u8]| memchr::memmem::find(&index, end).is_some();
            return has(b"grunt.hcl") || has(b"grunt.stack.hcl");
        }
        let (mut level, mut seen) = (vec![top.to_owned()], 0);
        while !level.is_empty() && seen < MAX_GLANCE {
            let listed: Vec<_> =
                level.par_iter().map(|folder| self.disk.list(folder).unwrap_or_default()).collect();
            let mut below = Vec::new();
            for (folder, entries) in level.iter().zip(listed) {
                seen += entries.len();
                for Entry { name, is_folder, is_link, .. } in entries {
                    if is_folder && !is_link && discover::is_searched(&name) {
                        below.push(folder.join(name));
                    } else if FileKind::of(&name) == Some(FileKind::Terragrunt) {
                        return true;
                    }
                }
            }
            below.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
            below.truncate(MAX_GLANCE.saturating_sub(seen));
            level = below;
        }
        false
    }
}
