//! Which versions of its providers a module may be run with. Terraform decides that for a root
//! module and all that it calls together, so a module has one need for each root above it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use tfhint_config::language::Dialect;
use tfhint_config::{Extent, Module, Requirement, Role};
use tfhint_providers::{Constraints, LockFile, Need, ProviderAddress};

use super::TreeSchemas;

/// The needs of a module that is taken as the root, by [`UsedProvider::address_under`].
pub(crate) struct RootNeeds {
    needs: BTreeMap<ProviderAddress, Need>,
}

impl RootNeeds {
    pub(crate) fn of<'a>(all: &TreeSchemas<'a>, root: &Module<'a>) -> Self {
        let lock_file =
            root.folder.lock_file().map(|file| LockFile::read(file)).unwrap_or_default();
        let need_of = |source: &ProviderAddress, has_host: bool| {
            let entry = lock_file.get(source.and_namesake().take(if has_host { 1 } else { 2 }));
            let locked = entry.as_ref().ok().copied().flatten();
            let address = locked.map_or(source, |(address, _)| address).clone();
            Need {
                lock: locked.map(|(_, locked)| locked.clone()),
                bad_lock: entry.err(),
                is_for_tofu: root.dialect() == Dialect::Tofu,
                has_open_registry: !has_host
                    && locked.is_none()
                    && root.dialect() == Dialect::Either,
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
                    .entry(used.address_under(root))
                    .or_insert_with_key(|source| need_of(source, used.has_host))
                    .constraints
                    .require(&used.constraints);
            }
        }
        Self { needs }
    }
}

/// A provider under one of its local names in a module.
pub(crate) struct UsedProvider<'a> {
    pub(super) name: &'a str,
    pub(super) address: ProviderAddress,
    /// Whether its `source` names a host.
    has_host: bool,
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
        let mut requirements = module.requirements();
        requirements.extend(module.folder.companions.requirements().map(Requirement));
        let used = |(name, constraints)| {
            let entry = requirements.iter().find(|entry| entry.name() == name);
            let source = entry.and_then(|entry| entry.source()?.as_string());
            Some(Self {
                name,
                address: module.provider_address(name)?,
                has_host: source.is_some_and(|source| source.split('/').count() == 3),
                has_resources: of_resources.contains(name),
                constraints,
            })
        };
        constraints.into_iter().filter_map(used).collect()
    }

    /// To OpenTofu, a source without a host is in its own registry.
    fn address_under(&self, root: &Module<'a>) -> ProviderAddress {
        let is_moved = root.dialect() == Dialect::Tofu && !self.has_host;
        is_moved
            .then(|| self.address.in_tofu_registry())
            .flatten()
            .unwrap_or_else(|| self.address.clone())
    }
}

impl<'a> TreeSchemas<'a> {
    /// The providers whose schemas are needed to check the modules, without duplicates.
    pub(crate) fn needs(&self) -> Vec<Need> {
        let (mut needs, mut seen) = (Vec::new(), FxHashSet::default());
        for module in
            self.tree.modules().iter().filter(|module| module.folder.role != Role::Surrounding)
        {
            let providers =
                self.used_providers(module).iter().filter(|used| !used.address.is_built_in());
            let all = providers.flat_map(|used| self.needs_for(module, used));
            needs.extend(all.filter(|&need| seen.insert(need)).cloned());
        }
        needs
    }

    /// The needs that apply to a module: from its own lock file, else from its callers' lock files,
    /// else from the root modules above it.
    pub(super) fn needs_for<'p>(
        &'p self,
        module: &'p Module<'a>,
        used: &UsedProvider<'a>,
    ) -> Vec<&'p Need> {
        let need_at = |root| self.root_needs(root).needs.get(&used.address_under(root));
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
