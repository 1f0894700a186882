//! Checks each Terragrunt unit as a caller of its module.

mod assembled;
mod cycles;
mod gaps;
mod inputs;
mod outputs;
mod plans;
mod policies;

use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_config::names::INVALID_MODULE_SOURCE;
use tfhint_config::terragrunt::{Unit, UnitSource};
use tfhint_config::{
    Diagnostic, EnvironmentName, FileKind, Findings, Location, Module, Reason, Role, Severity,
    SourceFile, Unchecked, Unfollowed,
};
use tfhint_syntax::Span;

use crate::plan::inputs::Inputs;
use crate::project::Project;
use crate::terragrunt::shape;

/// How many units are assembled at a time. Each holds a module of its own.
const BATCH: usize = 16;

/// A unit, with its module as Terraform sees it.
struct Run<'p, 'a> {
    project: &'p Project<'a>,
    module: &'p Module<'a>,
    unit: &'p Unit,
}

/// A unit that was planned.
#[derive(Clone)]
struct Planned {
    name: EnvironmentName,
    /// How many of its generated resources had a schema.
    checked_resources: usize,
}

impl<'a> Project<'a> {
    /// Adds the findings in Terragrunt files to those of the modules, and with the inputs for a `plan`,
    /// plans each unit. Returns how many such files are under check, and the units that were planned.
    pub(crate) fn check_units(
        &self,
        plan: Option<&Inputs>,
        diagnostics: &mut Vec<Diagnostic>,
        unchecked: &mut Unchecked,
    ) -> (usize, Vec<EnvironmentName>) {
        let (sources, mut findings) = (self.sources(), Findings::default());
        let terragrunt = sources.terragrunt();
        let files = self.terragrunt_files();
        for source in &files {
            if source.kind == FileKind::Stack {
                findings.add_syntax_errors(&source.file);
                let reason = Reason::new(
                    "only the syntax of Terraform Stacks is checked",
                    "run `terraform stacks validate`",
                );
                unchecked.add_file(source.file.path(), reason);
            } else {
                shape::check(&source.file, &mut findings);
            }
        }
        let in_stacks =
            terragrunt.findings.iter().filter(|it| sources.is_checked(&it.location.path));
        findings.0.extend(in_stacks.cloned());
        cycles::check(sources, &mut findings);

        let is_planned = |unit: &Unit| {
            plan.is_some()
                && self.module_of_unit(unit).is_some_and(|it| it.folder.role == Role::Checked)
        };
        let units: Vec<_> =
            terragrunt.units.iter().filter(|it| it.is_checked || is_planned(it)).collect();
        let reported: FxHashSet<_> = diagnostics.iter().map(|it| (&it.location, it.rule)).collect();
        let used_elsewhere = inputs::used_elsewhere(terragrunt);
        let found = units.par_chunks(BATCH).filter_map(|batch| {
            self.failures
                .isolate(&batch[0].folder, || self.check_batch(batch, plan, &used_elsewhere))
        });
        let (found, planned): (Vec<_>, Vec<_>) = found.unzip();
        let (mut found, planned) = (Vec::from_iter(found.into_iter().flatten()), planned.concat());
        gaps::add(sources, &planned, unchecked);
        found.retain(|it| !reported.contains(&(&it.location, it.rule)));
        diagnostics.extend(findings.0.into_iter().chain(found));
        (files.len(), planned.into_iter().map(|it| it.name).collect())
    }

