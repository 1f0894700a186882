//! The options that say where schemas come from, and the starting of providers.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use miette::{IntoDiagnostic, Result, WrapErr, bail, miette};
use tfhint_analyzer::{Project, Schemas};
use tfhint_config::Sources;
use tfhint_providers::{
    Cache, CacheKey, Environment, Need, ProviderAddress, ProviderSchema, Version, open_schema_file,
    parse_schema_file,
};
use tfhint_remote::{Event, FetchError, Fetcher, Started};

use crate::output::{self, Paths};

#[derive(Args)]
pub(crate) struct VersionArguments {
    /// Use this version of a provider, whatever lock files and constraints say; repeatable
    #[arg(long, value_name = "SOURCE=VERSION", value_parser = provider_version)]
    pub(crate) provider_version: Vec<(ProviderAddress, Version)>,
}

fn provider_version(
    text: &str,
) -> Result<(ProviderAddress, Version), Box<dyn std::error::Error + Send + Sync>> {
    let (source, version) = text.split_once('=').ok_or("write it like `hashicorp/aws=5.0.0`")?;
    Ok((source.parse()?, version.parse()?))
}

impl VersionArguments {
    /// An empty set of schemas that has these provider versions pinned.
    pub(crate) fn schemas(&self) -> Schemas {
        let mut schemas = Schemas::default();
        self.provider_version
            .iter()
            .cloned()
            .for_each(|(address, version)| schemas.preview_with(address, version));
        schemas
    }

    /// What the modules need, with these versions in force.
    pub(crate) fn needs(&self, sources: &Sources<'_>) -> Vec<Need> {
        Project::new(sources, &self.schemas()).needs()
    }
}

#[derive(Args)]
pub(crate) struct SchemaArguments {
    /// Read provider schemas from this output of `terraform providers schema -json`; repeatable
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Also run the providers installed on this machine, so that they validate their own blocks
    #[arg(long)]
    run_providers: bool,
    #[command(flatten)]
    pub(crate) versions: VersionArguments,
    /// Do not read or write the cache of schemas and modules
    #[arg(long)]
    pub(crate) no_cache: bool,
}

impl SchemaArguments {
    pub(crate) fn read_files(&self) -> Result<Schemas> {
        let mut schemas = self.versions.schemas();
        for path in &self.schema {
            match (path != "-").then(|| open_schema_file(path)).flatten() {
                Some(opened) => schemas.add(opened),
                None => schemas.add(read_schema_file(path)?),
            }
        }
        Ok(schemas)
    }

    /// Whether [`SchemaArguments::complete`] looks at what the modules need.
    pub(crate) fn depend_on_modules(&self) -> bool {
        self.run_providers || !self.versions.provider_version.is_empty()
    }

    /// Adds the other sources of schemas to those of [`SchemaArguments::read_files`].
    pub(crate) fn complete(&self, mut schemas: Schemas, sources: &Sources<'_>) -> Result<Schemas> {
        let environment = Environment::of_process();
        let cache = Cache::for_user(&environment).filter(|_| !self.no_cache);
        if self.run_providers {
            start_providers(
                sources,
                &self.versions.needs(sources),
                &environment,
                cache.as_ref(),
                &mut schemas,
            )?;
        }
        schemas.set_variable_names(environment.names().map(String::from).collect());
        cache.into_iter().for_each(|cache| schemas.use_cache(cache));
        if !self.versions.provider_version.is_empty() {
            self.require_previews(sources, &schemas)?;
        }
        Ok(schemas)
    }

    /// Fails if a `--provider-version` has no schema. Finding nothing would look like a safe
    /// upgrade.
    fn require_previews(&self, sources: &Sources<'_>, schemas: &Schemas) -> Result<()> {
        let needs = self.versions.needs(sources);
        for (address, version) in &self.versions.provider_version {
            let mut affected = needs_of(&needs, address)?;
            if !affected.all(|need| schemas.has_schema_for(need)) {
                let help =
                    format!("Run `tfhint schema sync --provider-version {address}={version}`.");
                bail!(help = help, "there is no schema for {address} {version}");
            }
        }
        Ok(())
    }
}

/// The modules' needs of one provider. Fails if none uses it, as after a misspelt
/// `--provider-version`.
pub(crate) fn needs_of<'a>(
    needs: &'a [Need],
    address: &'a ProviderAddress,
) -> Result<impl Iterator<Item = &'a Need>> {
    let matching =
        needs.iter().filter(|need| address.and_namesake().any(|named| named == need.address));
    if matching.clone().next().is_none() {
        bail!("--provider-version names {address}, which no module here uses");
    }
    Ok(matching)
}

