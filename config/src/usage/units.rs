//! The variables and outputs that Terragrunt units name.

use super::{Mention, Target, Usage};
use crate::findings::diagnostic::Location;
use crate::language::address::Address;
use crate::module::{Module, mentions};
use crate::sources::folder::SourceFile;
use crate::sources::terragrunt::Unit;
use crate::tree::ModuleTree;

impl<'a> ModuleTree<'a> {
    pub fn module_of_unit(&self, unit: &Unit) -> Option<&Module<'a>> {
        self.module_in(unit.module_folder()?)
    }

    /// The units that run the module, or may.
    pub fn units_of(&self, module: &Module<'a>) -> impl Iterator<Item = &'a Unit> {
        let units = self.sources().terragrunt().units.iter();
        units.filter(|unit| unit.may_run(&module.folder.path) || unit.home() == module.folder.path)
    }

    /// Whether a unit may set the variable, itself or in a module call that it generates.
    pub fn is_set_by_unit(&self, module: &Module<'a>, name: &str) -> bool {
        let sets = |unit: &Unit| {
            unit.has_unknown_inputs
                || unit.inputs.contains_key(name)
                || unit.overrides.contains_key(name)
        };
        let generated = self.sources().terragrunt().units.iter().flat_map(|unit| &unit.generated);
        let mut texts = generated.filter_map(|it| Some(it.contents.as_ref()?.file.text()));
        self.units_of(module).any(sets)
            || texts.any(|text| mentions(text, "module") && mentions(text, name))
    }

    /// A key in a shared file is a mention for the module of each unit that gets it.
    pub(super) fn mentions_by_units(&self, source: &'a SourceFile) -> Vec<Mention<'a>> {
        let (terragrunt, file) = (self.sources().terragrunt(), &*source.file);
        let mention = |unit: &Unit, address, at: &Location| {
            let target = Target { module: self.module_of_unit(unit)?.id, address };
            let mention =
                Mention { target, usage: Usage::Use, file, name: at.span, whole: at.span };
            (at.path == *file.path()).then_some(mention)
        };
        let mut found = Vec::new();
        for unit in terragrunt.units_reading(file.path()) {
            for (name, input) in unit.inputs.iter().chain(&unit.overrides) {
                let address = Address::Variable(name);
                found.extend(input.keys.iter().filter_map(|key| mention(unit, address, key)));
            }
            found.extend(unit.output_uses.iter().filter_map(|used| {
                let dependency = terragrunt.unit_in(used.unit.as_ref()?)?;
                mention(dependency, Address::Output(used.name.as_ref()?), &used.at)
            }));
        }
        found
    }
}
