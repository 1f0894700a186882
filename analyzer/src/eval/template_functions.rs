//! `templatefile` and `templatestring`.

use std::path::PathBuf;

use tfhint_config::FileSystem;
use tfhint_config::language::Dialect;
use tfhint_syntax::{Call, Expr, ExprKind, File, Span, is_identifier};
use tfhint_values::functions::{self, Function};
use tfhint_values::{Error, ErrorKind, Marks, Type, Value, did_you_mean};

use super::Evaluator;
use super::error::EvalErrorKind;
use super::scope::{ProviderFunction, Scope, ScopeFiles};

/// OpenTofu's limit. Terraform lets no template render another.
const MAX_TEMPLATE_DEPTH: usize = 1024;

const WORK_PER_TEMPLATE: usize = 1024;

/// The templates around the expression being evaluated.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    depth: usize,
    is_in_string: bool,
}

impl Nesting {
    pub(super) fn forbids(self, function: &Function, dialect: Dialect) -> bool {
        let reads_files = || function.name.starts_with("file");
        self.depth > 0
            && dialect == Dialect::Terraform
            && (function.name.starts_with("template") || (self.is_in_string && reads_files()))
    }
}

impl<'a> Evaluator<'a, '_> {
    pub(super) fn render(
        &mut self,
        call: Call<'a>,
        function: &Function,
        arguments: &[Value],
    ) -> Result<Value, Error> {
        let is_string = function.name == "templatestring";
        let needs_reference = is_string && self.scope.dialect() == Dialect::Terraform;
        if needs_reference && !call.arguments().next().is_some_and(is_reference) {
            let message = "The template must be a reference, such as `local.template`.";
            return Err(Error::new(ErrorKind::TypeMismatch, message).at(0));
        }
        let [source, variables] = &function.prepare(arguments)?[..] else {
            return Ok(Value::DYNAMIC);
        };
        let result_type = if is_string { Type::STRING } else { Type::DYNAMIC };
        let marks = source.marks() | variables.deep_marks();
        let unknown = |more| Value::unknown(result_type.clone()).not_null().marked(marks | more);
        if variables.ty().is_dynamic() {
            return Ok(Value::DYNAMIC.marked(marks));
        }
        if !source.is_known() || !variables.is_known() {
            return Ok(unknown(variables.deep_marks().own()));
        }
        let text = match functions::named("file").filter(|_| !is_string) {
            Some(file) => file.call(std::slice::from_ref(source), &ScopeFiles(self.scope))?,
            None => source.clone(),
        };
        let Some(known) = text.as_str() else {
            return Ok(unknown(text.marks() | variables.deep_marks()));
        };
        self.spend(WORK_PER_TEMPLATE + known.len());
        let is_secret = source.marks().has(Marks::CONFIDENTIAL);
        let name = source.as_str().filter(|_| !is_string).unwrap_or("the template");
        let file = File::parse_template(name, known);
        let value =
            self.run_template(&file, variables, is_string).map_err(|error| match is_secret {
                true => Error::new(
                    error.kind,
                    "The template fails to render. It is sensitive, so the error is not shown.",
                ),
                false => error,
            })?;
        if value.is_null() {
            return Err(Error::new(ErrorKind::Failed, "The template's result is null."));
        }
        let value = value.convert(&result_type).map_err(|e| e.describe("The template's result"))?;
        Ok(if is_string { value.not_null() } else { value }.marked(marks))
    }

    fn run_template(
        &mut self,
        file: &File,
        variables: &Value,
        is_string: bool,
    ) -> Result<Value, Error> {
        let failure = |kind, span: Span, message: &str| {
            let place =
                format!("line {} of {}", file.line_number(span.start), file.path().display());
            Error::new(kind, format!("At {place}: {message}"))
        };
        if self.nesting.depth >= MAX_TEMPLATE_DEPTH {
            let message =
                format!("Templates render each other more than {MAX_TEMPLATE_DEPTH} deep.");
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        if let Some(error) = file.errors().first() {
            let message = format!("{}. {}", error.summary, error.detail);
            return Err(failure(ErrorKind::Failed, error.span, &message));
        }
        self.check_variables(variables)?;
        let Some(root) = file.expression() else { return Ok("".into()) };
        for expr in root.descendants() {
            let is_absent =
                |name: &&str| variables.get(name).is_none() && expr.for_binding().is_none();
            if let Some(name) = expr.as_variable().filter(is_absent) {
                let given =
                    variables.keys().iter().filter(|_| !variables.marks().has(Marks::CONFIDENTIAL));
                let near = did_you_mean(name, given.map(|key| &**key));
                let message =
                    format!("The template uses `{name}`, which is not passed to it.{near}");
                return Err(failure(ErrorKind::Failed, expr.span(), &message).at(1));
            }
        }
        let mut scope = TemplateScope { outer: self.scope, variables };
        let mut inner = Evaluator::new(&mut scope, self.work_left);
        inner.nesting = Nesting { depth: self.nesting.depth + 1, is_in_string: is_string };
        (inner.held, inner.depth) = (self.held, self.depth);
        let evaluation = inner.run(root);
        self.work_left = inner.work_left;
        let Some(error) = evaluation.errors.first() else { return Ok(evaluation.value) };
        let is_limit = error.kind == EvalErrorKind::LimitExceeded;
        let kind = if is_limit { ErrorKind::LimitExceeded } else { ErrorKind::Failed };
        // Only the innermost template says where, so that deep recursion gives a short message.
        Err(match error.detail.starts_with("At line ") {
            true => Error::new(kind, error.detail.clone()),
            false => failure(kind, error.span, &format!("{}. {}", error.summary, error.detail)),
        })
    }

    fn check_variables(&self, variables: &Value) -> Result<(), Error> {
        let is_strict = self.scope.dialect() == Dialect::Terraform;
        let message = if !variables.ty().is_mapping() {
            format!(
                "The variables must be an object or a map, not {}.",
                variables.ty().with_article()
            )
        } else if let Some(key) =
            variables.keys().iter().find(|key| is_strict && !is_identifier(key))
        {
            let key = Value::from(key.clone()).marked(variables.marks()).quoted_in_message();
            format!("The key {key} is not a name that a template can use.")
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Failed, message).at(1))
    }
}

fn is_reference(mut expr: Expr<'_>) -> bool {
    loop {
        expr = match expr.kind() {
            ExprKind::GetAttribute { base, .. } | ExprKind::Index { base, .. } => base,
            ExprKind::Splat(splat) => splat.base(),
            kind => return matches!(kind, ExprKind::Variable(_)),
        }
    }
}

/// A template sees its variables, and the functions and files of the expression around it.
struct TemplateScope<'a, 's> {
    outer: &'s dyn Scope<'a>,
    variables: &'s Value,
}

impl<'t> Scope<'t> for TemplateScope<'_, '_> {
    fn reference(&mut self, root: Expr<'t>) -> Option<(Expr<'t>, Value)> {
        let value = self.variables.get(root.as_variable()?)?;
        Some((root, value.clone().marked(self.variables.marks())))
    }

    fn dialect(&self) -> Dialect {
        self.outer.dialect()
    }

    fn provider_function(&self, provider: &str, name: &str) -> ProviderFunction<'_> {
        self.outer.provider_function(provider, name)
    }

    fn hole(&self) -> Option<&'static str> {
        self.outer.hole()
    }

    fn locate(&self, path: &str) -> Option<PathBuf> {
        self.outer.locate(path)
    }

    fn file_system(&self) -> &dyn FileSystem {
        self.outer.file_system()
    }
}
