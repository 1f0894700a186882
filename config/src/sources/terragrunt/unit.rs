//! What reading a Terragrunt unit gives.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_syntax::File;
use tfhint_values::Value;

use crate::findings::diagnostic::{Diagnostic, Location, Severity};
use crate::findings::unchecked::Reason;
use crate::sources::kind::FileKind;
use crate::sources::remote::{CallSource, Unfollowed};

/// Stands for a value that tfhint does not know, in the text of a generated file.
pub const HOLE: &str = "tfhint_unknown_value";

pub struct Unit {
    /// Where Terragrunt runs it. For a unit of a stack, that folder is yet to be generated.
    pub folder: PathBuf,
    /// Its `terragrunt.hcl`.
    pub file: Arc<Path>,
    /// The `unit` block, if a stack makes it.
    pub component: Option<Location>,
    pub source: UnitSource,
    /// The `source` argument, or else the start of the file.
    pub at: Location,
    /// From `inputs`, which Terragrunt passes as `TF_VAR_` variables, or in a file if they are null.
    pub inputs: BTreeMap<String, Input>,
    /// From variables files and `-var`, which win over `inputs`.
    pub overrides: BTreeMap<String, Input>,
    /// Whether variables may be set that are in neither list.
    pub has_unknown_inputs: bool,
    /// Whether those may also replace its `inputs`.
    pub has_unknown_overrides: bool,
    pub generated: Vec<Generated>,
    /// Whether it may add files that are not in that list.
    pub has_unknown_files: bool,
    /// The folders of the units that it depends on, each with the place that says so.
    pub dependencies: Vec<(PathBuf, Location)>,
    /// The label of each `dependency` block, and its folder if that is known.
    pub named_dependencies: BTreeMap<String, Option<PathBuf>>,
    /// Each path of an included or read file, and that file.
    pub links: Vec<(Location, Arc<Path>)>,
    pub output_uses: Vec<OutputUse>,
    /// Every Terragrunt file that was read for it.
    pub files: BTreeSet<Arc<Path>>,
    /// Whether it is only a pattern for stacks to copy, or is switched off.
    pub is_idle: bool,
    pub findings: Vec<Diagnostic>,
    /// Why parts of it could not be read.
    pub gaps: BTreeSet<Reason>,
    /// What its source was taken to mean, if Terragrunt may get another module.
    pub assumption: Option<String>,
    /// Whether it, or a file that it reads, is among the paths under check.
    pub is_checked: bool,
}

impl Unit {
    /// The folder whose files are copied beside those of the module.
    pub fn home(&self) -> &Path {
        self.file.parent().unwrap_or(&self.file)
    }

    /// Its own file, and that of the stack that generates it.
    pub fn entry_points(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&*self.file).chain(self.component.iter().map(|block| &*block.path))
    }

    /// Whether it may add Terraform code that is not known.
    pub fn has_unknown_code(&self) -> bool {
        self.has_unknown_files
            || self.generated.iter().any(|it| it.is_code() && it.contents.is_none())
    }

    /// Makes warnings of errors that rest on its module, if that is only assumed.
    pub fn allow_for_assumption(&self, findings: &mut [Diagnostic]) {
        let Some(assumption) = &self.assumption else { return };
        for found in findings {
            found.severity = found.severity.min(Severity::Warning);
            let note = format!("This holds for {assumption}. Terragrunt may get another.");
            found.detail = format!("{} {note}", found.detail).trim_start().into();
        }
    }

    /// The folder of its module, if that is at hand.
    pub fn module_folder(&self) -> Option<&Path> {
        match &self.source {
            UnitSource::Folder(folder) | UnitSource::Remote { folder: Ok(folder), .. } => {
                Some(folder)
            }
            _ => None,
        }
    }

    pub(crate) fn remote_source(&self) -> Option<&CallSource> {
        if let UnitSource::Remote { call, .. } = &self.source { Some(call) } else { None }
    }

    /// Whether the module in `folder` may be the unit's, or another version of it.
    pub fn may_run(&self, folder: &Path) -> bool {
        match &self.source {
            UnitSource::Folder(own) => own == folder,
            UnitSource::Remote { ending, .. } => {
                self.module_folder() == Some(folder)
                    || ending.as_ref().is_some_and(|it| folder.ends_with(it))
            }
            UnitSource::Unknown { ending } => ending.as_ref().is_none_or(|it| folder.ends_with(it)),
            UnitSource::Missing => false,
        }
    }
}

/// An `ending` is the last part of the module's path. A folder here that ends so may be the same
/// module.
pub enum UnitSource {
    /// A real path. Without a `source`, the unit's own folder.
    Folder(PathBuf),
    /// `folder` is its place in the module cache.
    Remote {
        call: CallSource,
        ending: Option<PathBuf>,
        folder: Result<PathBuf, Unfollowed>,
    },
    Unknown {
        ending: Option<PathBuf>,
    },
    Missing,
}

#[derive(Clone)]
pub struct Input {
    pub value: Value,
    /// The expression that gives the value.
    pub at: Location,
    /// Each place that writes the name as a key, also those that another one overrides.
    pub keys: Vec<Location>,
    /// Whether the name also comes from somewhere else, such as a YAML file.
    pub is_computed: bool,
    /// Whether the name is only written in a branch that is not taken, so that nothing is passed.
    pub is_absent: bool,
}

impl Input {
    /// Whether it wins over the variables file of this name, which Terraform loads by itself. Terragrunt
    /// writes nulls to a file that is loaded after `terraform.tfvars`, and before the `.auto.tfvars`.
    pub fn wins_over(&self, file: &Path) -> bool {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        self.is_null() && !name.contains(".auto.tfvars")
    }

    pub fn is_null(&self) -> bool {
        !self.is_absent && self.value.is_null()
    }
}

#[derive(Clone)]
pub struct Generated {
    /// Relative to the module's folder.
    pub path: String,
    /// The `generate` or `remote_state` block.
    pub at: Location,
    /// `None` if it is unknown.
    pub contents: Option<Contents>,
    pub if_exists: IfExists,
    /// Whether all of it is written, and does not depend on a condition that is not known.
    pub is_certain: bool,
}

impl Generated {
    /// Whether Terraform reads it as a part of the module.
    pub fn is_code(&self) -> bool {
        matches!(FileKind::of_path(Path::new(&self.path)), Some(FileKind::Configuration { .. }))
    }
}

#[derive(Clone)]
pub struct Contents {
    pub file: Arc<File>,
    /// The expression that gives them.
    pub at: Location,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfExists {
    Overwrite,
    /// Overwrite a file that Terragrunt generated, and fail on any other.
    OverwriteOwn,
    Skip,
    Fail,
}

/// A place that names an output of a dependency, or uses all of them.
#[derive(Clone)]
pub struct OutputUse {
    /// The folder of the dependency, if that is known.
    pub unit: Option<PathBuf>,
    /// `None` for all outputs as one value.
    pub name: Option<String>,
    /// The name, without quotes.
    pub at: Location,
    pub need: OutputNeed,
}

/// What happens if the output does not exist.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputNeed {
    Fails,
    /// Its mock value is used only as long as the dependency has no outputs at all.
    FailsOnceApplied,
    /// It is read only under some condition.
    MayFail,
    /// Its mock value is used for ever.
    StaysMocked,
    Nothing,
}
