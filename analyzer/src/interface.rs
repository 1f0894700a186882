//! A module's variables and outputs as callers see them: types, defaults and marks.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tfhint_config::names::TYPE_MISMATCH;
use tfhint_config::{Declaration, DeclarationId, Findings, Module};
use tfhint_syntax::{Expr, File, NodeId};
use tfhint_values::{Constraint, Marks, Type, Value};

use crate::eval::constants::{checked_type, constant};

/// A variable or an output.
#[derive(Clone)]
pub struct Port {
    pub constraint: Constraint,
    /// Converted to the type.
    pub default: Option<Value>,
    pub marks: Marks,
    pub is_nullable: bool,
    unknown: Value,
}

impl Port {
    /// An unknown value with this port's type.
    pub(crate) fn unknown(&self) -> Value {
        self.unknown.clone()
    }
}

/// The ports in files that share their content, so that each is worked out once.
#[derive(Default)]
pub(crate) struct TwinPorts(Mutex<FxHashMap<(usize, NodeId), Port>>);

impl TwinPorts {
    fn port(&self, declaration: &Declaration<'_>, findings: &mut Findings) -> Port {
        let block = declaration.block;
        let is_worth_it = declaration.keyword() == "variable" && declaration.overrides.is_empty();
        let Some(content) = block.file().shared_content().filter(|_| is_worth_it) else {
            return port(declaration, findings);
        };
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(port) = known().get(&(content, block.id())) {
            return port.clone();
        }
        let before = findings.0.len();
        let port = port(declaration, findings);
        // Each copy reports its own mistakes.
        if findings.0.len() == before {
            known().insert((content, block.id()), port.clone());
        }
        port
    }
}

pub(crate) struct Interface {
    ports: FxHashMap<DeclarationId, Port>,
    pub(crate) findings: Findings,
}

impl Interface {
    pub(crate) fn of(module: &Module<'_>, twins: &TwinPorts) -> Self {
        let mut findings = Findings::default();
        let declared = module.all("variable").chain(module.all("output"));
        let ports = declared
            .map(|declaration| (declaration.id, twins.port(declaration, &mut findings)))
            .collect();
        Self { ports, findings }
    }

    /// `None` for a declaration with a syntax error.
    pub(crate) fn port(&self, id: DeclarationId) -> Option<&Port> {
        self.ports.get(&id)
    }
}

fn port(declaration: &Declaration<'_>, findings: &mut Findings) -> Port {
    let written = declaration.content.value("type");
    let constraint = written
        .and_then(|written| declared_type(written, findings))
        .unwrap_or_else(|| Type::DYNAMIC.into());
    let mark = |name, mark| if declaration.flag(name) == Some(true) { mark } else { Marks::NONE };
    let marks = mark("sensitive", Marks::SENSITIVE) | mark("ephemeral", Marks::EPHEMERAL);
    let is_nullable = declaration.flag("nullable") != Some(false);

    let default = declaration.meta_argument("default").map(|default| {
        let at = default.value();
        let value = default_before_last_type(declaration, findings)
            .unwrap_or_else(|| constant(at, findings));
        if value.is_null() && !is_nullable {
            findings
                .error(
                    TYPE_MISMATCH,
                    at,
                    format!(
                        "The default of `{}` is null, but it sets `nullable = false`",
                        declaration.describe()
                    ),
                )
                .detail(
                    "Remove `default` to make the variable required, or remove `nullable = false`.",
                );
        }
        constraint.convert(&value.marked(marks)).unwrap_or_else(|error| {
            let finding = findings.conversion_error(
                at,
                &error,
                format!("The default of `{}` does not fit its type", declaration.describe()),
            );
            written
                .zip(finding)
                .map(|(written, finding)| finding.related(written, "the type is declared here"));
            Value::DYNAMIC
        })
    });
    let unknown = Value::unknown(constraint.ty().without_optional());
    Port { constraint, default, marks, is_nullable, unknown }
}

/// The default, converted to each earlier `type` in turn: Terraform converts it in the original
/// block, and again after each override. `None` if there is no override.
fn default_before_last_type(variable: &Declaration<'_>, findings: &mut Findings) -> Option<Value> {
    let (last, earlier) = variable.overrides.split_last()?;
    let (mut constraint, mut default) = (None, None);
    for block in std::iter::once(&variable.block).chain(earlier) {
        let own = |name| block.body().attribute(name).map(|attribute| attribute.value());
        constraint =
            own("type").and_then(|written| declared_type(written, findings)).or(constraint);
        default = own("default").map(|at| (at, constant(at, findings))).or(default);
        if let (Some(constraint), Some((at, value))) = (&constraint, &mut default) {
            *value = constraint.convert(value).unwrap_or_else(|error| {
                findings.conversion_error(
                    *at,
                    &error,
                    format!("The default of `{}` does not fit its type", variable.describe()),
                );
                Value::DYNAMIC
            });
        }
    }
    default.filter(|_| last.body().attribute("default").is_none()).map(|(_, value)| value)
}

fn declared_type(written: Expr<'_>, findings: &mut Findings) -> Option<Constraint> {
    // The quotes have a finding of their own.
    if let Some(text) = unquoted_type(written) {
        return checked_type(
            File::parse_expression("", text).expression()?,
            &mut Findings::default(),
        );
    }
    checked_type(written, findings)
}

/// What a type in 0.11's quotes stands for. Its lists and maps took elements of any type.
pub(crate) fn unquoted_type(value: Expr<'_>) -> Option<&str> {
    Some(match value.as_string().filter(|_| !value.file().is_json())? {
        "list" => "list(any)",
        "map" => "map(any)",
        text => text,
    })
}
