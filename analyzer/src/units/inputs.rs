//! A unit's `inputs`, against the variables of its module.

use rustc_hash::FxHashSet;
use tfhint_config::language::{Address, first_non_constant};
use tfhint_config::names::{MISSING_INPUT, STRINGIFIED_INPUT, TYPE_MISMATCH, UNDECLARED_INPUT};
use tfhint_config::terragrunt::{Input, Terragrunt};
use tfhint_config::{
    Declaration, Diagnostic, FileKind, Findings, Severity, Sources, is_automatic, mentions,
};
use tfhint_syntax::File;
use tfhint_values::{Marks, Type, Value};

use super::{Run, place_of};
use crate::eval::evaluate;
use crate::eval::scope::Constant;
use crate::terragrunt::as_json;
use crate::validate::try_validations;
use crate::walk::approximate::UNKNOWN_TO_US;
use crate::walk::ports::accept;

/// The inputs that something other than a module may read, as `inputs.NAME` or `TF_VAR_NAME`.
pub(super) fn used_elsewhere(terragrunt: &Terragrunt) -> FxHashSet<&str> {
    let texts = terragrunt.files().map(|source| source.file.text());
    let rests = texts.flat_map(|text| {
        ["inputs.", "inputs[\"", "TF_VAR_"].into_iter().flat_map(|start| text.split(start).skip(1))
    });
    rests
        .filter_map(|rest| {
            rest.split(|it: char| !it.is_alphanumeric() && !"_-".contains(it)).next()
        })
        .collect()
}

