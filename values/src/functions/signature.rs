//! Parameters, result types, and what happens before a function's body runs.

use std::borrow::Cow;

use super::{Call, Environment, Outcome};
use crate::error::{Error, ErrorKind};
use crate::marks::Marks;
use crate::text::counted;
use crate::types::Type;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Both,
    Tofu,
    /// `provider::terraform::…`
    BuiltInProvider,
}

pub struct Parameter {
    pub name: Cow<'static, str>,
    pub ty: Type,
    pub takes_null: bool,
    takes_unknown: bool,
    /// Whether it takes a value whose type is not known.
    takes_untyped: bool,
    takes_marks: bool,
}

pub(super) fn parameter(name: &'static str, ty: Type) -> Parameter {
    Parameter {
        name: name.into(),
        ty,
        takes_null: false,
        takes_unknown: false,
        takes_untyped: false,
        takes_marks: false,
    }
}

pub(super) fn string(name: &'static str) -> Parameter {
    parameter(name, Type::STRING)
}

pub(super) fn number(name: &'static str) -> Parameter {
    parameter(name, Type::NUMBER)
}

pub(super) fn any(name: &'static str) -> Parameter {
    parameter(name, Type::DYNAMIC)
}

impl Parameter {
    /// A parameter of a provider's function.
    pub fn declared(name: &str, ty: Type, is_nullable: bool) -> Self {
        Self {
            name: name.to_owned().into(),
            takes_null: is_nullable,
            ..parameter("", ty).or_untyped()
        }
    }

    pub(super) fn or_null(self) -> Self {
        Self { takes_null: true, ..self }
    }

    pub(super) fn or_unknown(self) -> Self {
        Self { takes_unknown: true, ..self }
    }

    pub(super) fn or_untyped(self) -> Self {
        Self { takes_untyped: true, ..self }
    }

    pub(super) fn with_marks(self) -> Self {
        Self { takes_marks: true, ..self }
    }

    /// Also accepts null, unknown and untyped values. Marks are still removed.
    pub(super) fn lenient(self) -> Self {
        self.or_null().or_unknown().or_untyped()
    }
}

pub(super) enum Returns {
    Always(Type),
    /// The arguments may be unknown.
    Computed(fn(&[Value]) -> Outcome<Type>),
}

impl From<Type> for Returns {
    fn from(ty: Type) -> Self {
        Self::Always(ty)
    }
}

