//! Runs one policy on one block.

use std::path::Path;
use std::sync::atomic::Ordering;

use tfhint_analyzer::{Configured, Inspected, Secrets};
use tfhint_config::names::LIMIT_EXCEEDED;
use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_syntax::Expr;
use tfhint_values::{Marks, Type, Value};

use super::Policy;
use super::blame::deciding_place;
use super::evaluate::Names;
use super::message::showable;
use super::subject::{Subject, describe_block};

pub(crate) const BROKEN_POLICY: &str = "broken-policy";
const LONGEST_MESSAGE: usize = 2000;

#[derive(Default)]
pub(crate) struct Verdict {
    /// As a warning. The policy's own severity is applied with the other settings.
    pub(crate) finding: Option<Diagnostic>,
    /// A mistake in the policy, at its place in the settings file.
    pub(crate) mistake: Option<Diagnostic>,
    /// Whether the condition is certainly true or certainly false.
    pub(crate) is_decided: bool,
}

impl Policy {
    pub(crate) fn judge(&self, block: &Inspected<'_, '_>, secrets: &Secrets) -> Verdict {
        let is_usable = !self.is_too_costly.load(Ordering::Relaxed);
        let Some(condition) = self.expression(self.condition).filter(|_| is_usable) else {
            return Verdict::default();
        };
        let about = describe_block(block.declaration, block.configured, self.folder());
        // A name that one of several types lacks may be meant for another.
        let is_for_one_type = matches!(&self.targets[..], [(_, only)] if !only.contains('*'));
        let is_strict = is_for_one_type && block.schema.is_some();
        let mut subject = Subject {
            mentions: &self.mentions,
            schema: block.schema,
            guesses_blocks: false,
            is_strict,
        };
        let outcome = |subject: Subject<'_>| {
            self.result(condition, &subject.value(block.configured), &about, &Type::BOOL)
        };
        let mut result = outcome(subject);
        if result.is_err()
            && !self.mentions.lists.is_empty()
            && !self.is_too_costly.load(Ordering::Relaxed)
        {
            subject.guesses_blocks = true;
            result = outcome(subject);
        }
        match result.map(|value| value.as_bool()) {
            Err(error) => {
                Verdict { mistake: Some(self.broken(*error, block, subject)), ..Verdict::default() }
            }
            Ok(Some(false)) => self.refusal(condition, block, subject, &about, secrets),
            Ok(holds) => Verdict { is_decided: holds.is_some(), ..Verdict::default() },
        }
    }

    fn folder(&self) -> &Path {
        self.file.path().parent().unwrap_or(Path::new(""))
    }

    fn refusal(
        &self,
        condition: Expr<'_>,
        block: &Inspected<'_, '_>,
        subject: Subject<'_>,
        about: &Value,
        secrets: &Secrets,
    ) -> Verdict {
        let is_false = |changed: &Configured<'_>| {
            let about = &describe_block(block.declaration, changed, self.folder());
            Names { itself: &subject.value(changed), block: about, explores: false }
                .is_false(condition)
        };
        let place = deciding_place(block.configured, &self.mentions.names, is_false);
        // A module's source may hold a password.
        let source = block.declaration.content.value("source").map(Location::from);
        let about = &Value::object(about.entries().map(|(name, value)| match &source {
            Some(at) if &**name == "source" => (name.clone(), showable(value, at, secrets)),
            _ => (name.clone(), value.clone()),
        }));
        let message = |itself: Value| {
            Some(self.result(self.expression(self.error_message)?, &itself, about, &Type::STRING))
        };
        let shown = message(
            subject.with_arguments(block.configured, &|at, value| showable(&value, &at, secrets)),
        );
        // If only the placeholders make it fail, that is no mistake in the policy.
        let has_failed = shown.as_ref().is_some_and(Result::is_err);
        let mistake = has_failed.then(|| message(subject.value(block.configured))?.err()).flatten();
        let shown =
            shown.and_then(Result::ok).filter(|value| !value.marks().has(Marks::CONFIDENTIAL));
        let general =
            format!("`{}` breaks the policy `{}`", block.declaration.describe(), self.name);
        let text =
            shown.as_ref().and_then(Value::as_str).map(str::trim).filter(|text| !text.is_empty());
        let text: String = text.unwrap_or(&general).chars().take(LONGEST_MESSAGE).collect();
        let (first_line, rest) = text.split_once('\n').unwrap_or((&text, ""));
        let mut finding =
            Diagnostic::new(Severity::Warning, self.name, place, first_line.trim_end());
        finding.detail(
            Some(rest.trim())
                .filter(|rest| !rest.is_empty())
                .or(self.description.as_deref())
                .unwrap_or_default()
                .trim(),
        );
        let mistake = mistake.map(|error| self.broken(*error, block, subject));
        Verdict { finding: Some(finding), mistake, is_decided: true }
    }

    fn result(
        &self,
        expr: Expr<'_>,
        itself: &Value,
        about: &Value,
        ty: &Type,
    ) -> Result<Value, Box<Diagnostic>> {
        let evaluation = Names { itself, block: about, explores: false }.evaluate(expr);
        if let Some(error) = evaluation.errors.into_iter().next().map(Diagnostic::from) {
            self.is_too_costly.fetch_or(error.rule == LIMIT_EXCEEDED, Ordering::Relaxed);
            return Err(error.into());
        }
        let converted = evaluation.value.convert(ty).ok().filter(|value| !value.is_null());
        converted.ok_or_else(|| {
            let actual = match evaluation.value.is_null() {
                true => "null".to_owned(),
                false => evaluation.value.ty().with_article(),
            };
            let summary = format!("The result is {actual}, but must be {}", ty.with_article());
            Diagnostic::new(Severity::Warning, BROKEN_POLICY, expr, summary).into()
        })
    }

    fn broken(
        &self,
        error: Diagnostic,
        block: &Inspected<'_, '_>,
        subject: Subject<'_>,
    ) -> Diagnostic {
        let summary = format!(
            "The policy `{}` cannot be evaluated for `{}`",
            self.name,
            block.declaration.describe()
        );
        let mut detail = format!("{}. {}", error.summary, error.detail).trim_end().to_owned();
        let source = self.file.slice(error.location.span);
        let itself = subject.value(block.configured);
        let is_unset = |name: &&std::sync::Arc<str>| {
            itself.get(name).is_some_and(Value::is_null) && source.contains(&format!("self.{name}"))
        };
        if let Some(name) = self.mentions.names.iter().find(is_unset) {
            detail += &format!(
                " The block does not set `{name}`. Test for that first, as in `self.{name} == null ? true : …`."
            );
        }
        let mut finding =
            Diagnostic::new(Severity::Warning, BROKEN_POLICY, error.location, summary);
        finding
            .detail(detail)
            .related(block.configured.header.clone(), "this block was not checked");
        finding
    }
}
