//! Turns `count`, `for_each` and `enabled` into instances.

use tfhint_config::names::{TOO_MANY_INSTANCES, UNKNOWN_UNTIL_APPLY};
use tfhint_config::{Declaration, Repetition, Severity};
use tfhint_syntax::Attribute;
use tfhint_values::{Marks, Type, Value};

use super::address::Key;
use super::planner::PlanWalk;
use super::{MAX_INSTANCES, is_unknown_until_apply};
use crate::walk::{Frame, Traced};

impl<'a> PlanWalk<'_, 'a> {
    /// One frame for each instance of the declaration being evaluated. `None` if they are not known.
    pub(super) fn expand(
        &mut self,
        declaration: &Declaration<'a>,
    ) -> Option<Vec<(Key, Frame<'a>)>> {
        let before = self.findings.0.len();
        let elements = self.elements(declaration);
        let elements = elements.filter(|_| {
            self.findings.0[before..].iter().all(|found| found.severity != Severity::Error)
        });
        let frame = |(key, each_value): (Value, Option<Value>)| {
            let known = Key::of_value(&key).unwrap_or(Key::None);
            (
                known,
                Frame {
                    key: Some(key).filter(|key| !key.is_null()),
                    each_value,
                    ..self.frame.clone()
                },
            )
        };
        let frames: Option<Vec<_>> =
            elements.map(|elements| elements.into_iter().map(frame).collect());
        let keys =
            frames.as_ref().map(|frames| frames.iter().map(|(key, _)| key.clone()).collect());
        self.here().keys.insert(declaration.id, keys);
        if frames.is_none() && declaration.address.is_some() {
            let name = self.here().path.qualify(declaration.describe());
            self.planner().plan.unexpanded.push(name);
        }
        frames
    }

    /// The key of each instance, null for a single one, and its `each.value`.
    fn elements(&mut self, declaration: &Declaration<'a>) -> Option<Vec<(Value, Option<Value>)>> {
        if let Some(enabled) = declaration.lifecycle.attribute("enabled") {
            let value = self.typed_argument(enabled, &Type::BOOL)?;
            self.require_known(
                enabled,
                &value,
                "`enabled` decides whether the object exists. Base it on a variable instead.",
            )?;
            return Some(Vec::from_iter(value.as_bool()?.then_some((Value::NULL, None))));
        }
        match declaration.repetition() {
            Repetition::Single => self.admit(declaration, 1).then(|| vec![(Value::NULL, None)]),
            Repetition::Count(attribute) => {
                let value = self.count(attribute)?;
                self.require_known(
                    attribute,
                    &value,
                    "Base `count` on a value in the configuration, such as the length of an \
                     input list or a separate bool variable.",
                )?;
                let count = usize::try_from(value.as_number()?.to_i64()?).ok()?;
                self.admit(declaration, count)
                    .then(|| (0..count).map(|index| (index.into(), None)).collect())
            }
            Repetition::ForEach(attribute) => {
                let value = self.for_each(attribute, declaration)?;
                let keys = if value.ty().is_set() && !value.is_wholly_known() {
                    Value::DYNAMIC.marked(value.marks())
                } else {
                    value.clone()
                };
                self.require_known(
                    attribute,
                    &keys,
                    "Only the keys must be known. Use a map whose keys are written in the \
                     configuration, and put the unknown parts in its values.",
                )?;
                let each = |(key, element): (Value, &Value)| {
                    (key, Some(element.clone().marked(value.marks().own())))
                };
                self.admit(declaration, value.elements().len())
                    .then(|| value.iterate().map(each).collect())
            }
        }
    }

    fn require_known(
        &mut self,
        attribute: Attribute<'a>,
        value: &Value,
        advice: &str,
    ) -> Option<()> {
        if value.is_known() {
            return Some(());
        }
        if !value.marks().has(Marks::APPROXIMATE) && is_unknown_until_apply(value) {
            let trail = self.trace(attribute.value(), Traced::Unknown);
            let cause = trail
                .cause
                .as_ref()
                .map(|cause| format!(", because it depends on `{cause}`"))
                .unwrap_or_default();
            let summary = format!("`{}` is not known until apply{cause}", attribute.name().text());
            let finding = self.findings.error(UNKNOWN_UNTIL_APPLY, attribute.value(), summary);
            finding.detail(format!("Terraform must know the instances to make a plan. {advice}"));
            finding.related.extend(trail.places);
        }
        None
    }

    /// Whether there is room for `count` more instances.
    fn admit(&mut self, declaration: &Declaration<'a>, count: usize) -> bool {
        let total = &mut self.planner().instance_count;
        let was_within = *total <= MAX_INSTANCES;
        *total = total.saturating_add(count);
        let is_within = *total <= MAX_INSTANCES;
        if was_within && !is_within {
            self.findings
                .error(TOO_MANY_INSTANCES, declaration.location(), format!("The plan has more than {MAX_INSTANCES} instances"))
                .detail(format!("`{}` adds {count} instances, and tfhint plans at most {MAX_INSTANCES}. `tfhint validate` still checks the module.", declaration.describe()));
        }
        is_within
    }
}

/// The value of a resource or a module call, from those of its instances.
pub(super) fn gathered(declaration: &Declaration<'_>, instances: Vec<(Key, Value)>) -> Value {
    let name = |key| if let Key::Name(name) = key { name } else { "".into() };
    let mut instances = instances.into_iter();
    match declaration.repetition() {
        Repetition::Single => instances.next().map_or(Value::NULL, |(_, value)| value),
        Repetition::Count(_) => Value::tuple(instances.map(|(_, value)| value)),
        Repetition::ForEach(_) => Value::object(instances.map(|(key, value)| (name(key), value))),
    }
}
