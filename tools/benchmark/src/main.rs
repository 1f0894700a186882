//! Measures a tfhint binary beside its peers, in one run. See docs/performance.md.

mod chart;
mod copies;
mod generate;
mod growth;
mod parsing;
mod peers;
mod process;
mod sync;

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::{Parser, ValueEnum};
use miette::{IntoDiagnostic, Result, WrapErr, ensure};

use peers::{Comparison, LINT, Programs, Schemas};
use process::{Job, Turns};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const GENERATED_MODULES: usize = 500;
const PLANNED_INSTANCES: usize = 10_000;

/// Prints the time and peak memory of tfhint, as medians, beside those of its peers.
#[derive(Parser)]
struct Arguments {
    /// A tree of modules [default: a generated one]
    #[arg(value_parser = existing)]
    tree: Option<PathBuf>,
    /// What to measure [default: all but plan, which takes Terraform minutes]
    #[arg(long, value_enum, value_delimiter = ',')]
    only: Vec<Part>,
    /// For `validate`, a module in which `terraform init` has run [default: a generated one]
    #[arg(long, requires = "schema", value_parser = existing)]
    module: Option<PathBuf>,
    /// The output of `terraform providers schema -json` for that module
    #[arg(long, requires = "module", value_parser = existing)]
    schema: Option<PathBuf>,
    /// For `validate`, another initialized module, whose schemas and limits are in --cache
    #[arg(long, requires = "cache", value_parser = existing)]
    cached_module: Option<PathBuf>,
    /// The TFHINT_CACHE_DIR with which `tfhint sync` has run in that module
    #[arg(long, requires = "cached_module", value_parser = existing)]
    cache: Option<PathBuf>,
    /// For `sync`, the source of a remote module; repeatable
    #[arg(long)]
    source: Vec<String>,
    /// For `growth`, only the cases whose name contains this text
    #[arg(long, value_name = "TEXT")]
    growing: Option<String>,
    /// Draw the comparisons with the peers in this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    programs: Programs,
    #[command(flatten)]
    turns: Turns,
    /// Do not run the comparisons in an empty network namespace, which needs Linux and `unshare`
    #[arg(long)]
    keep_network: bool,
    /// This is the process in that namespace.
    #[arg(long, hide = true)]
    in_namespace: bool,
}

/// In the order they run. A child's peak memory starts at this program's, so what makes
/// this program large is last.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    Validate,
    Lint,
    /// Needs --tflint
    Hook,
    Plan,
    /// Ten copies of the tree beside one
    Copies,
    Threads,
    Growth,
    /// Needs --source
    Sync,
    /// Needs a release build of this program
    Parse,
}

const WITH_PEERS: [Part; 4] = [Part::Validate, Part::Lint, Part::Hook, Part::Plan];

impl Arguments {
    fn wants(&self, part: Part) -> bool {
        self.only.contains(&part) || self.only.is_empty() && part != Part::Plan
    }
}

fn main() -> Result<(), String> {
    run(&Arguments::parse())
        .map_err(|error| error.chain().map(ToString::to_string).collect::<Vec<_>>().join(": "))
}

fn run(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir().into_diagnostic()?;
    let generated =
        || generate::write(&scratch.path().join("tree"), generate::tree(GENERATED_MODULES));
    let tree = arguments.tree.clone().map_or_else(generated, Ok)?;
    if arguments.in_namespace || arguments.keep_network {
        beside_peers(arguments, &tree, scratch.path())?;
    } else if WITH_PEERS.into_iter().any(|part| arguments.wants(part)) {
        run_in_namespace()?;
    }
    if arguments.in_namespace { Ok(()) } else { other_parts(arguments, &tree, scratch.path()) }
}

/// Starts this program again, so that making the namespace adds to nobody's time.
fn run_in_namespace() -> Result<()> {
    let status = Command::new("unshare")
        .args(["--map-root-user", "--net"])
        .arg(std::env::current_exe().into_diagnostic()?)
        .arg("--in-namespace")
        .args(std::env::args_os().skip(1))
        // Or the peers would spend time on asking for a newer version.
        .envs([("CHECKPOINT_DISABLE", "1"), ("TFLINT_DISABLE_VERSION_CHECK", "1")])
        .status();
    let status = status.into_diagnostic().wrap_err("cannot run `unshare`; see --keep-network")?;
    ensure!(status.success(), "the comparisons ended with {status}");
    Ok(())
}

