//! Checks that `tfhint upgrade` keeps the outputs of generated Terraform 0.12 module trees, by
//! applying each with 0.12 before the upgrade and with today's Terraform after it.

mod expressions;
mod modules;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};

use clap::Parser;
use rayon::prelude::*;
use serde_json::Value;

use modules::Tree;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
/// The root module's outputs, or what Terraform printed when it failed.
type Applied = std::result::Result<BTreeMap<String, Value>, String>;

const MAX_PERCENT_WITH_TODO: usize = 15;

#[derive(Parser)]
struct Arguments {
    #[arg(long)]
    tfhint: PathBuf,
    /// Terraform 0.12.26 or a later 0.12
    #[arg(long)]
    legacy: PathBuf,
    /// Today's Terraform
    #[arg(long)]
    terraform: PathBuf,
    /// How many trees to check, of those that 0.12 applies
    #[arg(long, default_value_t = 500)]
    count: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Keep each tree that disagrees or has a TODO in this folder, before and after its upgrade
    #[arg(long)]
    keep: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Kept,
    /// There is a TODO, and the outputs are the same all the same.
    KeptWithTodo,
    ChangedWithTodo,
    Disagrees,
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    let mut random = fastrand::Rng::with_seed(arguments.seed);
    let (mut outcomes, mut generated) = (Vec::new(), 0);
    while let wanted @ 1.. = arguments.count - outcomes.len() {
        let trees: Vec<_> =
            (0..wanted).map(|n| (generated + n, modules::tree(&mut random))).collect();
        let checked = trees.par_iter().map(|(number, tree)| check(&arguments, *number, tree));
        outcomes.extend(checked.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        generated += wanted;
        if outcomes.is_empty() && generated >= 20 {
            return Err("Terraform 0.12 applied no tree".into());
        }
    }
    let count = |wanted| outcomes.iter().filter(|outcome| **outcome == wanted).count();
    let with_todo = count(Outcome::KeptWithTodo) + count(Outcome::ChangedWithTodo);
    println!(
        "{} kept their outputs, {with_todo} carry a TODO ({} of those changed or failed), {} \
         disagree; 0.12 refused {} more",
        count(Outcome::Kept),
        count(Outcome::ChangedWithTodo),
        count(Outcome::Disagrees),
        generated - outcomes.len()
    );
    let holds = count(Outcome::Disagrees) == 0
        && with_todo * 100 <= arguments.count * MAX_PERCENT_WITH_TODO;
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// `None` if 0.12 refuses the tree.
fn check(arguments: &Arguments, number: usize, tree: &Tree) -> Result<Option<Outcome>> {
    let (old, new) = (tempfile::tempdir()?, tempfile::tempdir()?);
    write(tree, old.path())?;
    let Ok(before) = apply(&arguments.legacy, old.path())? else { return Ok(None) };

    write(tree, new.path())?;
    let upgrade = |options: &[&str]| {
        let mut command = Command::new(std::path::absolute(&arguments.tfhint)?);
        command.args(["upgrade", "--no-cache"]).args(options).current_dir(new.path()).output()
    };
    let first = upgrade(&["--fail-on", "never"])?;
    let is_settled = !printed(&upgrade(&["--check"])?).contains("Would change");
    let upgraded = read(new.path())?;
    let has_todo = upgraded.values().any(|text| text.contains("TF-UPGRADE-TODO"));
    let after = apply(&arguments.terraform, new.path())?;

    let disagreement = match &after {
        _ if !first.status.success() => Some(format!("the upgrade failed:\n{}", printed(&first))),
        _ if !is_settled => Some("a second upgrade changes it again".into()),
        _ if has_todo => None,
        Err(failure) => Some(format!("Terraform refuses the upgrade:\n{failure}")),
        Ok(after) => before.keys().chain(after.keys()).find_map(|name| {
            let [old, new] = [&before, after].map(|all| all.get(name).unwrap_or(&Value::Null));
            (old != new).then(|| format!("the output {name} was {old} and is {new}"))
        }),
    };
    let outcome = match (&disagreement, has_todo) {
        (Some(_), _) => Outcome::Disagrees,
        (None, false) => Outcome::Kept,
        (None, true) if after.as_ref() == Ok(&before) => Outcome::KeptWithTodo,
        (None, true) => Outcome::ChangedWithTodo,
    };
    if let Some(disagreement) = disagreement {
        println!("tree {number}: {disagreement}");
    }
    if let Some(folder) = arguments.keep.as_ref().filter(|_| outcome != Outcome::Kept) {
        write(tree, &folder.join(format!("{number}/before")))?;
        write(&upgraded, &folder.join(format!("{number}/after")))?;
    }
    Ok(Some(outcome))
}

fn write(tree: &Tree, folder: &Path) -> Result<()> {
    for (path, text) in tree {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)?;
    }
    Ok(())
}

fn read(folder: &Path) -> Result<Tree> {
    let mut tree = Tree::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            tree.extend(
                read(&entry.path())?.into_iter().map(|(path, text)| (name.join(path), text)),
            );
        } else {
            tree.insert(name, fs::read_to_string(entry.path())?);
        }
    }
    Ok(tree)
}

/// The trees use no provider but the built-in one, so `get` is all the preparation they need.
fn apply(program: &Path, folder: &Path) -> Result<Applied> {
    for words in [&["get"][..], &["apply", "-auto-approve", "-input=false"]] {
        let output =
            Command::new(program).args(words).arg("-no-color").current_dir(folder).output()?;
        if !output.status.success() {
            return Ok(Err(printed(&output)));
        }
    }
    let state: Value = serde_json::from_slice(&fs::read(folder.join("terraform.tfstate"))?)?;
    let outputs = state["outputs"].as_object().into_iter().flatten();
    let values = outputs.map(|(name, output)| (name.clone(), output["value"].clone()));
    // Only 0.12 stores an output that is null.
    Ok(Ok(values.filter(|(_, value)| !value.is_null()).collect()))
}

fn printed(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stderr[..], &output.stdout].concat()).into_owned()
}
