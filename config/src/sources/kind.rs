//! What a file's name says about it.

use std::path::Path;

use crate::language::terragrunt::STACK_FILE;

const STACKS_ENDINGS: [&str; 3] = [".tfcomponent", ".tfdeploy", ".tfstack"];
const TEST_ENDINGS: [&str; 3] = [".tftest", ".tofutest", ".tfmock"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Configuration {
        is_tofu: bool,
        is_override: bool,
    },
    Variables,
    /// Tests, or their mock data.
    Test,
    Lock,
    /// One of Terragrunt's. Only a few have a fixed name; the others are found by reading those.
    Terragrunt,
    /// Of Terraform Stacks.
    Stack,
}

/// The names of a Terragrunt unit's file, in the order in which Terragrunt looks for them.
pub const UNIT_FILES: [&str; 2] = ["terragrunt.hcl.json", "terragrunt.hcl"];

impl FileKind {
    /// `None` for a file that Terraform does not read, such as an editor's backup.
    pub fn of(name: &str) -> Option<Self> {
        if name == ".terraform.lock.hcl" {
            return Some(Self::Lock);
        } else if UNIT_FILES.contains(&name) || name == STACK_FILE {
            return Some(Self::Terragrunt);
        }
        let (stem, extension) = name.strip_suffix(".json").unwrap_or(name).rsplit_once('.')?;
        let is_override = stem == "override" || stem.ends_with("_override");
        match extension {
            "tfvars" => Some(Self::Variables),
            _ if name.starts_with('.') => None,
            "tf" | "tofu" => {
                Some(Self::Configuration { is_tofu: extension == "tofu", is_override })
            }
            "tftest" | "tofutest" | "tfmock" => name.ends_with(".json").then_some(Self::Test),
            "hcl" if TEST_ENDINGS.iter().any(|ending| stem.ends_with(ending)) => Some(Self::Test),
            "hcl" if STACKS_ENDINGS.iter().any(|ending| stem.ends_with(ending)) => {
                Some(Self::Stack)
            }
            _ => None,
        }
    }

    /// Whether the file may be one that Terragrunt reads, which can have any name.
    pub fn may_be_terragrunt(path: &Path) -> bool {
        Self::of_path(path).map_or_else(
            || path.extension().is_some_and(|extension| extension == "hcl"),
            |kind| kind == Self::Terragrunt,
        )
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&path.file_name()?.to_string_lossy())
    }
}

/// The name of the OpenTofu file that hides this one.
pub(super) fn tofu_twin(name: &str) -> Option<String> {
    let native = name.strip_suffix(".tf").map(|stem| format!("{stem}.tofu"));
    native.or_else(|| name.strip_suffix(".tf.json").map(|stem| format!("{stem}.tofu.json")))
}

/// Whether Terraform loads this variables file without being asked to.
pub fn is_automatic(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".json").unwrap_or(&name);
    name == "terraform.tfvars" || name.ends_with(".auto.tfvars")
}

/// Whether Terraform ignores a broken symbolic link with this name.
pub(super) fn may_dangle(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match FileKind::of(&name) {
        Some(FileKind::Variables) => !is_automatic(path) || name.starts_with("terraform.tfvars"),
        kind => kind == Some(FileKind::Lock),
    }
}

/// Whether a file of the kind `Test` holds mock data, and no tests.
pub fn is_mock_data(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(b".tfmock"))
}
