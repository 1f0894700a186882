//! The instances of resources and data sources.

use tfhint_config::language::Mode;
use tfhint_config::{Declaration, Repetition, Segment, static_steps};
use tfhint_syntax::Expr;
use tfhint_values::{Marks, Value};

use super::address::{InstanceAddress, Key};
use super::expansion::gathered;
use super::moves::apply::Prior;
use super::objects::{Rest, planned_object, planned_terraform_data};
use super::outcome::{Action, Change};
use super::planner::PlanWalk;
use super::replacement::{Existing, imported_arguments, imported_terraform_data};
use crate::walk::approximate::UNKNOWN_TO_US;

impl<'a> PlanWalk<'_, 'a> {
    pub(super) fn address_of(
        &mut self,
        resource: &Declaration<'a>,
        key: Key,
    ) -> Option<InstanceAddress> {
        InstanceAddress::new(self.here().path.clone(), resource.address?, key)
    }

    pub(super) fn planned_resource(&mut self, resource: &Declaration<'a>) -> Value {
        let Some(address) = self.address_of(resource, Key::None) else {
            return UNKNOWN_TO_US.clone();
        };
        let marks = if address.mode == Mode::Ephemeral { Marks::EPHEMERAL } else { Marks::NONE };
        let frames = (!self.planner().skips_resources).then(|| self.expand(resource)).flatten();
        let Some(frames) = frames else { return UNKNOWN_TO_US.clone().marked(marks) };
        if frames.len() > 1 {
            self.check_mutual_waiting(resource, frames.iter().map(|(key, _)| key));
        }
        let instance = |(key, frame): (Key, _)| {
            let value = self.in_frame(frame, |walk| {
                walk.planned_instance(resource, address.with_key(key.clone()))
            });
            (key, value.marked(marks))
        };
        let instances = frames.into_iter().map(instance).collect();
        let value = gathered(resource, instances);
        self.note_orphans(resource, &address);
        value
    }

    fn planned_instance(&mut self, resource: &Declaration<'a>, address: InstanceAddress) -> Value {
        self.conditions_of_type(resource, "precondition");
        let body = self.resource_body(resource, address.mode, &address.kind);
        let configured = body.value();
        self.inspect(resource, Some(body));
        let value = match address.mode {
            Mode::Managed => self.managed(resource, address, &configured),
            Mode::Data => self.read(resource, address, &configured),
            Mode::Ephemeral | Mode::Action => UNKNOWN_TO_US.clone(),
        };
        self.frame.itself = Some(value.clone());
        self.conditions_of_type(resource, "postcondition");
        value
    }

    fn managed(
        &mut self,
        resource: &Declaration<'a>,
        address: InstanceAddress,
        configured: &Value,
    ) -> Value {
        let prior = self.planner().moved.objects.remove(&address);
        let import = self.planner().imports.remove(&address).filter(|_| prior.is_none());
        let (action, rest) = match (&prior, import) {
            (Some(Prior { object, .. }), _) if object.is_tainted => (Action::Replace, Rest::Apply),
            (Some(Prior { object, .. }), _) => (Action::Keep, Rest::State(object)),
            (None, Some((id, _))) => (Action::Import(id), Rest::Provider),
            (None, None) if self.planner().has_unknown_import => (Action::Create, Rest::Provider),
            (None, None) => (Action::Create, Rest::Apply),
        };
        for name in ["replace_triggered_by", "prevent_destroy", "destroy"] {
            resource.lifecycle.attribute(name).into_iter().for_each(|found| self.resolve(found));
        }
        if matches!(action, Action::Create) && matches!(rest, Rest::Apply) {
            self.trigger_actions_on_create(resource);
        }
        if matches!(rest, Rest::Apply) {
            self.here().pending.insert(resource.id);
        }
        match action {
            Action::Replace => self.check_prevent_destroy(resource, &address, "It is tainted"),
            Action::Create if self.planner().inputs.state.is_some() => {
                self.planner().created.push((address.clone(), configured.clone()))
            }
            _ => {}
        }
        if let Some(Prior { object, .. }) = prior
            && self.schemas.resource(resource).is_none()
            && action == Action::Keep
            && !(Existing { resource, configured, object }).may_be_replaced()
        {
            self.planner().unchanged.insert(address.clone(), object);
        }
        let is_import = matches!(action, Action::Import(_)) && !self.planner().has_unknown_import;
        let after = self.object(resource, &address, configured, rest, is_import);
        let previous =
            prior.map(|prior| prior.address.clone()).filter(|previous| *previous != address);
        self.planner().plan.changes.push(Change {
            address,
            previous,
            action,
            after: after.clone(),
        });
        after
    }

    /// `is_import` says that the object is imported, and that every import of the plan is known.
    pub(super) fn object(
        &mut self,
        resource: &Declaration<'a>,
        address: &InstanceAddress,
        configured: &Value,
        rest: Rest<'_>,
        is_import: bool,
    ) -> Value {
        let Some(schema) = self.schemas.resource(resource).filter(|_| configured.is_known()) else {
            return UNKNOWN_TO_US.clone();
        };
        let is_built_in = &*address.kind == "terraform_data";
        let (configured, rest) = match rest {
            Rest::State(object) => {
                let existing = Existing { resource, configured, object };
                // tfhint does not predict replacements, so values that one would change must not
                // cause errors.
                let rest = if existing.may_be_replaced() { Rest::Provider } else { rest };
                (existing.planned_arguments(schema), rest)
            }
            Rest::Provider if is_built_in && is_import => {
                let object = &imported_terraform_data();
                (Existing { resource, configured, object }.planned_arguments(schema), rest)
            }
            Rest::Provider => (imported_arguments(resource, configured), rest),
            Rest::Apply => (configured.clone(), rest),
        };
        if is_built_in {
            planned_terraform_data(schema, &configured, rest)
        } else {
            planned_object(schema, &configured, rest)
        }
    }

    /// For a resource without a schema, a plain computed attribute can still be read from the state.
    pub(super) fn stored_attribute(
        &mut self,
        resource: &Declaration<'a>,
        at: Expr<'a>,
    ) -> Option<(Expr<'a>, Value)> {
        let mut steps = static_steps(at);
        let key = match resource.repetition() {
            _ if self.planner().unchanged.is_empty() => return None,
            Repetition::Single => Key::None,
            _ => Key::of_segment(Some(steps.next()?.0))?,
        };
        let (Segment::Name(name), step) = steps.next()? else { return None };
        let address = self.address_of(resource, key)?;
        let object = self.planner().unchanged.get(&address)?;
        Some((step, object.untyped_attribute(name).filter(|_| resource.input(name).is_none())?))
    }
}
