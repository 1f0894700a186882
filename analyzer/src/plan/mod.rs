//! The offline plan: the validate walk with known inputs, and with instances expanded.
//!
//! Values are evaluated when first needed, across module instances, so the order follows the
//! references. An unknown value is either unknown until apply, as Terraform would also see it, or
//! unknown only to tfhint. The second sort carries [`Marks::APPROXIMATE`] and never causes an error.

mod actions;
mod address;
mod causes;
mod computed_sources;
mod conditions;
mod expansion;
mod imports;
pub(crate) mod inputs;
mod inspection;
mod modules;
mod move_checks;
mod moves;
mod objects;
mod orphans;
pub(crate) mod outcome;
mod planner;
mod reads;
mod renames;
mod replacement;
mod resources;
mod state;
mod stored;
mod waiting;

use tfhint_config::names::MISSING_FILE;
use tfhint_config::{Diagnostic, Extent, Findings, Module, Severity};
use tfhint_syntax::File;
use tfhint_values::{Marks, Value};

use crate::checks;
use crate::checks::references::Stage;
use crate::eval::console::Console;
use crate::project::Project;
use crate::walk::{Frame, Walk};
use address::ModulePath;
use moves::Moves;
use planner::{ModuleInstance, PlanWalk, Planner};

pub use address::Key;
pub use computed_sources::computed_sources;
pub use inputs::{Inputs, Setting};
pub use outcome::{Action, Change, DestroyReason, Plan, PlannedOutput, ReadReason};
pub use state::State;

/// Of resources, data sources and modules together.
const MAX_INSTANCES: usize = 100_000;

/// Whether some part is unknown for Terraform too.
fn is_unknown_until_apply(value: &Value) -> bool {
    !value.is_wholly_known()
        && !value.marks().has(Marks::APPROXIMATE)
        && (!value.is_known() || value.elements().iter().any(is_unknown_until_apply))
}

impl<'a> Project<'a> {
    /// Plans `root` as the root module. The findings of validation are not repeated.
    pub(crate) fn plan(&self, root: &Module<'a>, inputs: &'a Inputs, is_cautious: bool) -> Plan {
        self.plan_with(root, inputs, &[], is_cautious)
    }

    /// `files` are variables files that come before those of `inputs`.
    pub(crate) fn plan_with(
        &self,
        root: &Module<'a>,
        inputs: &'a Inputs,
        files: &[&'a File],
        is_cautious: bool,
    ) -> Plan {
        let mut walk = self.plan_walk(root, inputs, files);
        walk.planner().is_cautious = is_cautious;
        let moves = Moves::of(self, root, inputs.state.as_ref());
        walk.planner().moved =
            inputs.state.as_ref().map(|state| moves.apply(state)).unwrap_or_default();
        walk.in_frame(Frame::default(), PlanWalk::collect_imports);
        walk.walk_module(0);
        walk.check_moves(&moves);
        for instance in 0..walk.planner().modules.len() {
            walk.in_frame(Frame { instance, ..Frame::default() }, PlanWalk::check_removals);
        }
        walk.in_frame(Frame::default(), |walk| {
            walk.check_imports();
            walk.plan_orphans();
            walk.report_renames();
            walk.collect_outputs();
        });
        walk.finish()
    }

    /// Answers a console's input in the scope of the root module. Resources are unknown.
    pub fn answer(
        &self,
        inputs: &'a Inputs,
        console: &'a Console,
    ) -> Result<String, Vec<Diagnostic>> {
        let Some(root) = self.modules().first() else { return Err(Vec::new()) };
        if !root.errors.is_empty() {
            return Err(root.errors.clone());
        }
        let mut walk = self.plan_walk(root, inputs, &[]);
        walk.planner().skips_resources = true;
        let answer = console.answer(&mut walk);
        let mut errors = walk.finish().diagnostics;
        errors.retain(|finding| finding.severity == Severity::Error);
        match answer {
            Ok(text) if errors.is_empty() => Ok(text),
            Ok(_) => Err(errors),
            Err(own) => {
                Err(errors.into_iter().chain(own.into_iter().map(Diagnostic::from)).collect())
            }
        }
    }

    fn plan_walk<'w>(
        &'w self,
        root: &'w Module<'a>,
        inputs: &'a Inputs,
        files: &[&'a File],
    ) -> PlanWalk<'w, 'a> {
        let mut findings = Findings::default();
        let planner = Planner {
            inputs,
            root_values: inputs::root_values(self, root, inputs, files, &mut findings),
            modules: vec![ModuleInstance::new(root, ModulePath::default(), None)],
            moved: Default::default(),
            unchanged: Default::default(),
            imports: Default::default(),
            has_unknown_import: false,
            created: Vec::new(),
            instance_count: 0,
            skips_resources: false,
            is_cautious: false,
            unset_variables: Default::default(),
            mistakes: Vec::new(),
            mistake_index: Default::default(),
            plan: Plan::default(),
        };
        let mut walk = Walk::new(self, root, planner);
        walk.root = Some(&root.folder.path);
        walk.in_frame(Frame::default(), |walk| walk.findings = findings);
        walk
    }
}

impl PlanWalk<'_, '_> {
    fn collect_outputs(&mut self) {
        for output in self.module.all("output") {
            let (value, name) =
                (self.value_of(output), output.name().map_or("", |name| name.text()));
            let before = self
                .planner()
                .inputs
                .state
                .as_ref()
                .and_then(|state| Some(state.outputs.get(name)?.decoded()));
            self.planner().plan.outputs.push(PlannedOutput {
                name: name.to_owned(),
                value,
                before,
            });
        }
    }

    fn finish(mut self) -> Plan {
        let is_linting = self.project.sources().extent() != Extent::Configuration;
        let planner = self.planner();
        let mut plan = std::mem::take(&mut planner.plan);
        plan.unset_variables = std::mem::take(&mut planner.unset_variables).into_iter().collect();
        for (mut finding, instance, others) in std::mem::take(&mut planner.mistakes) {
            let more = if others > 0 { format!(", and {others} more") } else { String::new() };
            finding.summary.extend(instance.map(|instance| format!(" (in `{instance}`{more})")));
            if finding.rule == MISSING_FILE && is_linting {
                finding.severity = Severity::Warning;
            }
            plan.diagnostics.push(finding);
        }
        // A bad reference that validation only warned about is an error once it is evaluated.
        let mut modules: Vec<_> = planner.modules.iter().map(|instance| instance.module).collect();
        modules.sort_by_key(|module| module.id);
        modules.dedup_by_key(|module| module.id);
        let suspects = modules
            .into_iter()
            .flat_map(|module| checks::suspects(self.project, module, &mut Findings::default()));
        let reached = suspects.filter(|suspect| {
            suspect.stage != Stage::Evaluating && self.resolved.contains(&suspect.attribute)
        });
        plan.diagnostics.extend(reached.map(|suspect| suspect.diagnostic));
        plan.changes.sort_by(|a, b| a.address.cmp(&b.address));
        plan.outputs.sort_by(|a, b| a.name.cmp(&b.name));
        plan.unexpanded.sort();
        plan
    }
}
