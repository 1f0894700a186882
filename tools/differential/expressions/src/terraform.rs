//! Asks real Terraform about many expressions at once.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::answer::{Answer, probe};
use crate::{Result, module_folder};

pub(crate) struct Terraform {
    program: PathBuf,
    folder: TempDir,
}

impl Terraform {
    pub(crate) fn new(program: &Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let module = folder.path().join("module");
        copy(&module_folder(), &module)?;
        Ok(Self { program: std::path::absolute(program)?, folder })
    }

    /// The output of `terraform metadata functions -json`.
    pub(crate) fn functions(&self) -> Result<Vec<u8>> {
        Ok(self.run(&["metadata", "functions", "-json"], "")?.stdout)
    }

    fn run(&self, arguments: &[&str], input: &str) -> Result<Output> {
        let input_file = self.folder.path().join("input");
        fs::write(&input_file, input)?;
        let mut command = Command::new(&self.program);
        command.args(arguments).current_dir(self.folder.path().join("module"));
        Ok(command.env("CHECKPOINT_DISABLE", "1").stdin(File::open(input_file)?).output()?)
    }

    /// An expression that stops Terraform altogether is found by halving the batch.
    pub(crate) fn answers(&self, expressions: &[String]) -> Result<Vec<Answer>> {
        match self.ask(expressions)? {
            Ok(answers) => Ok(answers),
            Err(failure) if expressions.len() == 1 => Ok(vec![failure]),
            Err(_) => {
                let (first, second) = expressions.split_at(expressions.len() / 2);
                Ok(self.answers(first)?.into_iter().chain(self.answers(second)?).collect())
            }
        }
    }

    /// Each expression is a local on its own line. The console reports those that fail, and goes on.
    fn ask(&self, expressions: &[String]) -> Result<std::result::Result<Vec<Answer>, Answer>> {
        let locals = expressions.iter().enumerate().map(|(n, text)| format!("e{n:04} = {text}\n"));
        let locals = format!("locals {{\n{}}}\n", locals.collect::<String>());
        fs::write(self.folder.path().join("module/cases.tf"), locals)?;
        let object = |show: fn(&str) -> String| {
            let item = |n| format!("e{n:04} = {},", show(&format!("local.e{n:04}")));
            format!("{{{}}}", (0..expressions.len()).map(item).collect::<String>())
        };
        let console = |input: String| self.run(&["console", "-no-color"], &(input + "\n"));
        let values = console(object(probe))?;
        let errors = String::from_utf8_lossy(&values.stderr);
        let probes = entries(&values.stdout, "  ", "\" = ");
        if probes.len() != expressions.len() {
            let is_crash = values.status.code() != Some(1) && errors.contains("goroutine");
            return Ok(Err(if is_crash { Answer::Crash } else { Answer::Error }));
        }
        let types = console(format!("type({})", object(str::to_owned)))?;
        let types = entries(&types.stdout, "    ", ": ");
        if types.len() != expressions.len() {
            return Err("Terraform printed the values, but not their types".into());
        }
        let answer = |(index, (ty, probe)): (usize, (&String, &String))| match errors
            .contains(&format!("on cases.tf line {},", index + 2))
        {
            true => Answer::Error,
            false => Answer::printed(ty.trim_end().trim_end_matches(','), probe),
        };
        Ok(Ok(types.iter().zip(&probes).enumerate().map(answer).collect()))
    }
}

/// The text of each attribute of a printed object, without the object's own indentation.
fn entries(output: &[u8], indent: &str, separator: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    let output = String::from_utf8_lossy(output);
    for line in output.split('\n').filter(|line| !matches!(*line, "}" | "})")) {
        let line = line.strip_prefix(indent).unwrap_or(line);
        let name = format!("e{:04}{separator}", entries.len());
        match (line.trim_start_matches('"').strip_prefix(&name), entries.last_mut()) {
            (Some(start), _) => entries.push(start.into()),
            (None, Some(entry)) => *entry += &format!("\n{line}"),
            (None, None) => {}
        }
    }
    entries
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_file() {
        return Ok(fs::copy(from, to).map(drop)?);
    }
    fs::create_dir(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}
