//! Counts what a run checked, and lists what it did not.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use tfhint_config::language::Address;
use tfhint_config::{Declaration, Folder, Location, Module, Omitted, Reason, Role, Unchecked};
use tfhint_providers::Lookup;

use crate::project::Project;

impl<'a> Project<'a> {
    /// What is in an `excluded` file was not asked for, so it is no gap. `failures` are the folders
    /// on which tfhint panicked.
    pub(super) fn unchecked(
        &self,
        excluded: &FxHashSet<&Path>,
        failures: &[(PathBuf, String)],
    ) -> Unchecked {
        let mut unchecked = Unchecked::default();
        let mut without_schema = BTreeMap::<_, Vec<_>>::new();
        for module in self.modules().iter().filter(|module| module.folder.role == Role::Checked) {
            let is_all_asked_for = module.folder.files.iter().all(|source| !source.is_excluded);
            let is_asked_for = |declaration: &&Declaration<'_>| {
                is_all_asked_for || !excluded.contains(&*declaration.location().path)
            };
            let declarations = module.declarations().iter().filter(is_asked_for);
            for call in declarations.clone().filter(|found| found.keyword() == "module") {
                self.count_call(module, call, &mut unchecked);
            }
            for (provider, first) in self.count_resources(module, declarations, &mut unchecked) {
                without_schema.entry(provider).or_default().push(first);
            }
            add_unread_files(module.folder, &mut unchecked);
        }
        for (provider, mut places) in without_schema {
            places.sort();
            let reason = Reason::new("no schema", "run `tfhint sync`");
            unchecked.add(Omitted::Provider(provider.to_owned()), places, reason);
        }
        for folder in self.sources().unsearched() {
            unchecked.add_folder(&folder.path, unreadable());
        }
        for (folder, _) in failures {
            unchecked.add_folder(folder, Reason::new("a bug in tfhint", "please report it"));
        }
        self.sources().add_unchecked_runs(&mut unchecked);
        self.add_unknown_releases(&mut unchecked);
        self.providers.supply.add_gaps(&mut unchecked);
        unchecked
    }

    /// Says for which providers `invalid-value` had nothing to go by.
    pub fn add_unlearned_limits(&self, unchecked: &mut Unchecked) {
        self.providers.supply.add_unlearned_limits(unchecked);
    }

    /// Returns each provider that has no schema, with the place of its first block.
    fn count_resources<'p>(
        &'p self,
        module: &'p Module<'a>,
        declarations: impl Iterator<Item = &'p Declaration<'a>>,
        unchecked: &mut Unchecked,
    ) -> BTreeMap<&'p str, Location> {
        let (schemas, mut firsts) = (self.schemas(module), BTreeMap::new());
        for resource in declarations {
            let provider = match (resource.provider(), resource.address) {
                (Some(provider), _) => {
                    let found = schemas.look_up(resource);
                    unchecked.resources.count(!matches!(found, None | Some(Lookup::Unreadable)));
                    provider
                }
                (None, Some(Address::Provider(provider))) => provider,
                _ => continue,
            };
            for name in schemas.missing.get(provider.name).into_iter().flat_map(BTreeSet::iter) {
                firsts.entry(&**name).or_insert_with(|| resource.location());
            }
        }
        firsts
    }
}

fn add_unread_files(folder: &Folder, unchecked: &mut Unchecked) {
    for link in &folder.links_out {
        unchecked.add_file(link, Reason::new("linked from outside the project", "copy it in"));
    }
    for path in &folder.encrypted {
        unchecked.add_file(path, Reason::new("encrypted by git-crypt or SOPS", "decrypt it first"));
    }
    for failure in &folder.failures {
        if failure.path == folder.path {
            unchecked.add_folder(&failure.path, unreadable());
        } else {
            unchecked.add_file(&failure.path, unreadable());
        }
    }
}

fn unreadable() -> Reason {
    Reason::new("unreadable", "make it readable")
}
