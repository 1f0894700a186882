//! The arguments of an `import` block.

use tfhint_config::language::Dialect;
use tfhint_config::names::{INVALID_ARGUMENT, TYPE_MISMATCH};
use tfhint_syntax::{Attribute, Expr};
use tfhint_values::{Marks, Type, Value};

use super::{Pass, Walk};

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    /// `None` if it is not a string.
    pub(crate) fn import_id(&mut self, id: Attribute<'a>) -> Option<Value> {
        let value = self.typed_argument(id, &Type::STRING)?;
        let is_tofu_plan = self.plans() && self.module.dialect() == Dialect::Tofu;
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
                .detail("To import conditionally, give the block a `for_each` that may be empty.");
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
            self.findings.error(TYPE_MISMATCH, key, "An instance key must be a string or a number");
        }
        value
    }
}
