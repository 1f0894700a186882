//! Evaluates one file in Terragrunt's order: includes, features, locals, dependencies, the rest.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_config::language::terragrunt::CONFIGURATION;
use tfhint_config::names::{INVALID_ARGUMENT, INVALID_BLOCK, MISSING_FILE};
use tfhint_config::terragrunt::{Found, UNIT_FILES};
use tfhint_config::{FileKind, Location, Reason};
use tfhint_syntax::{Block, File};
use tfhint_values::{Type, Value, closest};

use super::dependencies::Dependency;
use super::generate::Generate;
use super::inputs::{Settings, as_plain_data};
use super::reading::{Reading, resolved};
use super::scope::FileScope;
use crate::walk::approximate::UNKNOWN_TO_US;

/// Why a file is evaluated.
#[derive(Clone, Copy)]
pub(super) enum Origin<'o> {
    Unit,
    Read,
    /// From `path`. It sees the dependencies of the file that includes it, once those are known.
    Included {
        path: &'o Path,
        dependencies: Option<&'o Value>,
    },
}

#[derive(Clone)]
pub(super) struct Configuration {
    pub(super) locals: Value,
    pub(super) inputs: Settings,
    /// What each `extra_arguments` block sets.
    pub(super) arguments: BTreeMap<String, Settings>,
    pub(super) source: Option<Source>,
    pub(super) dependencies: BTreeMap<String, Dependency>,
    /// From the `dependencies` block.
    pub(super) paths: Vec<(PathBuf, Location)>,
    pub(super) generate: BTreeMap<String, Generate>,
    /// The file that `remote_state` generates, if there is such a block.
    pub(super) backend: Option<Option<Generate>>,
    pub(super) features: BTreeMap<String, Value>,
    /// The other blocks and arguments, for the files that read this one.
    pub(super) rest: BTreeMap<String, Value>,
    pub(super) is_skipped: Option<bool>,
    /// Whether a hook or an unknown `generate` may add Terraform files.
    pub(super) copies_files: bool,
    /// Whether a part could not be read, which may set anything.
    pub(super) is_open: bool,
    has_read_dependency: bool,
}

#[derive(Clone)]
pub(super) struct Source {
    /// It may have holes.
    pub(super) value: Value,
    /// The values of its branches, if it depends on a condition that is not known.
    pub(super) branches: Vec<Value>,
    pub(super) at: Location,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    NoMerge,
    Shallow,
    Deep,
}

struct Include<'a> {
    label: &'a str,
    file: Option<(PathBuf, Arc<File>)>,
    strategy: Strategy,
    is_exposed: bool,
    configuration: Configuration,
}

impl Configuration {
    fn empty() -> Self {
        Self {
            locals: UNKNOWN_TO_US.clone(),
            inputs: Settings::default(),
            arguments: BTreeMap::new(),
            source: None,
            dependencies: BTreeMap::new(),
            paths: Vec::new(),
            generate: BTreeMap::new(),
            backend: None,
            features: BTreeMap::new(),
            rest: BTreeMap::new(),
            is_skipped: None,
            copies_files: false,
            is_open: false,
            has_read_dependency: false,
        }
    }

    pub(super) fn unknown() -> Self {
        Self { is_open: true, ..Self::empty() }
    }

    /// As `read_terragrunt_config` and an exposed include give it.
    pub(super) fn into_value(self) -> Value {
        let keywords = CONFIGURATION.blocks.iter().map(|block| block.keyword);
        let names = CONFIGURATION.arguments.iter().map(|argument| argument.name).chain(keywords);
        let mut all: BTreeMap<_, _> = names.map(|name| (name, UNKNOWN_TO_US.clone())).collect();
        if !self.is_open {
            all.extend(self.rest.iter().map(|(name, value)| (&**name, value.clone())));
            let generate = self.generate.iter().map(|(name, it)| (&**name, it.arguments.clone()));
            all.insert("generate", Value::object(generate));
            all.insert("inputs", self.inputs.value());
            all.insert("dependency", dependency_value(&self.dependencies));
        }
        all.insert("locals", as_plain_data(&self.locals));
        Value::object(all)
    }
}

fn dependency_value(dependencies: &BTreeMap<String, Dependency>) -> Value {
    Value::object(dependencies.iter().map(|(name, dependency)| (&**name, dependency.value())))
}

