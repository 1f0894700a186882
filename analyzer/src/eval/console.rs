//! `terraform console` with its input piped.

use tfhint_syntax::{Expr, File};

use super::error::{EvalError, EvalErrorKind};
use super::evaluate;
use super::scope::Scope;

const HELP: &str = "Each line is an expression, and the value of the last is printed.\n\
                    `type(x)` prints the type of x, and `exit` ends the input.";

/// The lines of a console's input, one expression each.
pub struct Console {
    lines: Vec<File>,
}

impl Console {
    pub fn read(input: &str) -> Self {
        let parse = |(line, number): (&str, usize)| {
            File::parse_expression(format!("<input {number}>"), line.trim())
        };
        Self { lines: input.lines().zip(1..).map(parse).collect() }
    }

    /// The parsed lines, for a scope that resolves references ahead of evaluation.
    pub fn lines(&self) -> &[File] {
        &self.lines
    }

    /// What to print: the result of the last line with a line end, or nothing after `exit`.
    /// The first line that fails ends the input.
    pub fn answer<'a>(&'a self, scope: &mut dyn Scope<'a>) -> Result<String, Vec<EvalError<'a>>> {
        let mut last = String::new();
        for line in &self.lines {
            last = match line.text() {
                "" => String::new(),
                "exit" => return Ok(String::new()),
                "help" => HELP.into(),
                _ => answer_line(line, scope)?,
            };
        }
        Ok(last + "\n")
    }
}

fn answer_line<'a>(
    line: &'a File,
    scope: &mut dyn Scope<'a>,
) -> Result<String, Vec<EvalError<'a>>> {
    let Some(expr) = line.expression().filter(|_| line.errors().is_empty()) else {
        let errors = line.errors().iter().map(|error| EvalError {
            span: error.span,
            ..EvalError::new(line.root(), EvalErrorKind::Syntax, &error.summary, &error.detail)
        });
        return Err(errors.collect());
    };
    let unknown_names = unknown_names(expr, scope);
    if !unknown_names.is_empty() {
        return Err(unknown_names);
    }
    let typed = expr.unwrapped().as_call().and_then(|call| call.arguments_if_named("type"));
    let evaluation = evaluate(typed.map_or(expr, |[argument]| argument), scope);
    match typed {
        _ if !evaluation.errors.is_empty() => Err(evaluation.errors),
        Some(_) => Ok(evaluation.value.ty().console_text()),
        None => Ok(evaluation.value.to_string()),
    }
}

/// Every name must exist, also inside `try` and in a branch that is not taken.
fn unknown_names<'a>(line: Expr<'a>, scope: &mut dyn Scope<'a>) -> Vec<EvalError<'a>> {
    let calls = line.descendants().filter_map(Expr::as_call);
    let types: Vec<_> = calls
        .filter_map(|call| call.arguments_if_named("convert"))
        .map(|[_, ty]| ty.span())
        .collect();
    let is_type =
        |name: &Expr| types.iter().any(|ty| (ty.start..ty.end).contains(&name.span().start));
    let names = line.descendants().filter(|name| {
        name.as_variable().is_some() && name.for_binding().is_none() && !is_type(name)
    });
    let unknown: Vec<_> = names.filter(|name| scope.reference(*name).is_none()).collect();
    unknown.into_iter().flat_map(|name| evaluate(name, scope).errors).collect()
}