/// `-` is standard input.
pub(crate) fn read_schema_file(
    path: &Path,
) -> Result<impl Iterator<Item = (ProviderAddress, Arc<ProviderSchema>)> + use<>> {
    let mut piped = Vec::new();
    let bytes = if path == "-" {
        std::io::stdin().read_to_end(&mut piped).map(|_| piped)
    } else {
        std::fs::read(path)
    };
    let schemas =
        bytes.into_diagnostic().and_then(|bytes| parse_schema_file(bytes).into_diagnostic());
    Ok(schemas
        .wrap_err_with(|| format!("cannot use the schema file {}", path.display()))?
        .into_iter())
}

/// Prints the events that are a line of text.
pub(crate) fn announce(event: &Event<'_>) {
    match event {
        Event::NoConfiguration(path) => output::note(&format!(
            "warning: the CLI configuration {} does not exist",
            path.display()
        )),
        Event::RunningFromCheckout(program) => output::note(&format!(
            "note: running {}, a program from the checkout; its schema is used for this project only",
            Paths::new().show(program)
        )),
        Event::Rebuilding(key, damage) => {
            output::note(&format!(
                "warning: the cached schema of {key} is damaged ({damage}); rebuilding it"
            ));
        }
        Event::LimitsMissing(key, reason) => output::note(&format!(
            "warning: the schema of {key} is cached, but not all of its limits, which `invalid-value` needs: {reason}"
        )),
        Event::Skipped(..) | Event::Downloading { .. } | Event::Probing { .. } => {}
    }
}

/// Starts the fewest providers that cover every module. Nothing is downloaded.
fn start_providers(
    sources: &Sources<'_>,
    needs: &[Need],
    environment: &Environment,
    cache: Option<&Cache>,
    schemas: &mut Schemas,
) -> Result<()> {
    let report = |event: Event<'_>| announce(&event);
    let fetcher = Fetcher::new(environment, sources.roots(), needs, &report).into_diagnostic()?;
    let (exact, ranges): (Vec<_>, Vec<_>) = needs.iter().partition(|need| need.exact().is_some());
    let (mut running, mut absent) = (Vec::<CacheKey>::new(), Vec::new());
    for need in exact.into_iter().chain(ranges) {
        if running.iter().any(|key| key.serves(need)) {
            continue;
        }
        let Some(Started { key, plugin, .. }) = start(&fetcher, need)? else {
            absent.push(need);
            continue;
        };
        if let Some(cache) = cache {
            keep_schema(cache, &key, plugin.schema());
        }
        running.push(key.clone());
        schemas.add_running(key, plugin.schema().clone(), Box::new(plugin));
    }
    absent.retain(|need| !running.iter().any(|key| key.serves(need)));
    schemas.set_not_installed(absent.into_iter().map(Need::describe).collect());
    Ok(())
}

/// `None` if the provider is not installed, and an error if it is installed but cannot run.
fn start(fetcher: &Fetcher<'_>, need: &Need) -> Result<Option<Started>> {
    let mut failures: Vec<FetchError> = Vec::new();
    let candidates = fetcher.candidates(need);
    if let Err(failure @ FetchError::BadLockFile { .. }) = &candidates {
        failures.push(failure.clone());
    }
    for candidate in candidates.into_iter().flatten() {
        // As under Terraform, a provider sees relative paths from the root module.
        match fetcher.start(&candidate, Some(&need.folder)) {
            Ok(started) => {
                failures.iter().for_each(|failure| {
                    output::note(&format!("warning: {}: {failure}", started.key))
                });
                return Ok(Some(started));
            }
            Err(failure) => failures.push(failure),
        }
    }
    failures
        .first()
        .map_or(Ok(None), |failure| Err(miette!("cannot run {}: {failure}", need.describe())))
}

fn keep_schema(cache: &Cache, key: &CacheKey, schema: &ProviderSchema) {
    let Err(damage) = cache.verify(key) else { return };
    if cache.path(key).exists() {
        announce(&Event::Rebuilding(key, &damage));
    }
    if let Err(error) = cache.store(key, schema) {
        output::note(&format!("warning: cannot write {}: {error}", cache.path(key).display()));
    }
}
