//! Generates trees of modules, and checks that tfhint and real Terraform agree about them.
//!
//! The trees use only `terraform_data`, which is built in, so nothing is downloaded or created.

mod compare;
mod editor;
mod folder;
mod generate;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use fastrand::Rng;
use rayon::prelude::*;

use compare::Outcome;
use folder::{Folder, Programs};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A run gives up if fewer than one in this many trees can be compared.
const MOST_TRIES_PER_TREE: u64 = 5;

#[derive(Clone, Copy, ValueEnum)]
enum Comparison {
    /// validate and plan give Terraform's verdict, and its creates, destroys and moves
    Verdict,
    /// After `lint --fix`, the plan, its marks and the order of the apply are the same
    Fix,
    /// After a rename in the editor, the plan creates and destroys nothing more
    Rename,
    /// No output shows a planted secret
    Secret,
}

#[derive(Parser)]
struct Arguments {
    comparison: Comparison,
    #[arg(long)]
    tfhint: PathBuf,
    #[arg(long)]
    terraform: PathBuf,
    /// How many trees to compare
    #[arg(long, default_value_t = 500)]
    count: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of the first tree; with --count 1, repeats one tree
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// Keep each tree with a disagreement in a folder below this one
    #[arg(long)]
    keep: Option<PathBuf>,
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    let programs = Programs::new(&arguments.tfhint, &arguments.terraform)?;
    let mut tally: BTreeMap<&str, usize> = BTreeMap::new();
    let (mut compared, mut disagreements, mut next) = (0, 0, arguments.first);
    while compared < arguments.count {
        if next - arguments.first > MOST_TRIES_PER_TREE * (arguments.count as u64 + 1) {
            return Err("Terraform refuses too many of the generated trees".into());
        }
        let numbers = next..next + (arguments.count - compared) as u64;
        next = numbers.end;
        let outcomes =
            numbers.into_par_iter().map(|number| try_tree(&arguments, &programs, number));
        for outcome in outcomes.collect::<Result<Vec<_>>>()? {
            compared += usize::from(!matches!(outcome, Outcome::Unusable(_)));
            match outcome {
                Outcome::Agrees(notes) => {
                    notes.into_iter().for_each(|note| *tally.entry(note).or_default() += 1)
                }
                Outcome::Differs(_) => disagreements += 1,
                Outcome::Unusable(why) => *tally.entry(why).or_default() += 1,
            }
        }
    }
    tally.iter().for_each(|(note, count)| println!("{count:6} {note}"));
    println!("{compared} trees, {disagreements} with a disagreement");
    Ok(if disagreements == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn try_tree(arguments: &Arguments, programs: &Programs, number: u64) -> Result<Outcome> {
    let mut random = Rng::with_seed(Rng::with_seed(arguments.seed).u64(..) ^ number);
    let folder = Folder::new(programs)?;
    let outcome = match arguments.comparison {
        Comparison::Verdict => compare::verdict(&folder, &mut random),
        Comparison::Fix => compare::fix(&folder, &mut random),
        Comparison::Rename => compare::rename(&folder, &mut random),
        Comparison::Secret => compare::secret(&folder, &mut random),
    }
    .unwrap_or_else(|error| Outcome::Differs(format!("the comparison broke off: {error}")));
    if let Outcome::Differs(how) = &outcome {
        println!("tree {number}: {how}\n");
        if let Some(kept) = &arguments.keep {
            folder.copy_to(&kept.join(number.to_string()))?;
        }
    }
    Ok(outcome)
}
