use clap::Args;
use miette::{IntoDiagnostic, Result, WrapErr};
use tfhint_providers::ProviderAddress;
use tfhint_values::counted;

use crate::output::listing::print_lines;
use crate::syncing::outcome::Kind;
use crate::syncing::{modules, schemas};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Remove only the schemas of these providers
    #[arg(value_name = "SOURCE")]
    providers: Vec<ProviderAddress>,
    /// Remove only modules, or only schemas
    #[arg(long, value_enum, conflicts_with = "providers")]
    only: Option<Kind>,
}

pub(super) fn run(Arguments { providers, only }: &Arguments) -> Result<()> {
    let mut removed = Vec::new();
    if *only != Some(Kind::Modules) {
        removed.push(counted(remove_schemas(providers)?, "schema"));
    }
    if *only != Some(Kind::Schemas) && providers.is_empty() {
        let cache = modules::user_cache()?;
        let count = cache.list().len();
        let failure = || format!("cannot clean {}", cache.folder().display());
        cache.clear().into_diagnostic().wrap_err_with(failure)?;
        removed.extend((count > 0 || only.is_some()).then(|| counted(count, "module")));
    }
    print_lines([format!("Removed {}.", removed.join(" and "))])
}

fn remove_schemas(providers: &[ProviderAddress]) -> Result<usize> {
    let cache = schemas::user_cache()?;
    let mut keys = cache.list();
    let removal = if providers.is_empty() {
        cache.clear()
    } else {
        keys.retain(|key| providers.contains(&key.address));
        keys.iter().try_for_each(|key| cache.remove(key))
    };
    removal
        .into_diagnostic()
        .wrap_err_with(|| format!("cannot clean {}", cache.folder().display()))?;
    Ok(keys.len())
}
