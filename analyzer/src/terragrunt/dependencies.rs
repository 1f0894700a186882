//! `dependency` and `dependencies` blocks, and the places that read outputs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tfhint_config::Location;
use tfhint_config::language::is_guarded;
use tfhint_config::language::terragrunt::CONFIGURATION;
use tfhint_config::names::{MISSING_ARGUMENT, MISSING_FILE};
use tfhint_config::terragrunt::{Found, OutputNeed, OutputUse, STACK_FILE};
use tfhint_config::usage::{key_of, span_of};
use tfhint_syntax::{Block, Expr, ExprKind, File};
use tfhint_values::{Value, closest};

use super::configuration::Configuration;
use super::merge::deeply_merged;
use super::reading::{Reading, resolved};
use super::scope::FileScope;
use crate::walk::approximate::UNKNOWN_TO_US;

#[derive(Clone)]
pub(super) struct Dependency {
    /// The arguments that are written.
    arguments: BTreeMap<String, Value>,
    /// What `config_path` names.
    path: Option<PathBuf>,
    /// `config_path`, or the block without one.
    at: Location,
    mock_keys: Vec<(String, Location)>,
    /// Whether one block stands for several dependencies.
    pub(super) is_expanded: bool,
}

impl Dependency {
    /// `None` if it is unknown.
    fn flag(&self, name: &str, default: bool) -> Option<bool> {
        self.arguments.get(name).filter(|it| !it.is_null()).map_or(Some(default), Value::as_bool)
    }

    /// Whether the outputs come from the state, and not only from `mock_outputs`.
    fn reads_state(&self) -> Option<bool> {
        match (self.flag("enabled", true), self.flag("skip_outputs", false)) {
            (Some(false), _) | (_, Some(true)) => Some(false),
            (Some(true), Some(false)) => Some(true),
            _ => None,
        }
    }

    /// Any path to a unit's file stands for its folder.
    pub(super) fn folder(&self) -> Option<PathBuf> {
        let path = self.path.as_deref()?;
        let is_file = path.extension().is_some_and(|it| it == "hcl" || it == "json");
        Some(path.parent().filter(|_| is_file).unwrap_or(path).to_owned())
    }

    /// `config_path` is absolute here, so that it tells whose outputs they are wherever they go.
    pub(super) fn value(&self) -> Value {
        let spec = CONFIGURATION.block("dependency").map_or(&[][..], |spec| spec.arguments);
        let names = spec.iter().map(|argument| argument.name).chain(["name", "inputs", "outputs"]);
        let mut all: BTreeMap<_, _> = names.map(|name| (name, UNKNOWN_TO_US.clone())).collect();
        let mocks =
            self.arguments.get("mock_outputs").filter(|_| self.reads_state() == Some(false));
        all.extend(mocks.map(|mocks| ("outputs", mocks.clone())));
        all.extend(self.folder().map(|it| ("config_path", it.to_string_lossy().as_ref().into())));
        Value::object(all)
    }

    /// Takes from the block of an included file what this one does not set.
    pub(super) fn inherit(&mut self, parent: &Self) {
        if !self.arguments.contains_key("config_path") {
            (self.path, self.at) = (parent.path.clone(), parent.at.clone());
        }
        for (name, theirs) in &parent.arguments {
            let ours = self.arguments.get(name);
            let merged = ours.map_or_else(|| theirs.clone(), |ours| deeply_merged(theirs, ours));
            self.arguments.insert(name.clone(), merged);
        }
        self.mock_keys.extend(parent.mock_keys.iter().cloned());
    }

    fn need(&self, name: &str, read: Expr<'_>) -> OutputNeed {
        let mocks = self.arguments.get("mock_outputs");
        let is_mocked = mocks.is_some_and(|all| !all.is_known() || all.get(name).is_some());
        let strategy = self.arguments.get("mock_outputs_merge_strategy_with_state");
        let merges_mocks = strategy.is_some_and(|it| it.as_str() != Some("no_merge"))
            || self.flag("mock_outputs_merge_with_state", false) != Some(false);
        if is_guarded(read) || self.flag("enabled", true) == Some(false) {
            OutputNeed::Nothing
        } else if is_mocked && (merges_mocks || self.flag("skip_outputs", false) == Some(true)) {
            OutputNeed::StaysMocked
        } else if self.reads_state() != Some(true) || is_conditional(read) {
            OutputNeed::MayFail
        } else if is_mocked {
            OutputNeed::FailsOnceApplied
        } else {
            OutputNeed::Fails
        }
    }
}

