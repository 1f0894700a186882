//! A module's variables and outputs as callers see them: types, defaults and marks.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tfhint_config::names::TYPE_MISMATCH;
use tfhint_config::{Declaration, DeclarationId, Findings, Module};
use tfhint_syntax::{Expr, File};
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

/// All that a port depends on, if nothing overrides it.
#[derive(PartialEq, Eq, Hash)]
struct Written<'a> {
    ty: Option<&'a str>,
    default: Option<&'a str>,
    flags: [Option<bool>; 3],
}

/// The ports so far. Most are written like some other, and so need not be worked out.
#[derive(Default)]
pub(crate) struct TwinPorts<'a>(Mutex<FxHashMap<Written<'a>, Arc<Port>>>);

impl<'a> TwinPorts<'a> {
    fn port(&self, declaration: &Declaration<'a>, findings: &mut Findings) -> Arc<Port> {
        // In JSON, the same text can mean something else.
        if !declaration.overrides.is_empty() || declaration.block.file().is_json() {
            return Arc::new(port(declaration, findings));
        }
        let written = Written {
            ty: declaration.content.value("type").map(|it| it.source()),
            default: declaration.meta_argument("default").map(|it| it.value().source()),
            flags: flags(declaration),
        };
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(port) = known().get(&written) {
            return port.clone();
        }
        let before = findings.0.len();
        let port = Arc::new(port(declaration, findings));
        // Each copy reports its own mistakes.
        if findings.0.len() == before {
            known().insert(written, port.clone());
        }
        port
    }
}

pub(crate) struct Interface {
    /// By the index of the declaration.
    ports: Vec<Option<Arc<Port>>>,
    pub(crate) findings: Findings,
}

impl Interface {
    pub(crate) fn of<'a>(module: &Module<'a>, twins: &TwinPorts<'a>) -> Self {
        let mut findings = Findings::default();
        let mut ports = vec![None; module.declarations().len()];
        for declaration in module.all("variable").chain(module.all("output")) {
            ports[declaration.id.index()] = Some(twins.port(declaration, &mut findings));
        }
        Self { ports, findings }
    }

    /// `None` for a declaration with a syntax error.
    pub(crate) fn port(&self, id: DeclarationId) -> Option<&Port> {
        self.ports.get(id.index())?.as_deref()
    }
}

fn flags(declaration: &Declaration<'_>) -> [Option<bool>; 3] {
    ["sensitive", "ephemeral", "nullable"].map(|name| declaration.flag(name))
}

fn port(declaration: &Declaration<'_>, findings: &mut Findings) -> Port {
    let written = declaration.content.value("type");
    let constraint = written
        .and_then(|written| declared_type(written, findings))
        .unwrap_or_else(|| Type::DYNAMIC.into());
    let [sensitive, ephemeral, nullable] = flags(declaration);
    let mark = |flag, mark| if flag == Some(true) { mark } else { Marks::NONE };
    let marks = mark(sensitive, Marks::SENSITIVE) | mark(ephemeral, Marks::EPHEMERAL);
    let is_nullable = nullable != Some(false);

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