impl<'a> Run<'_, 'a> {
    pub(super) fn check_inputs(
        &self,
        sources: &Sources<'_>,
        used_elsewhere: &FxHashSet<&str>,
        findings: &mut Findings,
    ) {
        for (name, input) in &self.unit.inputs {
            match self.module.find(Address::Variable(name)) {
                Some(_) if self.is_overridden(name) || input.is_absent => {}
                Some(variable) => self.check_value(variable, input, findings),
                None if used_elsewhere.contains(&**name) => {}
                None => self.report_undeclared(sources, name, input, findings),
            }
        }
        if self.unit.is_idle || self.unit.has_unknown_inputs || self.has_unread_setter() {
            return;
        }
        let required =
            self.module.all("variable").filter(|it| it.meta_argument("default").is_none());
        let names = required.filter_map(|variable| Some(variable.address?.name()));
        let unset: Vec<_> =
            names.filter(|name| !self.is_set(name)).map(|it| format!("`{it}`")).collect();
        let summary = match &unset[..] {
            [] => return,
            [only] => format!("This unit does not set the required variable {only}"),
            _ => format!("This unit does not set the required variables {}", unset.join(", ")),
        };
        findings
            .add(Diagnostic::new(
                Severity::Hint,
                MISSING_INPUT,
                place_of(sources, self.unit),
                summary,
            ))
            .detail("Add a value to `inputs`, unless a `TF_VAR_` environment variable gives one.");
    }

    fn report_undeclared(
        &self,
        sources: &Sources<'_>,
        name: &str,
        input: &Input,
        findings: &mut Findings,
    ) {
        let is_linked =
            sources.source(&self.unit.file).is_some_and(|it| it.real_path != self.unit.file);
        let Some(key) = input.keys.iter().find(|key| key.path == self.unit.file && !is_linked)
        else {
            return;
        };
        let names = self.module.all("variable").filter_map(|it| Some(it.address?.name()));
        let is_own = |name: &&str| {
            self.unit
                .inputs
                .get(*name)
                .is_some_and(|it| it.keys.iter().any(|key| key.path == self.unit.file))
        };
        let meant = findings.closest(name, names.filter(|name| !is_own(name)));
        // A file of unknown content may declare any name, but hardly a misspelt one.
        let is_misspelt = meant.is_some_and(|meant| !self.is_set(meant));
        if self.module.may_hide_itself(name) || self.module.may_hide(name) && !is_misspelt {
            return;
        }
        findings
            .warning(UNDECLARED_INPUT, key.clone(), format!("The module has no variable `{name}`"))
            .detail("Terragrunt passes inputs in the environment, so this one is silently ignored.")
            .suggest(meant);
    }

    fn check_value(&self, variable: &Declaration<'a>, input: &Input, findings: &mut Findings) {
        let Some(port) = self.project.port(self.module, variable) else { return };
        if input.is_null() && !port.is_nullable && port.default.is_some() {
            return;
        }
        let (name, at) = (variable.describe(), &input.at);
        let Some(value) = self.received(variable, &input.value) else {
            findings
                .error(TYPE_MISMATCH, at.clone(), format!("This string does not fit the type of `{name}`"))
                .detail(if port.constraint.ty().is_dynamic() {
                    "Terragrunt passes it without quotes, and for the type `any` Terraform reads it \
                     as an expression. Give the variable the type `string`, or use `jsonencode`."
                        .to_owned()
                } else {
                    format!("The variable takes {}.", port.constraint.ty().with_article())
                })
                .related(variable.location(), "declared here");
            return;
        };
        let is_plain_list = input.value.ty().is_tuple()
            && input.value.elements().iter().all(|it| it.ty().is_primitive());
        if is_plain_list && *port.constraint.ty() == Type::STRING && !self.may_decode(variable) {
            findings
                .warning(
                    STRINGIFIED_INPUT,
                    at.clone(),
                    format!("`{name}` is a string, but is given a list"),
                )
                .detail(
                    "Terragrunt passes the list as JSON text, brackets included. Pass one string, \
                     or write `jsonencode(…)` if that text is meant.",
                )
                .related(variable.location(), "declared here");
        }
        // Against a primitive type, the value as it is written gives the clearer message.
        let is_refused =
            port.constraint.convert(&value).is_err() && port.constraint.ty().is_primitive();
        let value = if is_refused { &input.value } else { &value };
        if let Some(value) = accept(port, variable, value, at, findings) {
            findings.0.extend(try_validations(self.project, self.module, variable, &value, at));
        }
    }

    /// What Terraform makes of an input, which reaches it as the text of an environment variable
    /// unless it is null. `None` if it cannot read that text.
    pub(super) fn received(&self, variable: &Declaration<'a>, value: &Value) -> Option<Value> {
        let port = self.project.port(self.module, variable)?;
        let is_text =
            port.constraint.ty().is_primitive() || variable.content.attribute("type").is_none();
        let marks = value.deep_marks().own();
        // The environment keeps no secrets apart, but messages must.
        let value = value.without_marks(Marks::SECRET).marked(marks & Marks::CONFIDENTIAL);
        let unknown = || UNKNOWN_TO_US.clone().marked(marks);
        Some(match value.as_str() {
            _ if !value.is_known() => unknown(),
            _ if value.is_null() => value,
            Some(_) if is_text => value.marked(marks),
            None if is_text => {
                as_json(&value).filter(Value::is_known).map_or_else(unknown, |it| it.marked(marks))
            }
            None => value,
            Some(text) => {
                let file = File::parse_expression("", text);
                let expr = file.expression().filter(|_| file.errors().is_empty());
                let parsed =
                    evaluate(expr.filter(|&it| first_non_constant(it).is_none())?, &mut Constant);
                parsed.errors.is_empty().then(|| parsed.value.marked(marks))?
            }
        })
    }

    /// Whether the module may expect JSON in the variable.
    fn may_decode(&self, variable: &Declaration<'a>) -> bool {
        let mut uses = self.module.references_to(variable.id);
        variable.block.source().to_lowercase().contains("json")
            || uses.any(|it| mentions(self.module.argument(it).attribute.source(), "jsondecode"))
    }

    /// Whether a variables file or `-var` sets it, and wins over `inputs`.
    pub(super) fn is_overridden(&self, name: &str) -> bool {
        let files = self.module.folder.of_kind(FileKind::Variables).map(|source| &source.file);
        let input = self.unit.inputs.get(name);
        self.unit.overrides.contains_key(name)
            || files
                .filter(|file| is_automatic(file.path()))
                .filter(|file| !input.is_some_and(|it| it.wins_over(file.path())))
                .any(|it| it.body().attribute(name).is_some())
    }

    fn has_unread_setter(&self) -> bool {
        self.module.folder.unread_setters().any(is_automatic)
    }

    pub(super) fn is_set(&self, name: &str) -> bool {
        self.is_overridden(name) || self.unit.inputs.get(name).is_some_and(|it| !it.is_absent)
    }
}
