//! Compares tfhint's evaluator with real Terraform or OpenTofu on generated expressions.

mod answer;
mod evaluator;
mod grammar;
mod signatures;
mod terraform;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use tfhint_config::language::{Dialect, Feature, Release};

use answer::{Answer, Case};
use evaluator::Evaluator;
use grammar::Grammar;
use terraform::Terraform;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Terraform's time grows faster than the size of a configuration.
const BATCH: usize = 250;
/// Terraform compares partly unknown maps in random order, so a disagreement is asked again.
const REPEATS: usize = 40;

#[derive(Parser)]
struct Arguments {
    #[arg(long, required_unless_present = "tofu")]
    terraform: Option<PathBuf>,
    /// Compare with this OpenTofu instead, which is $TFHINT_TEST_TOFU if no path follows
    #[arg(long, num_args = 0..=1)]
    tofu: Option<Option<PathBuf>>,
    #[arg(long, default_value_t = 5000)]
    count: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Check the lines of this file instead of generated expressions
    #[arg(long)]
    expressions: Option<PathBuf>,
    /// Write Terraform's answers to this file, one JSON object a line
    #[arg(long)]
    record: Option<PathBuf>,
}

/// Whether the release that the comparison is made with has the feature.
fn has(dialect: Dialect, feature: Feature<'_>) -> bool {
    let compared = if dialect == Dialect::Tofu { Release(1, 12, 6) } else { Release(1, 15, 5) };
    feature.first_release(dialect).is_some_and(|first| first <= compared)
}

/// The module whose names and files the expressions use.
fn module_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("module")
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    let (dialect, program) = match arguments.tofu.clone() {
        Some(path) => {
            (Dialect::Tofu, path.or(std::env::var_os("TFHINT_TEST_TOFU").map(Into::into)))
        }
        None => (Dialect::Terraform, arguments.terraform.clone()),
    };
    let terraform = Terraform::new(&program.ok_or("name the program, or set TFHINT_TEST_TOFU")?)?;
    let evaluator = Evaluator::new(dialect)?;
    let mut expressions: Vec<String> = match &arguments.expressions {
        Some(path) => fs::read_to_string(path)?.lines().map(Into::into).collect(),
        None => Grammar::read().generate(arguments.seed, arguments.count),
    };
    expressions
        .retain(|text| has(dialect, Feature::Function("convert")) || !text.contains("convert("));
    let mut disagreements = signatures::differences(&terraform.functions()?, dialect)?;
    let (mut cases, mut varying) = (Vec::new(), 0);
    for batch in expressions.chunks(BATCH) {
        for (expression, answer) in batch.iter().zip(terraform.answers(batch)?) {
            let mut case = Case { expression: expression.clone(), answer };
            if let Some(disagreement) = evaluator.disagreement(&case) {
                let others = terraform.answers(&vec![expression.clone(); REPEATS])?.into_iter();
                let mut others =
                    others.map(|answer| Case { expression: expression.clone(), answer });
                match others.find(|other| evaluator.disagreement(other).is_none()) {
                    Some(other) => (case, varying) = (other, varying + 1),
                    None => disagreements.push(disagreement),
                }
            }
            cases.push(case);
        }
    }
    if let Some(path) = &arguments.record {
        let lines = cases.iter().map(|case| Ok(serde_json::to_string(case)? + "\n"));
        fs::write(path, lines.collect::<Result<String>>()?)?;
    }
    disagreements.sort_by_key(String::len);
    disagreements.iter().for_each(|text| println!("{text}"));
    let count = |answer| cases.iter().filter(|case| case.answer == answer).count();
    println!(
        "{} expressions, of which {} refuses {}, crashes on {} and varies on {varying}: \
         {} disagreements",
        cases.len(),
        dialect.product(),
        count(Answer::Error),
        count(Answer::Crash),
        disagreements.len()
    );
    Ok(u8::from(!disagreements.is_empty()).into())
}