impl Reading<'_> {
    /// A folder stands for the unit's file in it.
    pub(super) fn configuration_file(&self, path: &Path) -> PathBuf {
        if !matches!(self.find(path), Found::Folder(_)) {
            return path.to_owned();
        }
        let [json, native] = UNIT_FILES.map(|name| path.join(name));
        if self.checkout.exists(&self.site.original(&json)) { json } else { native }
    }

    /// `None`, with a note of that, for a file that may be there when Terragrunt runs.
    pub(super) fn load(&mut self, path: &Path) -> Option<Arc<File>> {
        let file = self.checkout.load(&self.site.original(path), FileKind::Terragrunt);
        if file.is_none() && !self.site.is_pattern {
            let cause = "a file to read is outside the project, encrypted, or ignored by Git";
            self.gaps.insert(Reason::new(cause, "put a readable copy in the project"));
        }
        file
    }
}

impl<'a> FileScope<'_, '_, 'a> {
    pub(super) fn configuration(mut self, origin: Origin<'_>) -> Configuration {
        let mut own = Configuration::empty();
        let mut includes = self.read_includes(origin);
        let has_additions =
            self.reading.site.has_additions && self.reading.site.folder == self.folder;
        let is_unknown =
            |it: &Include<'_>| it.strategy != Strategy::NoMerge && it.configuration.is_open;
        let is_partial = has_additions || includes.iter().any(is_unknown);
        self.expose(&includes);
        self.features(&mut own, &includes, is_partial || matches!(origin, Origin::Included { .. }));
        own.locals = self.locals();
        own.dependencies = self.dependency_blocks();

        let mut dependencies = own.dependencies.clone();
        for include in includes.iter().rev() {
            super::merge::dependencies(&mut dependencies, &include.configuration, include.strategy);
        }
        let is_expanded = dependencies.values().any(|dependency| dependency.is_expanded);
        let visible = match origin {
            Origin::Included { dependencies, .. } => dependencies.cloned(),
            _ => (!is_partial && !is_expanded).then(|| dependency_value(&dependencies)),
        };
        let visible = visible.unwrap_or(UNKNOWN_TO_US.clone());
        self.names.insert("dependency", visible.clone());
        if !matches!(origin, Origin::Included { .. }) {
            self.note_outputs(self.file, &dependencies);
            self.reading.note_mocks(&dependencies);
        }
        for include in includes.iter_mut() {
            let Some((path, file)) = &include.file else { continue };
            if include.configuration.has_read_dependency {
                self.note_outputs(file, &dependencies);
                let origin = Origin::Included { path, dependencies: Some(&visible) };
                include.configuration = self.reading.configuration(file, &self.folder, origin);
            }
        }
        self.remaining_blocks(&mut own);
        own.has_read_dependency = self.has_read_dependency;
        own.inputs.is_open |= has_additions;
        for include in includes.into_iter().rev() {
            own.merge(include.configuration, include.strategy, &mut self.reading.findings);
        }
        own
    }

    fn read_includes(&mut self, origin: Origin<'_>) -> Vec<Include<'a>> {
        let blocks: Vec<_> = self.blocks("include").collect();
        if let Origin::Included { path, .. } = origin {
            self.includes.push(("", Some(path.to_owned())));
            for &block in &blocks {
                self.reading
                    .findings
                    .error(INVALID_BLOCK, block, "An included file cannot include another")
                    .detail(
                        "Include both files in the unit, or use `read_terragrunt_config` here.",
                    );
                self.names.insert("include", UNKNOWN_TO_US.clone());
            }
            return Vec::new();
        }
        let includes: Vec<_> =
            blocks.into_iter().map(|block| self.include(block, origin)).collect();
        let path = |it: &Include<'a>| (it.label, it.file.as_ref().map(|(path, _)| path.clone()));
        self.includes = includes.iter().map(path).collect();
        includes
    }

    fn include(&mut self, block: Block<'a>, origin: Origin<'_>) -> Include<'a> {
        let [path, expose, strategy] = ["path", "expose", "merge_strategy"].map(|name| {
            let expr = block.body().attribute(name)?.value();
            Some((self.value(expr), Location::from(expr)))
        });
        let file = path.and_then(|(value, at)| self.included_file(&value, &at));
        let configuration = file.as_ref().map_or_else(Configuration::unknown, |(path, file)| {
            if matches!(origin, Origin::Unit) {
                self.reading.included.push(file.path().to_path_buf());
            }
            let origin = Origin::Included { path, dependencies: None };
            self.reading.configuration(file, &self.folder, origin)
        });
        let is_off =
            |value: &Value| value.convert(&Type::BOOL).is_ok_and(|it| it.as_bool() == Some(false));
        Include {
            label: block.label(0).map_or("", |label| label.text()),
            strategy: strategy.map_or(Strategy::Shallow, |(value, at)| self.strategy(&value, at)),
            is_exposed: expose.is_some_and(|(value, _)| !is_off(&value)),
            file,
            configuration,
        }
    }

