//! Terragrunt's own functions.

use std::path::{Path, PathBuf};

use tfhint_config::language::{Dialect, Feature, Release, is_guarded};
use tfhint_config::terragrunt::{Found, HOLE, STACK_FILE, UNIT_FILES, VALUES_FILE};
use tfhint_config::{FileKind, Findings, repository_root};
use tfhint_syntax::Call;
use tfhint_values::{Error, ErrorKind, Type, Value, did_you_mean, functions};

use super::configuration::Origin;
use super::dependencies::is_conditional;
use super::merge::deeply_merged;
use super::reading::resolved;
use super::scope::FileScope;
use crate::eval::constants::constant;
use crate::eval::scope::FunctionOwner;
use crate::walk::approximate::{UNKNOWN_TO_US, unknown_to_us};

/// Terragrunt has the functions of this release of Terraform.
const TERRAFORM: Release = Release(0, 15, 3);
/// It has added these, which later releases of Terraform have too.
const BACKPORTED: [&str; 4] = ["endswith", "startswith", "strcontains", "timecmp"];
const MANY: usize = usize::MAX;

/// Each with the least and the most arguments that it takes.
const OWN: [(&str, usize, usize); 33] = [
    ("constraint_check", 2, 2),
    ("deep_merge", 0, MANY),
    ("defaults", 2, 2),
    ("find_in_parent_folders", 0, 2),
    ("get_aws_account_alias", 0, 0),
    ("get_aws_account_id", 0, 0),
    ("get_aws_caller_identity_arn", 0, 0),
    ("get_aws_caller_identity_user_id", 0, 0),
    ("get_default_retryable_errors", 0, 0),
    ("get_env", 1, 2),
    ("get_original_terragrunt_dir", 0, 0),
    ("get_parent_terragrunt_dir", 0, MANY),
    ("get_path_from_repo_root", 0, 0),
    ("get_path_to_repo_root", 0, 0),
    ("get_platform", 0, 0),
    ("get_repo_root", 0, 0),
    ("get_terraform_cli_args", 0, 0),
    ("get_terraform_command", 0, 0),
    ("get_terraform_commands_that_need_input", 0, 0),
    ("get_terraform_commands_that_need_locking", 0, 0),
    ("get_terraform_commands_that_need_parallelism", 0, 0),
    ("get_terraform_commands_that_need_vars", 0, 0),
    ("get_terragrunt_dir", 0, 0),
    ("get_terragrunt_source_cli_flag", 0, 0),
    ("get_working_dir", 0, 0),
    ("mark_as_read", 1, 1),
    ("mark_glob_as_read", 1, MANY),
    ("path_relative_from_include", 0, MANY),
    ("path_relative_to_include", 0, MANY),
    ("read_terragrunt_config", 1, 2),
    ("read_tfvars_file", 1, 1),
    ("run_cmd", 1, MANY),
    ("sops_decrypt_file", 1, MANY),
];

pub(super) fn is_own(name: &str) -> bool {
    OWN.iter().any(|(own, ..)| *own == name)
}

fn is_built_in(name: &str) -> bool {
    let first = Feature::Function(name).first_release(Dialect::Terraform);
    functions::named(name).is_some()
        && !name.contains("::")
        && (first.is_some_and(|first| first <= TERRAFORM) || BACKPORTED.contains(&name))
}

/// The names of all functions that a Terragrunt file can call.
pub fn terragrunt_functions() -> impl Iterator<Item = &'static str> {
    let built_in = functions::all().map(|it| it.name).filter(|name| is_built_in(name));
    OWN.iter().map(|own| own.0).chain(built_in)
}

pub(super) fn owner(name: &str) -> FunctionOwner {
    if is_own(name) {
        return FunctionOwner::Scope;
    } else if is_built_in(name) || matches!(name, "list" | "map") {
        return FunctionOwner::Terraform;
    }
    FunctionOwner::Nobody(if functions::named(name).is_some() {
        format!("Terragrunt has only the functions of Terraform {TERRAFORM}, and its own.")
    } else {
        let near = did_you_mean(name, terragrunt_functions());
        format!("Terragrunt has no function of that name.{near}")
    })
}

