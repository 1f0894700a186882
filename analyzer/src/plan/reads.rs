//! Whether a data source is read during the plan, or only during the apply.

use rustc_hash::FxHashSet;
use tfhint_config::language::{Address, Meaning, Mode};
use tfhint_config::names::DEFERRED_READ;
use tfhint_config::{Declaration, DeclarationId, Diagnostic, Location, Reference, Severity};
use tfhint_values::Value;

use super::address::InstanceAddress;
use super::is_unknown_until_apply;
use super::objects::Rest;
use super::outcome::{Action, Change, ReadReason};
use super::planner::PlanWalk;
use crate::walk::Traced;

const CONSEQUENCE: &str = "Its attributes are unknown in the plan, so every argument that uses \
    them shows as a change.";

/// A resource with a change that the apply must make first, and the reference that leads to it.
struct Pending {
    name: String,
    through: Location,
}

impl<'a> PlanWalk<'_, 'a> {
    pub(super) fn read(
        &mut self,
        data: &Declaration<'a>,
        address: InstanceAddress,
        configured: &Value,
    ) -> Value {
        let reason = self.deferral(data, configured).or(data.check.map(|_| ReadReason::InCheck));
        let is_deferred = reason.is_some_and(|reason| reason != ReadReason::InCheck);
        let rest = if is_deferred { Rest::Apply } else { Rest::Provider };
        let after = self.object(data, &address, configured, rest, false);
        if is_deferred {
            self.here().pending.insert(data.id);
        }
        let change = reason.map(|reason| Change {
            address,
            previous: None,
            action: Action::Read(reason),
            after: after.clone(),
        });
        self.planner().plan.changes.extend(change);
        after
    }

    fn deferral(&mut self, data: &Declaration<'a>, configured: &Value) -> Option<ReadReason> {
        let hint = |why: String| {
            Diagnostic::new(
                Severity::Hint,
                DEFERRED_READ,
                data.block,
                format!("`{}` is read only during the apply, because {why}", data.describe()),
            )
        };
        let (reason, mut finding) = if let Some((name, _)) =
            configured.entries().find(|(_, value)| is_unknown_until_apply(value))
        {
            let mut finding = hint(format!("its argument `{name}` is not known until then"));
            if let Some(argument) = data.input(name) {
                finding
                    .related(argument.name(), "not known until apply")
                    .related
                    .extend(self.trace(argument.value(), Traced::Unknown).places);
            }
            (ReadReason::UnknownArgument, finding)
        } else {
            let Pending { name, through } = self.pending_dependency(data)?;
            let mut finding = hint(format!("it waits for `{name}`, which has changes pending"));
            finding.related(through, "the dependency comes from here");
            (ReadReason::PendingDependency, finding)
        };
        finding.detail(CONSEQUENCE);
        // A data source in a `check` is meant to be read again after the apply, so it gets no hint.
        self.findings.0.extend(data.check.is_none().then_some(finding));
        Some(reason)
    }

    /// A data source waits for its `depends_on`, for the managed resources it refers to directly,
    /// and for the `depends_on` of the calls above it. With conditions, it waits for all it refers to.
    fn pending_dependency(&mut self, data: &Declaration<'a>) -> Option<Pending> {
        let module = self.module;
        let has_conditions = data.conditions().next().is_some();
        let is_waited_for = |reference: &&Reference<'a>| {
            let is_managed =
                reference.target.is_some_and(|target| module[target].keyword() == "resource");
            has_conditions || is_managed || module.argument(reference).meaning == Meaning::DependsOn
        };
        let mut waits: Vec<_> = module
            .references_in(data)
            .iter()
            .filter(is_waited_for)
            .map(|reference| (self.frame.instance, reference))
            .collect();
        let mut instance = self.frame.instance;
        while let Some((parent, Some(call))) = self.planner().modules[instance]
            .caller
            .as_ref()
            .map(|frame| (frame.instance, frame.owner))
        {
            let caller = self.planner().modules[parent].module;
            let listed = caller
                .references_in(&caller[call])
                .iter()
                .filter(|reference| caller.argument(reference).meaning == Meaning::DependsOn);
            waits.extend(listed.map(|reference| (parent, reference)));
            instance = parent;
        }
        let mut seen = FxHashSet::from_iter([(self.frame.instance, data.id)]);
        waits.into_iter().find_map(|(instance, reference)| {
            let name = self.find_pending(
                instance,
                reference.target?,
                reference.module_output(),
                &mut seen,
            )?;
            Some(Pending { name, through: reference.expr.into() })
        })
    }

    /// A resource with pending changes: the declaration itself, or one that a value or a module holds.
    fn find_pending(
        &mut self,
        instance: usize,
        id: DeclarationId,
        output: Option<&'a str>,
        seen: &mut FxHashSet<(usize, DeclarationId)>,
    ) -> Option<String> {
        let module = self.planner().modules[instance].module;
        let declaration = &module[id];
        if output.is_none() && !seen.insert((instance, id)) {
            return None;
        }
        let mut next: Vec<(usize, DeclarationId, Option<&'a str>)> = Vec::new();
        let from = |instance| {
            move |reference: &Reference<'a>| {
                Some((instance, reference.target?, reference.module_output()))
            }
        };
        match declaration.address? {
            Address::Resource { mode: Mode::Managed | Mode::Data, .. } => {
                self.in_declaration(instance, declaration, |walk| walk.value_of(declaration));
                let state = &self.planner().modules[instance];
                return state
                    .pending
                    .contains(&id)
                    .then(|| state.path.qualify(declaration.describe()));
            }
            Address::Module(_) => {
                let children = self.in_declaration(instance, declaration, |walk| {
                    walk.children(declaration).cloned()
                })?;
                for child in children.into_values() {
                    let inside = self.planner().modules[child].module.sound_declarations();
                    let wanted = inside.filter(|found| {
                        output.map_or(
                            matches!(found.keyword(), "resource" | "data" | "module"),
                            |name| found.address == Some(Address::Output(name)),
                        )
                    });
                    next.extend(wanted.map(|found| (child, found.id, None)));
                }
            }
            Address::Variable(name) => {
                let frame = self.planner().modules[instance].caller.clone()?;
                let caller = self.planner().modules[frame.instance].module;
                let given = caller
                    .references_in(&caller[frame.owner?])
                    .iter()
                    .filter(|found| caller.argument(found).attribute.name().text() == name);
                next.extend(given.filter_map(from(frame.instance)));
            }
            _ => next.extend(module.references_in(declaration).iter().filter_map(from(instance))),
        }
        next.into_iter().find_map(|(instance, id, output)| {
            tfhint_config::with_stack(|| self.find_pending(instance, id, output, seen))
        })
    }
}
