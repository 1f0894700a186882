//! The state of a plan walk: the module instances, and what has been evaluated in each.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use tfhint_config::language::Address;
use tfhint_config::names::LIMIT_EXCEEDED;
use tfhint_config::{
    Declaration, DeclarationId, Diagnostic, Findings, Location, Module, Related, Severity, Subject,
};
use tfhint_syntax::Expr;
use tfhint_values::Value;

use super::address::{InstanceAddress, Key, ModulePath};
use super::inputs::{Given, Inputs};
use super::moves::apply::Moved;
use super::outcome::Plan;
use super::state::Object;
use crate::eval::Evaluation;
use crate::walk::approximate::UNKNOWN_TO_US;
use crate::walk::{Frame, Knowledge, Pass, Traced, Walk};

pub(super) type PlanWalk<'w, 'a> = Walk<'w, 'a, Planner<'w, 'a>>;

pub(super) struct Planner<'w, 'a> {
    pub(super) inputs: &'a Inputs,
    pub(super) root_values: FxHashMap<&'a str, Given>,
    /// The first is the root module.
    pub(super) modules: Vec<ModuleInstance<'w, 'a>>,
    pub(super) moved: Moved<'a>,
    /// The objects without a schema that stay as the state has them.
    pub(super) unchanged: FxHashMap<InstanceAddress, &'a Object>,
    /// The instances that `import` blocks name, with the id if it can be shown.
    pub(super) imports: FxHashMap<InstanceAddress, (Option<String>, Location)>,
    /// Whether an import has a target that tfhint cannot tell.
    pub(super) has_unknown_import: bool,
    /// What each instance to be created is configured with, to recognise it after a rename.
    pub(super) created: Vec<(InstanceAddress, Value)>,
    pub(super) instance_count: usize,
    /// For the console, resources stay unknown.
    pub(super) skips_resources: bool,
    /// Whether to assume that the root module's inputs, and perhaps a caller, exist but are not
    /// visible to tfhint.
    pub(crate) is_cautious: bool,
    pub(super) unset_variables: BTreeSet<String>,
    /// Each finding once, with the first instance that has it and the number of other instances.
    pub(super) mistakes: Vec<(Diagnostic, Option<String>, usize)>,
    pub(super) mistake_index: FxHashMap<(Location, &'static str), usize>,
    pub(super) plan: Plan,
}

pub(super) struct ModuleInstance<'w, 'a> {
    pub(super) module: &'w Module<'a>,
    pub(super) path: ModulePath,
    /// The frame of the call that made it, with `count.index` or `each`.
    pub(super) caller: Option<Frame<'a>>,
    /// `None` while one is being evaluated.
    pub(super) values: FxHashMap<DeclarationId, Option<Value>>,
    /// `None` where the instances are not known.
    pub(super) keys: FxHashMap<DeclarationId, Option<Vec<Key>>>,
    /// For each module call, its instances by key.
    pub(super) children: FxHashMap<DeclarationId, Option<BTreeMap<Key, usize>>>,
    /// The resources and data sources that have a change which the apply must make first.
    pub(super) pending: BTreeSet<DeclarationId>,
    pub(super) is_walked: bool,
}

impl<'w, 'a> ModuleInstance<'w, 'a> {
    pub(super) fn new(module: &'w Module<'a>, path: ModulePath, caller: Option<Frame<'a>>) -> Self {
        let (values, keys, children, pending) = Default::default();
        Self { module, path, caller, values, keys, children, pending, is_walked: false }
    }
}

impl<'w, 'a> Pass<'w, 'a> for Planner<'w, 'a> {
    fn knowledge(&self) -> Knowledge {
        Knowledge::Plan
    }

    fn reference(
        walk: &mut PlanWalk<'w, 'a>,
        at: Expr<'a>,
        subject: Subject<'a>,
    ) -> Option<(Expr<'a>, Value)> {
        walk.planned_subject(at, subject)
    }

    fn conclude(walk: &mut PlanWalk<'w, 'a>, evaluation: Evaluation<'a>) -> Value {
        if evaluation.errors.is_empty() {
            return evaluation.value;
        }
        evaluation.errors.into_iter().for_each(|error| walk.report_in_plan(error));
        UNKNOWN_TO_US.clone()
    }

    fn is_in_root(walk: &PlanWalk<'w, 'a>) -> bool {
        walk.frame.instance == 0 && (!walk.pass.is_cautious || walk.project.is_root(walk.module))
    }

    fn explain(
        walk: &mut PlanWalk<'w, 'a>,
        finding: &mut Diagnostic,
        expr: Expr<'a>,
        traced: Traced,
    ) {
        walk.explain(finding, expr, traced);
    }
}

impl<'w, 'a> PlanWalk<'w, 'a> {
    pub(super) fn planner(&mut self) -> &mut Planner<'w, 'a> {
        &mut self.pass
    }

