//! Evaluates every declaration of a module once.

use tfhint_config::language::{Address, Meaning};
use tfhint_config::names::INVALID_ARGUMENT;
use tfhint_config::{Declaration, Repetition, Role, Severity, has_uncertain_type};
use tfhint_values::{Number, Type, Value};

use super::facts::Kept;
use super::pass::ValidateWalk;
use crate::eval::constants::constant;
use crate::inspection::Interest;
use crate::walk::repetition::any_element;

impl<'a> ValidateWalk<'_, 'a> {
    pub(super) fn run(mut self) -> Self {
        // Locals come first. If a block without instances evaluated one, its findings would be
        // dropped with the block's.
        for local in self.module.all("locals") {
            self.local(local);
        }
        for declaration in self.module.sound_declarations() {
            self.within(declaration, |walk| walk.declaration(declaration));
        }
        self
    }

    /// Whether `terraform validate` evaluates the declaration at all.
    pub(super) fn is_validated(&self, declaration: &Declaration<'a>) -> bool {
        match (declaration.address, declaration.keyword()) {
            (Some(Address::Provider(name)), _) => {
                self.project.provider_needs(self.module).uses(name)
            }
            (_, "import") => self.project.callers(self.module).next().is_none(),
            _ => true,
        }
    }

    fn declaration(&mut self, declaration: &Declaration<'a>) {
        self.constants(declaration);
        if !self.infers() && !self.is_validated(declaration) {
            // OpenTofu expands a provider block while it loads it, used or not.
            if declaration.keyword() == "provider" {
                self.repetition(declaration);
            }
            return;
        }
        let may_have_instances = self.repetition(declaration);
        let before = self.findings.0.len();
        let is_judged =
            self.infers() && (self.module.folder.role == Role::Checked || self.pass.is_for_unit);
        let interest = if is_judged && may_have_instances {
            self.interest(declaration)
        } else {
            Interest::default()
        };
        let has_limits = is_judged && self.schemas.has_limits_for(declaration);
        self.keeps_values = has_limits || interest.in_values;
        let mut body = None;
        match (declaration.address, declaration.keyword()) {
            (Some(Address::Resource { mode, kind, .. }), _) => {
                body = Some(self.resource(declaration, mode, kind))
            }
            (Some(Address::Provider(name)), _) => self.provider(declaration, name),
            (Some(Address::Module(_)), _) => self.call(declaration),
            (Some(Address::Output(_)), _) => self.infer_output(declaration),
            (_, "import") => self.import(declaration),
            (_, "terraform") => declaration
                .content
                .blocks_of("provider_meta")
                .for_each(|meta| self.provider_meta(meta)),
            _ => {}
        }
        if self.keeps_values {
            let whole =
                interest.in_values.then(|| self.whole_declaration(declaration, body.clone()));
            let body = body.filter(|_| has_limits);
            self.pass.facts.kept.push(Kept { declaration: declaration.id, interest, body, whole });
        }
        self.conditions(declaration);
        if !may_have_instances && self.infers() {
            let errors =
                self.findings.0.extract_if(before.., |found| found.severity == Severity::Error);
            self.pass.needs_second_pass |= errors.count() > 0;
        }
    }

    /// Sets `each.value` for the declaration. Returns false if it is certain to have no instance.
    fn repetition(&mut self, declaration: &Declaration<'a>) -> bool {
        let enabled = declaration
            .lifecycle
            .attribute("enabled")
            // Only a plan checks the type of `enabled`.
            .and_then(|enabled| match self.infers() {
                true => self.typed_argument(enabled, &Type::BOOL),
                false => Some(self.argument(enabled)),
            });
        let may_have_instances = match declaration.repetition() {
            Repetition::Single => true,
            Repetition::Count(count) => !self
                .count(count)
                .is_some_and(|count| count.as_number().is_some_and(Number::is_zero)),
            Repetition::ForEach(for_each) => {
                let collection = self.for_each(for_each, declaration).unwrap_or(Value::DYNAMIC);
                self.frame.each_value = self.infers().then(|| any_element(&collection));
                collection.known_length() != Some(0)
            }
        };
        may_have_instances && enabled.and_then(|enabled| enabled.as_bool()) != Some(false)
    }

    /// Descriptions and flags.
    fn constants(&mut self, declaration: &Declaration<'a>) {
        for argument in self.module.arguments_of(declaration) {
            let value = argument.attribute.value();
            let ty = match argument.meaning {
                Meaning::Text if value.as_string().is_none() => Type::STRING,
                Meaning::Flag | Meaning::FlagOrExpression => Type::BOOL,
                _ => continue,
            };
            let name = argument.attribute.name().text();
            let summary = || format!("`{name}` needs {}", ty.with_article());
            match constant(value, &mut self.findings).convert(&ty) {
                Err(error) => _ = self.findings.conversion_error(value, &error, summary()),
                Ok(converted) if converted.is_null() && refuses_null(declaration, name) => {
                    self.findings
                        .error(INVALID_ARGUMENT, value, format!("`{name}` cannot be null"))
                        .detail("Leave the argument out instead.");
                }
                Ok(_) => {}
            }
        }
    }

    fn infer_output(&mut self, output: &Declaration<'a>) {
        let (Some(converted), Some(attribute), Some(port)) = (
            self.output(output),
            output.content.attribute("value"),
            self.interface.port(output.id),
        ) else {
            return;
        };
        // Give callers only the type, so that none of their errors depends on one particular value.
        let is_certain = !converted.ty().is_dynamic()
            && !has_uncertain_type(self.module, attribute.value(), &mut self.pass.uncertain_types);
        let inferred =
            if is_certain { Value::unknown(converted.ty().clone()) } else { port.unknown() };
        self.pass
            .outputs
            .insert(output.id, inferred.marked(port.marks | converted.deep_marks().own()));
    }
}

fn refuses_null(declaration: &Declaration<'_>, name: &str) -> bool {
    matches!(declaration.keyword(), "variable" | "output")
        && matches!(name, "description" | "sensitive" | "ephemeral" | "nullable")
}
