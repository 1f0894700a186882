//! Which provider schemas a module is checked against.

mod doubt;
mod limits;
pub(crate) mod needs;
pub(crate) mod supply;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use tfhint_config::language::{Address, Dialect, Feature, Mode};
use tfhint_config::{Declaration, Module, ModuleTree, mentions};
use tfhint_providers::{
    Block, Lookup, ProviderSchema, Section, built_in_provider, built_in_provider_with_store,
};

use crate::eval::scope::ProviderFunction;
use crate::reach::Reach;
use needs::{RootNeeds, UsedProvider};
use supply::{Choice, Running, Schemas};

/// The schemas that were chosen for the modules of a tree.
pub(crate) struct TreeSchemas<'a> {
    pub(crate) tree: Arc<ModuleTree<'a>>,
    pub(crate) supply: &'a Schemas,
    derived: Vec<Derived<'a>>,
}

/// Computed for a module when first asked for.
#[derive(Default)]
struct Derived<'a> {
    used_providers: OnceLock<Vec<UsedProvider<'a>>>,
    root_needs: OnceLock<RootNeeds>,
    schemas: OnceLock<ModuleSchemas<'a>>,
}

impl<'a> TreeSchemas<'a> {
    pub(crate) fn new(tree: Arc<ModuleTree<'a>>, supply: &'a Schemas) -> Self {
        Self { derived: tree.modules().iter().map(|_| Derived::default()).collect(), tree, supply }
    }

    pub(crate) fn of(&self, module: &Module<'a>) -> &ModuleSchemas<'a> {
        self.derived[module.id.index()].schemas.get_or_init(|| ModuleSchemas::of(self, module))
    }

    fn used_providers(&self, module: &Module<'a>) -> &[UsedProvider<'a>] {
        self.derived[module.id.index()].used_providers.get_or_init(|| UsedProvider::all_in(module))
    }

    fn root_needs(&self, module: &Module<'a>) -> &RootNeeds {
        self.derived[module.id.index()].root_needs.get_or_init(|| RootNeeds::of(self, module))
    }
}

struct Chosen {
    choice: Choice,
    /// Set while the module is checked again without this schema.
    is_hidden: AtomicBool,
}

/// The providers of one module, by local name.
pub(crate) struct ModuleSchemas<'a> {
    found: FxHashMap<&'a str, Chosen>,
    reach: OnceLock<Reach<'a>>,
    /// The providers that are used without a schema, each with the versions that it may be in.
    pub(crate) missing: FxHashMap<&'a str, BTreeSet<String>>,
}

impl<'a> ModuleSchemas<'a> {
    pub(crate) fn of(all: &TreeSchemas<'a>, module: &Module<'a>) -> Self {
        let mut schemas = Self {
            found: FxHashMap::default(),
            reach: OnceLock::new(),
            missing: FxHashMap::default(),
        };
        let is_configured = |name: &str| {
            let mut blocks = module.all("provider").filter(|it| it.configures_provider());
            blocks.any(|block| block.name().is_some_and(|own| own.text() == name))
        };
        for used in all.used_providers(module) {
            let needs = all.needs_for(module, used);
            let built_in =
                used.address.is_built_in().then(|| Choice::given(built_in_schema(module)));
            match built_in.or_else(|| all.supply.choose_among(&needs)) {
                Some(choice) => {
                    _ = schemas.found.insert(used.name, Chosen { choice, is_hidden: false.into() })
                }
                None if used.has_resources || is_configured(used.name) => {
                    let names = needs.iter().map(|need| need.name());
                    schemas.missing.entry(used.name).or_default().extend(names);
                }
                None => {}
            }
        }
        schemas
    }

    fn choice(&self, name: &str) -> Option<&Choice> {
        let chosen = self.found.get(name)?;
        (!chosen.is_hidden.load(Ordering::Relaxed)).then_some(&chosen.choice)
    }

    pub(crate) fn provider(&self, name: &str) -> Option<&ProviderSchema> {
        Some(&self.choice(name)?.schema)
    }

    pub(crate) fn running(&self, name: &str) -> Option<&Running> {
        self.choice(name)?.running.as_deref()
    }

    pub(crate) fn has_running(&self) -> bool {
        self.found.keys().any(|name| self.running(name).is_some())
    }

    pub(crate) fn function(
        &self,
        module: &Module<'a>,
        provider: &str,
        name: &str,
    ) -> ProviderFunction<'_> {
        if module.requirements().iter().all(|entry| entry.name() != provider) {
            // OpenTofu needs no `required_providers` entry for the built-in provider if the module
            // uses it.
            let is_used =
                || module.dialect() == Dialect::Either || self.found.contains_key(provider);
            let may_exist = module.may_hide(provider)
                || provider == "terraform" && module.dialect().accepts(Dialect::Tofu) && is_used();
            return if may_exist {
                ProviderFunction::Unknown
            } else {
                ProviderFunction::Undeclared
            };
        }
        if module.provider_address(provider).is_some_and(|address| address.is_built_in()) {
            return ProviderFunction::BuiltIn;
        }
        match self.provider(provider).map(|schema| (schema, schema.function(name))) {
            Some((_, Lookup::Found(signature))) => ProviderFunction::Signature(signature),
            // OpenTofu lets a configured provider add functions.
            Some((schema, Lookup::Absent)) if module.dialect() != Dialect::Tofu => {
                ProviderFunction::Absent(schema.names(Section::Function).collect())
            }
            _ => ProviderFunction::Unknown,
        }
    }

    /// `None` if the provider has no schema, or the declaration is not a resource.
    pub(crate) fn look_up(&self, resource: &Declaration<'a>) -> Option<Lookup<&Block>> {
        let Some(Address::Resource { mode, kind, .. }) = resource.address else { return None };
        if self.found.is_empty() {
            return None;
        }
        Some(self.provider(resource.provider()?.name)?.block(section(mode), kind))
    }

    /// The schema of a resource or a provider block, even while another thread hides it.
    pub(crate) fn in_any_case(&self, declaration: &Declaration<'a>) -> Option<&Block> {
        let schema = |name| Some(&self.found.get(name)?.choice.schema);
        match declaration.address? {
            Address::Provider(provider) => schema(provider.name)?.configuration(),
            Address::Resource { mode, kind, .. } if !self.found.is_empty() => {
                schema(declaration.provider()?.name)?.block(section(mode), kind).found()
            }
            _ => None,
        }
    }

    pub(crate) fn resource(&self, resource: &Declaration<'a>) -> Option<&Block> {
        self.look_up(resource).filter(|_| !resource.is_damaged)?.found()
    }
}

/// The built-in provider's schema. A `store` block adds an attribute to every `terraform_data`
/// value, so it is included only if the module requires a release with it, or mentions it.
fn built_in_schema(module: &Module<'_>) -> &'static Arc<ProviderSchema> {
    let releases = module.releases();
    let is_named =
        || module.folder.configuration().any(|source| mentions(source.file.text(), "store"));
    if releases.requires(Feature::DataStore) || releases.may_have(Feature::DataStore) && is_named()
    {
        built_in_provider_with_store()
    } else {
        built_in_provider()
    }
}

pub fn section(mode: Mode) -> Section {
    match mode {
        Mode::Managed => Section::Resource,
        Mode::Data => Section::DataSource,
        Mode::Ephemeral => Section::Ephemeral,
        Mode::Action => Section::Action,
    }
}
