//! Checks that `tfhint upgrade` keeps the value of generated Terraform 0.11 expressions, by asking
//! Terraform 0.11 before the upgrade and today's Terraform after it.

mod generate;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};

use clap::Parser;
use serde_json::{Value, json};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Terraform's time grows faster than the size of a configuration.
const BATCH: usize = 250;
const MAX_PERCENT_WITH_TODO: usize = 2;

#[derive(Parser)]
struct Arguments {
    #[arg(long)]
    tfhint: PathBuf,
    /// Terraform 0.11
    #[arg(long)]
    legacy: PathBuf,
    /// Today's Terraform
    #[arg(long)]
    terraform: PathBuf,
    /// How many expressions to check, of those that 0.11 accepts
    #[arg(long, default_value_t = 1000)]
    count: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write the cases that kept their value to this file, one JSON object a line
    #[arg(long)]
    record: Option<PathBuf>,
}

struct Case {
    number: usize,
    configuration: String,
    /// What 0.11 made of it.
    value: Value,
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::parse();
    let mut random = fastrand::Rng::with_seed(arguments.seed);
    let (mut kept, mut with_todo, mut changed) = (Vec::new(), 0, 0);
    while let wanted @ 1.. = arguments.count - kept.len() - with_todo - changed {
        let folder = tempfile::tempdir()?;
        let cases = ask_legacy(&arguments, folder.path(), &mut random, wanted)?;
        let values = ask_upgraded(&arguments, folder.path())?;
        for case in cases {
            let upgraded = fs::read_to_string(file(folder.path(), case.number))?;
            let value = values.get(&case.number).unwrap_or(&Value::Null);
            if upgraded.contains("TF-UPGRADE-TODO") {
                with_todo += 1;
            } else if *value == case.value {
                let record =
                    json!({ "before": case.configuration, "after": upgraded, "value": value });
                kept.push(format!("{record}\n"));
            } else {
                changed += 1;
                println!(
                    "{}{upgraded}0.11: {}\nupgraded: {value}\n",
                    case.configuration, case.value
                );
            }
        }
    }
    println!("{} kept their value, {with_todo} carry a TODO, {changed} changed", kept.len());
    if let Some(path) = &arguments.record {
        fs::write(path, kept.concat())?;
    }
    let holds = changed == 0 && with_todo * 100 <= arguments.count * MAX_PERCENT_WITH_TODO;
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn file(folder: &Path, number: usize) -> PathBuf {
    folder.join(format!("case{number}.tf"))
}

/// Leaves in `folder` at most `wanted` new cases that 0.11 can evaluate.
fn ask_legacy(
    arguments: &Arguments,
    folder: &Path,
    random: &mut fastrand::Rng,
    wanted: usize,
) -> Result<Vec<Case>> {
    let configurations: Vec<_> = (0..BATCH)
        .map(|number| generate::configuration(&generate::value(random), number))
        .collect();
    let values = legacy_values(arguments, &configurations, 0..BATCH)?;
    let mut cases = Vec::new();
    for (number, value) in values.into_iter().take(wanted) {
        fs::write(file(folder, number), &configurations[number])?;
        cases.push(Case { number, configuration: configurations[number].clone(), value });
    }
    if cases.is_empty() { Err("Terraform 0.11 evaluated no expression".into()) } else { Ok(cases) }
}

/// A few expressions crash 0.11. Halving the batch finds them.
fn legacy_values(
    arguments: &Arguments,
    configurations: &[String],
    numbers: Range<usize>,
) -> Result<BTreeMap<usize, Value>> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("main.tf"), configurations[numbers.clone()].concat())?;
    let mut apply = Command::new(&arguments.legacy);
    apply.args(["apply", "-auto-approve", "-no-color"]).env("TF_WARN_OUTPUT_ERRORS", "1");
    let output = apply.current_dir(folder.path()).output()?;
    if !folder.path().join("crash.log").exists() {
        succeeded(output)?;
        return take_outputs(folder.path(), "/modules/0/outputs");
    }
    let middle = numbers.start.midpoint(numbers.end);
    if middle == numbers.start {
        return Ok(BTreeMap::new());
    }
    let mut values = legacy_values(arguments, configurations, numbers.start..middle)?;
    values.extend(legacy_values(arguments, configurations, middle..numbers.end)?);
    Ok(values)
}

/// The value of each case after the upgrade, or its error.
fn ask_upgraded(arguments: &Arguments, folder: &Path) -> Result<BTreeMap<usize, Value>> {
    let options = ["upgrade", "--from", "0.11", "--fail-on", "never", "--no-cache"];
    succeeded(Command::new(&arguments.tfhint).args(options).arg(folder).output()?)?;
    let copy = tempfile::tempdir()?;
    for number in (0..BATCH).filter(|&number| file(folder, number).exists()) {
        fs::copy(file(folder, number), file(copy.path(), number))?;
    }
    let mut errors = BTreeMap::new();
    loop {
        let mut apply = Command::new(&arguments.terraform);
        let output =
            apply.args(["apply", "-auto-approve", "-json"]).current_dir(copy.path()).output()?;
        let messages = serde_json::Deserializer::from_slice(&output.stdout)
            .into_iter::<Value>()
            .map_while(|m| m.ok());
        let failed: BTreeMap<_, _> =
            messages.filter_map(|message| failed_case(&message["diagnostic"])).collect();
        if failed.is_empty() {
            succeeded(output)?;
            errors.extend(take_outputs(copy.path(), "/outputs")?);
            return Ok(errors);
        }
        failed.keys().try_for_each(|&number| fs::remove_file(file(copy.path(), number)))?;
        errors.extend(failed);
    }
}

fn failed_case(diagnostic: &Value) -> Option<(usize, Value)> {
    let name =
        diagnostic["range"]["filename"].as_str().filter(|_| diagnostic["severity"] == "error")?;
    Some((case_number(name.strip_suffix(".tf")?)?, json!({ "error": diagnostic["detail"] })))
}

fn case_number(name: &str) -> Option<usize> {
    name.strip_prefix("case")?.parse().ok()
}

fn succeeded(output: Output) -> Result<()> {
    let printed = [output.stdout, output.stderr].concat();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&printed).into()) }
}

/// Reads the outputs from the state, and removes it.
fn take_outputs(folder: &Path, pointer: &str) -> Result<BTreeMap<usize, Value>> {
    let path = folder.join("terraform.tfstate");
    let state: Value = serde_json::from_slice(&fs::read(&path)?)?;
    fs::remove_file(path)?;
    let outputs = state.pointer(pointer).and_then(Value::as_object).into_iter().flatten();
    Ok(outputs
        .filter_map(|(name, output)| Some((case_number(name)?, as_text(&output["value"]))))
        .collect())
}

/// 0.11 kept every primitive as a string, so values are compared in that form.
fn as_text(value: &Value) -> Value {
    match value {
        Value::Array(elements) => elements.iter().map(as_text).collect(),
        Value::Object(items) => {
            items.iter().map(|(key, item)| (key.clone(), as_text(item))).collect()
        }
        Value::String(_) => value.clone(),
        // As a number, this is zero.
        _ if value.as_f64() == Some(0.0) => "0".into(),
        _ => value.to_string().into(),
    }
}
