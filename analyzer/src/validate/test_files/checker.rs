//! The state of the search for what fails when one test file is run.

use rustc_hash::FxHashMap;
use tfhint_config::language::Dialect;
use tfhint_config::names::{FAILS_IN_TEST, LIMIT_EXCEEDED};
use tfhint_config::{Diagnostic, FileKind, Findings, Location, Module, ModuleId, Severity, Test};
use tfhint_syntax::{Attribute, Block};
use tfhint_values::Value;

use super::form::{blocks_of, label, settings_in};
use crate::project::Project;

pub(super) struct Checker<'c, 'a> {
    pub(super) project: &'c Project<'a>,
    pub(super) test: &'c Test<'a>,
    pub(super) dialect: Dialect,
    /// The run that is being checked.
    pub(super) run: Option<Block<'a>>,
    pub(super) runs: FxHashMap<&'a str, Block<'a>>,
    /// The file's own `variables`.
    pub(super) settings: FxHashMap<&'a str, Attribute<'a>>,
    /// The value of each of `settings`. `None` while one is being evaluated.
    pub(super) values: FxHashMap<&'a str, Option<Value>>,
    /// The values that the current run's own `variables` give.
    pub(super) run_values: FxHashMap<&'a str, Value>,
    /// For each module, what `run.NAME` stands for.
    pub(super) outputs: FxHashMap<ModuleId, Value>,
    pub(super) findings: Findings,
}

impl<'c, 'a> Checker<'c, 'a> {
    pub(super) fn new(project: &'c Project<'a>, test: &'c Test<'a>, dialect: Dialect) -> Self {
        let runs = test.runs().map(|run| (label(run), run)).collect();
        let settings = settings_in(test.source.file.body());
        let settings = settings.map(|setting| (setting.name().text(), setting)).collect();
        let (run, values, run_values, outputs, findings) = Default::default();
        Self { project, test, dialect, run, runs, settings, values, run_values, outputs, findings }
    }

    /// The module of a run, if all of it is known.
    pub(super) fn module_of(&self, run: Block<'a>) -> Option<&'c Module<'a>> {
        let module = self.test.module_of(self.project, run)?;
        (module.folder.is_module() && module.is_complete()).then_some(module)
    }

    pub(super) fn fails(&mut self, at: impl Into<Location>, summary: String) -> &mut Diagnostic {
        self.findings.warning(FAILS_IN_TEST, at, summary)
    }

    /// Adds the errors of a check that was made for modules, as failures of the test.
    pub(super) fn add_failures(&mut self, errors: impl IntoIterator<Item = Diagnostic>) {
        let failure = |error: Diagnostic| match error.rule {
            LIMIT_EXCEEDED => error,
            _ => {
                Diagnostic { severity: Severity::Warning, rule: FAILS_IN_TEST, fix: None, ..error }
            }
        };
        self.findings.0.extend(errors.into_iter().map(failure));
    }

    /// Whether the file declares that it takes the variable, or a variables file may set it.
    pub(super) fn is_given_from_outside(&self, name: &str) -> bool {
        let file = &*self.test.source.file;
        let places = [self.test.home].into_iter().chain(file.path().parent());
        blocks_of(file.body(), "variable").any(|block| label(block) == name)
            || places.filter_map(|path| self.project.sources().folder(path)).any(|folder| {
                let mut files = folder.of_kind(FileKind::Variables);
                files.any(|source| source.file.body().attribute(name).is_some())
                    || folder.unread_setters().next().is_some()
            })
    }
}
