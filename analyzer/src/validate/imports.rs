//! `import` blocks.

use tfhint_config::language::{Address, Dialect};
use tfhint_config::names::{INVALID_ARGUMENT, TYPE_MISMATCH};
use tfhint_config::{Declaration, ObjectPath, Segment, Subject};
use tfhint_providers::Section;
use tfhint_syntax::{Attribute, Expr};
use tfhint_values::Value;

use super::pass::ValidateWalk;
use crate::checks::imports::check_import_target;

impl<'a> ValidateWalk<'_, 'a> {
    /// Unlike other blocks, one with `for_each` is validated for each element, if all are known.
    pub(super) fn import(&mut self, import: &Declaration<'a>) {
        let for_each = import.meta_argument("for_each");
        self.pass.needs_second_pass |= for_each.is_some();
        let Some(for_each) = for_each.filter(|_| !self.infers()) else {
            return self.imported_object(import);
        };
        let collection = self.argument(for_each);
        // OpenTofu leaves the elements to the plan.
        if self.module.dialect() == Dialect::Tofu
            || !collection.is_wholly_known()
            || collection.known_length().is_none()
        {
            return;
        }
        let before = self.findings.0.len();
        for (key, element) in collection.iterate() {
            (self.frame.key, self.frame.each_value) = (Some(key), Some(element.clone()));
            self.imported_object(import);
            if self.findings.0.len() > before {
                break;
            }
        }
    }

    fn imported_object(&mut self, import: &Declaration<'a>) {
        if let Some(identity) = import.content.attribute("identity") {
            let value = self.import_identity(identity);
            self.require_identity_attributes(import, identity, &value);
        }
        if let Some(to) = import.content.attribute("to") {
            self.resolve(to);
            self.import_target(import, to.value());
        }
        let Some(id) = import.content.attribute("id") else { return };
        self.import_id(id);
    }

    fn require_identity_attributes(
        &mut self,
        import: &Declaration<'a>,
        identity: Attribute<'a>,
        value: &Value,
    ) -> Option<()> {
        let (given, to) = (value.ty().as_object()?, ObjectPath::of(import.content.value("to")?)?);
        let (address @ Address::Resource { kind, .. }, _) =
            to.resource.filter(|_| to.modules.is_empty())?
        else {
            return None;
        };
        let provider = self.schemas.provider(self.module.find(address)?.provider()?.name)?;
        let mut attributes = provider.block(Section::Identity, kind).found()?.attributes.iter();
        let (name, _) =
            attributes.find(|(name, found)| found.required && given.get(name).is_none())?;
        let summary = format!("The `identity` of a `{kind}` needs the attribute `{name}`");
        self.findings.error(TYPE_MISMATCH, identity.value(), summary);
        Some(())
    }

    fn import_target(&mut self, import: &Declaration<'a>, at: Expr<'a>) {
        let Some(to) = ObjectPath::of(at) else { return };
        let mut last_key = to.last_key();
        for segment in to.keys() {
            let Segment::Computed(key) = segment else { continue };
            self.check_key_scope(key);
            let value = self.import_key_value(key);
            // Only the kind of key, string or number, matters here.
            if last_key == Some(segment) && value.as_str().is_some() {
                last_key = Some(Segment::Key(""));
            } else if last_key == Some(segment) && value.as_number().is_some() {
                last_key = Some(Segment::Position("0"));
            }
        }
        if import.meta_argument("for_each").is_some() && !self.infers() {
            check_import_target(
                self.project,
                self.module,
                (&to, at),
                last_key,
                false,
                &mut self.findings,
            );
        }
    }

    /// Terraform gives a key nothing but `each`, while OpenTofu takes any expression.
    fn check_key_scope(&mut self, key: Expr<'a>) {
        let is_beyond = |part: &Expr<'a>| {
            let subject = self.module.reference(*part).map(|reference| reference.subject);
            part.as_call().is_some() || matches!(subject, Some(Subject::Named(_)))
        };
        if self.module.dialect() == Dialect::Terraform
            && self.frame.key.is_some()
            && let Some(part) = key.descendants().find(is_beyond)
        {
            self.findings
                .error(
                    INVALID_ARGUMENT,
                    part,
                    "A key in `to` can use only `each.key` and `each.value`",
                )
                .detail("Compute the key in `for_each` instead.");
        }
    }
}
