//! Test files and their mock data.
//!
//! What `terraform validate` refuses in them is an error. What fails only when the test runs is
//! the warning `fails-in-test`.

mod assertions;
mod checker;
mod expectations;
mod form;
mod mocks;
mod scope;
mod variables;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_config::language::Dialect;
use tfhint_config::{Diagnostic, Extent, Findings, Role, Test, is_mock_data};

use crate::project::Project;
use checker::Checker;

impl<'a> Project<'a> {
    /// Checks the test files under check. The modules must have been validated.
    pub(crate) fn check_tests(&self) -> Vec<Diagnostic> {
        let sources = self.sources();
        let is_checked = |readings: &&[Test<'_>]| {
            let folder = readings[0].source.file.path().parent().and_then(|at| sources.folder(at));
            sources.extent() == Extent::Configuration
                || folder.is_some_and(|it| it.role == Role::Checked)
        };
        let files: Vec<_> = self.tests_by_file().filter(is_checked).collect();
        let isolated = |readings: &[Test<'a>]| {
            self.failures.isolate(readings[0].home, || check_file(self, readings))?
        };
        files.into_par_iter().filter_map(isolated).flatten_iter().collect()
    }
}

/// Where it is not known which module a file is for, a finding must hold for each.
fn check_file<'a>(project: &Project<'a>, readings: &[Test<'a>]) -> Option<Vec<Diagnostic>> {
    readings.iter().filter_map(|test| check_reading(project, test)).reduce(|mut common, more| {
        let places: FxHashSet<_> = more.iter().map(|found| &found.location).collect();
        common.retain(|found| places.contains(&found.location));
        common
    })
}

/// `None` if the module's product does not read the file.
fn check_reading<'a>(project: &Project<'a>, test: &Test<'a>) -> Option<Vec<Diagnostic>> {
    let (file, dialect) = (&*test.source.file, dialect_of(project, test)?);
    let mut refused = Findings::default();
    refused.add_syntax_errors(file);
    if refused.0.is_empty() {
        form::check(project, test, dialect, &mut refused);
    }
    if !refused.0.is_empty() || is_mock_data(file.path()) {
        return Some(refused.0);
    }
    let mut checker = Checker::new(project, test, dialect);
    checker.file_variables();
    checker.mocks_and_overrides(file.body(), &test.subjects, false);
    for run in test.runs() {
        checker.run = Some(run);
        let module = checker.module_of(run);
        checker.run_variables(run, module);
        checker.mocks_and_overrides(run.body(), &Vec::from_iter(module.map(|it| it.id)), false);
        if let Some(module) = module {
            checker.expected_failures(run, module);
            checker.assertions(run, module);
        }
    }
    Some(checker.findings.0)
}

/// A `.tofutest` file is OpenTofu's alone, and there hides the `.tftest` file of the same name.
fn dialect_of<'a>(project: &Project<'a>, test: &Test<'a>) -> Option<Dialect> {
    let path = test.source.file.path();
    let name = path.file_name()?.to_string_lossy();
    let dialect = project.module_in(test.home).map_or(Dialect::Either, |home| home.dialect());
    let twin = path.with_file_name(name.replace(".tftest.", ".tofutest."));
    let owner = match project.sources().file(&twin) {
        _ if is_mock_data(path) => Dialect::Terraform,
        _ if twin == **path => Dialect::Tofu,
        Some(_) => Dialect::Terraform,
        None => return Some(dialect),
    };
    dialect.accepts(owner).then_some(owner)
}
