//! Function calls.

use tfhint_config::language::{Dialect, Feature};
use tfhint_syntax::{Call, Expr};
use tfhint_values::functions::{self, Function, Origin, Parameter};
use tfhint_values::{Error, ErrorKind, Marks, Type, Value, did_you_mean};

use super::error::{EvalError, EvalErrorKind};
use super::operators::is_alike;
use super::scope::{FunctionOwner, ProviderFunction, ScopeFiles};
use super::type_constraint::read_type;
use super::{Evaluator, approximate, built_in_provider, is_type_approximate, tofu};

/// An argument, with its value if it comes from an expanded list.
type Argument<'a> = (Expr<'a>, Option<Value>);

impl<'a> Evaluator<'a, '_> {
    pub(super) fn call(&mut self, call: Call<'a>) -> Value {
        match self.scope.function_owner(call.function()) {
            FunctionOwner::Terraform => {}
            FunctionOwner::Scope => return self.scope_call(call),
            FunctionOwner::Nobody(detail) => return self.no_such_function(call, detail),
        }
        if let Some(path) = call.name().text().strip_prefix("provider::") {
            return self.provider_call(call, path);
        }
        match functions::named(call.function()) {
            Some(function) if self.scope.dialect().accepts(dialect_of(function)) => {
                self.apply(call, function)
            }
            other => self.unknown_function(call, other),
        }
    }

    fn scope_call(&mut self, call: Call<'a>) -> Value {
        let start = self.errors.len();
        let Ok(arguments) = self.expand(call) else { return approximate() };
        let values: Vec<_> = arguments.iter().map(|argument| self.argument(argument)).collect();
        if self.failed_since(start) {
            return Value::DYNAMIC;
        }
        self.scope.call(call, &values).unwrap_or_else(|it| self.call_failed(call, &arguments, it))
    }

    fn unknown_function(&mut self, call: Call<'a>, foreign: Option<&Function>) -> Value {
        let (name, dialect) = (call.function(), self.scope.dialect());
        self.explore_arguments(call);
        let detail = match (name, foreign) {
            ("list" | "map", _) => {
                let instead = if name == "list" { "tolist([a, b])" } else { "tomap({ a = b })" };
                let summary = format!("`{name}` is no longer a function");
                let detail = format!("Terraform 0.15 removed it. Write `{instead}` instead.");
                return self.fail(call, EvalErrorKind::RemovedFunction, summary, detail);
            }
            ("type", _) => "`type` works only in the console, around a whole expression.".into(),
            (_, Some(function)) => {
                format!(
                    "The function exists in {}, but not in {}.",
                    dialect_of(function).product(),
                    dialect.product()
                )
            }
            _ => {
                let known = functions::all().filter(|other| dialect.accepts(dialect_of(other)));
                let near = did_you_mean(name, known.map(|other| other.name));
                format!("{} has no function of that name.{near}", dialect.product())
            }
        };
        self.no_such_function(call, detail)
    }

    fn no_such_function(&mut self, call: Call<'a>, detail: String) -> Value {
        let summary = format!("Unknown function `{}`", call.name().text());
        self.fail(call.name(), EvalErrorKind::UnknownFunction, summary, detail)
    }

    fn explore_arguments(&mut self, call: Call<'a>) -> Marks {
        call.arguments().map(|argument| self.explore(argument)).collect()
    }

    /// `path` is `provider::function`, or in OpenTofu also `provider::alias::function`.
    fn provider_call(&mut self, call: Call<'a>, path: &str) -> Value {
        let most = if self.scope.dialect().accepts(Dialect::Tofu) { 3 } else { 2 };
        let segments: Vec<_> = path.split("::").collect();
        let (&[provider, .., name], true) = (&segments[..], segments.len() <= most) else {
            return self.no_such_function(call, "Write `provider::<provider>::<function>`.".into());
        };
        let absent = |names: Vec<&str>| {
            format!("The provider `{provider}` has no such function.{}", did_you_mean(name, names))
        };
        let detail = match self.scope.provider_function(provider, name) {
            ProviderFunction::Signature(signature) => {
                let function = declared(signature);
                return self.apply(call, &function);
            }
            ProviderFunction::BuiltIn => {
                let own = || functions::all().filter(|f| f.origin == Origin::BuiltInProvider);
                let short = |function: &'static Function| function.name.rsplit(':').next();
                match own().find(|function| short(function) == Some(name)) {
                    Some(function) => return self.apply(call, function),
                    None => absent(own().filter_map(short).collect()),
                }
            }
            ProviderFunction::Unknown => {
                let marks: Marks = call.arguments().map(|a| self.value(a).deep_marks()).collect();
                return approximate().marked(marks);
            }
            ProviderFunction::Absent(names) => absent(names),
            ProviderFunction::Undeclared => format!(
                "A module can call the functions of `{provider}` only if its `required_providers` \
                 names that provider."
            ),
        };
        self.explore_arguments(call);
        self.no_such_function(call, detail)
    }

    fn apply(&mut self, call: Call<'a>, function: &Function) -> Value {
        let start = self.errors.len();
        let arguments = match self.expand(call) {
            Ok(arguments) => arguments,
            Err(result) => return result.marked(self.explore_arguments(call)),
        };
        if let Err(error) = function.check_count(arguments.len()) {
            self.explore_arguments(call);
            return self.call_failed(call, &arguments, error);
        }
        match function.name {
            "try" => return self.first_success(call, arguments),
            "can" => return self.succeeds(arguments),
            "convert" => return self.convert(call, &arguments),
            _ => {}
        }
        let values: Vec<_> = arguments.iter().map(|argument| self.argument(argument)).collect();
        if self.failed_since(start)
            || !self.spend(values.iter().map(Value::weight).sum::<usize>() / 4)
        {
            return Value::DYNAMIC;
        }
        let result = match function.name {
            _ if self.nesting.forbids(function, self.scope.dialect()) => Err(Error::new(
                ErrorKind::Failed,
                "Terraform does not allow this function inside a template that another \
                 call renders.",
            )),
            "contains"
                if values.get(1).is_some_and(Value::is_null)
                    && !values[0].ty().is_dynamic()
                    && !self.scope.may_have(Feature::ContainsNull) =>
            {
                let message = "`value` cannot be null before Terraform 1.16 and OpenTofu 1.13.";
                Err(Error { argument: Some(1), ..Error::new(ErrorKind::TypeMismatch, message) })
            }
            "contains"
                if self.scope.lacks_types()
                    && values[0].ty().is_sequence()
                    && values[0].elements().iter().any(|element| is_alike(element, &values[1])) =>
            {
                Ok(Value::from(true).marked(values.iter().map(Value::deep_marks).collect()))
            }
            "alltrue"
                if self.scope.decides_early()
                    && values[0].ty().is_sequence()
                    && values[0].elements().iter().any(|it| it.as_bool() == Some(false)) =>
            {
                Ok(Value::from(false).marked(values[0].deep_marks()))
            }
            "templatefile" | "templatestring" => self.render(call, function, &values),
            _ if function.origin == Origin::BuiltInProvider => {
                built_in_provider::call(function, &values)
            }
            _ => function.call(&values, &ScopeFiles(self.scope)),
        };
        match result {
            Ok(value) => {
                self.spend(value.weight());
                match self.scope.dialect() {
                    Dialect::Tofu => tofu::adjusted(function, &values, value),
                    _ => value,
                }
            }
            Err(error) if is_doubtful(&error, &values) => approximate(),
            Err(error) => self.call_failed(call, &arguments, error),
        }
    }

    /// The arguments, with a final `list...` expanded. If it cannot be expanded, `Err` holds the
    /// result of the whole call.
    fn expand(&mut self, call: Call<'a>) -> Result<Vec<Argument<'a>>, Value> {
        let mut arguments: Vec<_> = call.arguments().map(|argument| (argument, None)).collect();
        let Some((last, _)) = arguments.pop_if(|_| call.expands()) else { return Ok(arguments) };
        let start = self.errors.len();
        let list = self.value(last);
        if list.is_null() || !(list.ty().is_sequence() || list.ty().is_dynamic()) {
            let what = if list.is_null() { "null".into() } else { list.ty().with_article() };
            let detail = format!(
                "`...` expands a list, a set or a tuple into arguments, but this value \
                 is {what}."
            );
            return Err(self.fail(last, EvalErrorKind::FunctionArguments, "Invalid `...`", detail));
        }
        if self.failed_since(start) || !list.is_known() {
            return Err(Value::DYNAMIC.marked(list.marks().own()));
        }
        arguments
            .extend(list.elements().iter().map(|e| (last, Some(e.clone().marked(list.marks())))));
        Ok(arguments)
    }

    fn argument(&mut self, (expr, expanded): &Argument<'a>) -> Value {
        expanded.clone().unwrap_or_else(|| self.value(*expr))
    }

    fn call_failed(&mut self, call: Call<'a>, arguments: &[Argument<'a>], error: Error) -> Value {
        let name = call.name().text();
        let argument = error.argument.and_then(|position| arguments.get(position));
        let at = argument.map_or(call.expr(), |(expr, _)| *expr);
        let (at, kind, summary) = match error.kind {
            ErrorKind::LimitExceeded => return self.refuse(call, "", error),
            ErrorKind::MissingFile => (
                call.expr(),
                EvalErrorKind::MissingFile,
                format!("The file given to `{name}` does not exist"),
            ),
            ErrorKind::ArgumentCount => (
                at,
                EvalErrorKind::FunctionArguments,
                format!("Wrong number of arguments for `{name}`"),
            ),
            ErrorKind::TypeMismatch => {
                (at, EvalErrorKind::FunctionArguments, format!("Invalid argument for `{name}`"))
            }
            _ => (at, EvalErrorKind::FunctionFailed, format!("Call to `{name}` fails")),
        };
        let is_unconditional = error.kind == ErrorKind::ArgumentCount && !call.expands();
        self.errors.push(EvalError {
            is_unconditional,
            ..EvalError::new(at, kind, summary, error.message)
        });
        Value::DYNAMIC
    }

    /// The value of an argument of `try` or `can`, or the detail of its first error.
    fn guarded(
        &mut self,
        (expr, expanded): Argument<'a>,
        needs_reason: bool,
    ) -> Result<Value, String> {
        if let Some(value) = expanded {
            return Ok(value);
        }
        let was_catching = self.is_catching;
        self.is_catching |= !needs_reason;
        let attempt = self.attempt(expr);
        self.is_catching = was_catching;
        if let Some(error) = attempt.errors.iter().find(|error| error.stops_terraform()) {
            return Err(error.detail.clone());
        }
        self.errors.extend(attempt.errors.into_iter().filter(|error| !error.is_deferred));
        Ok(attempt.value)
    }

    fn first_success(&mut self, call: Call<'a>, arguments: Vec<Argument<'a>>) -> Value {
        let mut last_failure = String::new();
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            match self.guarded(argument, arguments.as_slice().is_empty()) {
                Ok(value) => {
                    let start = self.errors.len();
                    let fallbacks: Marks = arguments.map(|(expr, _)| self.explore(expr)).collect();
                    self.errors.truncate(start);
                    // A value that is unknown now may still fail at apply, and a fallback would
                    // then be used.
                    let unknown = || Value::DYNAMIC.marked(value.deep_marks().own() | fallbacks);
                    return if value.is_wholly_known() { value } else { unknown() };
                }
                Err(detail) => last_failure = detail,
            }
        }
        let detail =
            format!("Every argument of `try` fails. The last one fails with: {last_failure}");
        self.fail(call, EvalErrorKind::FunctionFailed, "Call to `try` fails", detail)
    }

    fn succeeds(&mut self, arguments: Vec<Argument<'a>>) -> Value {
        match arguments.into_iter().next().map(|argument| self.guarded(argument, false)) {
            Some(Ok(value)) if value.is_wholly_known() => true.into(),
            Some(Ok(value)) => Value::unknown(Type::BOOL).marked(value.deep_marks().own()),
            _ => false.into(),
        }
    }

    fn convert(&mut self, call: Call<'a>, arguments: &[Argument<'a>]) -> Value {
        let [value, (written, _)] = arguments else { return Value::DYNAMIC };
        let start = self.errors.len();
        let value = self.argument(value);
        let constraint = read_type(*written, &mut self.errors);
        self.spend(value.weight());
        let marks = value.deep_marks();
        match constraint.convert(&value.without_marks(marks.without(marks.own()))) {
            _ if self.failed_since(start) => Value::DYNAMIC,
            // Terraform does not look at the type of an unknown value.
            _ if !value.is_known() => Value::unknown(constraint.ty().clone()).marked(marks),
            Ok(converted) => converted.marked(marks.without(marks.own())),
            Err(_) if is_type_approximate(&value) => approximate(),
            Err(error) => self.call_failed(call, arguments, error.describe("The value")),
        }
    }
}

/// Whether a call may fail only because tfhint knows less of the types inside an argument.
fn is_doubtful(error: &Error, arguments: &[Value]) -> bool {
    let is_vague = |value: &Value| is_type_approximate(value) && !value.ty().is_dynamic();
    error.kind == ErrorKind::TypeMismatch
        && match error.argument.and_then(|position| arguments.get(position)) {
            Some(argument) => is_vague(argument),
            None => arguments.iter().any(is_type_approximate),
        }
}

fn dialect_of(function: &Function) -> Dialect {
    match function.origin {
        Origin::Tofu => Dialect::Tofu,
        Origin::Both | Origin::BuiltInProvider => Dialect::Either,
    }
}

fn declared(signature: &tfhint_providers::Function) -> Function {
    let parameter = |declared: &tfhint_providers::Parameter| {
        Parameter::declared(&declared.name, declared.ty.clone(), declared.is_nullable)
    };
    Function::declared(
        signature.parameters.iter().map(parameter).collect(),
        signature.variadic_parameter.as_ref().map(parameter),
        signature.return_type.clone(),
    )
}
