//! What the expressions of one Terragrunt file can see.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tfhint_config::language::BlockSpec;
use tfhint_config::names::{CYCLE, UNDECLARED_REFERENCE};
use tfhint_config::terragrunt::{Found, HOLE};
use tfhint_config::usage::key_of;
use tfhint_config::{Diagnostic, FileKind, FileSystem, Severity, with_stack};
use tfhint_syntax::{Attribute, Block, Call, Expr, File};
use tfhint_values::{Error, Value};

use super::functions;
use super::reading::{Reading, resolved};
use crate::eval::error::{EvalError, EvalErrorKind};
use crate::eval::evaluate;
use crate::eval::scope::{FunctionOwner, Scope};
use crate::walk::approximate::UNKNOWN_TO_US;

pub(super) struct FileScope<'r, 'c, 'a> {
    pub(super) reading: &'r mut Reading<'c>,
    pub(super) file: &'a File,
    /// The folder of the unit that the file is read for, as `get_terragrunt_dir` gives it.
    pub(super) folder: PathBuf,
    /// The label and the path of each include. In an included file, only that file.
    pub(super) includes: Vec<(&'a str, Option<PathBuf>)>,
    /// `include`, `feature`, `dependency` and the like, once they are available.
    pub(super) names: BTreeMap<&'static str, Value>,
    pub(super) has_read_dependency: bool,
    locals: BTreeMap<&'a str, Local<'a>>,
    fills_holes: bool,
    /// The Terraform files that the current function call has asked for.
    located: RefCell<Vec<PathBuf>>,
}

#[derive(Clone)]
enum Local<'a> {
    Waiting(Attribute<'a>),
    Running,
    Done(Value),
}

impl<'r, 'c, 'a> FileScope<'r, 'c, 'a> {
    pub(super) fn new(reading: &'r mut Reading<'c>, file: &'a File, folder: &Path) -> Self {
        let site = &reading.site;
        let values = site.values.clone().filter(|_| site.folder == folder);
        Self {
            names: BTreeMap::from([("values", values.unwrap_or(UNKNOWN_TO_US.clone()))]),
            reading,
            file,
            folder: folder.to_owned(),
            includes: Vec::new(),
            has_read_dependency: false,
            locals: BTreeMap::new(),
            fills_holes: false,
            located: RefCell::default(),
        }
    }

    pub(super) fn blocks(&self, keyword: &str) -> impl Iterator<Item = Block<'a>> {
        self.file.body().blocks().filter(move |block| block.is(keyword))
    }

    /// Evaluates an expression, and reports its errors.
    pub(super) fn value(&mut self, expr: Expr<'a>) -> Value {
        let evaluation = evaluate(expr, self);
        if evaluation.errors.is_empty() {
            return evaluation.value;
        }
        let findings: Vec<_> = evaluation.errors.into_iter().map(|it| self.finding(it)).collect();
        self.reading.findings.0.extend(findings);
        UNKNOWN_TO_US.clone()
    }

    /// Evaluates again what has been reported on already.
    pub(super) fn quiet_value(&mut self, expr: Expr<'a>) -> Value {
        let earlier = self.reading.findings.0.len();
        let value = self.value(expr);
        self.reading.findings.0.truncate(earlier);
        value
    }

    /// `value`, or else the text that `expr` gives with [`HOLE`] for each unknown interpolation.
    pub(super) fn with_holes(&mut self, expr: Expr<'a>, value: Value) -> Value {
        if value.is_wholly_known() {
            return value;
        }
        // A local value was evaluated without holes, so go back to its definition.
        let expr = self.definition(expr).map_or(expr, Attribute::value);
        self.fills_holes = true;
        let filled = self.quiet_value(expr);
        self.fills_holes = false;
        if filled.is_known() { filled } else { value }
    }

    /// The definition of the local value that `expr` names.
    pub(super) fn definition(&self, expr: Expr<'a>) -> Option<Attribute<'a>> {
        let traversal = expr.unwrapped().as_traversal().filter(|it| it.root == "local")?;
        let [step] = traversal.steps[..] else { return None };
        self.blocks("locals").find_map(|block| block.body().attribute(step.attribute()?))
    }

    /// The arguments of a block. Those that are not written are unknown, since Terragrunt gives
    /// them defaults.
    pub(super) fn arguments(&mut self, block: Block<'a>, spec: &BlockSpec) -> Value {
        let unwritten = spec.arguments.iter().map(|argument| argument.name);
        let unwritten = unwritten.chain(spec.blocks.iter().map(|nested| nested.keyword));
        let mut all: BTreeMap<_, _> = unwritten.map(|name| (name, UNKNOWN_TO_US.clone())).collect();
        for argument in block.body().attributes() {
            all.insert(argument.name().text(), self.value(argument.value()));
        }
        Value::object(all)
    }

    /// Evaluates all local values.
    pub(super) fn locals(&mut self) -> Value {
        let definitions = self.blocks("locals").flat_map(|block| block.body().attributes());
        self.locals = definitions.map(|it| (it.name().text(), Local::Waiting(it))).collect();
        let names: Vec<_> = self.locals.keys().copied().collect();
        Value::object(names.into_iter().filter_map(|name| Some((name, self.local(name, None)?))))
    }

    fn local(&mut self, name: &'a str, at: Option<Expr<'a>>) -> Option<Value> {
        match self.locals.get(name)?.clone() {
            Local::Done(value) => Some(value),
            Local::Running => {
                self.reading
                    .findings
                    .error(CYCLE, at?, format!("`local.{name}` depends on itself"))
                    .detail("Terragrunt cannot evaluate local values that refer to each other.");
                Some(UNKNOWN_TO_US.clone())
            }
            Local::Waiting(definition) => {
                self.locals.insert(name, Local::Running);
                let value = with_stack(|| self.value(definition.value()));
                self.locals.insert(name, Local::Done(value.clone()));
                Some(value)
            }
        }
    }

    /// What `local` is by itself. Its attributes also tell a misspelt name what was meant.
    fn all_locals(&self) -> Value {
        Value::object(self.locals.iter().map(|(&name, local)| match local {
            Local::Done(value) => (name, value.clone()),
            _ => (name, UNKNOWN_TO_US.clone()),
        }))
    }

    fn finding(&self, error: EvalError<'a>) -> Diagnostic {
        let (kind, expr) = (error.kind, Expr::cast(error.node));
        let mut found = Diagnostic { fix: None, ..error.into() };
        let function = expr.and_then(Expr::as_call).map(Call::function).unwrap_or_default();
        let traversal = expr.and_then(Expr::as_traversal);
        match (kind, traversal.as_ref().map(|it| (it.root, it.steps.len()))) {
            // A build step may make the file.
            (EvalErrorKind::MissingFile, _)
                if !functions::is_own(function) || self.reading.has_guessed_root =>
            {
                found.severity = Severity::Warning;
            }
            // Old releases of Terragrunt have these.
            (EvalErrorKind::RemovedFunction, _) => found.severity = Severity::Warning,
            (EvalErrorKind::UnknownName, Some((root, _))) => {
                found.summary = format!("`{root}` is not available here");
                found.detail = unavailable(root).map_or(found.detail, String::from);
            }
            (EvalErrorKind::UnknownAttribute, Some((root, 1))) => {
                if let Some((expr, advice)) = expr.zip(undeclared(root)) {
                    (found.rule, found.location) = (UNDECLARED_REFERENCE, expr.into());
                    found.summary = format!("`{}` is not declared", expr.source());
                    let suggestion =
                        found.detail.find("Did you mean").map(|at| &found.detail[at..]);
                    found.detail = suggestion.unwrap_or(advice).to_owned();
                }
            }
            _ => {}
        }
        found
    }
}

