//! tfhint and the tools that one would use instead, on the same work.

use std::fmt;
use std::path::{Path, PathBuf};

use clap::Args;
use miette::{IntoDiagnostic, Result, ensure};

use crate::copies::{copy, files_below};
use crate::process::{Cost, Job, Turns};

/// How many files of the tree each stand for the one that has changed.
const CHANGED_FILES: usize = 20;
pub(crate) const LINT: &str = "lint --no-cache --format json";

#[derive(Args)]
pub(crate) struct Programs {
    #[arg(long, default_value = "target/release/tfhint", value_parser = crate::program)]
    pub(crate) tfhint: PathBuf,
    #[arg(long, default_value = "terraform", value_parser = crate::program)]
    pub(crate) terraform: PathBuf,
    /// Also measure this OpenTofu, in `validate`
    #[arg(long, value_parser = crate::program)]
    tofu: Option<PathBuf>,
    /// Also measure this tflint, in `lint` and `hook`
    #[arg(long, value_parser = crate::program)]
    pub(crate) tflint: Option<PathBuf>,
}

pub(crate) struct Comparison {
    pub(crate) work: String,
    pub(crate) ours: Cost,
    pub(crate) peers: Vec<(&'static str, Cost)>,
}

/// Where tfhint gets the schemas of a module.
#[derive(Clone, Copy)]
pub(crate) enum Schemas<'a> {
    BuiltIn,
    File(&'a Path),
    Cache(&'a Path),
}

impl Programs {
    /// `terraform init` has run in `module`.
    pub(crate) fn validate(
        &self,
        module: &Path,
        schemas: Schemas<'_>,
        turns: Turns,
    ) -> Result<Comparison> {
        // Without its schemas, tfhint would be fast for the wrong reason.
        let job = |options| {
            Job::new(&self.tfhint, &format!("validate -json --fail-on-unchecked {options}"), module)
        };
        let (work, ours) = match schemas {
            Schemas::BuiltIn => ("Validate a module", job("--no-cache")),
            Schemas::File(file) => (
                "Validate a module, with a schema file",
                job("--no-cache").with_path("--schema", file),
            ),
            Schemas::Cache(folder) => {
                ("Validate a module, with its schema and limits cached", job("").with_cache(folder))
            }
        };
        let validate =
            |program, folder: &Path| Job::new(program, "validate -json", folder).succeeding();
        let mut peers = vec![("terraform validate", validate(&self.terraform, module))];
        let scratch = tempfile::tempdir().into_diagnostic()?;
        if let Some(tofu) = &self.tofu {
            peers.push((
                "tofu validate",
                validate(tofu, &copy_for_tofu(tofu, module, scratch.path())?),
            ));
        }
        compare(work.into(), &ours.succeeding(), &peers, turns)
    }

    pub(crate) fn lint(&self, tree: &Path, turns: Turns) -> Result<Comparison> {
        let mut peers =
            vec![("terraform fmt", Job::new(&self.terraform, "fmt -check -recursive", tree))];
        if let Some(tflint) = &self.tflint {
            // It ends with 1 if it cannot load one of the modules, and still checks the others.
            let job = Job::new(tflint, "--recursive --format json", tree).ending_with(&[0, 1, 2]);
            peers.push(("tflint --recursive", job));
        }
        let work = format!("Lint a tree of {} .tf files", terraform_files(tree).count());
        compare(work, &Job::new(&self.tfhint, LINT, tree), &peers, turns)
    }

    /// As the pre-commit hook runs tfhint: at the top of a Git repository, with the changed file.
    pub(crate) fn hook(&self, tflint: &Path, tree: &Path, turns: Turns) -> Result<Comparison> {
        let scratch = tempfile::tempdir().into_diagnostic()?;
        let top = copy(tree, &scratch.path().join("repository"))?;
        for arguments in ["init", "add --force --intent-to-add ."] {
            Job::new(Path::new("git"), arguments, &top).succeeding().run()?;
        }
        let files: Vec<_> = terraform_files(&top).collect();
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for file in files.iter().step_by(files.len().div_ceil(CHANGED_FILES).max(1)) {
            let hook = Job::new(&self.tfhint, "lint", &top)
                .with_path("--", file)
                .with_cache(&scratch.path().join("cache"));
            let module = top.join(file.parent().unwrap_or(Path::new("")));
            let peer = Job::new(tflint, "", &module).ending_with(&[0, 2]);
            // A module that tflint cannot load is left out.
            if peer.run().is_ok() {
                let [our_cost, their_cost] = turns.side_by_side([&hook, &peer])?;
                ours.push(our_cost);
                theirs.push(their_cost);
            }
        }
        ensure!(!ours.is_empty(), "{} checks no module of the tree", tflint.display());
        Ok(Comparison {
            work: format!("Lint one changed file of the tree, on average over {}", ours.len()),
            ours: Cost::average(&ours),
            peers: vec![("tflint on its module", Cost::average(&theirs))],
        })
    }

    pub(crate) fn plan(&self, module: &Path, turns: Turns) -> Result<Comparison> {
        let ours = Job::new(&self.tfhint, "plan --no-cache --format json", module).succeeding();
        let theirs = Job::new(&self.terraform, "plan -input=false", module).succeeding();
        compare("Plan a module".into(), &ours, &[("terraform plan", theirs)], turns)
    }
}

fn compare(
    work: String,
    ours: &Job,
    peers: &[(&'static str, Job)],
    turns: Turns,
) -> Result<Comparison> {
    let mut costs = turns.take([ours].into_iter().chain(peers.iter().map(|(_, job)| job)))?;
    let ours = costs.remove(0);
    Ok(Comparison { work, ours, peers: peers.iter().map(|(name, _)| *name).zip(costs).collect() })
}

fn terraform_files(tree: &Path) -> impl Iterator<Item = PathBuf> {
    files_below(tree).filter(|path| path.extension().is_some_and(|ending| ending == "tf"))
}

/// An initialized copy, which has the very same provider programs under OpenTofu's names for them.
fn copy_for_tofu(tofu: &Path, module: &Path, scratch: &Path) -> Result<PathBuf> {
    let (own, plugins) = (copy(module, &scratch.join("module"))?, scratch.join("plugins"));
    std::fs::create_dir(&plugins).into_diagnostic()?;
    let installed = module.join(".terraform/providers/registry.terraform.io");
    copy(&installed, &plugins.join("registry.opentofu.org"))?;
    let init = Job::new(tofu, "init -backend=false", &own).with_path("-plugin-dir", &plugins);
    init.succeeding().run().map(|_| own)
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { work, ours, peers } = self;
        write!(formatter, "{work}\n  tfhint: {ours}; runs: {}", ours.runs)?;
        peers.iter().try_for_each(|(name, theirs)| {
            write!(
                formatter,
                "\n  {name}: {theirs}; runs: {}; {:.1} times the time, {:.1} times the memory",
                theirs.runs,
                theirs.seconds / ours.seconds,
                theirs.mebibytes / ours.mebibytes
            )
        })
    }
}
