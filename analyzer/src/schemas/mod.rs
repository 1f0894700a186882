//! Which provider schemas a module is checked against.

mod doubt;
mod needs;
mod supply;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use tfhint_providers::{
    Block, Lookup, ProviderSchema, Section, built_in_provider, built_in_provider_with_store,
};

pub use needs::BadLockFile;
pub(crate) use needs::{RootNeeds, UsedProvider};
pub use supply::Schemas;
use supply::{Choice, Running};

use crate::eval::ProviderFunction;
use crate::language::Feature;
use crate::{Address, Declaration, Dialect, Mode, Module, Part, Project, mentions};

struct Chosen {
    choice: Choice,
    /// While the module is checked again without it.
    is_hidden: AtomicBool,
}

/// The providers of one module, by local name.
pub(crate) struct ModuleSchemas<'a> {
    found: FxHashMap<&'a str, Chosen>,
    /// The providers of resources that have no schema.
    pub(crate) missing: BTreeSet<String>,
}

impl<'a> ModuleSchemas<'a> {
    pub(crate) fn of(project: &Project<'a>, module: &Module<'a>) -> Self {
        let mut schemas = Self { found: FxHashMap::default(), missing: BTreeSet::new() };
        for used in project.used_providers(module) {
            let needs = project.needs_for(module, &used.address);
            let built_in =
                used.address.is_built_in().then(|| Choice::given(built_in_schema(module)));
            match built_in.or_else(|| project.options.schemas.choose_among(&needs)) {
                Some(choice) => {
                    _ = schemas.found.insert(used.name, Chosen { choice, is_hidden: false.into() })
                }
                None if used.has_resources => {
                    schemas.missing.extend(needs.iter().map(|need| need.name()))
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
            // For OpenTofu, any use of the built-in provider stands in for an entry.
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
        Some(self.provider(resource.provider()?.name)?.block(section(mode), kind))
    }

    pub(crate) fn resource(&self, resource: &Declaration<'a>) -> Option<&Block> {
        self.look_up(resource).filter(|_| !resource.is_damaged)?.found()
    }
}

/// A `store` block is also an attribute of every whole `terraform_data` value, so it is there only
/// for a module that requires it or names it.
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

impl<'a> Project<'a> {
    /// The schema of the provider that a module knows by this name.
    pub fn provider_schema(&self, module: &Module<'a>, name: &str) -> Option<&ProviderSchema> {
        self.schemas(module).provider(name)
    }

    /// Whether a place in a resource is in a write-only argument. Without a schema, the name decides.
    pub fn is_write_only(
        &self,
        module: &Module<'a>,
        resource: &Declaration<'a>,
        path: &[Part<'_>],
    ) -> bool {
        let mut names = path
            .iter()
            .filter_map(|part| if let Part::Key(name) = part { Some(*name) } else { None });
        let Some(mut block) = self.schemas(module).resource(resource) else {
            return names.any(|name| name.ends_with("_wo"));
        };
        let mut attributes = &block.attributes;
        for name in names {
            match (attributes.get(name), block.blocks.get(name)) {
                (Some(attribute), _) if attribute.write_only => return true,
                (Some(attribute), _) => match &attribute.nested_type {
                    Some(nested) => attributes = &nested.attributes,
                    None => return false,
                },
                (None, Some(nested)) => {
                    (block, attributes) = (&nested.block, &nested.block.attributes)
                }
                // The key of a map of nested objects.
                (None, None) => {}
            }
        }
        false
    }
}
