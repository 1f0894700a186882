//! `tfhint upgrade --provider`: the options, the choice of the new schemas, and the summary.

use std::path::PathBuf;

use clap::Args;
use miette::{Result, bail, miette};
use tfhint_analyzer::{Options, Project};
use tfhint_config::Sources;
use tfhint_providers::{Cache, Catalog, Constraints, Environment, Need, ProviderAddress, Version};
use tfhint_rules::Settings;
use tfhint_upgrade::{BadRecipe, Outcome, Recipes, Target};
use tfhint_values::counted;

use super::supply::Supply;
use crate::output::{self, Paths};

#[derive(Args)]
pub(super) struct ProviderArguments {
    /// Also rewrite the modules for this version of a provider, or for the newest cached one of
    /// this major version; repeatable
    #[arg(long, value_name = "SOURCE=VERSION", value_parser = wanted)]
    provider: Vec<Wanted>,
    /// The version of a provider in use, where no lock file or constraint says so; repeatable
    #[arg(long, value_name = "SOURCE=VERSION", value_parser = wanted, requires = "provider")]
    provider_from: Vec<Wanted>,
    /// Also follow the recipe for a provider upgrade in this file; repeatable
    #[arg(long, value_name = "FILE", requires = "provider")]
    recipe: Vec<PathBuf>,
}

#[derive(Clone)]
struct Wanted {
    address: ProviderAddress,
    version: Version,
    is_major_alone: bool,
}

fn wanted(text: &str) -> Result<Wanted, Box<dyn std::error::Error + Send + Sync>> {
    const FORM: &str = "write it like `hashicorp/aws=6.19.0` or `hashicorp/aws=6`";
    let (source, version) = text.split_once('=').ok_or(FORM)?;
    let (version, numbers) = Version::parse(version).ok_or(FORM)?;
    Ok(Wanted { address: source.parse()?, version, is_major_alone: numbers == 1 })
}

impl Wanted {
    fn major(&self) -> u64 {
        self.version.numbers().first().copied().unwrap_or_default()
    }

    /// `open`, narrowed to this version or this major version.
    fn need(&self, open: &Need) -> Need {
        if !self.is_major_alone {
            return Need { preview: Some(self.version.clone()), ..open.clone() };
        }
        let constraints = Constraints::parse_provider(&format!("~> {}.0", self.major()));
        Need { constraints: constraints.unwrap_or_default(), ..open.clone() }
    }
}

impl ProviderArguments {
    pub(super) fn is_empty(&self) -> bool {
        self.provider.is_empty()
    }

    /// Finds the schema of each new version, and makes `options` check against it.
    pub(super) fn targets(
        &self,
        sources: &Sources<'_>,
        options: &mut Options,
        supply: &Supply<'_>,
    ) -> Result<Vec<Target>> {
        let is_upgraded = |address| self.provider.iter().filter(move |new| new.address == address);
        if let Some(old) =
            self.provider_from.iter().find(|old| is_upgraded(old.address.clone()).count() == 0)
        {
            bail!("--provider-from names {}, which no --provider names", old.address);
        }
        let mut targets = Vec::new();
        for wanted in &self.provider {
            let address = &wanted.address;
            if is_upgraded(address.clone()).count() > 1 {
                bail!(
                    help = "Name only the last version. Those between are crossed in order.",
                    "--provider names {address} twice"
                );
            }
            if options.schemas.preview(address).is_some() {
                bail!("--provider and --provider-version cannot both name {address}");
            }
            let (need, is_named) = first_need(sources, options, address)?;
            let from = self.provider_from.iter().rfind(|old| old.address == *address);
            let needs: Vec<_> = [wanted].into_iter().chain(from).map(|it| it.need(&need)).collect();
            supply.sync(&needs, sources, &mut options.schemas)?;
            let lacks = |what: String| supply.lacks(&what, (address, &wanted.version), is_named);
            let version = if wanted.is_major_alone {
                let major = wanted.major();
                newest_cached(&wanted.need(&need))
                    .ok_or_else(|| lacks(format!("any version {major} of {address}")))?
            } else {
                wanted.version.clone()
            };
            let need = Need { preview: Some(version.clone()), ..need };
            let schema =
                options.schemas.has_schema_for(&need).then(|| options.schemas.for_bare_name(&need));
            let schema = schema.flatten().ok_or_else(|| lacks(format!("{address} {version}")))?;
            let from = from.map(|old| old.version.clone());
            if from.as_ref().is_some_and(|from| *from > version) {
                bail!("--provider-from names a later version of {address} than --provider");
            }
            options.schemas.preview_with(address.clone(), version.clone());
            targets.push(Target { address: address.clone(), version, schema, from });
        }
        Ok(targets)
    }

