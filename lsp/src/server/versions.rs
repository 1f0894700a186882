//! Remembers the text of the open modules and of those they call, to tell whose interface changes.
//!
//! It keeps copies, because the disk may have the new text before the server hears of a change.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use tfhint_config::Disk;

use crate::protocol::uris::folder_of;
use crate::workspace::Workspace;
use crate::workspace::texts::Texts;

#[derive(Clone, Default)]
pub(super) struct Versions(BTreeMap<PathBuf, Version>);

#[derive(Clone, Default)]
struct Version {
    /// As at the last comparison, and before the first as on disk. `None` until the disk is read.
    texts: Option<Texts>,
    /// The files that were opened since, as they were then. That text may be newer than `texts`, as
    /// in a restored session, or older, if it was edited and saved before the disk was read.
    opened: Texts,
    /// Whether the folder was opened since the last pause.
    is_new: bool,
    /// Whether a file was written whose earlier text the server has never seen.
    has_gap: bool,
}

impl Versions {
    pub(super) fn note_opened(&mut self, path: &Path, text: &str) {
        let new = || Version { is_new: true, ..Version::default() };
        let version = self.0.entry(folder_of(path).to_owned()).or_insert_with(new);
        if Texts::covers(path) {
            version.opened.set(path, text.as_bytes());
        }
    }

    /// Just after a folder is opened, a write may have come before the server's first look at it.
    pub(super) fn note_written(&mut self, path: &Path) {
        let folder = folder_of(path);
        let new = self.0.get_mut(folder).filter(|it| it.is_new && Texts::covers(path));
        let Some(Version { texts, opened, has_gap, .. }) = new else { return };
        let saved = Texts::read(&Disk, folder);
        let first = texts.get_or_insert_with(|| saved.clone()).get(path);
        *has_gap |= first == saved.get(path) && opened.get(path).is_none_or(|it| Some(it) == first);
    }

    pub(super) fn note_pause(&mut self) {
        self.0.values_mut().for_each(|version| version.is_new = false);
    }

    pub(super) fn has_unread(&self) -> bool {
        self.0.values().any(|version| version.texts.is_none())
    }

    pub(super) fn read_one(&mut self) {
        if let Some((folder, version)) = self.0.iter_mut().find(|(_, it)| it.texts.is_none()) {
            version.texts = Some(Texts::read(&Disk, folder));
        }
    }

    pub(super) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(PathBuf::as_path)
    }

    /// The versions as they are now, and those folders that matter whose interface has changed.
    pub(super) fn compare(
        &self,
        workspace: &Workspace,
        matters: impl Fn(&Path) -> bool,
    ) -> (Self, Vec<PathBuf>) {
        let Workspace { files, index, .. } = workspace;
        let open: BTreeSet<_> = files.folders_with_buffers().collect();
        let used = open.iter().filter(|folder| !index.dependents(folder).is_empty());
        let kept: BTreeSet<_> = used.flat_map(|it| index.callees(it)).chain(open.clone()).collect();
        let (mut versions, mut changed) = (Self::default(), Vec::new());
        for folder in self.folders().chain(kept.iter().copied()).collect::<BTreeSet<_>>() {
            let now = Texts::read(files, folder);
            let has_changed = |version: &Version| {
                let earlier = version.other_than(&now);
                (version.has_gap || !earlier.is_empty())
                    && matters(folder)
                    && (version.has_gap || differ_to_others(workspace, folder, &earlier, &now))
            };
            if self.0.get(folder).is_some_and(has_changed) {
                changed.push(folder.to_owned());
            }
            if kept.contains(folder) {
                let version = Version { texts: Some(now), ..Version::default() };
                versions.0.insert(folder.to_owned(), version);
            }
        }
        (versions, changed)
    }
}

impl Version {
    fn other_than(&self, now: &Texts) -> Vec<Texts> {
        let texts = self.texts.clone().unwrap_or_default();
        let mut earlier = vec![texts.overlaid_with(&self.opened), texts];
        earlier.dedup();
        earlier.retain(|texts| texts != now);
        earlier
    }
}

/// Any change of a Terragrunt file counts, and so does a comparison that panics.
fn differ_to_others(workspace: &Workspace, folder: &Path, earlier: &[Texts], now: &Texts) -> bool {
    let interface = |texts: &Texts| {
        let files = workspace.files.with_texts(folder, texts.clone());
        Workspace { files, ..workspace.clone() }.interface(folder)
    };
    let differs = || {
        let current = interface(now);
        earlier.iter().any(|texts| interface(texts) != current)
    };
    earlier.iter().any(|texts| texts.of_terragrunt().ne(now.of_terragrunt()))
        || catch_unwind(AssertUnwindSafe(differs)).unwrap_or(true)
}

#[test]
fn a_write_is_a_gap_only_if_no_earlier_text_of_a_new_folder_is_known() {
    let path = Path::new("/<no folder>/main.tf");
    let has_gap = |opened: &str, has_paused| {
        let mut versions = Versions::default();
        versions.note_opened(&path.with_file_name(opened), "locals {}");
        if has_paused {
            versions.note_pause();
        }
        versions.note_written(path);
        versions.0[folder_of(path)].has_gap
    };
    assert!(has_gap("other.tf", false));
    assert!(!has_gap("other.tf", true));
    assert!(!has_gap("main.tf", false));
}
