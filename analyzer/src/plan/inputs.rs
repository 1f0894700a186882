//! The values of the root module's variables, in Terraform's order of precedence.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tfhint_config::language::{Address, VARIABLES_FILE, first_non_constant};
use tfhint_config::names::{FAILS_AT_PLAN, INVALID_ARGUMENT, UNDECLARED_VARIABLE_VALUE};
use tfhint_config::{Declaration, FileKind, Findings, Location, Module, is_automatic};
use tfhint_syntax::File;
use tfhint_values::Value;

use super::state::State;
use crate::eval;
use crate::eval::constants::constant;
use crate::eval::scope::Constant;
use crate::project::Project;
use crate::walk::ports::read_variables_file;

/// What a plan is given from outside the configuration.
#[derive(Default)]
pub struct Inputs {
    /// The `TF_VAR_` variables, without that prefix.
    pub environment: Vec<(String, String)>,
    /// For the folder of a root module, variables files that come before `settings`.
    pub files_by_root: FxHashMap<PathBuf, Vec<Setting>>,
    /// In the order of the command line; a later one wins.
    pub settings: Vec<Setting>,
    pub state: Option<State>,
    /// `None` leaves `terraform.workspace` unknown.
    pub workspace: Option<String>,
}

impl Inputs {
    /// What the settings and then the command line give to a root module.
    pub(crate) fn settings_for(
        &self,
        root: &Module<'_>,
    ) -> impl Iterator<Item = &Setting> + use<'_> {
        self.files_by_root.get(&root.folder.path).into_iter().flatten().chain(&self.settings)
    }
}

#[derive(Clone)]
pub enum Setting {
    Value {
        name: String,
        text: String,
    },
    /// A variables file that was given to [`tfhint_config::Sources::add_variables_file`].
    File(PathBuf),
    /// What a Terragrunt unit gives, and where.
    Known {
        name: String,
        value: Value,
        at: Location,
    },
}

impl Setting {
    pub(crate) fn file(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }
}

/// A variable's value, and the place to report if it is wrong.
pub(super) struct Given {
    pub(super) value: Value,
    pub(super) at: Location,
}

enum Source<'a> {
    Text {
        text: &'a str,
        origin: &'static str,
    },
    File(tfhint_syntax::Attribute<'a>),
    /// From a Terragrunt unit, or a file in an encoding that Terraform refuses.
    Decoded(Given),
    /// Perhaps set by a file that was not read.
    Unread,
}

pub(super) fn root_values<'a>(
    project: &Project<'a>,
    root: &Module<'a>,
    inputs: &'a Inputs,
    files: &[&'a File],
    findings: &mut Findings,
) -> FxHashMap<&'a str, Given> {
    let mut sources: FxHashMap<&str, Source<'a>> = FxHashMap::default();
    sources.extend(
        inputs
            .environment
            .iter()
            .map(|(name, text)| (&**name, Source::Text { text, origin: "the environment" })),
    );
    let mut automatic: Vec<_> = root
        .folder
        .of_kind(FileKind::Variables)
        .filter(|source| is_automatic(source.file.path()))
        .map(|source| &*source.file)
        .collect();
    automatic.sort_by_key(|file| file.path().to_string_lossy().contains(".auto.tfvars"));
    let settings_of = |file: &'a File| {
        file.body().attributes().map(|setting| (setting.name().text(), Source::File(setting)))
    };
    automatic.into_iter().for_each(|file| sources.extend(settings_of(file)));
    if root.folder.unread_setters().any(is_automatic) {
        let names = root.all("variable").filter_map(|variable| Some(variable.name()?.text()));
        sources.extend(names.map(|name| (name, Source::Unread)));
    }
    files.iter().for_each(|file| sources.extend(settings_of(file)));
    for setting in inputs.settings_for(root) {
        match setting {
            Setting::Value { name, text } => {
                _ = sources.insert(name, Source::Text { text, origin: "`--var`" })
            }
            Setting::Known { name, value, at } => {
                sources
                    .insert(name, Source::Decoded(Given { value: value.clone(), at: at.clone() }));
            }
            Setting::File(path) => {
                let Some(file) = project.sources().file(path) else { continue };
                if let Some(decoded) = decoded_settings(root, file, findings) {
                    sources.extend(decoded);
                    continue;
                }
                read_variables_file(file, findings);
                report_undeclared(root, file, findings);
                sources.extend(settings_of(file));
            }
        }
    }
    let given = |(name, source)| {
        let variable = root.find(Address::Variable(name))?;
        Some((
            name,
            match source {
                Source::File(setting) => Given {
                    value: approximate_if_unknown(constant(setting.value(), findings)),
                    at: setting.value().into(),
                },
                Source::Decoded(given) => given,
                Source::Unread => Given {
                    value: crate::walk::approximate::UNKNOWN_TO_US.clone(),
                    at: variable.location(),
                },
                Source::Text { text, origin } => Given {
                    value: parse(project, root, variable, text, origin, findings),
                    at: variable.location(),
                },
            },
        ))
    };
    sources.into_iter().filter_map(given).collect()
}

