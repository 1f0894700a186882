//! Which provider configurations a module, with all that it calls, uses and expects from its caller.

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_syntax::Expr;

use super::ModuleTree;
use crate::findings::diagnostic::Location;
use crate::language::address::{Address, ProviderName};
use crate::module::Module;
use crate::module::declaration::{Declaration, provider_name};

/// What a module, with all that it calls, does with provider configurations.
pub struct ProviderNeeds<'a> {
    /// The provider configurations that a resource here or in a called module uses, as this
    /// module names them.
    pub used: FxHashSet<ProviderName<'a>>,
    /// Whether a module that could not be read may use any default configuration.
    pub has_unknown_user: bool,
    /// A provider block with settings, here or further down.
    pub own_configuration: Option<Location>,
    /// The aliases that a caller must pass, each with a place that needs it.
    pub from_caller: Vec<(ProviderName<'a>, Expr<'a>)>,
}

impl<'a> ProviderNeeds<'a> {
    pub fn of(tree: &ModuleTree<'a>, module: &Module<'a>) -> Self {
        let configured = module.all("provider").find(|provider| provider.configures_provider());
        let mut seen = FxHashSet::default();
        let from_caller = module.configuration_aliases().chain(undeclared_aliases(module)).filter(
            |&(name, _)| {
                name.alias.is_some()
                    && module.find(Address::Provider(name)).is_none()
                    && seen.insert(name)
            },
        );
        let mut needs = Self {
            used: module.declarations().iter().filter_map(Declaration::provider).collect(),
            has_unknown_user: !module.is_complete(),
            own_configuration: configured.map(Declaration::location),
            from_caller: from_caller.collect(),
        };
        for call in module.all("module") {
            let passed: FxHashMap<_, _> =
                passed(call).map(|(theirs, ours, _)| (theirs, ours)).collect();
            let Some(child) = tree.callee(module, call) else {
                needs.used.extend(passed.into_values());
                needs.has_unknown_user = true;
                continue;
            };
            let inner = tree.provider_needs(child);
            for &name in
                inner.used.iter().filter(|&&name| child.configured_provider(name).is_none())
            {
                let is_inherited =
                    name.alias.is_none() || child.find(Address::Provider(name)).is_some();
                needs.used.extend(passed.get(&name).copied().or(is_inherited.then_some(name)));
            }
            needs.has_unknown_user |= inner.has_unknown_user;
            needs.own_configuration =
                needs.own_configuration.or_else(|| inner.own_configuration.clone());
        }
        needs
    }

    /// The configurations that `module`, whose needs these are, uses but does not configure.
    /// Sorted.
    pub fn inherited(&self, module: &Module<'a>) -> Vec<ProviderName<'a>> {
        let mut names: Vec<_> = self.used.iter().copied().collect();
        names.retain(|&name| module.configured_provider(name).is_none());
        names.sort();
        names
    }

    /// Terraform never looks at a provider block that nothing uses.
    pub fn uses(&self, name: ProviderName<'a>) -> bool {
        self.used.contains(&name) || self.has_unknown_user && name.alias.is_none()
    }
}

/// The entries of `providers`: the called module's name, the caller's name, and the key.
pub fn passed<'a>(
    call: &Declaration<'a>,
) -> impl Iterator<Item = (ProviderName<'a>, ProviderName<'a>, Expr<'a>)> + use<'a> {
    call.passed_providers()
        .filter_map(|(key, value)| Some((provider_name(key)?, provider_name(value)?, key)))
}

/// The aliases that a module uses but neither configures nor lists in `configuration_aliases`.
pub fn undeclared_aliases<'a>(
    module: &Module<'a>,
) -> impl Iterator<Item = (ProviderName<'a>, Expr<'a>)> {
    module.named_providers().filter(|&(name, _)| {
        name.alias.is_some_and(|alias| {
            module.find(Address::Provider(name)).is_none()
                && !module.may_hide(alias)
                && module.configuration_aliases().all(|(declared, _)| declared != name)
        })
    })
}
