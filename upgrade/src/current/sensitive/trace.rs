//! Follows a value back to its sources, through calls of modules, to see if one is sensitive.
//!
//! Validation cannot tell: it sees each module once, without what a particular call gives it.

use rustc_hash::FxHashSet;
use tfhint_analyzer::{Project, Schemas};
use tfhint_config::language::Address;
use tfhint_config::{Declaration, DeclarationId, Module, ModuleId, Reference, Repetition, Subject};
use tfhint_syntax::{Call, Expr, ExprKind, Splat, TemplatePart};

use super::attributes;

/// Limits that end the search when values refer to each other in a cycle.
const MAX_QUESTIONS: usize = 100_000;
const MAX_STEPS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reach {
    /// The value as a whole is sensitive.
    Itself,
    /// It, or anything inside it.
    AnyPart,
}

/// An attribute, key or index. `None` stands for any.
type Step<'a> = Option<&'a str>;

/// Whether the part of `expr` at the end of `steps` is sensitive.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Question<'a> {
    module: ModuleId,
    /// The calls through which the search entered the module, innermost last.
    calls: Vec<(ModuleId, DeclarationId)>,
    expr: Expr<'a>,
    steps: Vec<Step<'a>>,
    reach: Reach,
}

impl<'a> Question<'a> {
    /// The same question about another expression.
    fn of(&self, expr: Expr<'a>) -> Self {
        Self { expr, ..self.clone() }
    }

    /// The question to ask about `expr`, when this value is its attribute or element `step`.
    fn in_part(&self, expr: Expr<'a>, step: Step<'a>) -> Self {
        Self { steps: [&[step], &self.steps[..]].concat(), ..self.of(expr) }
    }

    /// The question to ask about `expr`, when it is what the first `count` steps select.
    fn past(&self, expr: Expr<'a>, count: usize) -> Self {
        Self { steps: self.steps.get(count..).unwrap_or_default().to_vec(), ..self.of(expr) }
    }

    /// The question to ask about `expr`, when this whole value is computed from it.
    fn through(&self, expr: Expr<'a>, reach: Reach) -> Self {
        Self { steps: Vec::new(), reach, ..self.of(expr) }
    }

    /// Whether the question is also about the part called `name`, which is `depth` steps down.
    fn covers(&self, depth: usize, name: Step<'_>) -> bool {
        match self.steps.get(depth) {
            Some(step) => step.zip(name).is_none_or(|(step, name)| step == name),
            None => self.reach == Reach::AnyPart,
        }
    }
}

pub(super) struct Tracer<'p, 'a> {
    project: &'p Project<'a>,
    schemas: &'p Schemas,
    waiting: Vec<Question<'a>>,
}

impl<'p, 'a> Tracer<'p, 'a> {
    pub(super) fn new(project: &'p Project<'a>, schemas: &'p Schemas) -> Self {
        Self { project, schemas, waiting: Vec::new() }
    }

    pub(super) fn finds(mut self, module: &Module<'a>, expr: Expr<'a>, reach: Reach) -> bool {
        let mut asked = FxHashSet::default();
        self.ask(Question { module: module.id, calls: Vec::new(), expr, steps: Vec::new(), reach });
        while let Some(question) = self.waiting.pop().filter(|_| asked.len() < MAX_QUESTIONS) {
            if asked.insert(question.clone()) && self.is_source(&question) {
                return true;
            }
        }
        false
    }

    fn ask(&mut self, question: Question<'a>) {
        if question.steps.len().max(question.calls.len()) <= MAX_STEPS {
            self.waiting.push(question);
        }
    }

    /// Whether the expression is itself sensitive. If not, queues questions about its parts.
    fn is_source(&mut self, question: &Question<'a>) -> bool {
        let (module, expr) = (self.project.module(question.module), question.expr.unwrapped());
        if let Some(reference) = module.reference(expr) {
            return self.reference(question, module, reference);
        }
        match expr.kind() {
            ExprKind::Call(call) => return self.call(question, call),
            ExprKind::GetAttribute { base, name } => {
                self.ask(question.in_part(base, Some(name.text())));
            }
            ExprKind::Index { base, key, .. } => {
                self.ask(question.in_part(base, step(key)));
                self.ask(question.through(key, Reach::AnyPart));
            }
            ExprKind::Splat(splat) => {
                self.ask(question.through(splat.base(), Reach::Itself));
                self.element(question, splat.each(), None);
            }
            ExprKind::SplatItem => {
                let mut splats = expr.ancestors().filter_map(Splat::cast);
                if let Some(splat) = splats.find(|splat| splat.item() == expr) {
                    self.ask(question.in_part(splat.base(), None));
                }
            }
            ExprKind::Tuple(elements) => {
                for (position, element) in elements.enumerate() {
                    self.element(question, element, Some(&position.to_string()));
                }
            }
            ExprKind::Object(items) => {
                for item in items {
                    self.ask(question.through(item.key(), Reach::AnyPart));
                    self.element(question, item.value(), item.key_text());
                }
            }
            ExprKind::For(each) => {
                self.ask(question.through(each.collection, Reach::Itself));
                for part in each.result_key.into_iter().chain(each.condition) {
                    self.ask(question.through(part, Reach::AnyPart));
                }
                if question.covers(0, None) {
                    self.ask(question.past(each.result, 1 + usize::from(each.groups)));
                }
            }
            ExprKind::Variable(_) => {
                let binding = expr.for_binding();
                let around = binding.and_then(|name| Expr::cast(name.parent()?));
                if let Some(ExprKind::For(each)) = around.map(Expr::kind)
                    && binding == Some(each.value_name)
                {
                    self.ask(question.in_part(each.collection, None));
                }
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.ask(question.through(condition, Reach::AnyPart));
                self.ask(question.of(then));
                self.ask(question.of(otherwise));
            }
            _ => operands(expr).for_each(|part| self.ask(question.through(part, Reach::AnyPart))),
        }
        false
    }

