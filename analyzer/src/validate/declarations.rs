//! Evaluates every declaration of a module once.

use tfhint_values::{Marks, Type, Value};

use super::evaluate::constant;
use super::walk::Walk;
use crate::names::INVALID_ARGUMENT;
use crate::origins::has_uncertain_type;
use crate::plan::Trait;
use crate::{Address, Declaration, Meaning, Severity};

impl<'a> Walk<'_, 'a> {
    pub(super) fn run(mut self) -> Self {
        // First, so that a block without instances does not take their findings with it.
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
        match (declaration.address, declaration.keyword()) {
            (Some(Address::Resource { mode, kind, .. }), _) => {
                self.resource(declaration, mode, kind)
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
        self.conditions(declaration);
        if !may_have_instances && self.infers() {
            let errors =
                self.findings.0.extract_if(before.., |found| found.severity == Severity::Error);
            self.needs_second_pass |= errors.count() > 0;
        }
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

    /// The value as callers see it.
    pub(crate) fn output(&mut self, output: &Declaration<'a>) -> Option<Value> {
        let (attribute, port) =
            (output.content.attribute("value")?, self.interface.port(output.id)?);
        let value = self.argument(attribute);
        let converted = port.constraint.convert(&value).unwrap_or_else(|error| {
            self.findings.conversion_error(
                attribute.value(),
                &error,
                "The value does not fit the output's type",
            );
            port.unknown().marked(Marks::APPROXIMATE)
        });
        let undeclared = value.deep_marks().without(port.marks);
        if undeclared.has(Marks::EPHEMERAL) {
            self.findings
                .error(INVALID_ARGUMENT, attribute.value(), "This output holds an ephemeral value")
                .detail("In a called module, declare it with `ephemeral = true`. Otherwise drop that part with `ephemeralasnull`.");
            self.explain_last(attribute.value(), Trait::Marked(Marks::EPHEMERAL));
        } else if undeclared.has(Marks::SENSITIVE) && self.is_in_root() {
            self.findings
                .error(INVALID_ARGUMENT, output.block, "This output holds a sensitive value")
                .detail("Terraform wants that confirmed: add `sensitive = true`.");
            self.explain_last(attribute.value(), Trait::Marked(Marks::SENSITIVE));
        }
        Some(converted.marked(port.marks))
    }

    fn is_in_root(&self) -> bool {
        if let Some(planner) = &self.planner {
            self.frame.instance == 0 && (!planner.is_cautious || self.project.is_root(self.module))
        } else {
            self.project.is_root(self.module)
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
        // Callers get the type, so that no error of theirs hangs on one particular value.
        let is_certain = !converted.ty().is_dynamic()
            && !has_uncertain_type(self.module, attribute.value(), &mut self.uncertain_types);
        let inferred =
            if is_certain { Value::unknown(converted.ty().clone()) } else { port.unknown() };
        self.outputs.insert(output.id, inferred.marked(port.marks | converted.deep_marks().own()));
    }
}

fn refuses_null(declaration: &Declaration<'_>, name: &str) -> bool {
    matches!(declaration.keyword(), "variable" | "output")
        && matches!(name, "description" | "sensitive" | "ephemeral" | "nullable")
}