fn beside_peers(arguments: &Arguments, tree: &Path, scratch: &Path) -> Result<()> {
    let (programs, turns) = (&arguments.programs, arguments.turns);
    let mut comparisons = Vec::new();
    let mut record = |comparison: Comparison| {
        println!("{comparison}");
        comparisons.push(comparison);
    };
    if arguments.wants(Part::Validate) {
        let with_file =
            arguments.module.clone().zip(arguments.schema.as_deref().map(Schemas::File));
        let cached =
            arguments.cached_module.clone().zip(arguments.cache.as_deref().map(Schemas::Cache));
        let mut modules: Vec<_> = with_file.into_iter().chain(cached).collect();
        if modules.is_empty() {
            let module = generate::write(&scratch.join("module"), generate::resources(100))?;
            modules.push((module, Schemas::BuiltIn));
        }
        for (module, schemas) in modules {
            record(programs.validate(&module, schemas, turns)?);
        }
    }
    if arguments.wants(Part::Lint) {
        record(programs.lint(tree, turns)?);
    }
    match &programs.tflint {
        _ if !arguments.wants(Part::Hook) => {}
        Some(tflint) => record(programs.hook(tflint, tree, turns)?),
        None => println!("hook: not measured without --tflint"),
    }
    if arguments.wants(Part::Plan) {
        let module =
            generate::write(&scratch.join("plan"), generate::instances(PLANNED_INSTANCES))?;
        record(programs.plan(&module, turns)?);
    }
    let draw = |path| std::fs::write(path, chart::draw(&comparisons));
    arguments.chart.iter().try_for_each(draw).into_diagnostic().wrap_err("cannot write the chart")
}

fn other_parts(arguments: &Arguments, tree: &Path, scratch: &Path) -> Result<()> {
    let (Programs { tfhint, terraform, .. }, turns) = (&arguments.programs, arguments.turns);
    let lint = |folder: &Path| Job::new(tfhint, LINT, folder);
    for &part in Part::value_variants().iter().filter(|&&part| arguments.wants(part)) {
        match part {
            Part::Validate | Part::Lint | Part::Hook | Part::Plan => {}
            Part::Copies => {
                let all = scratch.join("copies");
                (0..10).try_for_each(|n| copies::copy(tree, &all.join(n.to_string())).map(drop))?;
                let [one, ten] = turns.side_by_side([&lint(&all.join("0")), &lint(&all)])?;
                let (time, memory) = (ten.seconds / one.seconds, ten.mebibytes / one.mebibytes);
                println!(
                    "one copy of the tree: {one}; ten: {ten}; {time:.1} times the time, {memory:.2} times the memory"
                );
            }
            Part::Threads => {
                let [one, two] =
                    turns.side_by_side([&lint(tree).on_threads(1), &lint(tree).on_threads(2)])?;
                println!(
                    "one thread: {one}; two: {two}; {:.2} times as fast",
                    one.seconds / two.seconds
                );
            }
            Part::Growth => {
                growth::measure(tfhint, arguments.growing.as_deref().unwrap_or(""), turns)?
            }
            Part::Sync if arguments.source.is_empty() => {
                println!("sync: not measured without --source");
            }
            Part::Sync => sync::measure(tfhint, terraform, &arguments.source, scratch, turns.runs)?,
            // The parsers run in this process.
            Part::Parse if cfg!(debug_assertions) => {
                println!("parse: not measured by a debug build")
            }
            Part::Parse => parsing::measure(tree, turns.runs)?,
        }
    }
    Ok(())
}

fn existing(path: &str) -> std::io::Result<PathBuf> {
    Path::new(path).canonicalize()
}

/// A bare name is looked up on the `PATH`.
fn program(path: &str) -> std::io::Result<PathBuf> {
    if Path::new(path).components().count() > 1 { existing(path) } else { Ok(path.into()) }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN)
}
