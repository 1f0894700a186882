//! The condition and the message of a `validation`, `precondition`, `postcondition` or `assert`.

use std::sync::Arc;

use tfhint_config::names::{FAILED_CONDITION, INVALID_ARGUMENT};
use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_syntax::{Attribute, Block};
use tfhint_values::{Marks, Type, Value};

use super::{Knowledge, Pass, Walk};

pub(crate) struct Verdict<'a> {
    pub(crate) condition: Attribute<'a>,
    /// `None` is unknown.
    pub(crate) result: Option<bool>,
    message: Option<Arc<str>>,
}

impl Verdict<'_> {
    pub(crate) fn is_false(&self) -> bool {
        self.result == Some(false)
    }

    /// The finding for a condition that is false.
    pub(crate) fn report(&self, at: Location, summary: String) -> Diagnostic {
        let mut finding = Diagnostic::new(Severity::Error, FAILED_CONDITION, at.clone(), summary);
        let words = self.message.as_deref().unwrap_or_default().split_whitespace();
        finding.detail(words.collect::<Vec<_>>().join(" "));
        if at != self.condition.value().into() {
            finding.related(self.condition.value(), "this is false");
        }
        finding
    }
}

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    pub(crate) fn condition(&mut self, block: Block<'a>) -> Option<Verdict<'a>> {
        let (condition, message) =
            (block.body().attribute("condition")?, block.body().attribute("error_message")?);
        let owner = self.frame.owner.map(|owner| self.module[owner].keyword());
        let value = self.argument(condition);
        // `terraform validate` checks only known results, and only those of variables and outputs.
        let is_checked = self.pass.knowledge() != Knowledge::Terraform
            || value.is_known() && matches!(owner, Some("variable" | "output"));
        let result = match is_checked {
            true => self.converted(condition, &value, &Type::BOOL),
            false => value.convert(&Type::BOOL).ok(),
        };
        // A plan looks at the message of a validation only when it fails.
        let is_message_checked = match self.pass.knowledge() {
            Knowledge::Terraform => owner == Some("output"),
            Knowledge::Inferred => true,
            Knowledge::Plan => {
                owner != Some("variable") || result.as_ref().and_then(Value::as_bool) == Some(false)
            }
        };
        let message = self.message(message, is_message_checked);
        if result.as_ref()?.is_null() && is_checked {
            self.findings
                .error(FAILED_CONDITION, condition.value(), "This condition is null")
                .detail("It must be true or false.");
        }
        Some(Verdict { condition, result: result?.as_bool(), message })
    }

    /// The text, if it is known and may be shown.
    pub(crate) fn message(&mut self, message: Attribute<'a>, is_checked: bool) -> Option<Arc<str>> {
        let text = match is_checked {
            true => self.typed_argument(message, &Type::STRING)?,
            false => self.argument(message).convert(&Type::STRING).ok()?,
        };
        if is_checked && text.is_null() {
            self.findings
                .error(INVALID_ARGUMENT, message.value(), "`error_message` is null")
                .detail("Say what is wrong when the condition is false.");
        }
        text.as_shared_str().filter(|_| !text.marks().has(Marks::SECRET)).cloned()
    }
}