fn unavailable(name: &str) -> Option<&'static str> {
    Some(match name {
        "dependency" => {
            "Terragrunt evaluates `locals`, `include` and `dependency` blocks before it reads \
             any outputs. Use the output in `inputs` or `generate`."
        }
        "local" => "Terragrunt evaluates `include` blocks before the local values.",
        "locals" => "Write `local`, without the `s`.",
        "var" => {
            "Terragrunt has no variables. Use a local value, or write `$${` for Terraform's `${`."
        }
        _ => return None,
    })
}

fn undeclared(root: &str) -> Option<&'static str> {
    Some(match root {
        "local" => "Local values belong to one file, and are not merged from included files.",
        "dependency" => "Add a `dependency` block with that name.",
        "include" => "It needs an `include` block with that name and with `expose = true`.",
        "feature" => "Add a `feature` block with that name.",
        "values" => "Add it to the `values` that the stack passes, or give a fallback with `try`.",
        _ => return None,
    })
}

impl<'a> Scope<'a> for FileScope<'_, '_, 'a> {
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        let name = root.as_variable()?;
        let outermost = root.ancestors().filter_map(Block::cast).last();
        if name == "local" && !outermost.is_some_and(|block| block.is("include")) {
            let step = root.postfix();
            let named =
                step.and_then(|step| Some((step, self.local(key_of(step)?.0, Some(step))?)));
            return named.or_else(|| Some((root, self.all_locals())));
        }
        self.has_read_dependency |= name == "dependency";
        Some((root, self.names.get(name)?.clone()))
    }

    fn function_owner(&self, name: &str) -> FunctionOwner {
        functions::owner(name)
    }

    fn call(&mut self, call: Call<'a>, arguments: &[Value]) -> Result<Value, Error> {
        self.own_function(call, arguments)
    }

    fn hole(&self) -> Option<&'static str> {
        self.fills_holes.then_some(HOLE)
    }

    fn locate(&self, name: &str) -> Option<PathBuf> {
        // `abspath` and `pathexpand` depend on who runs Terragrunt, and from where.
        if name == "." || name.starts_with('~') || name.contains(HOLE) {
            return None;
        }
        let (reading, own) = (&self.reading, self.file.path().parent()?);
        let base = if own == reading.site.home() { &reading.site.folder } else { own };
        let path = resolved(base, name);
        match reading.find(&path) {
            Found::File(_) | Found::Folder(_) | Found::Nothing => {}
            Found::OutOfReach | Found::Ignored => return None,
        }
        let path = reading.site.original(&path);
        if matches!(FileKind::of_path(&path), Some(FileKind::Configuration { .. })) {
            self.located.borrow_mut().push(path.clone());
        }
        Some(path)
    }

    fn file_system(&self) -> &dyn FileSystem {
        self.reading.checkout.disk()
    }

    fn observe(&mut self, expr: Expr<'a>, value: &Value) {
        self.note_indirect_output(expr, value);
        let Some(call) = expr.as_call() else { return };
        let located = self.located.take();
        let is_generated = expr.ancestors().filter_map(Block::cast).any(|it| it.is("generate"));
        match call.function() {
            "file" if !is_generated => self.reading.quoted.extend(located),
            "file" | "templatefile" => self.reading.templates.extend(located),
            _ => {}
        }
    }
}
