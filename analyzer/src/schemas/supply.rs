//! The schemas available to a run, and the choice among them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use tfhint_config::{Omitted, Reason, Unchecked};
use tfhint_providers::{
    Cache, CacheKey, Catalog, Complaint, Need, ProviderAddress, ProviderLimits, ProviderSchema,
    Section, Validator, Version,
};
use tfhint_values::Value;

#[derive(Default)]
pub struct Schemas {
    files: BTreeMap<ProviderAddress, Arc<ProviderSchema>>,
    previews: BTreeMap<ProviderAddress, Version>,
    running: Vec<Arc<Running>>,
    not_installed: BTreeSet<String>,
    catalog: Option<Catalog>,
    variable_names: Vec<String>,
}

pub(crate) struct Running {
    key: CacheKey,
    pub(crate) schema: Arc<ProviderSchema>,
    validator: Box<dyn Validator>,
    first_failure: OnceLock<String>,
}

impl Running {
    /// Returns no complaints if the provider does not answer. The run's summary reports that
    /// failure.
    pub(crate) fn validate(&self, section: Section, kind: &str, config: &Value) -> Vec<Complaint> {
        let answer = self.validator.validate(section, kind, config);
        answer.map_err(|failure| self.first_failure.set(failure)).unwrap_or_default()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Certain,
    Previewed,
    Assumed,
}

impl Certainty {
    /// What a finding that holds only for this version has to add.
    pub(super) fn note(self, key: &CacheKey) -> Option<String> {
        match self {
            Self::Certain => None,
            Self::Previewed => Some(format!("tfhint checked this against {key}.")),
            Self::Assumed => {
                Some(format!("tfhint assumed {key}, because no lock file selects a version."))
            }
        }
    }
}

pub(super) struct Choice {
    pub(super) schema: Arc<ProviderSchema>,
    pub(super) limits: Option<Arc<ProviderLimits>>,
    /// `None` for a schema that is built in or comes from a file.
    pub(super) key: Option<CacheKey>,
    pub(super) certainty: Certainty,
    pub(super) running: Option<Arc<Running>>,
}

impl Choice {
    pub(super) fn given(schema: &Arc<ProviderSchema>) -> Self {
        Self {
            schema: schema.clone(),
            limits: None,
            key: None,
            certainty: Certainty::Certain,
            running: None,
        }
    }
}

impl Schemas {
    /// A later schema for the same provider replaces the earlier.
    pub fn add(
        &mut self,
        schemas: impl IntoIterator<Item = (ProviderAddress, Arc<ProviderSchema>)>,
    ) {
        self.files.extend(schemas);
    }

    pub fn use_cache(&mut self, cache: Cache) {
        self.catalog = Some(Catalog::new(cache));
    }

    /// Checks against this version, whatever lock files and constraints say.
    pub fn preview_with(&mut self, address: ProviderAddress, version: Version) {
        self.previews.insert(address, version);
    }

    pub fn preview(&self, address: &ProviderAddress) -> Option<&Version> {
        address.and_namesake().find_map(|address| self.previews.get(&address))
    }

    pub fn add_running(
        &mut self,
        key: CacheKey,
        schema: Arc<ProviderSchema>,
        validator: Box<dyn Validator>,
    ) {
        self.running.push(Arc::new(Running {
            key,
            schema,
            validator,
            first_failure: OnceLock::new(),
        }));
    }

    pub fn has_running(&self) -> bool {
        !self.running.is_empty()
    }

    /// The providers that were to be run, but are not on this machine.
    pub fn set_not_installed(&mut self, providers: BTreeSet<String>) {
        self.not_installed = providers;
    }

    /// The names of the user's environment variables, which providers may take settings from.
    pub fn set_variable_names(&mut self, names: Vec<String>) {
        self.variable_names = names;
    }

    pub fn has_schema_for(&self, need: &Need) -> bool {
        self.choose(need).is_some()
    }

    /// The schema for a module from before providers had sources. A schema file for any provider of
    /// the same type name is accepted.
    pub fn for_bare_name(&self, need: &Need) -> Option<Arc<ProviderSchema>> {
        let by_name = || {
            self.files.iter().find(|(address, _)| address.type_name() == need.address.type_name())
        };
        self.choose(need).map(|choice| choice.schema).or_else(|| Some(by_name()?.1.clone()))
    }

