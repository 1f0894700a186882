//! Checks that refuse a rename which Terragrunt units could not follow.

use tfhint_config::language::Address;
use tfhint_config::terragrunt::{Input, Unit};
use tfhint_config::usage::key_of;
use tfhint_config::{FileKind, Location, mentions};
use tfhint_syntax::Expr;

use super::{Rename, Verdict, line};

impl<'a> Rename<'_, 'a> {
    pub(super) fn check_units(&self) -> Verdict {
        let (companions, name) = (&self.module.folder.companions, self.old.name());
        let folder = self.module.folder.path.display();
        if companions.has_unknown && !matches!(self.old, Address::Output(_)) {
            return Err(format!(
                "Terragrunt adds a file to {folder} whose content tfhint cannot tell, and it may \
                 use `{}`.",
                self.old
            ));
        }
        let spelt = [self.old, self.new].map(|address| address.to_string());
        let mut texts = companions.files.iter().map(|file| file.text());
        if companions.declares(name)
            || companions.declares(self.new.name())
            || texts.any(|text| spelt.iter().any(|address| mentions(text, address)))
        {
            return Err(format!(
                "Terragrunt adds a file to {folder} that has `{}` or `{}`. tfhint does not rename \
                 in generated files, or across a unit's own Terraform files and its module.",
                self.old, self.new
            ));
        }
        match self.old {
            Address::Variable(_) => {
                self.project.units_of(self.module).try_for_each(|it| self.check_inputs(it))?
            }
            Address::Output(_) => self.check_dependents()?,
            _ => return Ok(()),
        }
        let files = self.project.sources().terragrunt().files().map(|source| &source.file);
        match files.filter(|file| !file.errors().is_empty()).find(|it| mentions(it.text(), name)) {
            Some(file) => Err(format!(
                "Fix the syntax error in {} first. The file may use `{name}`.",
                file.path().display()
            )),
            None => Ok(()),
        }
    }

    fn is_certain(&self, unit: &Unit) -> bool {
        unit.module_folder() == Some(&self.module.folder.path) && unit.assumption.is_none()
    }

    fn line_of(&self, at: &Location) -> String {
        let file = self.project.sources().file(&at.path);
        file.map_or_else(|| at.path.display().to_string(), |file| line(file, at.span))
    }

    fn check_inputs(&self, unit: &'a Unit) -> Verdict {
        let (name, new) = (self.old.name(), self.new.name());
        if let Some(taken) = settings(unit, new).next() {
            return Err(format!(
                "{} already sets an input `{new}`, which the renamed variable would then get. \
                 Remove that first, or choose another name.",
                self.line_of(&taken.at)
            ));
        }
        if unit.has_unknown_inputs && self.is_certain(unit) {
            return Err(format!(
                "The unit in {} has inputs whose names tfhint cannot tell, and `{name}` may be one.",
                unit.folder.display()
            ));
        }
        for input in settings(unit, name) {
            let place = self.line_of(&input.at);
            if !self.is_certain(unit) {
                return Err(format!(
                    "{place} sets `{name}` for a unit whose source may be this module or another \
                     version of it, so tfhint cannot tell whether to change it."
                ));
            } else if input.is_computed {
                return Err(format!(
                    "{place} sets `{name}` without writing its name there, so tfhint cannot change it."
                ));
            } else if let Some(other) = self.other_recipient(input) {
                return Err(format!(
                    "{place} also sets `{name}` for the unit in {}, which has another module.",
                    other.folder.display()
                ));
            }
        }
        let mut reads =
            self.reads_after("inputs", name).filter(|_| settings(unit, name).next().is_some());
        reads.next().map_or(Ok(()), |read| {
            Err(format!(
                "{} may read the input `{name}` of a unit.",
                line(read.file(), read.span())
            ))
        })
    }

    /// A unit of another module that gets the same line of a shared file, and may care.
    fn other_recipient(&self, input: &Input) -> Option<&'a Unit> {
        let units = self.project.sources().terragrunt().units.iter();
        units.filter(|unit| !self.is_certain(unit)).find(|unit| {
            let mut keys = settings(unit, self.old.name()).flat_map(|theirs| &theirs.keys);
            keys.any(|key| input.keys.contains(key))
                && self.project.module_of_unit(unit).is_none_or(|module| {
                    [self.old, self.new]
                        .iter()
                        .any(|&it| module.find(it).is_some() || module.may_hide(it.name()))
                })
        })
    }

    fn check_dependents(&self) -> Verdict {
        let (terragrunt, name) = (self.project.sources().terragrunt(), self.old.name());
        if self.project.units_of(self.module).next().is_none() {
            return Ok(());
        }
        let uses = || terragrunt.units.iter().flat_map(|unit| &unit.output_uses);
        let is_renamed = |at: &Location| {
            self.mentions.iter().any(|it| *it.file.path() == at.path && it.name == at.span)
        };
        for used in uses().filter(|used| used.name.as_deref().is_none_or(|own| own == name)) {
            let dependency = used.unit.as_deref().and_then(|folder| terragrunt.unit_in(folder));
            let may_be_ours = dependency.is_none_or(|it| it.may_run(&self.module.folder.path));
            let problem = match (dependency.is_some_and(|it| self.is_certain(it)), &used.name) {
                (true, Some(_)) => continue,
                (_, None) if may_be_ours => {
                    "uses or mocks all the outputs of a dependency as one value".to_owned()
                }
                _ if may_be_ours || is_renamed(&used.at) => {
                    format!("reads `{name}` from a dependency that may have another module")
                }
                _ => continue,
            };
            return Err(format!(
                "{} {problem}, so the rename could break it.",
                self.line_of(&used.at)
            ));
        }
        let is_followed = |read: &Expr<'a>| {
            uses().any(|it| it.at.path == *read.file().path() && read.span().contains(it.at.span))
        };
        self.reads_after("outputs", name).find(|read| !is_followed(read)).map_or(Ok(()), |read| {
            Err(format!(
                "{} reads `{name}` from outputs that may be this module's.",
                line(read.file(), read.span())
            ))
        })
    }

    /// Each `.first.second` in a Terragrunt file.
    fn reads_after(&self, first: &str, second: &str) -> impl Iterator<Item = Expr<'a>> {
        let files = self.project.sources().terragrunt().files();
        let files = files
            .filter(move |it| it.kind == FileKind::Terragrunt && mentions(it.file.text(), second));
        let is = |step: Expr<'_>, name: &str| key_of(step).is_some_and(|key| key.0 == name);
        let steps = files.flat_map(|source| source.file.root().subtree()).filter_map(Expr::cast);
        steps
            .filter(move |&step| is(step, first))
            .filter_map(move |step| step.postfix().filter(|&next| is(next, second)))
    }
}

fn settings<'u>(unit: &'u Unit, name: &str) -> impl Iterator<Item = &'u Input> + use<'u> {
    unit.inputs.get(name).into_iter().chain(unit.overrides.get(name))
}
