//! Works out which major versions of a provider each module may come from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use tfhint_analyzer::Project;
use tfhint_config::{Module, generated_type};
use tfhint_providers::{Constraints, Need, Version};

use super::constraints;
use super::items::Item;
use super::layers::is_upgraded;
use super::recipe::{Adoption, Operation, Recipe, is_same};
use super::standing::{Crossing, kind_of, top};
use super::target::Target;
use super::text::blocks::{has, holders};
use crate::calls::reachable;
use crate::current::expressions::is_read_only;
use crate::units;

/// No provider has come near this major version, or this minor version.
const BEYOND: u64 = 1_000;

#[derive(Clone)]
pub(super) struct Start {
    pub(super) oldest: u64,
    pub(super) newest: u64,
    /// The version in use, where it is known.
    pub(super) exact: Option<Version>,
    /// Whether the module's constraint is where the upgrade cannot raise it.
    pub(super) is_out_of_reach: bool,
}

impl Start {
    pub(super) fn crossing(&self, major: u64, target: u64) -> Crossing {
        match () {
            () if major > target => Crossing::Future,
            () if major <= self.oldest => Crossing::Past,
            () if major > self.newest => Crossing::Certain,
            () => Crossing::Possible,
        }
    }

    fn allowed_by(constraints: &Constraints) -> Self {
        let oldest = constraints.lower_bound().map_or(0, major);
        let allows = |major: &u64| {
            [0, BEYOND].into_iter().any(|minor| constraints.allows(&Version::new(*major, minor, 0)))
        };
        let newest = (oldest..=BEYOND).rfind(allows).unwrap_or(oldest);
        Self { oldest, newest, exact: None, is_out_of_reach: false }
    }

    /// `named` is the version from the command line. A lock file and the constraints win over it.
    fn of(need: &Need, named: Option<&Version>) -> Self {
        let range = Self::allowed_by(&need.constraints);
        let named = named.filter(|named| (range.oldest..=range.newest).contains(&major(named)));
        let need = Need { preview: None, ..need.clone() };
        let exactly = |version: &Version| Self {
            oldest: major(version),
            newest: major(version),
            exact: Some(version.clone()),
            is_out_of_reach: false,
        };
        need.exact().or(named).map_or(range, exactly)
    }
}

pub(super) fn major(version: &Version) -> u64 {
    version.numbers().first().copied().unwrap_or(0)
}

/// By folder, for the modules that use the provider or call one that does.
pub(super) fn starts<'a>(
    project: &Project<'a>,
    target: &Target,
    recipes: &[&Recipe],
    was_legacy: impl Fn(&Path) -> bool,
) -> HashMap<PathBuf, Start> {
    // The command line has already refused a lock file that cannot be read.
    let mut all = project.needs();
    all.retain(|need| is_same(&need.address, &target.address));
    let needs = |module| needs_above(project, module, &all);
    // All the modules below one root run with one version, so each is evidence for the others.
    let mut newest_by_root: HashMap<&Path, u64> = HashMap::new();
    for module in project.modules() {
        let shown = newest_shown(module, target, recipes);
        let shown = if was_legacy(&module.folder.path) { Some(0) } else { shown };
        for (need, shown) in needs(module).into_iter().filter_map(|need| Some((need, shown?))) {
            let newest = newest_by_root.entry(&need.folder).or_insert(shown);
            *newest = shown.min(*newest);
        }
    }
    let start_of = |module: &Module<'a>, needs: Vec<&Need>| {
        let all = needs.into_iter().map(|need| {
            let mut start = Start::of(need, target.from.as_ref());
            let shown = newest_by_root.get(&*need.folder).copied().unwrap_or(BEYOND);
            start.newest = start.newest.min(shown).max(start.oldest);
            start
        });
        let mut start = all.reduce(|a, b| Start {
            oldest: a.oldest.min(b.oldest),
            newest: a.newest.max(b.newest),
            exact: a.exact.filter(|exact| b.exact.as_ref() == Some(exact)),
            is_out_of_reach: false,
        })?;
        // A caller may have gone ahead of this module.
        let own = Start::allowed_by(&constraints::own(module, &target.address));
        (start.oldest, start.newest) = (start.oldest.min(own.newest), start.newest.min(own.newest));
        // A constraint that cannot be raised would make a second run repeat each change.
        let entries = constraints::written(module, &target.address);
        start.is_out_of_reach = entries.iter().any(|entry| is_read_only(module, entry.file()))
            || entries.is_empty() && units::supplies_requirements(project.sources(), module);
        if start.is_out_of_reach {
            start.newest = BEYOND;
        }
        Some((module.folder.path.clone(), start))
    };
    let mut starts: HashMap<_, _> =
        project.modules().iter().filter_map(|module| start_of(module, needs(module))).collect();
    for module in project.modules() {
        if let Some(start) = start_of_fragment(project, module, &starts) {
            starts.insert(module.folder.path.clone(), start);
        }
    }
    starts
}