/// Whether `expr` is in a part that may not be evaluated, or whose errors may be dropped.
pub(super) fn is_conditional(expr: Expr<'_>) -> bool {
    expr.ancestors().filter_map(Expr::cast).any(|outer| match outer.kind() {
        ExprKind::Conditional { condition, .. } => !condition.holds(*expr),
        ExprKind::For(parts) => !parts.collection.holds(*expr),
        ExprKind::Binary { .. } => true,
        ExprKind::Template(_) => outer.source().contains("%{"),
        _ => false,
    })
}

impl Configuration {
    pub(super) fn dependency_folders(&self) -> Vec<(PathBuf, Location)> {
        let enabled =
            self.dependencies.values().filter(|it| it.flag("enabled", true) == Some(true));
        let named = enabled.filter_map(|it| Some((it.folder()?, it.at.clone())));
        named.chain(self.paths.iter().cloned()).collect()
    }
}

impl<'a> FileScope<'_, '_, 'a> {
    pub(super) fn dependency_blocks(&mut self) -> BTreeMap<String, Dependency> {
        let blocks: Vec<_> = self.blocks("dependency").collect();
        let named =
            |block: Block<'a>| Some((block.label(0)?.text().into(), self.dependency(block)));
        blocks.into_iter().filter_map(named).collect()
    }

    fn dependency(&mut self, block: Block<'a>) -> Dependency {
        let (body, is_expanded) = (block.body(), block.body().blocks().next().is_some());
        let mut value = |expr| if is_expanded { UNKNOWN_TO_US.clone() } else { self.value(expr) };
        let arguments: BTreeMap<String, _> =
            body.attributes().map(|it| (it.name().text().into(), value(it.value()))).collect();
        let path = arguments.get("config_path").and_then(Value::as_str);
        let mocks = body.attribute("mock_outputs").and_then(|all| all.value().as_object());
        let mock_keys = mocks.into_iter().flatten().filter_map(|item| {
            let name = item.key_text()?;
            Some((name.to_owned(), Location::new(self.file, span_of((name, *item.key())))))
        });
        let dependency = Dependency {
            path: path.map(|path| resolved(&self.folder, path)),
            at: body.attribute("config_path").map_or(block.into(), |it| it.value().into()),
            mock_keys: mock_keys.collect(),
            arguments,
            is_expanded,
        };
        self.reading.dependencies.extend(dependency.folder().map(|it| (it, dependency.clone())));
        dependency
    }

    pub(super) fn dependency_paths(
        &self,
        block: Block<'a>,
        all: &Value,
    ) -> Vec<(PathBuf, Location)> {
        let Some(written) = block.body().attribute("paths").map(|it| it.value()) else {
            return Vec::new();
        };
        let places = written.as_tuple().into_iter().flatten().chain(std::iter::repeat(written));
        let paths = all.get("paths").map_or(&[][..], Value::elements).iter().zip(places);
        paths
            .filter_map(|(path, at)| Some((resolved(&self.folder, path.as_str()?), at.into())))
            .collect()
    }

    /// Notes each `dependency.NAME.outputs` in a file, whether it is evaluated or not.
    pub(super) fn note_outputs(&mut self, file: &File, all: &BTreeMap<String, Dependency>) {
        let roots = file.root().subtree().filter_map(Expr::cast);
        for root in
            roots.filter(|it| it.as_variable() == Some("dependency") && it.for_binding().is_none())
        {
            let name = root.postfix().and_then(key_of).map(|(name, _)| name);
            let dependency = name.and_then(|name| all.get(name));
            self.reading.note_use(root.postfix().unwrap_or(root), dependency);
        }
    }

    /// Notes a read such as `local.common.dependency.NAME.outputs`.
    pub(super) fn note_indirect_output(&mut self, expr: Expr<'a>, value: &Value) {
        let path = value.get("config_path").filter(|_| value.get("outputs").is_some());
        let Some(path) = path.and_then(Value::as_str) else { return };
        if expr.as_traversal().is_none_or(|it| it.root != "dependency") {
            let dependency = self.reading.dependencies.get(Path::new(path)).cloned();
            let is_read = expr.postfix().and_then(key_of).is_some_and(|key| key.0 == "outputs");
            dependency
                .iter()
                .filter(|_| is_read)
                .for_each(|it| self.reading.note_use(expr, Some(it)));
        }
    }
}