/// The settings in a variables file that Windows saved as UTF-16, or as JSON with a byte-order mark.
/// `None` for any other file, and if more than the encoding is wrong.
fn decoded_settings<'a>(
    root: &Module<'a>,
    file: &File,
    findings: &mut Findings,
) -> Option<Vec<(&'a str, Source<'a>)>> {
    let refusal = file.errors().first()?;
    let text = tfhint_providers::decode_text(file.bytes().to_vec())?;
    let text = text.trim_start_matches('\u{feff}');
    let decoded = match file.is_json() {
        true => File::parse_json(file.path(), text, &VARIABLES_FILE),
        false => File::parse(file.path(), text),
    };
    let mut mistakes = Findings::default();
    read_variables_file(&decoded, &mut mistakes);
    let at = Location::new(file, refusal.span);
    let setting = |setting: tfhint_syntax::Attribute<'_>| {
        let name = root.find(Address::Variable(setting.name().text()))?.name()?.text();
        let value = constant(setting.value(), &mut mistakes);
        Some((name, Source::Decoded(Given { value, at: at.clone() })))
    };
    let settings = decoded.body().attributes().filter_map(setting).collect();
    mistakes.0.is_empty().then(|| {
        let detail = format!(
            "Terraform refuses this file, although tfhint used its values. {}",
            refusal.detail
        );
        findings.warning(FAILS_AT_PLAN, at, &refusal.summary).detail(detail);
        settings
    })
}

/// A constant is unknown only after an error, so mark it as approximate to avoid more errors.
fn approximate_if_unknown(value: Value) -> Value {
    if value.is_wholly_known() {
        value
    } else {
        crate::walk::approximate::unknown_to_us(value.ty())
    }
}

fn report_undeclared(root: &Module<'_>, file: &File, findings: &mut Findings) {
    let names = || root.all("variable").filter_map(|variable| Some(variable.name()?.text()));
    for name in file.body().attributes().map(|setting| setting.name()).filter(|name| {
        !root.may_hide(name.text()) && root.find(Address::Variable(name.text())).is_none()
    }) {
        let meant = findings.closest(name.text(), names());
        findings
            .warning(
                UNDECLARED_VARIABLE_VALUE,
                name,
                format!("The module has no variable `{}`", name.text()),
            )
            .detail("The value is ignored.")
            .suggest(meant);
    }
}

/// Reads a `-var` or `TF_VAR_` value: as a string, unless the variable's type is not primitive.
fn parse<'a>(
    project: &Project<'a>,
    root: &Module<'a>,
    variable: &Declaration<'a>,
    text: &str,
    origin: &str,
    findings: &mut Findings,
) -> Value {
    let is_primitive =
        project.port(root, variable).is_none_or(|port| port.constraint.ty().is_primitive());
    if is_primitive || variable.content.attribute("type").is_none() {
        return text.into();
    }
    let file = File::parse_expression("", text);
    let expr = file
        .expression()
        .filter(|&expr| file.errors().is_empty() && first_non_constant(expr).is_none());
    match expr.map(|expr| eval::evaluate(expr, &mut Constant)) {
        Some(evaluation) if evaluation.errors.is_empty() => evaluation.value,
        _ => {
            findings
                .error(INVALID_ARGUMENT, variable.location(), format!("The value of `{}` from {origin} is not a constant expression", variable.describe()))
                .detail("For this type, write it as in a .tfvars file, such as `[\"a\"]` or `{ a = 1 }`.");
            crate::walk::approximate::unknown_to_us(&tfhint_values::Type::DYNAMIC)
        }
    }
}
