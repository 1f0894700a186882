//! Every place that names a declaration, in every kind of file.
//!
//! A module's own references are those that Terraform evaluates. This index also covers what
//! Terraform passes over or reads at another time: overridden arguments, files for the other
//! dialect, variables files, tests and templates. Navigation and rename ask it where a name is, and
//! the rules for unused declarations ask it whether there may be such a place at all.

mod mentions;
mod out_of_sight;
mod outputs;
mod templates;
mod units;
mod variables_files;

use std::path::Path;

use tfhint_syntax::{File, Span};

use crate::language::address::Address;
use crate::module::{Module, ModuleId, may_spell};
use crate::sources::folder::SourceFile;
use crate::sources::kind::FileKind;
use crate::tree::ModuleTree;
use mentions::Reader;

pub use mentions::{attribute_name, declared, key_of, span_of};
pub use out_of_sight::OutOfSight;
pub use outputs::Escape;
pub use variables_files::Recipients;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Declaration,
    Use,
    /// The address in a `moved` or `removed` block, which may name an object that no longer exists.
    History,
    /// A module call on the way to such an object, as `a` is in `module.a.type.name`.
    Passage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target<'a> {
    pub module: ModuleId,
    pub address: Address<'a>,
}

#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub target: Target<'a>,
    pub usage: Usage,
    pub file: &'a File,
    /// The last name, without quotes.
    pub name: Span,
    /// With what leads up to the name, as in `var.name`.
    pub whole: Span,
}

impl<'a> ModuleTree<'a> {
    pub fn module_in(&self, folder: &Path) -> Option<&Module<'a>> {
        Some(self.module(ModuleId(self.sources().position(folder)?)))
    }

    /// In a test or a variables file, one name can stand for variables of several modules.
    pub fn mentions_in(&self, source: &'a SourceFile) -> Vec<Mention<'a>> {
        let mut reader = Reader::new(self, &source.file);
        match source.kind {
            FileKind::Configuration { .. } => {
                let module = source.file.path().parent().and_then(|path| self.module_in(path));
                module.into_iter().for_each(|module| reader.configuration(module));
            }
            FileKind::Variables => reader.variables_file(),
            FileKind::Terragrunt => return self.mentions_by_units(source),
            FileKind::Test => self.tests().in_file(&source.file).for_each(|test| reader.test(test)),
            _ => {}
        }
        reader.mentions
    }

    /// Sorted by file and position. The target need not be declared.
    pub fn mentions_of(&self, target: Target<'_>) -> Vec<Mention<'a>> {
        let name = target.address.name();
        let files = self.sources().files().filter(|source| may_spell(source.file.text(), name));
        let mut mentions: Vec<_> = files.flat_map(|source| self.mentions_in(source)).collect();
        mentions.retain(|mention| mention.target == target);
        mentions.sort_by_key(|mention| (mention.file.path(), mention.name));
        mentions.dedup_by_key(|mention| (mention.file.path(), mention.name));
        mentions
    }
}
