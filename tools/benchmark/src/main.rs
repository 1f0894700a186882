//! Measures a tfhint binary beside its peers, in one run. See docs/performance.md.

mod cache;
mod generate;
mod growth;
mod parsing;
mod process;
mod sync;

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};
use miette::{IntoDiagnostic, Result, WrapErr};

use process::{Job, side_by_side};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const GENERATED_MODULES: usize = 500;
const PLANNED_INSTANCES: usize = 10_000;

/// Prints the time and peak memory of tfhint, as medians, beside those of its peers.
#[derive(Parser)]
struct Arguments {
    /// A tree of modules [default: a generated one]
    tree: Option<PathBuf>,
    /// What to measure [default: all but plan, which takes Terraform minutes]
    #[arg(long, value_enum, value_delimiter = ',')]
    only: Vec<Part>,
    /// For `validate`, a module in which `terraform init` has run [default: a generated one]
    #[arg(long, requires = "schema")]
    module: Option<PathBuf>,
    /// The output of `terraform providers schema -json` for that module
    #[arg(long)]
    schema: Option<PathBuf>,
    /// For `sync`, the source of a remote module; repeatable
    #[arg(long)]
    source: Vec<String>,
    #[arg(long, default_value = "target/release/tfhint")]
    tfhint: PathBuf,
    #[arg(long, default_value = "terraform")]
    terraform: PathBuf,
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
}

/// In the order they run. A child's peak memory starts at this program's, so what makes
/// this program large is last.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    Validate,
    Lint,
    Threads,
    Plan,
    Growth,
    /// Needs --module
    Cache,
    /// Needs --source
    Sync,
    Parse,
}

fn main() -> Result<(), String> {
    run(&Arguments::parse())
        .map_err(|error| error.chain().map(ToString::to_string).collect::<Vec<_>>().join(": "))
}

fn run(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir().into_diagnostic()?;
    let generated = |name: &str, files| generate::write(&scratch.path().join(name), files);
    let tfhint = existing(&arguments.tfhint)?;
    let is_path = arguments.terraform.components().count() > 1;
    let terraform =
        if is_path { existing(&arguments.terraform)? } else { arguments.terraform.clone() };
    let tree = arguments
        .tree
        .as_deref()
        .map_or_else(|| generated("tree", generate::tree(GENERATED_MODULES)), existing)?;
    let lint = || Job::new(&tfhint, "lint --no-cache --format json", &tree);
    let compare = |what: &str, ours: Job, theirs: Job, peer: &str| -> Result<()> {
        let [ours, theirs] = side_by_side([&ours, &theirs], arguments.runs)?;
        let (speed, memory) = (theirs.seconds / ours.seconds, ours.mebibytes / theirs.mebibytes);
        println!(
            "{what}: {ours}; {peer}: {theirs}; {speed:.2} times as fast, {memory:.2} times the memory"
        );
        Ok(())
    };
    let is_wanted = |part: &&Part| {
        arguments.only.contains(part) || arguments.only.is_empty() && **part != Part::Plan
    };
    for part in Part::value_variants().iter().filter(is_wanted) {
        match part {
            Part::Validate => {
                let module = arguments
                    .module
                    .as_deref()
                    .map_or_else(|| generated("module", generate::resources(100)), existing)?;
                let mut ours = Job::new(&tfhint, "validate -json --no-cache", &module).succeeding();
                if let Some(schema) = &arguments.schema {
                    ours = ours.with_path("--schema", &existing(schema)?);
                }
                compare(
                    "validate",
                    ours,
                    Job::new(&terraform, "validate -json", &module).succeeding(),
                    "terraform validate",
                )?;
            }
            Part::Lint => compare(
                "lint",
                lint(),
                Job::new(&terraform, "fmt -check -recursive", &tree),
                "terraform fmt",
            )?,
            Part::Threads => {
                compare("two threads", lint().on_threads(2), lint().on_threads(1), "one")?
            }
            Part::Plan => {
                let module = generated("plan", generate::instances(PLANNED_INSTANCES))?;
                let ours = Job::new(&tfhint, "plan --no-cache --format json", &module).succeeding();
                compare(
                    "plan",
                    ours,
                    Job::new(&terraform, "plan -input=false", &module).succeeding(),
                    "terraform plan",
                )?;
            }
            Part::Growth => growth::measure(&tfhint, scratch.path(), arguments.runs)?,
            Part::Cache => match (&arguments.module, &arguments.schema) {
                (Some(module), Some(schema)) => cache::measure(
                    &tfhint,
                    &existing(module)?,
                    &existing(schema)?,
                    scratch.path(),
                    arguments.runs,
                )?,
                _ => println!("cached schema: not measured without --module"),
            },
            Part::Sync if arguments.source.is_empty() => {
                println!("sync: not measured without --source");
            }
            Part::Sync => sync::measure(
                &tfhint,
                &terraform,
                &arguments.source,
                scratch.path(),
                arguments.runs,
            )?,
            Part::Parse => parsing::measure(&tree, arguments.runs)?,
        }
    }
    Ok(())
}

fn existing(path: &Path) -> Result<PathBuf> {
    path.canonicalize()
        .into_diagnostic()
        .wrap_err_with(|| format!("cannot find {}", path.display()))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN)
}
