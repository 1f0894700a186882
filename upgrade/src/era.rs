//! Which releases from 0.12 on may have run each module.

use tfhint_config::language::Dialect;
use tfhint_config::{FileKind, Folder};
use tfhint_providers::Constraints;
use tfhint_syntax::{Block, Call};

use crate::calls::FolderCalls;
use crate::release::MinorRelease;

/// A range of releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Era {
    pub(crate) oldest: MinorRelease,
    pub(crate) newest: MinorRelease,
}

impl Era {
    const ANY: Self = Self { oldest: MinorRelease::NEW_LANGUAGE, newest: MinorRelease::CURRENT };

    /// The releases that the module's `required_version` and the features it uses allow.
    pub(crate) fn of(folder: &Folder) -> Self {
        let blocks = || folder.configuration().flat_map(|source| source.file.body().blocks());
        let mut constraints = Constraints::default();
        blocks()
            .filter(|block| block.is("terraform"))
            .filter_map(|block| block.body().attribute("required_version")?.value().as_string())
            .flat_map(Constraints::parse_core)
            .for_each(|more| constraints.require(&more));
        let allowed: Vec<_> = MinorRelease::all()
            .filter(|release| {
                *release > MinorRelease::LEGACY && release.is_allowed_by(&constraints)
            })
            .collect();
        let declared = match (allowed.first(), allowed.last()) {
            (Some(&oldest), Some(&newest)) => Self { oldest, newest },
            _ => Self::ANY,
        };

        let nodes = folder.configuration().flat_map(|source| source.file.root().subtree());
        let functions = nodes.filter_map(Call::cast).filter_map(|call| match call.function() {
            // Both began as an experiment.
            "defaults" | "optional" => Some(MinorRelease::new(0, 14)),
            name => MinorRelease::first_with_function(name),
        });
        let lock_file = folder.of_kind(FileKind::Lock).map(|_| MinorRelease::new(0, 14));
        let tofu = (folder.dialect == Dialect::Tofu).then_some(MinorRelease::new(1, 6));
        let used = blocks().filter_map(first_release).chain(functions).chain(lock_file).chain(tofu);
        used.fold(declared, |era, oldest| era.within(Self { oldest, ..Self::ANY }))
    }

    /// One for each folder. A module runs under the same release as its callers and callees.
    pub(crate) fn of_all(
        folders: &[Folder],
        calls: &FolderCalls,
        from: Option<MinorRelease>,
    ) -> Vec<Self> {
        if let Some(release) = from.filter(|from| *from > MinorRelease::LEGACY) {
            return vec![Self { oldest: release, newest: release }; folders.len()];
        }
        let mut eras: Vec<_> = folders.iter().map(Self::of).collect();
        loop {
            let before = eras.clone();
            for module in 0..eras.len() {
                let own = calls.callees(module).fold(eras[module], |era, c| era.within(eras[c]));
                let callers = calls.callers(module).map(|caller| eras[caller]).reduce(|a, b| {
                    Self { oldest: a.oldest.min(b.oldest), newest: a.newest.max(b.newest) }
                });
                eras[module] = callers.map_or(own, |callers| own.within(callers));
            }
            if eras == before {
                return eras;
            }
        }
    }

    /// The intersection of two ranges, or `self` if they do not overlap.
    fn within(self, other: Self) -> Self {
        let (oldest, newest) = (self.oldest.max(other.oldest), self.newest.min(other.newest));
        if oldest <= newest { Self { oldest, newest } } else { self }
    }

    pub(crate) fn is_before(self, release: MinorRelease) -> bool {
        self.newest < release
    }

    pub(crate) fn may_be_before(self, release: MinorRelease) -> bool {
        self.oldest < release
    }
}

/// The first release that reads a top-level block, if that came after 0.12.
fn first_release(block: Block<'_>) -> Option<MinorRelease> {
    let has = |name| block.body().attribute(name).is_some();
    let names_source = |settings: Block<'_>| {
        let entries = settings.body().attributes().filter_map(|entry| entry.value().as_object());
        settings.is("required_providers")
            && entries.flatten().any(|item| item.key_text() == Some("source"))
    };
    let (major, minor) = match block.keyword().text() {
        "terraform" if block.body().blocks().any(names_source) => (0, 13),
        "module" if has("count") || has("for_each") || has("depends_on") => (0, 13),
        "variable" if has("nullable") => (1, 1),
        "variable" if has("sensitive") => (0, 14),
        "moved" => (1, 1),
        "resource" if block.label(0)?.text() == "terraform_data" => (1, 4),
        "check" | "import" | "removed" | "ephemeral" | "action" => (1, 5),
        _ => return None,
    };
    Some(MinorRelease::new(major, minor))
}
