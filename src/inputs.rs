//! The options that give a plan its variables and its state.

use std::path::{Path, PathBuf};

use clap::builder::NonEmptyStringValueParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use miette::{IntoDiagnostic, Result, WrapErr, bail, miette};
use tfhint_analyzer::plan::{Inputs, Setting, State, computed_sources};
use tfhint_analyzer::{Options, Project, Schemas};
use tfhint_config::{Role, Sources};
use tfhint_rules::Settings;
use tfhint_values::closest;

use crate::output::{self, Paths};

const VALUE: &str = "var";
const FILE: &str = "var-file";
const STATE: &str = "state";
const WORKSPACE: &str = "workspace";

enum Given {
    Value(String),
    File(PathBuf),
}

/// Parsed without clap's derive, because the order of `--var` and `--var-file` matters.
#[derive(Default)]
pub(crate) struct InputArguments {
    given: Vec<Given>,
    state: Option<PathBuf>,
    workspace: Option<String>,
}

impl Args for InputArguments {
    fn augment_args(command: Command) -> Command {
        let option =
            |name: &'static str, value: &'static str| Arg::new(name).long(name).value_name(value);
        let path = |name| option(name, "FILE").value_parser(value_parser!(PathBuf));
        command
            .arg(
                option(VALUE, "NAME=VALUE")
                    .action(ArgAction::Append)
                    .help("Set a variable of the root module"),
            )
            .arg(path(FILE).action(ArgAction::Append).help("Set variables from a file"))
            .arg(path(STATE).help(
                "Plan against this state file, or output of `terraform show -json`; it is never \
                 written",
            ))
            .arg(
                option(WORKSPACE, "NAME")
                    .value_parser(NonEmptyStringValueParser::new())
                    .help("The value of `terraform.workspace`"),
            )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for InputArguments {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let positions = |name| matches.indices_of(name).into_iter().flatten();
        let values =
            matches.get_many::<String>(VALUE).into_iter().flatten().cloned().map(Given::Value);
        let files =
            matches.get_many::<PathBuf>(FILE).into_iter().flatten().cloned().map(Given::File);
        let mut given: Vec<_> =
            positions(VALUE).zip(values).chain(positions(FILE).zip(files)).collect();
        given.sort_by_key(|(position, _)| *position);
        Ok(Self {
            given: given.into_iter().map(|(_, given)| given).collect(),
            state: matches.get_one(STATE).cloned(),
            workspace: matches.get_one(WORKSPACE).cloned(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl InputArguments {
    /// The inputs of `lint --deep`, or `None` without that flag.
    pub(crate) fn read_for_lint(
        &self,
        is_deep: bool,
        sources: &mut Sources<'_>,
        settings: &Settings<'_>,
    ) -> Result<Option<Inputs>> {
        if !is_deep && (self.has_state() || !self.given.is_empty()) {
            bail!("--var, --var-file and --state need --deep");
        }
        if !is_deep && self.workspace.is_some() {
            bail!("--workspace needs --deep");
        }
        if self.has_state() && Project::new(sources, &Schemas::default()).roots().count() != 1 {
            bail!(
                help = "With --state, give only the folder of the root module that the state \
                        belongs to.",
                "a state belongs to one root module"
            );
        }
        is_deep.then(|| self.read(sources, settings, None)).transpose()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.given.is_empty() && self.state.is_none() && self.workspace.is_none()
    }

    pub(crate) fn has_state(&self) -> bool {
        self.state.is_some()
    }

    /// `root` is the one root module, if there is just one.
    pub(crate) fn read(
        &self,
        sources: &mut Sources<'_>,
        settings: &Settings<'_>,
        root: Option<&Path>,
    ) -> Result<Inputs> {
        let files_by_root = files_from_settings(sources, settings)?.into_iter().collect();
        let setting = |given: &Given| match given {
            Given::Value(assignment) => assignment_for(sources, assignment),
            Given::File(path) => {
                let unreadable = || format!("cannot read {}", path.display());
                sources
                    .add_variables_file(path)
                    .map(Setting::File)
                    .into_diagnostic()
                    .wrap_err_with(unreadable)
            }
        };
        let given = self.given.iter().map(setting).collect::<Result<_>>()?;
        let variables = std::env::vars_os().filter_map(|(name, value)| {
            Some((name.to_str()?.strip_prefix("TF_VAR_")?.to_owned(), value.into_string().ok()?))
        });
        let state = self.state.as_deref().map(read_state).transpose()?;
        let inputs = Inputs {
            environment: variables.collect(),
            files_by_root,
            settings: given,
            state,
            workspace: self.workspace.clone().or_else(|| root.map(|root| workspace(sources, root))),
        };
        // Only `plan` has all the values of its run. `lint --deep` goes on assuming.
        if root.is_some() {
            sources.follow_computed(settings, &|sources| computed_sources(sources, Some(&inputs)));
        }
        Ok(inputs)
    }
}

/// The `var_files` of each folder under check. A checkout may not name a file outside itself.
fn files_from_settings(
    sources: &mut Sources<'_>,
    settings: &Settings<'_>,
) -> Result<Vec<(PathBuf, Vec<Setting>)>> {
    let checked = sources.folders().iter().filter(|folder| folder.role == Role::Checked);
    let named: Vec<_> = checked
        .map(|folder| (folder.path.clone(), settings.variables_files(&folder.path)))
        .collect();
    let mut add = |path: &PathBuf| {
        let shown = || Paths::new().show(path);
        let unreadable = || format!("cannot read {}, which the settings name", shown());
        if !sources.is_in_project(
            &sources.disk().real_path(path).into_diagnostic().wrap_err_with(unreadable)?,
        ) {
            bail!(
                help = "Pass it with --var-file.",
                "the settings name {}, which is outside the project",
                shown()
            );
        }
        sources
            .add_variables_file(path)
            .map(Setting::File)
            .into_diagnostic()
            .wrap_err_with(unreadable)
    };
    named
        .into_iter()
        .map(|(folder, files)| Ok((folder, files.iter().map(&mut add).collect::<Result<_>>()?)))
        .collect()
}

/// No message repeats the value, which may be a secret.
fn assignment_for(sources: &Sources<'_>, assignment: &str) -> Result<Setting> {
    let (name, text) =
        assignment.split_once('=').ok_or_else(|| miette!("--var takes NAME=VALUE"))?;
    let options = Options::default();
    let project = Project::new(sources, &options.schemas);
    let declared = || {
        project
            .roots()
            .flat_map(|root| root.all("variable"))
            .filter_map(|variable| Some(variable.name()?.text()))
    };
    if declared().any(|known| known == name) {
        return Ok(Setting::Value { name: name.to_owned(), text: text.to_owned() });
    }
    let help = closest(name, declared())
        .map_or("Declare it with a `variable` block.".to_owned(), |near| {
            format!("Did you mean `{near}`?")
        });
    Err(miette!(help = help, "--var sets `{name}`, but the root module has no such variable"))
}

fn read_state(path: &Path) -> Result<State> {
    let unusable = || format!("cannot use the state {}", path.display());
    let bytes = std::fs::read(path).into_diagnostic().wrap_err_with(unusable)?;
    let state = State::parse(bytes).into_diagnostic().wrap_err_with(unusable)?;
    if state.is_blank {
        output::note(&format!(
            "warning: the state {} is empty, so the plan assumes that nothing exists yet. \
             A `terraform state pull` that fails also leaves an empty file.",
            path.display()
        ));
    }
    Ok(state)
}

/// The workspace that Terraform would use in `root`.
fn workspace(sources: &Sources<'_>, root: &Path) -> String {
    let selected = || {
        let path = sources.disk().real_path(&root.join(".terraform/environment")).ok();
        String::from_utf8(
            sources.disk().read(&path.filter(|real| sources.is_in_project(real))?).ok()?,
        )
        .ok()
    };
    let named =
        std::env::var("TF_WORKSPACE").ok().or_else(selected).map(|name| name.trim().to_owned());
    named.filter(|name| !name.is_empty()).unwrap_or_else(|| "default".to_owned())
}