pub struct Function {
    pub name: &'static str,
    /// One sentence.
    pub description: &'static str,
    pub origin: Origin,
    pub parameters: Vec<Parameter>,
    pub variadic: Option<Parameter>,
    returns: Returns,
    may_return_null: bool,
    body: fn(&Call<'_>) -> Outcome,
}

pub(super) fn function<const N: usize>(
    name: &'static str,
    description: &'static str,
    parameters: [Parameter; N],
    returns: impl Into<Returns>,
    body: fn(&Call<'_>) -> Outcome,
) -> Function {
    let (parameters, returns) = (parameters.into(), returns.into());
    Function {
        name,
        description,
        origin: Origin::Both,
        parameters,
        variadic: None,
        returns,
        may_return_null: false,
        body,
    }
}

impl Function {
    /// A provider's function. Only the provider knows its result.
    pub fn declared(parameters: Vec<Parameter>, variadic: Option<Parameter>, result: Type) -> Self {
        Self {
            parameters,
            variadic,
            ..function("", "", [], result, |call| call.approximate()).or_null()
        }
    }

    pub(super) fn and_more(self, variadic: Parameter) -> Self {
        Self { variadic: Some(variadic), ..self }
    }

    pub(super) fn or_null(self) -> Self {
        Self { may_return_null: true, ..self }
    }

    pub(super) fn only_in(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    /// The parameter that takes the argument at `position`.
    pub fn parameter(&self, position: usize) -> Option<&Parameter> {
        self.parameters.get(position).or(self.variadic.as_ref())
    }

    /// The result type, if it does not depend on the arguments.
    pub fn result_type(&self) -> Option<&Type> {
        if let Returns::Always(ty) = &self.returns { Some(ty) } else { None }
    }

    pub fn check_count(&self, given: usize) -> Outcome<()> {
        let wanted = self.parameters.len();
        let takes = || {
            format!(
                "The function takes {}{}",
                if self.variadic.is_some() { "at least " } else { "" },
                counted(wanted, "argument")
            )
        };
        match self.parameters.get(given) {
            Some(missing) => Err(Error::new(
                ErrorKind::ArgumentCount,
                format!("{}; `{}` is missing.", takes(), missing.name),
            )),
            None if given > wanted && self.variadic.is_none() => {
                Err(Error::new(ErrorKind::ArgumentCount, format!("{}, not {given}.", takes()))
                    .at(wanted))
            }
            None => Ok(()),
        }
    }

    fn with_parameters<'s>(
        &'s self,
        arguments: &'s [Value],
    ) -> impl Iterator<Item = (&'s Parameter, &'s Value)> {
        self.parameters.iter().chain(self.variadic.iter().cycle()).zip(arguments)
    }

    /// Converts the arguments to their parameters' types, and refuses null where it is not taken.
    pub fn prepare(&self, arguments: &[Value]) -> Outcome<Vec<Value>> {
        self.check_count(arguments.len())?;
        // Terraform looks for null only up to the first argument whose type it must wait for.
        let mut refuses_null = true;
        let prepare = |(position, (parameter, value)): (usize, (&Parameter, &Value))| {
            let name = &parameter.name;
            if is_unconvertible_set(value, &parameter.ty) {
                let message = "Terraform cannot convert the members of a partly unknown set.";
                return Err(Error::mismatch(message).at(position));
            }
            let value = value
                .convert(&parameter.ty)
                .map_err(|error| error.describe(&format!("`{name}`")).at(position))?;
            if value.is_null() && !parameter.takes_null && refuses_null {
                return Err(Error::mismatch(format!("`{name}` cannot be null.")).at(position));
            }
            refuses_null &= parameter.takes_untyped || !value.ty().is_dynamic();
            Ok(value)
        };
        self.with_parameters(arguments).enumerate().map(prepare).collect()
    }

    pub fn call(&self, arguments: &[Value], environment: &dyn Environment) -> Outcome {
        let mut arguments = self.prepare(arguments)?;
        let any = |test: fn(&Parameter, &Value) -> bool| {
            self.with_parameters(&arguments).any(|(parameter, value)| test(parameter, value))
        };
        let is_untyped =
            any(|parameter, value| value.ty().is_dynamic() && !parameter.takes_untyped);
        let is_unknown = any(|parameter, value| !value.is_known() && !parameter.takes_unknown);
        let inner_marks: Marks = arguments.iter().map(Value::deep_marks).collect();
        let mut marks: Marks = arguments.iter().map(|value| value.marks().own()).collect();
        for (position, value) in
            arguments.iter_mut().enumerate().filter(|_| !inner_marks.is_empty())
        {
            if self.parameter(position).is_some_and(|parameter| !parameter.takes_marks) {
                marks |= value.deep_marks();
                *value = value.deeply_unmarked();
            }
        }
        let result = match &self.returns {
            _ if is_untyped => Type::DYNAMIC,
            Returns::Always(ty) => ty.clone(),
            Returns::Computed(compute) => compute(&arguments)?,
        };
        let call = Call { arguments: &arguments, result: &result, environment };
        let value = if is_untyped || is_unknown { call.unknown() } else { (self.body)(&call) }?;
        let value = if self.may_return_null { value } else { value.not_null() };
        // An unknown result may be caused by any part of any argument, so it gets tfhint's marks
        // from all.
        Ok(if value.is_known() { value } else { value.marked(inner_marks.own()) }.marked(marks))
    }
}

/// Whether Terraform fails to convert this set: one of unknown length becomes a list of its own
/// element type, whatever element type is wanted.
fn is_unconvertible_set(value: &Value, wanted: &Type) -> bool {
    let differs = |(own, other): (&Type, &Type)| !own.has_dynamic() && !own.conforms_to(other);
    wanted.is_list()
        && value.ty().is_set()
        && !value.elements().is_empty()
        && value.known_length().is_none()
        && !value.deep_marks().has(Marks::APPROXIMATE)
        && value.ty().element().zip(wanted.element()).is_some_and(differs)
}
