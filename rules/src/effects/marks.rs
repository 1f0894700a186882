//! Finds where replacing `lookup` or `element` by an index changes what is sensitive or ephemeral.

use rustc_hash::FxHashSet;
use tfhint_analyzer::Project;
use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Module, Reference, Subject};
use tfhint_syntax::{Expr, ExprKind};
use tfhint_values::Marks;

use crate::context::Context;

/// A value that comes from more expressions than this is assumed to be sensitive.
const MAX_SOURCES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Marked {
    Never,
    /// It could be marked only by a caller or a provider schema that is not loaded.
    OutOfSight,
    InSight,
}

/// For a `lookup` or `element` call, names the operand whose sensitivity an index would pass on
/// differently.
pub(super) fn at_risk<'a>(expr: Expr<'a>, cx: &Context<'_, 'a>) -> Option<&'static str> {
    let call = expr.as_call()?;
    if let Some([collection, key]) = call.arguments_if_named("lookup") {
        // `lookup` always keeps the key's mark. An index drops it on an object, and on a map for
        // as long as the key is unknown.
        let is_map = || {
            cx.value(collection).is_some_and(|value| value.ty().is_map())
                && cx.analysis.is_type_certain(collection)
        };
        let marked = marked(key, cx);
        return (marked == Marked::InSight || marked == Marked::OutOfSight && !is_map())
            .then_some("key");
    }
    // `element` drops the mark of a list for as long as that is unknown, and an index keeps it.
    let [list, _] = call.arguments_if_named("element")?;
    let is_known = cx.value(list).is_some_and(|value| value.is_known());
    (!is_known && marked(list, cx) == Marked::InSight).then_some("list")
}

fn marked<'a>(expr: Expr<'a>, cx: &Context<'_, 'a>) -> Marked {
    let mut search =
        Search { project: cx.project, pending: vec![(cx.module, expr)], marked: Marked::Never };
    let mut seen = FxHashSet::default();
    while let Some((module, source)) = search.pending.pop() {
        if !seen.insert(source) {
            continue;
        }
        let is_secret = module.id == cx.module.id
            && cx.value(source).is_some_and(|value| value.deep_marks().has(Marks::SECRET));
        if is_secret || seen.len() > MAX_SOURCES || search.marked == Marked::InSight {
            return Marked::InSight;
        }
        source.descendants().for_each(|part| search.visit(module, part));
    }
    search.marked
}

/// Follows a value back through local values, loops, resources and module calls.
struct Search<'p, 'a> {
    project: &'p Project<'a>,
    pending: Vec<(&'p Module<'a>, Expr<'a>)>,
    marked: Marked,
}

impl<'p, 'a> Search<'p, 'a> {
    fn note(&mut self, marked: Marked) {
        self.marked = self.marked.max(marked);
    }

    fn follow(&mut self, module: &'p Module<'a>, sources: impl IntoIterator<Item = Expr<'a>>) {
        self.pending.extend(sources.into_iter().map(|source| (module, source)));
    }

    fn visit(&mut self, module: &'p Module<'a>, part: Expr<'a>) {
        if let Some(reference) = module.reference(part) {
            return self.reference(module, reference);
        }
        match part.as_call().map(|call| call.function()) {
            Some("sensitive") => self.note(Marked::InSight),
            Some("templatefile" | "templatestring") => self.note(Marked::OutOfSight),
            _ => {}
        }
        // The variable of a template's `for` directive is not followed.
        let owner = part.for_binding().and_then(|name| Expr::cast(name.parent()?));
        match owner.map(Expr::kind) {
            Some(ExprKind::For(header)) => self.follow(module, [header.collection]),
            _ if part.for_binding().is_some() => self.note(Marked::InSight),
            _ => {}
        }
    }

    fn reference(&mut self, module: &'p Module<'a>, reference: &Reference<'a>) {
        let target = reference.target.map(|target| &module[target]);
        match (reference.subject, target) {
            (Subject::EachValue, _) => {
                self.follow(module, module[reference.from].content.value("for_each"))
            }
            (Subject::Iterator(block), _) => {
                self.follow(module, block.body().attribute("for_each").map(|found| found.value()))
            }
            (Subject::Itself, _) => self.resource(module, &module[reference.from]),
            (Subject::Named(Address::Local(_)), Some(local)) => {
                self.follow(module, local.local().map(|found| found.value()))
            }
            (Subject::Named(Address::Variable(name)), Some(variable)) => {
                self.variable(module, variable, name)
            }
            (Subject::Named(Address::Module(_)), Some(call)) => {
                self.outputs(module, call, reference)
            }
            (Subject::Named(_), Some(resource)) => self.resource(module, resource),
            (Subject::Named(_), None) => self.note(Marked::InSight),
            _ => {}
        }
    }

    /// A variable keeps the mark of the value that a caller passes, whatever its block says.
    fn variable(&mut self, module: &'p Module<'a>, variable: &Declaration<'a>, name: &str) {
        if declares_mark(variable) {
            self.note(Marked::InSight);
        }
        if !self.project.sources().sees_callers() {
            self.note(Marked::OutOfSight);
        }
        for (caller, call) in self.project.callers(module) {
            self.note(Marked::OutOfSight);
            self.follow(caller, call.input(name).map(|input| input.value()));
        }
    }

    fn outputs(&mut self, module: &Module<'a>, call: &Declaration<'a>, read: &Reference<'a>) {
        let Some(callee) = self.project.callee(module, call) else {
            return self.note(Marked::OutOfSight);
        };
        let named = read.module_output().and_then(|name| callee.find(Address::Output(name)));
        for output in named.map_or_else(|| callee.all("output").collect(), |one| vec![one]) {
            if declares_mark(output) {
                self.note(Marked::InSight);
            }
            self.follow(callee, output.content.value("value"));
        }
    }

    /// An attribute is marked by the provider's schema, or by the argument that sets it.
    fn resource(&mut self, module: &'p Module<'a>, resource: &Declaration<'a>) {
        let is_ephemeral = resource.address.and_then(Address::mode) == Some(Mode::Ephemeral);
        self.note(if is_ephemeral { Marked::InSight } else { Marked::OutOfSight });
        let arguments = module.arguments_of(resource).iter();
        let values = arguments.filter(|argument| argument.meaning.is_expression());
        self.follow(module, values.map(|argument| argument.attribute.value()));
    }
}

fn declares_mark(declaration: &Declaration<'_>) -> bool {
    ["sensitive", "ephemeral"].iter().any(|name| {
        declaration.content.attribute(name).is_some() && declaration.flag(name) != Some(false)
    })
}