    /// For a module that several root modules call. If they do not agree, the newest is assumed.
    pub(super) fn choose_among(&self, needs: &[&Need]) -> Option<Choice> {
        let version = |choice: &Choice| choice.key.as_ref().map(|key| key.version.clone());
        let mut newest = needs.iter().filter_map(|need| self.choose(need)).max_by_key(version)?;
        let is_agreed = needs.iter().all(|need| need.exact() == version(&newest).as_ref());
        if newest.key.is_some() && !is_agreed {
            newest.certainty = Certainty::Assumed;
        }
        Some(newest)
    }

    fn choose(&self, need: &Need) -> Option<Choice> {
        let certainty = match (&need.preview, need.exact()) {
            (Some(_), _) => Certainty::Previewed,
            (None, Some(_)) => Certainty::Certain,
            (None, None) => Certainty::Assumed,
        };
        let serving = self.running.iter().filter(|running| running.key.serves(need));
        if let Some(running) = serving.max_by_key(|running| &running.key.version) {
            let (schema, key) = (running.schema.clone(), Some(running.key.clone()));
            let limits = self.catalog.as_ref().and_then(|catalog| catalog.limits(&running.key));
            return Some(Choice { schema, limits, key, certainty, running: Some(running.clone()) });
        }
        let from_file = need.address.and_namesake().find_map(|address| self.files.get(&address));
        if let Some(schema) = from_file.filter(|_| need.preview.is_none()) {
            return Some(Choice::given(schema));
        }
        let catalog = self.catalog.as_ref()?;
        let key = catalog.matching(need).into_iter().next()?;
        let (schema, limits) = (catalog.open(&key)?, catalog.limits(&key));
        Some(Choice { schema, limits, key: Some(key), certainty, running: None })
    }

    /// Whether a variable such as `AWS_REGION` or `ARM_CLIENT_ID` may give a provider's setting.
    pub(super) fn may_set(&self, setting: &str) -> bool {
        let ending = format!("_{}", setting.to_uppercase());
        self.variable_names.iter().any(|name| name.ends_with(&ending))
    }

    /// The cached schemas in use that have no limits. A running provider checks values itself.
    pub(super) fn without_limits(&self) -> Vec<CacheKey> {
        let mut keys = self.catalog.as_ref().map(Catalog::without_limits).unwrap_or_default();
        keys.retain(|key| self.running.iter().all(|running| running.key != *key));
        keys
    }

    /// Adds the failures of schemas and providers so far to the list of what was not checked.
    pub(crate) fn add_gaps(&self, unchecked: &mut Unchecked) {
        for (key, damage) in self.catalog.iter().flat_map(Catalog::damage) {
            let provider = Omitted::Provider(key.to_string());
            let missing = unchecked.gaps.extract_if(.., |gap| gap.omitted == provider);
            let places: Vec<_> = missing.flat_map(|gap| gap.places).collect();
            let cause = format!("its cache entry is damaged: {damage}");
            unchecked.add(provider, places, Reason::new(cause, "run `tfhint sync`"));
        }
        for (key, damage) in self.catalog.iter().flat_map(Catalog::damaged_limits) {
            let reason =
                Reason::new(format!("their cache entry is damaged: {damage}"), "run `tfhint sync`");
            unchecked.add(Omitted::Other(format!("the limits of {key}")), [], reason);
        }
        for (address, schema) in &self.files {
            if let Some(damage) = schema.damage() {
                let reason = Reason::new(damage.to_owned(), "write the schema file again");
                unchecked.add(Omitted::Provider(address.to_string()), [], reason);
            }
        }
        let not_installed = self.not_installed.iter().map(|provider| {
            (provider.clone(), Reason::new("not installed", "run `terraform init`"))
        });
        let failed = self.running.iter().filter_map(|running| {
            let failure = running.first_failure.get()?.clone();
            Some((running.key.to_string(), Reason::new(failure, "run `terraform validate`")))
        });
        for (provider, reason) in not_installed.chain(failed) {
            let omitted = format!("the validation done by {provider} itself");
            unchecked.add(Omitted::Other(omitted), [], reason);
        }
    }
}
