//! A temporary folder with a tree in it, and the programs that run there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use crate::Result;
use crate::generate::Files;

pub(crate) const STATE: &str = "terraform.tfstate";

pub(crate) struct Programs {
    tfhint: PathBuf,
    terraform: PathBuf,
}

impl Programs {
    pub(crate) fn new(tfhint: &Path, terraform: &Path) -> Result<Self> {
        Ok(Self { tfhint: tfhint.canonicalize()?, terraform: terraform.canonicalize()? })
    }
}

/// The tree is in `tree`. Terraform's own files are beside it, where tfhint does not see them.
pub(crate) struct Folder<'p> {
    programs: &'p Programs,
    top: TempDir,
}

impl<'p> Folder<'p> {
    pub(crate) fn new(programs: &'p Programs) -> Result<Self> {
        let folder = Self { programs, top: tempfile::tempdir()? };
        fs::create_dir_all(folder.path(".git"))?;
        Ok(folder)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.top.path().join("tree").join(name)
    }

    /// Replaces the configuration, and keeps the state.
    pub(crate) fn write(&self, files: &Files) -> Result<()> {
        for name in self.read()?.keys() {
            fs::remove_file(self.path(name))?;
        }
        write_files(&self.path(""), files)
    }

    /// Keeps a copy of some files beside the tree, for the reader of a disagreement.
    pub(crate) fn set_aside(&self, name: &str, files: &Files) -> Result<()> {
        write_files(&self.top.path().join(name), files)
    }

    /// The configuration, without the state.
    pub(crate) fn read(&self) -> Result<Files> {
        let mut files = read_files(&self.path(""))?;
        files.retain(|name, _| !name.starts_with(STATE));
        Ok(files)
    }

    pub(crate) fn copy_to(&self, destination: &Path) -> Result<()> {
        write_files(destination, &read_files(self.top.path())?)
    }

    pub(crate) fn tfhint_command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.programs.tfhint);
        command.args(arguments.split_whitespace()).current_dir(self.path(""));
        command.env("TFHINT_CACHE_DIR", self.top.path().join("cache"));
        command
    }

    pub(crate) fn tfhint(&self, arguments: &str) -> Result<Output> {
        let output = self.tfhint_command(arguments).output()?;
        match output.status.code() {
            Some(0 | 1) => Ok(output),
            _ => Err(format!("tfhint {arguments}: {}", printed(&output)).into()),
        }
    }

    pub(crate) fn terraform(&self, arguments: &str) -> Result<Output> {
        let mut command = Command::new(&self.programs.terraform);
        command.args(arguments.split_whitespace()).current_dir(self.path(""));
        Ok(command.env("TF_DATA_DIR", self.top.path().join("data")).output()?)
    }

    /// Whether Terraform can load the modules.
    pub(crate) fn install_modules(&self) -> Result<bool> {
        Ok(self.terraform("get")?.status.success())
    }

    /// Whether Terraform can apply these files.
    pub(crate) fn apply(&self, files: &Files) -> Result<bool> {
        self.write(files)?;
        Ok(self.install_modules()? && self.terraform("apply -auto-approve")?.status.success())
    }

    /// Terraform's plan as JSON, or its errors. The plan stays in the file `../saved`.
    pub(crate) fn plan(&self) -> Result<std::result::Result<Value, String>> {
        let planned = self.terraform("plan -no-color -input=false -out=../saved")?;
        if !planned.status.success() {
            return Ok(Err(String::from_utf8_lossy(&planned.stderr).trim().to_owned()));
        }
        Ok(Ok(json(&self.terraform("show -json ../saved")?)?))
    }
}

pub(crate) fn json(output: &Output) -> Result<Value> {
    serde_json::from_slice(&output.stdout).map_err(|_| printed(output).into())
}

pub(crate) fn printed(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

fn write_files(top: &Path, files: &Files) -> Result<()> {
    for (name, text) in files {
        let path = top.join(name);
        fs::create_dir_all(path.parent().unwrap_or(top))?;
        fs::write(path, text)?;
    }
    Ok(())
}

/// Every text file below `top`.
fn read_files(top: &Path) -> Result<Files> {
    let (mut files, mut pending) = (Files::new(), vec![top.to_owned()]);
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            if path.is_dir() {
                pending.push(path);
            } else if let Ok(text) = fs::read_to_string(&path) {
                files.insert(path.strip_prefix(top)?.to_string_lossy().into_owned(), text);
            }
        }
    }
    Ok(files)
}