impl<'a> FileScope<'_, '_, 'a> {
    pub(super) fn own_function(&mut self, call: Call<'a>, given: &[Value]) -> Result<Value, Error> {
        let name = call.function();
        check_count(name, given.len())?;
        // `None` for an argument that is not known.
        let text = |at: usize| given.get(at)?.as_str().filter(|text| !text.contains(HOLE));
        let path = match name {
            "read_terragrunt_config" => return self.read_config(call, text(0), given.get(1)),
            "read_tfvars_file" => return Ok(self.read_variables(text(0))),
            "deep_merge" => {
                let maps = given.iter().filter(|map| !map.is_null()).cloned();
                return Ok(maps
                    .reduce(|a, b| deeply_merged(&a, &b))
                    .unwrap_or(UNKNOWN_TO_US.clone()));
            }
            "mark_as_read" => return Ok(given[0].clone()),
            "constraint_check" => return Ok(unknown_to_us(&Type::BOOL)),
            "defaults" | "mark_glob_as_read" | "get_terraform_cli_args" => {
                return Ok(UNKNOWN_TO_US.clone());
            }
            _ if name.contains("_that_need_") || name.ends_with("_errors") => {
                return Ok(UNKNOWN_TO_US.clone());
            }
            "get_repo_root" => self.repository(),
            _ if self.reading.site.is_pattern => None,
            "find_in_parent_folders" if given.is_empty() || text(0).is_some() => {
                return self.find_above(text(0).unwrap_or_default(), given.get(1));
            }
            "get_terragrunt_dir" => Some(self.folder.clone()),
            "get_original_terragrunt_dir" => Some(self.reading.site.folder.clone()),
            "get_path_from_repo_root" => {
                self.repository().and_then(|top| between(&top, &self.folder))
            }
            "get_path_to_repo_root" => {
                self.repository().and_then(|top| between(&self.folder, &top))
            }
            "get_parent_terragrunt_dir" => self.included_folder(given)?,
            "path_relative_to_include" => {
                self.included_folder(given)?.and_then(|parent| between(&parent, &self.folder))
            }
            "path_relative_from_include" => {
                self.included_folder(given)?.and_then(|parent| between(&self.folder, &parent))
            }
            _ => None,
        };
        Ok(path_value(path.as_deref()))
    }

    /// A copy of a repository may have no `.git`.
    fn repository(&mut self) -> Option<PathBuf> {
        let known = repository_root(&self.folder);
        self.reading.has_guessed_root |= known.is_none();
        known.or_else(|| self.reading.checkout.top(&self.folder)).map(Path::to_owned)
    }

    /// The folder of the included file that a path function is about.
    fn included_folder(&self, given: &[Value]) -> Result<Option<PathBuf>, Error> {
        let path = match (&self.includes[..], given) {
            ([], _) => return Ok(Some(self.folder.clone())),
            ([(_, only)], _) => only,
            (_, [label]) if !label.is_known() => &None,
            (all, given) => {
                let label = given.first().filter(|_| given.len() == 1).and_then(Value::as_str);
                let message = "The file has several `include` blocks, so the argument must be the \
                               label of one.";
                let named = all.iter().find(|(own, _)| Some(*own) == label);
                &named.ok_or_else(|| Error::new(ErrorKind::Failed, message))?.1
            }
        };
        Ok(path.as_deref().and_then(Path::parent).map(Path::to_owned))
    }

    fn find_above(&mut self, name: &str, fallback: Option<&Value>) -> Result<Value, Error> {
        let names = if name.is_empty() { &UNIT_FILES[..] } else { std::slice::from_ref(&name) };
        let above = self.folder.ancestors().skip(1);
        let candidates = above.flat_map(|folder| names.iter().map(|name| resolved(folder, name)));
        let (reading, candidates) = (&self.reading, candidates.collect::<Vec<_>>());
        let exists = |path: &&PathBuf| reading.checkout.exists(&reading.site.original(path));
        if let Some(found) = candidates.iter().find(exists) {
            return Ok(path_value(Some(found)));
        } else if candidates.iter().any(|path| reading.find(path) == Found::Ignored) {
            return Ok(path_value(None));
        }
        fallback.cloned().ok_or_else(|| {
            let (name, start) = (names[names.len() - 1], reading.shown(&self.folder));
            let is_beside = reading.checkout.exists(&self.folder.join(name));
            let note = if is_beside { " The search leaves out that folder itself." } else { "" };
            let message = format!("No folder above `{start}` has a `{name}`.{note}");
            Error::new(ErrorKind::MissingFile, message)
        })
    }