impl Reading<'_> {
    /// `whole` gives the dependency, and its outputs may be read in the next steps.
    fn note_use(&mut self, whole: Expr<'_>, dependency: Option<&Dependency>) {
        let outputs = whole.postfix();
        if outputs.and_then(key_of).is_some_and(|(name, _)| name != "outputs") {
            return;
        }
        let outputs = outputs.unwrap_or(whole);
        let looked_up = || {
            let call = outputs.parent_expr()?.as_call()?;
            let [map, key, _] = call.arguments_if_named("lookup")?;
            (map == outputs).then_some((key.as_string()?, *key))
        };
        let read = outputs.postfix().and_then(key_of);
        let need = dependency.zip(read).map(|(it, (name, _))| it.need(name, outputs));
        // What a stack adds to the unit may replace the dependency, or its mocks.
        let need = need.filter(|_| !self.site.has_additions);
        let key = read.or_else(looked_up);
        self.output_uses.push(OutputUse {
            unit: dependency.and_then(Dependency::folder),
            name: key.map(|(name, _)| name.to_owned()),
            at: Location::new(whole.file(), key.map_or(outputs.span(), span_of)),
            need: need.unwrap_or(OutputNeed::Nothing),
        });
    }

    pub(super) fn note_mocks(&mut self, all: &BTreeMap<String, Dependency>) {
        for dependency in all.values() {
            let mocked = |(name, at): &(String, Location)| OutputUse {
                unit: dependency.folder(),
                name: Some(name.clone()),
                at: at.clone(),
                need: OutputNeed::Nothing,
            };
            self.output_uses.extend(dependency.mock_keys.iter().map(mocked));
            // The rename of an output cannot follow mock values that are written elsewhere.
            let mocks = dependency.arguments.get("mock_outputs");
            if mocks
                .is_some_and(|all| !all.is_known() || all.keys().len() > dependency.mock_keys.len())
            {
                let (unit, at) = (dependency.folder(), dependency.at.clone());
                self.output_uses.push(OutputUse {
                    unit,
                    name: None,
                    at,
                    need: OutputNeed::Nothing,
                });
            }
        }
    }

    pub(super) fn check_dependencies(&mut self, merged: &Configuration) {
        for (name, dependency) in &merged.dependencies {
            if dependency.flag("enabled", true) != Some(true) || self.site.has_additions {
                continue;
            }
            if !dependency.arguments.contains_key("config_path") && !merged.is_open {
                let summary = format!("The dependency `{name}` has no `config_path`");
                self.findings
                    .error(MISSING_ARGUMENT, dependency.at.clone(), summary)
                    .detail("Set it to the folder of the unit whose outputs this one needs.");
            }
            if let Some(detail) = dependency.path.as_deref().and_then(|path| self.absence(path)) {
                let summary = format!("The dependency `{name}` does not exist");
                // Then only a run of several units looks at the path.
                if dependency.reads_state() != Some(true) {
                    self.findings
                        .warning(MISSING_FILE, dependency.at.clone(), summary)
                        .detail(detail);
                    continue;
                }
                self.report_missing(MISSING_FILE, &dependency.at, summary, detail);
            }
        }
        for (path, at) in &merged.paths {
            if let Some(detail) = self.absence(path) {
                self.report_missing(
                    MISSING_FILE,
                    at,
                    "This dependency does not exist".into(),
                    detail,
                );
            }
        }
    }

    /// Says why there is no unit at `path`, if that is certain.
    fn absence(&self, path: &Path) -> Option<String> {
        let has_stack =
            |folder: &Path| matches!(self.find(&folder.join(STACK_FILE)), Found::File(_));
        let file = self.configuration_file(path);
        // A stack may generate it.
        if self.find(&file) != Found::Nothing || path.ancestors().any(has_stack) {
            return None;
        } else if file != path {
            return Some(format!("The folder `{}` has no `terragrunt.hcl`.", self.shown(path)));
        }
        let beside = path.parent().and_then(|parent| self.checkout.disk().list(parent).ok());
        let folders = beside.iter().flatten().filter(|it| it.is_folder).map(|it| &*it.name);
        let near = closest(&path.file_name()?.to_string_lossy(), folders);
        let near = near.map(|name| format!(" Did you mean `{name}`?")).unwrap_or_default();
        Some(format!("There is no folder `{}`.{near}", self.shown(path)))
    }
}
