//! Reads the mentions in one file, from its text.

use tfhint_syntax::{Attribute, Block, Expr, ExprKind, File, Name, Node, Span};

use super::variables_files::Recipients;
use super::{Mention, Target, Usage};
use crate::language;
use crate::language::address::{Address, Mode};
use crate::module::Module;
use crate::module::declaration::Repetition;
use crate::module::path::{Segment, StaticPath};
use crate::module::reference::Subject;
use crate::tree::ModuleTree;
use crate::tree::test_files::Test;

/// A name, and the node that spells it: a name, a label or a string.
pub(super) type Spelling<'a> = (&'a str, Node<'a>);

pub(super) struct Reader<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    file: &'a File,
    pub(super) mentions: Vec<Mention<'a>>,
}

/// What a top-level block declares, by its header.
pub fn declared(block: Block<'_>) -> Option<Address<'_>> {
    let (keyword, first) = (block.keyword().text(), block.label(0)?.text());
    Some(match keyword {
        "variable" => Address::Variable(first),
        "output" => Address::Output(first),
        "module" => Address::Module(first),
        "check" => Address::Check(first),
        _ => Address::Resource {
            mode: Mode::of_keyword(keyword)?,
            kind: first,
            name: block.label(1)?.text(),
        },
    })
}

impl<'p, 'a> Reader<'p, 'a> {
    pub(super) fn new(tree: &'p ModuleTree<'a>, file: &'a File) -> Self {
        Self { tree, file, mentions: Vec::new() }
    }

    /// `node` ends in the last name of `address`, and the whole mention starts at `start`.
    fn add(
        &mut self,
        module: &Module<'a>,
        address: Address<'a>,
        usage: Usage,
        node: Node<'a>,
        start: Span,
    ) {
        let (name, whole) = (span_of((address.name(), node)), start.to(node.span()));
        let target = Target { module: module.id, address };
        self.mentions.push(Mention { target, usage, file: self.file, name, whole });
    }

    fn add_use(&mut self, module: &Module<'a>, address: Address<'a>, node: Node<'a>) {
        self.add(module, address, Usage::Use, node, node.span());
    }

    fn callee(&self, caller: &Module<'a>, call: Address<'a>) -> Option<&'p Module<'a>> {
        self.tree.callee(caller, caller.find(call)?)
    }

    pub(super) fn configuration(&mut self, module: &'p Module<'a>) {
        for block in self.file.body().blocks() {
            let private =
                block.body().blocks().filter(|inner| block.is("check") && inner.is("data"));
            std::iter::once(block).chain(private).for_each(|block| self.declaration(module, block));
            for attribute in block.subtree().filter_map(Attribute::cast) {
                self.argument(module, block, attribute);
            }
        }
        for (name, expr) in module.named_providers() {
            if expr.file().path() == self.file.path() {
                self.add_use(module, Address::Provider(name), *expr);
            }
        }
    }

    fn declaration(&mut self, module: &Module<'a>, block: Block<'a>) {
        for name in block.body().attributes().filter(|_| block.is("locals")).map(Attribute::name) {
            self.add(module, Address::Local(name.text()), Usage::Declaration, *name, name.span());
        }
        let (Some(address), Some(name)) = (declared(block), block.labels().last()) else { return };
        self.add(module, address, Usage::Declaration, *name, name.span());
        let Some(callee) = self.callee(module, address) else { return };
        let is_meta =
            |name| language::FILE.block("module").is_some_and(|spec| spec.argument(name).is_some());
        let plain = block.body().attributes().filter(|input| !is_meta(input.name().text()));
        let escaped = block.body().blocks().filter(|inner| inner.is("_"));
        for input in plain.chain(escaped.flat_map(|inner| inner.body().attributes())) {
            self.add_use(callee, Address::Variable(input.name().text()), *input.name());
        }
    }

    fn argument(&mut self, module: &'p Module<'a>, top: Block<'a>, attribute: Attribute<'a>) {
        let Some(block) = attribute.ancestors().find_map(Block::cast) else { return };
        let mut parts = attribute.value().descendants();
        let place = if block == top || block.is("lifecycle") { block.keyword().text() } else { "" };
        // Of an address, only the keys are expressions.
        let mut address = |usage| parts.next().and_then(|root| self.address(module, root, usage));
        match (place, attribute.name().text()) {
            ("lifecycle", "ignore_changes") => return,
            ("moved" | "removed", "from" | "to") => _ = address(Usage::History),
            ("import", "to") => _ = address(Usage::Use),
            _ => {}
        }
        for part in parts {
            self.reference(module, part);
            if module.reference(part).is_some() {
                self.quoted_dependency(module, part);
            }
        }
    }

    pub(super) fn variables_file(&mut self) {
        let recipients = Recipients::of(self.tree, self.file);
        for name in self.file.body().attributes().map(Attribute::name) {
            let address = Address::Variable(name.text());
            for module in recipients.among(|module| module.find(address).is_some()) {
                self.add_use(module, address, *name);
            }
        }
    }

    pub(super) fn test(&mut self, test: &Test<'a>) {
        let tree = self.tree;
        for block in self.file.body().blocks() {
            // Anything outside the `run` blocks applies to the modules of all of them.
            let own = test.module_of(tree, block).filter(|_| block.is("run"));
            let modules: Vec<_> = match block.is("run") {
                true => own.into_iter().collect(),
                false => test.subjects.iter().map(|&id| tree.module(id)).collect(),
            };
            if let Some(name) = block.label(0).filter(|_| block.is("variable")) {
                self.shared_variable(test, *name, name.text(), name.span());
            }
            for attribute in block.subtree().filter_map(Attribute::cast) {
                self.test_argument(test, &modules, attribute);
            }
        }
    }

    fn test_argument(&mut self, test: &Test<'a>, modules: &[&'p Module<'a>], found: Attribute<'a>) {
        let Some(block) = found.ancestors().find_map(Block::cast) else { return };
        let (name, value) = (found.name(), found.value());
        let is_setting = block.is("variables");
        if !is_setting && matches!(name.text(), "target" | "replace") {
            let entries = value.as_tuple().map_or(vec![value], Iterator::collect);
            let outputs = block.body().attribute("outputs").and_then(|all| all.value().as_object());
            for root in entries.into_iter().filter_map(|entry| entry.descendants().next()) {
                for module in modules {
                    let Some(callee) = self.address(module, root, Usage::Use) else { continue };
                    for item in outputs.into_iter().flatten() {
                        let Some(output) = item.key_text() else { continue };
                        self.add_use(callee, Address::Output(output), *item.key());
                    }
                }
            }
            return;
        }
        for module in modules.iter().filter(|_| is_setting) {
            self.add_use(module, Address::Variable(name.text()), *name);
        }
        // Only the conditions of a run see the variables of its own module.
        let sees_module = block.is("assert") || name.text() == "expect_failures";
        for root in value.descendants().filter(|root| root.for_binding().is_none()) {
            let Some(first) = root.as_variable() else { continue };
            let Some((step, (text, node))) = root.postfix().and_then(|s| Some((s, key_of(s)?)))
            else {
                continue;
            };
            let is_own = |module: &&Module<'a>| module.find(Address::Variable(text)).is_some();
            match first {
                "var" if !(sees_module && modules.iter().any(is_own)) => {
                    self.shared_variable(test, node, text, root.span())
                }
                "run" => {
                    let module = test.module_of_run(self.tree, text);
                    if let Some((module, (output, node))) =
                        module.zip(step.postfix().and_then(key_of))
                    {
                        self.add(module, Address::Output(output), Usage::Use, node, root.span());
                    }
                }
                "output" | "check" => {
                    let address =
                        if first == "check" { Address::Check(text) } else { Address::Output(text) };
                    for module in modules {
                        self.add(module, address, Usage::Use, node, root.span());
                    }
                }
                _ => modules.iter().for_each(|module| _ = self.reference(module, root)),
            }
        }
    }

    /// A variable of the whole test file, which each module under test may declare.
    fn shared_variable(&mut self, test: &Test<'a>, node: Node<'a>, name: &'a str, start: Span) {
        for &id in &test.subjects {
            self.add(self.tree.module(id), Address::Variable(name), Usage::Use, node, start);
        }
    }

    /// An address can lead into modules, as `module.a.module.b.type.c` does. If it ends in a module
    /// call, returns the called module.
    fn address(
        &mut self,
        mut module: &'p Module<'a>,
        root: Expr<'a>,
        usage: Usage,
    ) -> Option<&'p Module<'a>> {
        let names: Vec<_> = steps(root).filter_map(attribute_name).collect();
        let (mut first, mut names, mut start) = (root.as_variable()?, &names[..], root.span());
        loop {
            let (address, taken) = named(first, names)?;
            let is_passage = usage == Usage::History && taken < names.len();
            let usage = if is_passage { Usage::Passage } else { usage };
            self.add(module, address, usage, **names.get(taken.checked_sub(1)?)?, start);
            module = self.callee(module, address)?;
            let Some((next, rest)) = names[taken..].split_first() else { return Some(module) };
            (first, names, start) = (next.text(), rest, next.span());
        }
    }

    fn reference(&mut self, module: &Module<'a>, root: Expr<'a>) -> Option<()> {
        let first = root.as_variable()?;
        if let Some(binding) = root.for_binding() {
            return self.output(module, looped_call(module, binding)?, key_of(root.postfix()?)?);
        }
        if module.reference(root).is_some_and(|found| matches!(found.subject, Subject::Iterator(_)))
        {
            return None;
        }
        let names: Vec<_> = steps(root).map_while(attribute_name).collect();
        let (address, taken) = named(first, &names)?;
        let name = *names.get(taken.checked_sub(1)?)?;
        self.add(module, address, Usage::Use, *name, root.span());
        let is_single = matches!(module.find(address)?.repetition(), Repetition::Single);
        self.output(module, address, output_after(Expr::cast(name.parent()?)?, is_single)?)
    }

    fn output(&mut self, caller: &Module<'a>, call: Address<'a>, name: Spelling<'a>) -> Option<()> {
        self.add_use(self.callee(caller, call)?, Address::Output(name.0), name.1);
        Some(())
    }

    /// `depends_on = ["type.name"]`
    fn quoted_dependency(&mut self, module: &Module<'a>, entry: Expr<'a>) -> Option<()> {
        let reference = module.reference(entry).filter(|_| entry.as_string().is_some())?;
        let Subject::Named(address) = reference.subject else { return None };
        let spelt = address.to_string();
        let whole = entry.span();
        // With escapes, the name has no place of its own.
        let name = entry.source().find(&spelt).map_or(whole, |at| {
            let end = whole.start as usize + at + spelt.len();
            Span::of(end - address.name().len()..end)
        });
        let target = Target { module: module.id, address };
        self.mentions.push(Mention { target, usage: Usage::Use, file: self.file, name, whole });
        self.output(module, address, (reference.module_output()?, *entry))
    }
}

/// Where the name is in its node, without any quotes.
pub fn span_of((name, node): Spelling<'_>) -> Span {
    let Span { start, end } = node.span();
    match node.source().rfind(name).filter(|&at| !node.source()[..at].ends_with('\\')) {
        Some(at) => Span::of(start as usize + at..start as usize + at + name.len()),
        // It is written with escapes.
        None if end - start > 1 && node.source().starts_with('"') => Span::new(start + 1, end - 1),
        None => node.span(),
    }
}

/// The attribute accesses, indexes and splats that follow `base`.
fn steps(base: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    std::iter::successors(base.postfix(), |expr| expr.postfix())
}

pub fn attribute_name(expr: Expr<'_>) -> Option<Name<'_>> {
    if let ExprKind::GetAttribute { name, .. } = expr.kind() { Some(name) } else { None }
}

/// The `x` of a step `.x` or `["x"]`.
pub fn key_of(step: Expr<'_>) -> Option<Spelling<'_>> {
    match step.kind() {
        ExprKind::GetAttribute { name, .. } => Some((name.text(), *name)),
        ExprKind::Index { key, .. } => Some((key.as_string()?, *key)),
        _ => None,
    }
}

/// What a reference names, and how many of the names after the first that takes.
fn named<'a>(first: &'a str, names: &[Name<'a>]) -> Option<(Address<'a>, usize)> {
    let all = std::iter::once(first).chain(names.iter().map(|name| name.text()));
    let path = StaticPath(all.map(Segment::Name).collect());
    let (Subject::Named(address), rest) = Subject::of_path(&path) else { return None };
    Some((address, names.len() - rest.len()))
}

/// For `module.m`, the output that the next steps read. With instances, the first step picks one.
fn output_after(call: Expr<'_>, is_single: bool) -> Option<Spelling<'_>> {
    let step = call.postfix()?;
    match step.kind() {
        ExprKind::Splat(splat) => key_of(splat.item().postfix()?),
        _ if is_single => key_of(step),
        _ => key_of(step.postfix()?),
    }
}

/// The module call whose instances a loop variable stands for, as in `for m in module.m`.
fn looped_call<'a>(module: &Module<'a>, variable: Name<'a>) -> Option<Address<'a>> {
    let ExprKind::For(over) = Expr::cast(variable.parent()?)?.kind() else { return None };
    let call = module.target(over.collection).filter(|_| over.value_name == variable)?;
    call.address.filter(|_| !matches!(call.repetition(), Repetition::Single))
}