/// A unit's own files run with the version of its module, unless they have a constraint themselves.
fn start_of_fragment<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    starts: &HashMap<PathBuf, Start>,
) -> Option<Start> {
    let own = starts.get(&module.folder.path);
    if !module.folder.is_module()
        || !units::is_fragment(project.sources(), module)
        || own.is_some_and(|own| !own.is_out_of_reach)
    {
        return None;
    }
    let unknown = Start { oldest: 0, newest: BEYOND, exact: None, is_out_of_reach: true };
    let Some(host) = units::host(project, module) else { return own.is_none().then_some(unknown) };
    let start = starts.get(&host.folder.path)?.clone();
    // The unit's lock file may be ahead of those of the module's other units.
    let newest = start.newest.max(own.map_or(0, |own| own.oldest));
    Some(match is_upgraded(host.folder) {
        true => Start { newest, ..start },
        false => Start { oldest: start.oldest, ..unknown },
    })
}

/// The needs of the root modules above `module`, up to the nearest lock files.
fn needs_above<'n, 'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    all: &'n [Need],
) -> Vec<&'n Need> {
    let own =
        |index: usize| all.iter().find(|need| need.folder == project.modules()[index].folder.path);
    let above = reachable([module.id.index()], |index| {
        let is_locked = own(index).is_some_and(|need| need.lock.is_some());
        let callers = project.callers(&project.modules()[index]).filter(move |_| !is_locked);
        callers.map(|(caller, _)| caller.id.index())
    });
    let mut needs: Vec<_> = above.into_iter().filter_map(own).collect();
    if needs.iter().any(|need| need.lock.is_some()) {
        needs.retain(|need| need.lock.is_some());
    }
    needs
}

/// The last major version that has everything that the module uses, if anything shows one.
pub(super) fn newest_shown(
    module: &Module<'_>,
    target: &Target,
    recipes: &[&Recipe],
) -> Option<u64> {
    let uses_removed = |recipe: &&&Recipe| {
        module.sound_declarations().any(|declaration| {
            let Some(kind) = kind_of(module, declaration, &target.address) else { return false };
            let top = top(&target.schema, kind);
            recipe.changes(kind.0, kind.1).into_iter().any(|change| match &change.operation {
                Operation::RenameType { adoption: Adoption::Needless, .. } => top.is_none(),
                Operation::Move { .. } | Operation::Retire | Operation::ToBlocks { .. } => {
                    let places = holders(declaration.block, change.parents());
                    top.is_some_and(|top| top.at(&change.path).is_none())
                        && places.into_iter().any(|holder| has(holder, change.name()))
                }
                _ => false,
            })
        })
    };
    let crossed = recipes.iter().filter(|recipe| recipe.major <= major(&target.version));
    let by_recipe = crossed.into_iter().find(uses_removed).map(|recipe| recipe.major);
    let by_schema = || writes_objects_as_blocks(module, target).then(|| major(&target.version));
    by_recipe.or_else(by_schema).map(|major| major.saturating_sub(1))
}

/// Whether the module has a block where the new version takes only an object, or a list of them.
fn writes_objects_as_blocks(module: &Module<'_>, target: &Target) -> bool {
    module.sound_declarations().any(|declaration| {
        let kind = kind_of(module, declaration, &target.address);
        let Some(top) = kind.and_then(|kind| top(&target.schema, kind)) else { return false };
        let mut items =
            declaration.block.body().blocks().filter_map(|own| top.get(generated_type(own)));
        items
            .any(|item| matches!(item, Item::Attribute(argument) if argument.nested_type.is_some()))
    })
}