    fn read_config(
        &mut self,
        call: Call<'a>,
        path: Option<&str>,
        fallback: Option<&Value>,
    ) -> Result<Value, Error> {
        let Some(path) = path else { return Ok(UNKNOWN_TO_US.clone()) };
        let path = self.reading.configuration_file(&resolved(&self.folder, path));
        if let Some(known) = self.reading.results.get(&path) {
            return Ok(known.clone());
        }
        let (reading, folder) = (&mut *self.reading, path.parent().unwrap_or(&path));
        if reading.find(&path) == Found::Nothing {
            let message = format!("There is no file `{}`.", reading.shown(&path));
            return fallback.cloned().ok_or(Error::new(ErrorKind::MissingFile, message));
        }
        let Some(file) = reading.load(&path) else { return Ok(UNKNOWN_TO_US.clone()) };
        reading.links.push((call.into(), file.path().clone()));
        // A file that a unit includes may read itself once, as a unit of its own folder.
        if reading.open.iter().filter(|open| *open == file.path()).count() > 1 {
            let message = format!("`{}` reads itself, directly or not.", reading.shown(&path));
            return Err(Error::new(ErrorKind::Failed, message));
        }
        let earlier = reading.findings.0.len();
        let value = match file.path().file_name().and_then(|name| name.to_str()) {
            Some(VALUES_FILE) => reading.values_in(folder).unwrap_or(UNKNOWN_TO_US.clone()),
            Some(STACK_FILE) => UNKNOWN_TO_US.clone(),
            _ => reading.configuration(&file, folder, Origin::Read).into_value(),
        };
        let may_be_caught = is_guarded(call.expr()) || is_conditional(call.expr());
        if may_be_caught && reading.findings.0.len() > earlier {
            reading.findings.0.truncate(earlier);
            return Ok(UNKNOWN_TO_US.clone());
        }
        reading.results.insert(path, value.clone());
        Ok(value)
    }

    /// The settings of a variables file, as JSON.
    fn read_variables(&mut self, path: Option<&str>) -> Value {
        let encoded = || {
            let path = self.reading.site.original(&resolved(&self.folder, path?));
            let file = self.reading.checkout.load(&path, FileKind::Variables)?;
            let settings = file.body().attributes();
            let settings = settings
                .map(|it| (it.name().text(), constant(it.value(), &mut Findings::default())));
            let all = Value::object(settings);
            (file.errors().is_empty() && all.is_wholly_known())
                .then(|| super::inputs::as_json(&all))?
        };
        encoded().unwrap_or_else(|| unknown_to_us(&Type::STRING))
    }
}

fn check_count(name: &str, given: usize) -> Result<(), Error> {
    let Some(&(_, least, most)) = OWN.iter().find(|own| own.0 == name) else { return Ok(()) };
    let wanted = match (least, most) {
        _ if (least..=most).contains(&given) => return Ok(()),
        (0, 0) => "no arguments".to_owned(),
        (1, 1) => "one argument".to_owned(),
        (_, MANY) => "at least one argument".to_owned(),
        _ if least == most => format!("{least} arguments"),
        _ => format!("{least} to {most} arguments"),
    };
    Err(Error::new(ErrorKind::ArgumentCount, format!("It takes {wanted}, and is given {given}.")))
}

/// The relative path that leads from one folder to another.
fn between(from: &Path, to: &Path) -> Option<PathBuf> {
    let path = pathdiff::diff_paths(to, from)?;
    Some(if path.as_os_str().is_empty() { ".".into() } else { path })
}

fn path_value(path: Option<&Path>) -> Value {
    let text = path.and_then(Path::to_str).map(|text| text.replace('\\', "/"));
    text.map_or_else(|| unknown_to_us(&Type::STRING).not_null(), Value::from)
}