    fn included_file(&mut self, path: &Value, at: &Location) -> Option<(PathBuf, Arc<File>)> {
        let Some(path) = path.as_str().map(|path| resolved(&self.folder, path)) else {
            if !self.reading.site.is_pattern && self.reading.findings.0.is_empty() {
                self.reading.gaps.insert(Reason::new(
                    "the path of an `include` is not known",
                    "write it without `get_env` and `run_cmd`",
                ));
            }
            return None;
        };
        if matches!(self.reading.find(&path), Found::Nothing | Found::Folder(_)) {
            let detail = format!("There is no file `{}`.", self.reading.shown(&path));
            let summary = "The included file does not exist".to_owned();
            self.reading.report_missing(MISSING_FILE, at, summary, detail);
            return None;
        }
        let file = self.reading.load(&path)?;
        self.reading.links.push((at.clone(), file.path().clone()));
        Some((path, file))
    }

    fn strategy(&mut self, value: &Value, at: Location) -> Strategy {
        match value.as_str() {
            Some("no_merge") => Strategy::NoMerge,
            Some("deep" | "deep_map_only") => Strategy::Deep,
            Some("shallow") | None => Strategy::Shallow,
            Some(other) => {
                self.reading
                    .findings
                    .error(INVALID_ARGUMENT, at, format!("There is no merge strategy {value}"))
                    .detail("The strategies are `shallow`, `deep` and `no_merge`.")
                    .suggest(closest(other, ["shallow", "deep", "no_merge"]));
                Strategy::Shallow
            }
        }
    }

    fn expose(&mut self, includes: &[Include<'a>]) {
        let value = |include: &Include<'a>| include.configuration.clone().into_value();
        let exposed = includes.iter().filter(|include| include.is_exposed);
        let all = match includes {
            [] => return,
            [only] if only.label.is_empty() && only.is_exposed => value(only),
            _ => Value::object(exposed.map(|include| (include.label, value(include)))),
        };
        self.names.insert("include", all);
    }

    /// A flag on the command line can change any of them, so only their names are known.
    fn features(&mut self, own: &mut Configuration, includes: &[Include<'a>], is_partial: bool) {
        let flag = || Value::object(["name", "value"].map(|name| (name, UNKNOWN_TO_US.clone())));
        let labels = self.blocks("feature").filter_map(|block| block.label(0));
        own.features = labels.map(|label| (label.text().to_owned(), flag())).collect();
        own.features.extend(includes.iter().flat_map(|it| it.configuration.features.clone()));
        let all = Value::object(own.features.clone());
        self.names.insert("feature", if is_partial { UNKNOWN_TO_US.clone() } else { all });
    }

    fn remaining_blocks(&mut self, own: &mut Configuration) {
        for argument in self.file.body().attributes() {
            let (name, expr) = (argument.name().text(), argument.value());
            let value = self.value(expr);
            match name {
                "inputs" => own.inputs = self.inputs(expr, &value),
                "generate" => self.generate_argument(own, expr, value),
                "remote_state" => own.set_remote_state(value, expr.into()),
                "skip" => own.is_skipped = value.as_bool(),
                _ => _ = own.rest.insert(name.to_owned(), value),
            }
        }
        for block in self.file.body().blocks() {
            let Some(spec) = CONFIGURATION.block(block.keyword().text()) else { continue };
            if matches!(spec.keyword, "locals" | "include" | "dependency") {
                continue;
            }
            let value = self.arguments(block, spec);
            match spec.keyword {
                "terraform" => self.terraform_block(own, block, value),
                "generate" => self.generate_block(own, block, value),
                "remote_state" => own.set_remote_state(value, block.into()),
                "dependencies" => own.paths = self.dependency_paths(block, &value),
                "exclude" => {
                    let actions = value.get("actions").map_or(&[][..], Value::elements);
                    let is_all = actions
                        .iter()
                        .any(|it| it.as_str().is_some_and(|it| it.starts_with("all")));
                    own.is_skipped = value.get("if").and_then(Value::as_bool).filter(|_| is_all);
                }
                _ => {
                    let nested = block.body().blocks().flat_map(|it| it.body().attributes());
                    nested.for_each(|argument| _ = self.value(argument.value()));
                }
            }
        }
    }
}