    /// The findings, and the units that were planned.
    fn check_batch(
        &self,
        units: &[&Unit],
        plan: Option<&Inputs>,
        used_elsewhere: &FxHashSet<&str>,
    ) -> (Vec<Diagnostic>, Vec<Planned>) {
        let (sources, mut planned) = (self.sources(), Vec::new());
        let mut findings: Vec<_> = units.iter().map(|it| Findings(it.findings.clone())).collect();
        let (mut folders, mut members) = (Vec::new(), Vec::new());
        for (index, (unit, findings)) in units.iter().zip(&mut findings).enumerate() {
            report_missing_module(unit, findings);
            outputs::check(self, unit, findings);
            assembled::check_generated_syntax(unit, findings);
            let Some(assembled) = sources.assemble(unit) else { continue };
            assembled::report_clashes(unit, &assembled.clashes, findings);
            folders.push(assembled.folder);
            members.push(index);
        }
        let assembled = sources.of_assembled(folders);
        // A plan's inputs must outlive its project.
        let slots: Vec<_> = units.iter().map(|_| OnceLock::new()).collect();
        let mut project = Project::new(&assembled, self.providers.supply);
        for (position, index) in members.into_iter().enumerate() {
            if let Some(inspector) = self.inspector() {
                project.set_inspector(inspector.for_unit(units[index]).into());
            }
            let module = &project.modules()[position];
            let (run, mut own) =
                (Run { project: &project, module, unit: units[index] }, Findings::default());
            if !module.folder.is_module()
                || crate::checks::releases::legacy_constraint(module).is_some()
            {
                continue;
            }
            run.check_inputs(sources, used_elsewhere, &mut own);
            run.check_as_root(&mut own);
            let is_sound =
                own.0.iter().chain(&findings[index].0).all(|it| it.severity != Severity::Error);
            if let Some(inputs) = plan.filter(|_| is_sound) {
                let name = run.plan(inputs, &slots[index], &mut own);
                planned.push(Planned { name, checked_resources: run.generated_with_schema() });
            }
            run.judge_blocks(&mut own);
            run.unit.allow_for_assumption(&mut own.0);
            findings[index].0.extend(own.0);
        }
        for (unit, findings) in units.iter().zip(&mut findings) {
            findings.0.iter_mut().for_each(|found| assembled::relocate(sources, unit, found));
            // A unit that is checked for the sake of a shared file is itself not reported on.
            let is_asked_for = unit.entry_points().any(|file| sources.is_checked(file));
            findings.0.retain(|found| is_asked_for || sources.is_checked(&found.location.path));
        }
        (findings.into_iter().flat_map(|findings| findings.0).collect(), planned)
    }

    /// Those in the folders under check, and those that the units in such folders read.
    fn terragrunt_files(&self) -> Vec<&'a SourceFile> {
        let (sources, terragrunt) = (self.sources(), self.sources().terragrunt());
        let own = terragrunt
            .units
            .iter()
            .filter(|it| it.entry_points().any(|file| sources.is_checked(file)));
        let read: FxHashSet<_> = own.flat_map(|unit| &unit.files).collect();
        let is_due = |source: &&SourceFile| {
            let path = source.file.path();
            source.kind == FileKind::Terragrunt && (sources.is_checked(path) || read.contains(path))
        };
        let checked = sources.folders().iter().filter(|folder| folder.role == Role::Checked);
        let stacks = checked.flat_map(|folder| folder.of_kind(FileKind::Stack));
        terragrunt.files().filter(is_due).chain(stacks).filter(|it| !it.is_excluded).collect()
    }
}

fn report_missing_module(unit: &Unit, findings: &mut Findings) {
    if let UnitSource::Remote { folder: Err(Unfollowed::Missing), .. } = unit.source {
        let finding =
            findings.error(INVALID_MODULE_SOURCE, unit.at.clone(), "The source does not exist");
        finding.detail("The downloaded package has no such folder. Check the part after `//`.");
        unit.allow_for_assumption(std::slice::from_mut(finding));
    }
}

/// Where to report on a unit as a whole: its block in a stack, its `inputs`, or its first block.
fn place_of(sources: &tfhint_config::Sources<'_>, unit: &Unit) -> Location {
    let in_file = || {
        let body = sources.file(&unit.file)?.body();
        let inputs = body.attribute("inputs").map(|inputs| Location::from(inputs.name()));
        inputs.or_else(|| Some(body.blocks().next()?.into()))
    };
    let start = Location { path: unit.file.clone(), span: Span::default() };
    unit.component.clone().or_else(in_file).unwrap_or(start)
}
