//! Definitions in Terragrunt files, other than those of inputs and outputs.

use std::path::Path;

use tfhint_config::usage::key_of;
use tfhint_config::{FileKind, Location};
use tfhint_syntax::{Attribute, Expr, File, Span};

use crate::workspace::view::View;

impl<'a> View<'_, 'a> {
    pub(crate) fn is_terragrunt(&self) -> bool {
        let source = self.project.sources().source(self.file.path());
        source.is_some_and(|source| source.kind == FileKind::Terragrunt)
    }

    pub(crate) fn terragrunt_definition(&self) -> Option<Location> {
        self.is_terragrunt().then(|| {
            self.local_of_other_file().or_else(|| self.named_block()).or_else(|| self.linked_file())
        })?
    }

    /// The file that `include.NAME` stands for, or that `local.NAME` reads.
    pub(crate) fn file_read_by(&self, root: &str, name: &str) -> Option<&'a File> {
        let mut includes = self.file.body().blocks().filter(|block| block.is("include"));
        let reader = match root {
            "include" => {
                includes.find(|it| it.label(0).is_some_and(|it| it.text() == name))?.span()
            }
            "local" => {
                let value = locals_in(self.file).find(|it| it.name().text() == name)?.value();
                value.as_call().filter(|call| call.function() == "read_terragrunt_config")?.span()
            }
            _ => return None,
        };
        let (sources, path) = (self.project.sources(), self.file.path());
        let mut links = sources.terragrunt().units_reading(path).flat_map(|unit| &unit.links);
        sources.file(&links.find(|(at, _)| at.path == *path && reader.contains(at.span))?.1)
    }

    /// From the last name of `include.x.locals.y` or `local.x.locals.y`.
    fn local_of_other_file(&self) -> Option<Location> {
        let path = Expr::cast(self.node()?.parent()?)?.as_traversal()?;
        let steps: Vec<_> =
            path.steps.iter().map(|step| step.attribute()).collect::<Option<_>>()?;
        let [reader, "locals", name] = steps[..] else { return None };
        let mut locals = locals_in(self.file_read_by(path.root, reader)?);
        Some(locals.find(|local| local.name().text() == name)?.name().into())
    }

    /// From `local.x`, `dependency.x`, `include.x` or `feature.x` to its declaration.
    fn named_block(&self) -> Option<Location> {
        let node = self.node()?;
        let expr = Expr::cast(node).or_else(|| Expr::cast(node.parent()?))?;
        let root = expr.descendants().next()?;
        let (keyword, (name, _)) = (root.as_variable()?, key_of(root.postfix()?)?);
        let declared = |file: &'a File| {
            file.body().blocks().find_map(|block| match keyword {
                "local" if block.is("locals") => Some(block.body().attribute(name)?.name()),
                _ => block.label(0).filter(|label| block.is(keyword) && label.text() == name),
            })
        };
        let sources = self.project.sources();
        let units = sources.terragrunt().units_reading(self.file.path());
        let others = units.flat_map(|unit| &unit.files).filter(|_| keyword != "local");
        std::iter::once(self.file)
            .chain(others.filter_map(|path| sources.file(path)))
            .find_map(declared)
            .map(Location::from)
    }

    /// From a path to the file that it names, and from `source` to the module's main file.
    fn linked_file(&self) -> Option<Location> {
        let terragrunt = self.project.sources().terragrunt();
        let is_here = |at: &Location| {
            at.path == *self.file.path() && at.span.contains(Span::empty(self.offset))
        };
        let path: &Path = terragrunt.units_reading(self.file.path()).find_map(|unit| {
            let link = || Some(&*unit.links.iter().find(|(at, _)| is_here(at))?.1);
            let dependency = || {
                let (folder, _) = unit.dependencies.iter().find(|(_, at)| is_here(at))?;
                Some(&*terragrunt.unit_in(folder)?.file)
            };
            let module = || {
                let module = self.project.module_of_unit(unit).filter(|_| is_here(&unit.at))?;
                Some(&**super::navigation::main_file(module)?.path())
            };
            link().or_else(dependency).or_else(module)
        })?;
        Some(Location { path: path.into(), span: Span::default() })
    }
}

pub(super) fn locals_in(file: &File) -> impl Iterator<Item = Attribute<'_>> {
    let blocks = file.body().blocks().filter(|block| block.is("locals"));
    blocks.flat_map(|block| block.body().attributes())
}
