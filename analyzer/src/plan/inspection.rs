//! Judges each instance with its own values: by its provider's limits, and by rules.

use tfhint_config::Declaration;
use tfhint_config::language::ProviderName;
use tfhint_values::Value;

use super::planner::PlanWalk;
use crate::configured::Configured;
use crate::inspection::{Inspected, ProviderSource, is_empty_in_root, passed_as};
use crate::limits::Scope;

impl<'a> PlanWalk<'_, 'a> {
    /// `body` is what a resource gives to its provider.
    pub(super) fn inspect(&mut self, declaration: &Declaration<'a>, body: Option<Configured<'a>>) {
        if let Some((judge, body)) = self.schemas.judge(declaration).zip(body.as_ref()) {
            let scope = if self.may_be_library() { Scope::Stated } else { Scope::Certain };
            self.findings.0.extend(judge.findings(self.module, body, scope));
        }
        let interest = self.interest(declaration);
        let Some(inspector) = self.project.inspector().filter(|_| interest.in_values) else {
            return;
        };
        let configured = &self.whole_declaration(declaration, body);
        let provider = declaration.provider().filter(|_| interest.in_default_tags);
        let default_tags = provider.and_then(|name| self.default_tags(name));
        let (schema, default_tags) = (self.schemas.resource(declaration), default_tags.as_slice());
        self.findings.0.extend(inspector.inspect(&Inspected {
            declaration,
            schema,
            configured,
            default_tags,
        }));
    }

    /// Whether the module that is planned may get other inputs from callers elsewhere.
    fn may_be_library(&self) -> bool {
        let Some(root) = self.pass.modules.first().map(|root| root.module) else { return false };
        !self.project.is_root(root) && self.pass.inputs.settings.is_empty()
    }

    fn default_tags(&mut self, name: ProviderName<'a>) -> Option<Value> {
        match (ProviderSource::of(self.module, name), self.here().caller.clone()) {
            (ProviderSource::Own(tags), _) => {
                let earlier = self.findings.0.len();
                let value = tags.map_or(Value::NULL, |tags| self.evaluate(tags));
                self.findings.0.truncate(earlier);
                Some(value)
            }
            (ProviderSource::Unclear, _) => None,
            (ProviderSource::Caller, None) => {
                is_empty_in_root(self.module, name).then_some(Value::NULL)
            }
            (ProviderSource::Caller, Some(frame)) => self.in_frame(frame, |walk| {
                let passed = passed_as(&walk.module[walk.frame.owner?], name)?;
                walk.default_tags(passed)
            }),
        }
    }
}
