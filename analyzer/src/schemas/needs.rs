//! Which versions of its providers a module may be run with. Terraform decides that for a root
//! module and all that it calls together, so a module has one need for each root above it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use tfhint_config::language::Dialect;
use tfhint_config::{Extent, Module, Requirement, Role};
use tfhint_providers::{Constraints, LockFile, LockFileError, Need, ProviderAddress};

use super::TreeSchemas;

#[derive(Clone, Debug)]
pub struct BadLockFile {
    pub path: Arc<Path>,
    pub error: LockFileError,
}

/// The needs of a module that is taken as the root, by the address that the sources give.
pub(crate) struct RootNeeds {
    needs: BTreeMap<ProviderAddress, Need>,
    bad_lock_file: Option<BadLockFile>,
}

impl RootNeeds {
    pub(crate) fn of<'a>(all: &TreeSchemas<'a>, root: &Module<'a>) -> Self {
        let read = |file: &Arc<tfhint_syntax::File>| {
            LockFile::read(file).map_err(|error| BadLockFile { path: file.path().clone(), error })
        };
        let lock_file = root.folder.lock_file().map(read).unwrap_or(Ok(LockFile::default()));
        let need_of = |source: &ProviderAddress| {
            let locked = lock_file.as_ref().ok().and_then(|file| file.get(source));
            let by_dialect =
                || source.in_tofu_registry().filter(|_| root.dialect() == Dialect::Tofu);
            let address = locked
                .map(|(address, _)| address.clone())
                .or_else(by_dialect)
                .unwrap_or(source.clone());
            Need {
                lock: locked.map(|(_, locked)| locked.clone()),
                preview: all.supply.preview(&address).cloned(),
                ..Need::new(address, root.folder.path.clone())
            }
        };
        let mut needs = BTreeMap::new();
        let callees = |module| {
            Module::all(module, "module").filter_map(|call| all.tree.callee(module, call)).collect()
        };
        for module in reachable(root, callees) {
            for used in all.used_providers(module) {
                needs
                    .entry(used.address.clone())
                    .or_insert_with_key(need_of)
                    .constraints
                    .require(&used.constraints);
            }
        }
        Self { needs, bad_lock_file: lock_file.err() }
    }
}

/// A provider under one of its local names in a module.
pub(crate) struct UsedProvider<'a> {
    pub(super) name: &'a str,
    pub(super) address: ProviderAddress,
    pub(super) has_resources: bool,
    constraints: Constraints,
}

impl<'a> UsedProvider<'a> {
    pub(crate) fn all_in(module: &Module<'a>) -> Vec<Self> {
        // A damaged `required_providers` may give any name another source.
        if module.may_hide_itself("required_providers") {
            return Vec::new();
        }
        let required = module
            .requirements()
            .into_iter()
            .chain(module.folder.companions.requirements().map(Requirement))
            .map(|entry| (entry.name(), Requirement::version(entry)));
        let configured = module
            .all("provider")
            .filter_map(|block| Some((block.name()?.text(), block.content.value("version"))));
        let of_resources: FxHashSet<_> =
            module.declarations().iter().filter_map(|found| Some(found.provider()?.name)).collect();

        let mut constraints: BTreeMap<_, _> =
            of_resources.iter().map(|&name| (name, Constraints::default())).collect();
        for (name, version) in required.chain(configured) {
            let parsed = version.and_then(|version| {
                Constraints::parse_provider(version.unwrapped().as_string()?).ok()
            });
            constraints.entry(name).or_default().require(&parsed.unwrap_or_default());
        }
        let used = |(name, constraints)| {
            Some(Self {
                name,
                address: module.provider_address(name)?,
                has_resources: of_resources.contains(name),
                constraints,
            })
        };
        constraints.into_iter().filter_map(used).collect()
    }
}

impl<'a> TreeSchemas<'a> {
    /// The providers whose schemas are needed to check the modules, without duplicates. A lock file
    /// that cannot be read is an error, because its checksums decide what may be run.
    pub(crate) fn needs(&self) -> Result<Vec<Need>, BadLockFile> {
        let (mut needs, mut seen) = (Vec::new(), FxHashSet::default());
        for module in
            self.tree.modules().iter().filter(|module| module.folder.role != Role::Surrounding)
        {
            if let Some(bad) = self
                .may_be_root(module)
                .then(|| self.root_needs(module).bad_lock_file.as_ref())
                .flatten()
            {
                return Err(bad.clone());
            }
            let providers =
                self.used_providers(module).iter().filter(|used| !used.address.is_built_in());
            let all = providers.flat_map(|used| self.needs_for(module, &used.address));
            needs.extend(all.filter(|&need| seen.insert(need)).cloned());
        }
        Ok(needs)
    }

    /// The needs that apply to a module: from its own lock file, else from its callers' lock files,
    /// else from the root modules above it.
    pub(super) fn needs_for<'p>(
        &'p self,
        module: &'p Module<'a>,
        address: &ProviderAddress,
    ) -> Vec<&'p Need> {
        let need_at = |root| self.root_needs(root).needs.get(address);
        let is_locked = |module: &'p Module<'a>| {
            let has_file = module.folder.lock_file().is_some();
            has_file
                && self.may_be_root(module)
                && need_at(module).is_some_and(|need| need.lock.is_some())
        };
        let above = reachable(module, |module| {
            if is_locked(module) { Vec::new() } else { self.callers_in_run(module) }
        });
        let mut roots: Vec<_> = above.iter().copied().filter(|module| is_locked(module)).collect();
        if roots.is_empty() {
            roots.extend(above.into_iter().filter(|module| self.callers_in_run(module).is_empty()));
        }
        roots.into_iter().filter_map(need_at).collect()
    }

    /// Terraform ignores the lock file of a module that it reaches through a call.
    fn may_be_root(&self, module: &Module<'a>) -> bool {
        let is_checked_alone = module.folder.role == Role::Checked
            && self.tree.sources().extent() != Extent::Configuration;
        is_checked_alone || self.callers_in_run(module).is_empty()
    }

    fn callers_in_run(&self, module: &Module<'a>) -> Vec<&Module<'a>> {
        self.tree
            .callers(module)
            .map(|(caller, _)| caller)
            .filter(|caller| caller.folder.role != Role::Surrounding)
            .collect()
    }
}

/// `start`, and each module that `next` leads to, once.
fn reachable<'p, 'a>(
    start: &'p Module<'a>,
    next: impl Fn(&'p Module<'a>) -> Vec<&'p Module<'a>>,
) -> Vec<&'p Module<'a>> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![start], FxHashSet::default());
    while let Some(module) = pending.pop() {
        if seen.insert(module.id) {
            found.push(module);
            pending.extend(next(module));
        }
    }
    found
}
