//! The runs of a test file, and the modules that they run.

use tfhint_config::usage::{attribute_name, key_of};
use tfhint_config::{Declaration, Location, Module, Test, source_of};
use tfhint_syntax::{Block, Expr, Node, Span};

use super::navigation::main_file;
use crate::workspace::view::View;

impl<'p, 'a> View<'p, 'a> {
    /// The first way to read the file, if it holds tests or mock data.
    pub(crate) fn test(&self) -> Option<&'p Test<'a>> {
        let mut tests = self.project.tests_by_file().filter_map(<[_]>::first);
        tests.find(|test| test.source.file.path() == self.file.path())
    }

    pub(crate) fn tested_module(&self, node: Node<'a>) -> Option<&'p Module<'a>> {
        let test = self.test()?;
        match run_around(node) {
            Some(run) => test.module_of(self.project, run),
            None => self.project.module_in(test.home),
        }
    }

    /// The block that `run.NAME` stands for.
    pub(crate) fn named_run(&self, expr: Expr<'a>) -> Option<Block<'a>> {
        let root = expr.descendants().next().filter(|root| root.as_variable() == Some("run"))?;
        let (name, _) = key_of(root.postfix().filter(|step| *step == expr)?)?;
        self.test()?.runs().find(|run| run.label(0).is_some_and(|label| label.text() == name))
    }

    /// What the `target` of an override names, and the module that declares it.
    pub(crate) fn overridden(
        &self,
        block: Block<'a>,
    ) -> Option<(&'p Module<'a>, &'p Declaration<'a>)> {
        let target = block.body().attribute("target")?.value();
        let end = target.descendants().filter_map(attribute_name).last()?.span().end;
        let mentions = self.project.mentions_in(self.test()?.source).into_iter();
        let own = mentions.filter(|it| it.name.end == end);
        own.map(|it| it.target).find_map(|it| {
            let module = self.project.module(it.module);
            Some((module, module.find(it.address)?))
        })
    }

    /// From `run.NAME` to that run, and from the `source` of a run to the module's main file.
    pub(crate) fn test_definition(&self) -> Option<Location> {
        let (test, node) = (self.test()?, self.node()?);
        let expr = Expr::cast(node).or_else(|| Expr::cast(node.parent()?))?;
        if let Some(run) = self.named_run(expr).or_else(|| self.named_run(expr.postfix()?)) {
            return Some(run.label(0)?.into());
        }
        let run = run_around(node).filter(|run| source_of(*run) == Some(expr))?;
        Some(Location::new(main_file(test.module_of(self.project, run)?)?, Span::default()))
    }
}

pub(super) fn run_around(node: Node<'_>) -> Option<Block<'_>> {
    node.ancestors().filter_map(Block::cast).last().filter(|block| block.is("run"))
}