    fn element(&mut self, question: &Question<'a>, element: Expr<'a>, name: Step<'_>) {
        if question.covers(0, name) {
            self.ask(question.past(element, 1));
        }
    }

    fn call(&mut self, question: &Question<'a>, call: Call<'a>) -> bool {
        let arguments: Vec<_> = call.arguments().collect();
        match (call.function(), &arguments[..]) {
            ("sensitive", _) => return true,
            ("nonsensitive" | "issensitive", _) => {}
            _ if call.expands() => {
                arguments.iter().for_each(|&all| self.ask(question.through(all, Reach::AnyPart)));
            }
            ("keys" | "length", &[collection]) => {
                self.ask(question.through(collection, Reach::Itself));
            }
            ("merge" | "try", _) => arguments.iter().for_each(|&one| self.ask(question.of(one))),
            ("concat" | "values" | "tolist" | "tomap", _) => {
                let mut moved = question.clone();
                if let Some(first) = moved.steps.first_mut().filter(|_| call.function() != "tomap")
                {
                    *first = None;
                }
                arguments.iter().for_each(|&one| self.ask(moved.of(one)));
            }
            (name @ ("lookup" | "element"), &[collection, key, ref fallback @ ..]) => {
                self.ask(question.in_part(collection, step(key).filter(|_| name == "lookup")));
                self.ask(question.through(key, Reach::AnyPart));
                fallback.iter().for_each(|&fallback| self.ask(question.of(fallback)));
            }
            _ => arguments.iter().for_each(|&one| self.ask(question.through(one, Reach::AnyPart))),
        }
        false
    }

    fn reference(
        &mut self,
        question: &Question<'a>,
        module: &Module<'a>,
        reference: &Reference<'a>,
    ) -> bool {
        if reference.subject == Subject::EachValue
            && let Repetition::ForEach(items) = module[reference.from].repetition()
        {
            self.ask(question.in_part(items.value(), None));
        }
        let Some(target) = reference.target.map(|id| &module[id]) else { return false };
        // The first step into a block with `count` or `for_each` chooses the instance.
        let depth = usize::from(!matches!(target.repetition(), Repetition::Single));
        match target.address {
            Some(Address::Local(_)) => {
                target.local().into_iter().for_each(|local| self.ask(question.of(local.value())));
                false
            }
            Some(Address::Variable(name)) => {
                self.inputs(question, module, name);
                target.flag("sensitive") == Some(true)
            }
            Some(Address::Module(_)) => self.outputs(question, module, target, depth),
            Some(Address::Resource { kind, .. }) => {
                for argument in target.configuration().attributes {
                    let name = argument.name().text();
                    let is_copied = (kind, name) == ("terraform_data", "input")
                        && question.covers(depth, Some("output"));
                    if is_copied || question.covers(depth, Some(name)) {
                        self.ask(question.past(argument.value(), depth + 1));
                    }
                }
                let steps = question.steps.iter().skip(depth).flatten().copied();
                let names: Vec<_> = steps.filter(|step| step.parse::<u64>().is_err()).collect();
                let or_below = question.reach == Reach::AnyPart;
                attributes::is_sensitive(self.schemas, module, target, &names, or_below)
            }
            _ => false,
        }
    }

    /// Queues the value passed to a variable: by the call the search entered through, or else by
    /// any call.
    fn inputs(&mut self, question: &Question<'a>, module: &Module<'a>, name: &str) {
        let mut calls = question.calls.clone();
        let entered = calls.pop();
        for (caller, call) in self.project.callers(module) {
            if entered.is_none_or(|entered| entered == (caller.id, call.id))
                && let Some(input) = call.input(name)
            {
                let calls = calls.clone();
                self.ask(Question { module: caller.id, calls, ..question.of(input.value()) });
            }
        }
    }

    fn outputs(
        &mut self,
        question: &Question<'a>,
        module: &Module<'a>,
        call: &Declaration<'a>,
        depth: usize,
    ) -> bool {
        let Some(child) = self.project.callee(module, call) else { return false };
        let calls = [&question.calls[..], &[(module.id, call.id)]].concat();
        for output in child.all("output") {
            if !question.covers(depth, output.name().map(|name| name.text())) {
                continue;
            }
            if output.flag("sensitive") == Some(true) {
                return true;
            }
            if let Some(value) = output.content.value("value") {
                let calls = calls.clone();
                self.ask(Question { module: child.id, calls, ..question.past(value, depth + 1) });
            }
        }
        false
    }
}

fn step(key: Expr<'_>) -> Step<'_> {
    match key.unwrapped().kind() {
        ExprKind::String(text) | ExprKind::Number(text) => Some(text),
        _ => None,
    }
}

/// The parts of an operation or a template.
fn operands(expr: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    let mut parts = Vec::new();
    match expr.kind() {
        ExprKind::Unary { operand, .. } => parts.push(operand),
        ExprKind::Binary { left, right, .. } => parts.extend([left, right]),
        ExprKind::Template(template) => {
            for part in template.parts() {
                match part {
                    TemplatePart::Text { .. } => {}
                    TemplatePart::Interpolation { value, .. } => parts.push(value),
                    TemplatePart::If { condition, then, otherwise } => {
                        parts.extend([condition, then.expr()]);
                        parts.extend(otherwise.map(|body| body.expr()));
                    }
                    TemplatePart::For { collection, body, .. } => {
                        parts.extend([collection, body.expr()]);
                    }
                }
            }
        }
        _ => {}
    }
    parts.into_iter()
}
