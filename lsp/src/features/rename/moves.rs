//! The `moved` block that keeps a renamed object from being destroyed and created again.
//!
//! Earlier blocks about the object itself stay as they are, as Terraform follows the chain. Those
//! about something inside a renamed module call get the new name, as Terraform moves the call first.

use hcl_edit::Ident;
use hcl_edit::expr::Expression;
use hcl_edit::structure::{Attribute, Block as NewBlock};
use tfhint_config::language::{Address, Mode};
use tfhint_config::usage::{Mention, Usage};
use tfhint_config::{FileKind, StaticPath, Subject, is_local};
use tfhint_providers::{Constraints, Version};
use tfhint_syntax::{Block, Call, File, Span, TextEdit};

use super::{Rename, Verdict, line};
use crate::workspace::edits::{Changes, block_after};

impl<'a> Rename<'_, 'a> {
    pub(super) fn record_move(&self, changes: &mut Changes<'a>) -> Verdict {
        if !matches!(self.old, Address::Module(_) | Address::Resource { mode: Mode::Managed, .. }) {
            return Ok(());
        }
        self.check_release()?;
        self.check_order_of_moves()?;
        self.check_install_path()?;
        let Some(earlier) = self.mentions_of_new.first() else {
            self.check_states()?;
            return self.add_block(changes);
        };
        // Renaming back would make a cycle of `moved` blocks, so the existing block is reversed
        // instead.
        let history = self.mentions.iter().filter(|it| it.usage == Usage::History);
        let ends = block_of(earlier)
            .filter(|block| {
                block.is("moved") && self.mentions_of_new.len() == 1 && history.count() == 1
            })
            .and_then(|block| block.body().attribute("from").zip(block.body().attribute("to")))
            .map(|(from, to)| (from.value(), to.value()))
            .filter(|(from, to)| {
                from.source() == self.new.to_string() && to.source() == self.old.to_string()
            });
        let Some((from, to)) = ends else {
            return Err(format!(
                "{} already has `{}` in a `moved` or `removed` block, which would then apply to the \
                 renamed {}. Choose another name.",
                line(earlier.file, earlier.name),
                self.new,
                self.old.noun()
            ));
        };
        let swapped = [(from, to), (to, from)];
        changes.edit(
            from.file(),
            swapped.map(|(end, other)| TextEdit::replace(end.span(), other.source())),
        );
        Ok(())
    }

    fn check_release(&self) -> Verdict {
        let first = Version::new(1, 1, 0);
        let modules = self.users().into_iter().map(|id| self.project.module(id));
        let settings = modules.flat_map(|module| module.all("terraform"));
        for written in settings.filter_map(|found| found.content.value("required_version")) {
            let allowed = written.as_string().and_then(|text| Constraints::parse_core(text).ok());
            if allowed.is_some_and(|it| !it.allows(&first) && it.lower_bound() < Some(&first)) {
                return Err(format!(
                    "{} requires a release before Terraform 1.1, which has no `moved` blocks, so \
                     the next apply would destroy `{}`. Rename it yourself, and run `terraform \
                     state mv`.",
                    line(written.file(), written.span()),
                    self.old
                ));
            }
        }
        Ok(())
    }

    /// Refuses if an earlier `moved` block inside the module call could run in the wrong order with
    /// the new one.
    fn check_order_of_moves(&self) -> Verdict {
        let is_start = |mention: &&Mention<'a>| {
            let from = block_of(mention).and_then(|block| block.body().attribute("from"));
            mention.usage == Usage::History
                && from.is_some_and(|it| it.span().contains(mention.name))
        };
        let moved_away: Vec<_> = self.mentions.iter().filter(is_start).map(key_after).collect();
        for passage in self.mentions.iter().filter(|it| it.usage == Usage::Passage) {
            let Some(block) = block_of(passage).filter(|block| block.is("moved")) else { continue };
            let is_in_caller = passage.file.path().parent() != Some(&self.module.folder.path);
            if moved_away.contains(&key_after(passage))
                || is_in_caller && only_changes_module_keys(block)
            {
                return Err(format!(
                    "{} moves something inside `{}`, and Terraform could run that move and the \
                     rename in the wrong order. Apply that move in every workspace, remove its \
                     `moved` block, and then rename.",
                    line(passage.file, passage.name),
                    self.old
                ));
            }
        }
        Ok(())
    }

    /// `terraform init` installs a remote module in a folder that is named after its call.
    fn check_install_path(&self) -> Verdict {
        let call = self.module.find(self.old).filter(|call| call.keyword() == "module");
        let mut pending = Vec::from_iter(call.map(|call| (self.module, call, false)));
        let mut seen = std::collections::BTreeSet::new();
        while let Some((caller, call, is_inside_remote)) = pending.pop() {
            let source = call.content.value("source").and_then(|source| source.as_string());
            let is_installed = is_inside_remote || !source.is_some_and(is_local);
            let callee = self.project.callee(caller, call);
            let Some(module) = callee.filter(|it| seen.insert((it.id, is_installed))) else {
                continue;
            };
            let mut paths =
                module.references().iter().filter(|it| it.subject == Subject::PathModule);
            let kept = paths.find(|path| {
                let mut calls = path.expr.ancestors().filter_map(Call::cast);
                is_installed && !calls.any(|call| call.function().contains("file"))
            });
            if let Some(path) = kept {
                return Err(format!(
                    "{} uses `path.module`, which in an installed module contains the name of \
                     the `module` block. The rename would change that value, and could replace a \
                     resource.",
                    line(path.expr.file(), path.expr.span())
                ));
            }
            pending.extend(module.all("module").map(|inner| (module, inner, is_installed)));
        }
        Ok(())
    }

    /// Adds the `moved` block below the declaration, in both its `.tf` and `.tofu` file if it has
    /// two. For a declaration in JSON, adds it at the end of another file.
    fn add_block(&self, changes: &mut Changes<'a>) -> Verdict {
        let is_primary = |file: &File| {
            matches!(
                FileKind::of_path(file.path()),
                Some(FileKind::Configuration { is_override: false, .. })
            )
        };
        let can_hold = |file: &File| {
            is_primary(file)
                && !file.is_json()
                && file.errors().is_empty()
                && !self.project.is_shared(file)
        };
        let declarations = self.mentions.iter().filter(|it| it.usage == Usage::Declaration);
        let blocks = declarations.filter(|it| is_primary(it.file)).filter_map(block_of);
        let mut places: Vec<_> = blocks.map(|block| (block.file(), block.span().end)).collect();
        if !places.iter().all(|(file, _)| can_hold(file)) {
            let mut files = self.module.folder.configuration().map(|source| &*source.file);
            let file = files.find(|file| can_hold(file)).ok_or(
                "The rename needs a `moved` block, and this module has no .tf file to hold it.",
            )?;
            places = vec![(file, file.text().len() as u32)];
        }
        let end = |name, address: Address<'_>| {
            let value =
                address.to_string().parse::<Expression>().map_err(|error| error.to_string());
            value.map(|value| Attribute::new(Ident::new(name), value))
        };
        let block = NewBlock::builder(Ident::new("moved"));
        let block = block.attribute(end("from", self.old)?).attribute(end("to", self.new)?).build();
        for (file, after) in places {
            changes.edit(file, [block_after(file, after, block.clone())]);
        }
        Ok(())
    }
}

fn block_of<'a>(mention: &Mention<'a>) -> Option<Block<'a>> {
    mention.file.body().blocks().find(|block| block.span().contains(mention.name))
}

/// The text of the instance key that follows the name, up to its closing bracket.
fn key_after<'a>(mention: &Mention<'a>) -> Option<&'a str> {
    let rest = mention.file.slice(Span::new(mention.name.end, mention.file.text().len() as u32));
    rest.strip_prefix('[')?.split(']').next()
}

/// Whether a `moved` block changes only the instance keys of modules. Terraform does not order such
/// a move after the moves inside those modules.
fn only_changes_module_keys(block: Block<'_>) -> bool {
    let names = |end| {
        let path = StaticPath::of(block.body().attribute(end)?.value())?;
        Some(path.0.into_iter().filter_map(|segment| segment.name()).collect::<Vec<_>>())
    };
    let ends_in_module = |names: &Vec<&str>| names.iter().rev().nth(1) == Some(&"module");
    names("from").filter(ends_in_module).is_some_and(|from| Some(from) == names("to"))
}
