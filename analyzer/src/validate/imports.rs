//! `import` blocks.

use tfhint_providers::Section;
use tfhint_syntax::{Attribute, Expr};
use tfhint_values::{Marks, Type, Value};

use super::walk::Walk;
use crate::checks::check_import_target;
use crate::names::{INVALID_ARGUMENT, TYPE_MISMATCH};
use crate::target::Target;
use crate::{Address, Declaration, Dialect, Segment, Subject};

impl<'a> Walk<'_, 'a> {
    /// Unlike other blocks, one with `for_each` is validated for each element, if all are known.
    pub(super) fn import(&mut self, import: &Declaration<'a>) {
        let for_each = import.meta_argument("for_each");
        self.needs_second_pass |= for_each.is_some();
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

    /// `None` if it is not a string.
    pub(crate) fn import_id(&mut self, id: Attribute<'a>) -> Option<Value> {
        let value = self.typed_argument(id, &Type::STRING)?;
        let is_tofu_plan = self.planner.is_some() && self.module.dialect() == Dialect::Tofu;
        if is_tofu_plan && value.marks().has(Marks::SECRET) {
            self.findings
                .error(
                    INVALID_ARGUMENT,
                    id.value(),
                    "The `id` of an import cannot be sensitive or ephemeral",
                )
                .detail("OpenTofu shows it in the plan.");
        } else if value.is_null() || value.as_str() == Some("") && !is_tofu_plan {
            self.findings
                .error(
                    INVALID_ARGUMENT,
                    id.value(),
                    "The `id` of an import cannot be null or empty",
                )
                .detail("To import only at times, give the block a `for_each` that may be empty.");
        }
        Some(value)
    }

    pub(crate) fn import_identity(&mut self, identity: Attribute<'a>) -> Value {
        let value = self.argument(identity);
        if value.is_null() || value.ty().is_primitive() || value.ty().is_sequence() {
            self.findings
                .error(
                    TYPE_MISMATCH,
                    identity.value(),
                    "The `identity` of an import must be an object",
                )
                .detail(
                    "Its attributes identify the object to its provider. For a string, use `id`.",
                );
        }
        value
    }

    fn require_identity_attributes(
        &mut self,
        import: &Declaration<'a>,
        identity: Attribute<'a>,
        value: &Value,
    ) -> Option<()> {
        let (given, to) = (value.ty().as_object()?, Target::of(import.content.value("to")?)?);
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

    /// The value of a computed key in `to`.
    pub(crate) fn import_key_value(&mut self, key: Expr<'a>) -> Value {
        let value = self.evaluate(key);
        if value.marks().has(Marks::SENSITIVE) {
            self.findings
                .error(INVALID_ARGUMENT, key, "An instance key cannot be sensitive")
                .detail("It becomes part of an address, which is shown and stored.");
        } else if value.is_null()
            || value.is_known() && ![Type::STRING, Type::NUMBER].contains(value.ty())
        {
            self.findings.error(TYPE_MISMATCH, key, "An instance key is a string or a number");
        }
        value
    }

    fn import_target(&mut self, import: &Declaration<'a>, at: Expr<'a>) {
        let Some(to) = Target::of(at) else { return };
        let mut last_key = to.last_key();
        for segment in to.keys() {
            let Segment::Computed(key) = segment else { continue };
            self.check_key_scope(key);
            let value = self.import_key_value(key);
            // Only the sort of key matters here.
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
