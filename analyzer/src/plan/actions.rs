//! The actions that the creation of an instance triggers.

use tfhint_config::language::Feature;
use tfhint_config::names::{INVALID_REFERENCE, UNKNOWN_UNTIL_APPLY};
use tfhint_config::{Declaration, Segment, Severity, StaticPath, Subject};
use tfhint_syntax::{Attribute, Expr};
use tfhint_values::Type;

use super::address::Key;
use super::is_unknown_until_apply;
use super::planner::PlanWalk;
use crate::checks::actions::{entries, has_event, late_errors};

impl<'a> PlanWalk<'_, 'a> {
    pub(super) fn trigger_actions_on_create(&mut self, resource: &Declaration<'a>) {
        let triggers = resource.lifecycle.blocks_of("action_trigger");
        for trigger in triggers.filter(|&t| has_event(t, |event| event.ends_with("_create"))) {
            let mut errors = late_errors(self.module, resource, trigger);
            errors.retain(|found| found.severity == Severity::Error);
            if !errors.is_empty() {
                self.findings.0.extend(errors);
                continue;
            }
            // The instance has no value yet, so a condition that reads it is not evaluated.
            let module = self.module;
            let reads_itself = |condition: Expr<'a>| {
                let mut references = condition.descendants().filter_map(|p| module.reference(p));
                references.any(|r| r.subject == Subject::Itself || r.target == Some(resource.id))
            };
            let is_certain = trigger.body().attribute("condition").is_none_or(|condition| {
                !reads_itself(condition.value()) && self.is_triggered(condition)
            });
            for entry in entries(trigger, "actions").filter(|_| is_certain) {
                self.check_action_instance(entry);
            }
        }
    }

    fn is_triggered(&mut self, condition: Attribute<'a>) -> bool {
        let Some(value) = self.typed_argument(condition, &Type::BOOL) else { return false };
        if is_unknown_until_apply(&value) && !self.module.releases().may_have(Feature::ActionCaller)
        {
            self.findings
                .error(
                    UNKNOWN_UNTIL_APPLY,
                    condition.value(),
                    "`condition` is not known until apply",
                )
                .detail("Terraform decides during the plan which actions run.");
        }
        value.as_bool() == Some(true)
    }

    fn check_action_instance(&mut self, entry: Expr<'a>) -> Option<()> {
        let path = StaticPath::of(entry)?;
        let (Subject::Named(address), [key]) = Subject::of_path(&path) else { return None };
        let key = match *key {
            Segment::Computed(key) => Key::of_value(&self.evaluate(key)),
            literal => Key::of_segment(Some(literal)),
        }?;
        let (action, instance) = (self.module.find(address)?, self.frame.instance);
        let instances = self.in_declaration(instance, action, |walk| walk.expand(action))?;
        if instances.iter().all(|(other, _)| *other != key) {
            self.findings
                .error(
                    INVALID_REFERENCE,
                    entry,
                    format!("`{address}` has no instance with this key"),
                )
                .related(action.location(), "declared here");
        }
        Some(())
    }
}