    pub(super) fn recipes(
        &self,
        sources: &Sources<'_>,
        settings: &Settings<'_>,
        targets: &[Target],
    ) -> Result<Recipes> {
        if self.is_empty() {
            return Ok(Recipes::default());
        }
        let place = |remark: &BadRecipe| {
            let line = remark.line.map(|line| format!(", line {line}")).unwrap_or_default();
            format!("{}{line}: {}", Paths::new().show(&remark.path), remark.message)
        };
        let recipes = Recipes::load(sources, settings, &self.recipe)
            .map_err(|bad| miette!("cannot use the recipe {}", place(&bad)))?;
        for doubt in recipes.doubts(targets, &self.recipe) {
            output::note(&format!("warning: in the recipe {}", place(&doubt)));
        }
        Ok(recipes)
    }
}

/// A need without any version, and whether a module shows it. One for 0.11 may not parse, and so may
/// show none of its own.
fn first_need(
    sources: &Sources<'_>,
    options: &Options,
    address: &ProviderAddress,
) -> Result<(Need, bool)> {
    let project = Project::new(sources, &options.schemas);
    let needs = project.needs();
    if let Some((need, error)) = needs.iter().find_map(|need| Some((need, need.bad_lock.as_ref()?)))
    {
        bail!(
            help = "Repair it, or delete it and run `terraform init`.",
            "cannot use the lock file {}: {error}",
            Paths::new().show(&need.folder.join(".terraform.lock.hcl"))
        );
    }
    let used = needs.iter().find(|need| address.and_namesake().any(|named| named == need.address));
    let mut unread = project.modules().iter().filter(|module| !module.is_complete());
    // Before Terraform 0.13, a provider had no source, so only its name can be compared.
    let namesake = needs.iter().find(|need| need.address.type_name() == address.type_name());
    let folder =
        used.or(namesake).map(|need| &need.folder).or_else(|| Some(&unread.next()?.folder.path));
    let Some(folder) = folder else {
        bail!("--provider names {address}, which no module here uses")
    };
    let need = match used {
        // It knows whether Terraform's registry or OpenTofu's is meant.
        Some(used) => Need { constraints: Constraints::default(), lock: None, ..used.clone() },
        None => Need::new(address.clone(), folder.clone()),
    };
    Ok((need, used.is_some()))
}

fn newest_cached(need: &Need) -> Option<Version> {
    let catalog = Catalog::new(Cache::for_user(&Environment::of_process())?);
    catalog.matching(need).into_iter().next().map(|key| key.version)
}

/// What was rewritten, what needs a decision, and what the run could not know.
pub(super) fn summary(targets: &[Target], outcomes: &[Outcome], decisions: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for (Target { address, version, .. }, outcome) in targets.iter().zip(outcomes) {
        if outcome.rewrites.is_empty() {
            lines.push(format!("Nothing to rewrite for {address} {version}."));
            continue;
        }
        lines.push(format!("Rewrites for {address} {version}:"));
        lines.extend(outcome.rewrites.iter().map(|(what, count)| format!("{count:>5}  {what}")));
        lines.extend(gaps(address, outcome));
    }
    if decisions > 0 {
        let places = counted(decisions, "place");
        lines.push(format!(
            "To decide: {places}, listed above. Search the files for TF-UPGRADE-TODO."
        ));
    }
    if outcomes.iter().any(|outcome| !outcome.rewrites.is_empty()) {
        lines.push(
            "No lock file was changed. Run `terraform init -upgrade`, and read the first plan \
             before you apply it."
                .into(),
        );
    }
    lines
}

fn gaps(address: &ProviderAddress, outcome: &Outcome) -> Vec<String> {
    let mut lines = Vec::new();
    if outcome.of_unknown_version > 0 {
        lines.push(format!(
            "Nothing shows which major version is in use in {}, so a change that depends on it \
             gets only a TODO. Name it with `--provider-from {address}=VERSION`.",
            counted(outcome.of_unknown_version, "module")
        ));
    }
    if outcome.without_old_schema > 0 {
        lines.push(format!(
            "There is no schema of the version in use for {}, so types were not compared. To \
             compare them, run `tfhint schema sync` before the upgrade.",
            counted(outcome.without_old_schema, "module")
        ));
    }
    if !outcome.without_recipe.is_empty() {
        let majors: Vec<_> = outcome.without_recipe.iter().map(u64::to_string).collect();
        lines.push(format!(
            "There is no recipe for version {} of {address}. Read its upgrade guide for changes \
             that no schema shows.",
            majors.join(" or ")
        ));
    }
    if outcome.unseen_calls > 0 {
        lines.push(format!(
            "Not checked: whether the modules of {} work with the new version. They are not \
             installed.",
            counted(outcome.unseen_calls, "module call")
        ));
    }
    lines
}
