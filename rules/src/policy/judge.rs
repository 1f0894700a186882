//! Runs one policy on one block.

use std::path::Path;
use std::sync::atomic::Ordering;

use tfhint_analyzer::{Configured, Inspected, Secrets};
use tfhint_config::names::LIMIT_EXCEEDED;
use tfhint_config::{Declaration, Diagnostic, Severity};
use tfhint_syntax::Expr;
use tfhint_values::{Type, Value};

use super::Policy;
use super::blame::deciding_place;
use super::evaluate::Names;
use super::message::{self, with_marks};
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
        let about = self.about(block.declaration, block.configured);
        // A name that one of several types lacks may be meant for another.
        let is_for_one_type = matches!(&self.targets[..], [(_, only)] if !only.contains('*'));
        let is_strict = is_for_one_type && block.schema.is_some();
        let plain = Subject {
            mentions: &self.mentions,
            schema: block.schema,
            guesses_blocks: false,
            is_strict,
            json_blocks: 0,
        };
        let outcome = |subject: Subject<'_>| {
            let itself = subject.value(block.configured);
            self.result(condition, subject.names(&itself, &about), &Type::BOOL)
                .map(|value| value.as_bool())
        };
        let may_go_on = || !self.is_too_costly.load(Ordering::Relaxed);
        let (mut answers, mut failure) = (Vec::new(), None);
        for mut subject in plain.readings(block.declaration).take_while(|_| may_go_on()) {
            let mut result = outcome(subject);
            if result.is_err() && !self.mentions.lists.is_empty() && may_go_on() {
                subject.guesses_blocks = true;
                result = outcome(subject);
            }
            match result {
                Ok(holds) => answers.push((subject, holds)),
                Err(error) => failure = failure.or(Some((subject, error))),
            }
        }
        match (answers.first(), failure) {
            (Some(&(subject, holds)), _) if answers.iter().all(|it| it.1 == holds) => match holds {
                Some(false) => self.refusal(condition, block, subject, &about, secrets),
                _ => Verdict { is_decided: holds.is_some(), ..Verdict::default() },
            },
            (None, Some((subject, error))) => {
                // With marks, the same error shows no secret.
                let (itself, about) = marked(block, subject, &about, secrets);
                let again = || self.result(condition, subject.names(&itself, &about), &Type::BOOL);
                let error = may_go_on().then(again).and_then(Result::err).unwrap_or(error);
                Verdict { mistake: Some(self.broken(*error, block, subject)), ..Verdict::default() }
            }
            _ => Verdict::default(),
        }
    }

    /// The value of `block`, with only what the policy reads.
    fn about(&self, declaration: &Declaration<'_>, configured: &Configured<'_>) -> Value {
        if self.mentions.about_block.is_empty() {
            return Value::NULL;
        }
        let folder = || self.file.path().parent().unwrap_or(Path::new(""));
        let attribute = |&name| (name, describe_block(name, declaration, configured, folder));
        Value::object(self.mentions.about_block.iter().map(attribute))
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
            let about = &self.about(block.declaration, changed);
            subject.names(&subject.value(changed), about).is_false(condition)
        };
        let place = deciding_place(block.configured, &self.mentions.names, is_false);
        let (itself, about) = marked(block, subject, about, secrets);
        let (names, written) =
            (subject.names(&itself, &about), self.expression(self.error_message));
        let text = written.and_then(|written| message::text(written, names));
        // If only the want of a secret makes it fail, that is no mistake in the policy.
        let failed = written.filter(|_| text.is_none());
        let mistake = failed.and_then(|written| self.result(written, names, &Type::STRING).err());
        let general =
            || format!("`{}` breaks the policy `{}`", block.declaration.describe(), self.name);
        let text: String = text.unwrap_or_else(general).chars().take(LONGEST_MESSAGE).collect();
        let (first_line, rest) = text.split_once('\n').unwrap_or((&text, ""));
        let mut finding =
            Diagnostic::new(Severity::Warning, self.name, place, first_line.trim_end());
        finding.detail(
            Some(rest.trim())
                .filter(|rest| !rest.is_empty())
                .or(self.description.as_deref())
                .unwrap_or_default()
                .trim()
                .replace('\r', ""),
        );
        let mistake = mistake.map(|error| self.broken(*error, block, subject));
        Verdict { finding: Some(finding), mistake, is_decided: true }
    }

    fn result(
        &self,
        expr: Expr<'_>,
        names: Names<'_>,
        ty: &Type,
    ) -> Result<Value, Box<Diagnostic>> {
        let evaluation = names.evaluate(expr);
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

/// `self` and `block`, with a mark on every secret.
fn marked(
    block: &Inspected<'_, '_>,
    subject: Subject<'_>,
    about: &Value,
    secrets: &Secrets,
) -> (Value, Value) {
    let mark = |written: Expr<'_>, value: Value| with_marks(&value, written, secrets);
    // A module's source may hold a password.
    let source = block.declaration.content.value("source");
    let about = about.entries().map(|(name, value)| match source {
        Some(written) if &**name == "source" => (name.clone(), mark(written, value.clone())),
        _ => (name.clone(), value.clone()),
    });
    (subject.with_arguments(block.configured, &mark), Value::object(about))
}