    /// The module instance being evaluated.
    pub(super) fn here(&mut self) -> &mut ModuleInstance<'w, 'a> {
        let instance = self.frame.instance;
        &mut self.planner().modules[instance]
    }

    /// Runs `step` in another frame, perhaps of another module instance. Its findings are
    /// attributed to that frame's instance.
    pub(super) fn in_frame<T>(&mut self, frame: Frame<'a>, step: impl FnOnce(&mut Self) -> T) -> T {
        let outer_findings = std::mem::take(&mut self.findings);
        let outer = self.enter(frame);
        let result = tfhint_config::with_stack(|| step(self));
        let Findings(found) = std::mem::replace(&mut self.findings, outer_findings);
        found.into_iter().for_each(|finding| self.record(finding));
        self.enter(outer);
        result
    }

    /// Runs `step` as part of a declaration of the module instance `instance`.
    pub(super) fn in_declaration<T>(
        &mut self,
        instance: usize,
        declaration: &Declaration<'a>,
        step: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.in_frame(Frame { instance, owner: Some(declaration.id), ..Frame::default() }, step)
    }

    fn enter(&mut self, frame: Frame<'a>) -> Frame<'a> {
        self.module = self.planner().modules[frame.instance].module;
        (self.interface, self.schemas) =
            (self.project.interface(self.module), self.project.schemas(self.module));
        std::mem::replace(&mut self.frame, frame)
    }

    /// Moves an error in a downloaded module to the user's call that leads there, since that is
    /// what the user can change. `None` for any other finding in such a module.
    fn at_own_code(&self, mut finding: Diagnostic) -> Option<Diagnostic> {
        let sources = self.project.sources();
        if !sources.is_downloaded(&finding.location.path) {
            return Some(finding);
        }
        if finding.severity != Severity::Error && finding.rule != LIMIT_EXCEEDED {
            return None;
        }
        let caller_of = |frame: &Frame<'a>| self.pass.modules[frame.instance].caller.as_ref();
        // The checks of a Terragrunt unit move it to the unit.
        if sources.is_downloaded(&self.pass.modules[0].module.folder.path) {
            return Some(finding);
        }
        let mut callers = std::iter::successors(Some(&self.frame), |frame| caller_of(frame));
        let call = callers.find_map(|frame| {
            let module = self.pass.modules[frame.instance].module;
            let owner = frame.owner.filter(|_| !sources.is_downloaded(&module.folder.path))?;
            Some(&module[owner])
        })?;
        let inner = std::mem::replace(&mut finding.location, call.location());
        finding.related.insert(0, Related { location: inner, message: "it fails here".into() });
        finding.fix = None;
        Some(finding)
    }

    fn record(&mut self, finding: Diagnostic) {
        let key = (finding.location.clone(), finding.rule);
        if let Some(&index) = self.planner().mistake_index.get(&key) {
            self.planner().mistakes[index].2 += 1;
            return;
        }
        let Some(finding) = self.at_own_code(finding) else { return };
        let instance_key = self.frame.key.as_ref().and_then(Key::of_value).unwrap_or(Key::None);
        let owner = self.frame.owner.map(|owner| self.module[owner].describe());
        let path = self.here().path.clone();
        // A single object in the root module needs no address: the location identifies it.
        let instance = owner
            .filter(|_| instance_key != Key::None || !path.0.is_empty())
            .map(|owner| path.qualify(format!("{owner}{instance_key}")));
        let planner = self.planner();
        planner.mistake_index.insert(key, planner.mistakes.len());
        planner.mistakes.push((finding, instance, 0));
    }

    /// Computes a declaration's value in the current module instance, once. In a cycle, which is
    /// reported elsewhere, it is unknown.
    pub(super) fn once(
        &mut self,
        declaration: &Declaration<'a>,
        compute: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if let Some(known) = self.here().values.get(&declaration.id) {
            return known.clone().unwrap_or(crate::walk::approximate::UNKNOWN_TO_US.clone());
        }
        // Expand resources and calls even over budget, or their objects in the state would seem to
        // be destroyed.
        let is_plain_value = matches!(
            declaration.address,
            Some(Address::Variable(_) | Address::Local(_) | Address::Output(_))
        );
        if declaration.is_damaged
            || is_plain_value && !self.is_within_budget(|| declaration.location())
        {
            return crate::walk::approximate::UNKNOWN_TO_US.clone();
        }
        self.budget.hold(2 * size_of::<(DeclarationId, Value)>());
        self.here().values.insert(declaration.id, None);
        let value = self.in_declaration(self.frame.instance, declaration, compute);
        self.here().values.insert(declaration.id, Some(value.clone()));
        value
    }
}
