//! The steps of the upgrade of one provider. Each gives edits for one module.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_analyzer::{Project, Schemas};
use tfhint_config::{Module, Role};
use tfhint_providers::{Constraints, Need, ProviderSchema};
use tfhint_syntax::{Block, Expr};

use super::constraints;
use super::files::{Pass, rewrite};
use super::operations::{Site, advice_on, forms, make_changes};
use super::recipe::{Operation, Recipe, When};
use super::references::retyped::{self, Comparison};
use super::references::{renamed, test_values};
use super::standing::{Crossing, Stage, Standing, is_named, top};
use super::start::{Start, major, newest_shown, starts};
use super::target::{Outcome, Target};
use super::text::draft::{Draft, Work};
use crate::current::edits::Edits;

pub(crate) struct Steps<'t> {
    target: &'t Target,
    pub(crate) recipes: Vec<&'t Recipe>,
    /// By folder, for the modules to upgrade.
    starts: HashMap<PathBuf, Start>,
    /// The modules that already ask for a later major version, and are left alone.
    pub(crate) ahead: Vec<PathBuf>,
    pub(crate) outcome: Outcome,
}

impl<'t> Steps<'t> {
    pub(crate) fn new(
        project: &Project<'_>,
        target: &'t Target,
        recipes: Vec<&'t Recipe>,
        was_legacy: impl Fn(&Path) -> bool,
    ) -> Self {
        let mut starts = starts(project, target, &recipes, was_legacy);
        let ahead = starts.extract_if(|_, start| start.oldest > major(&target.version));
        let ahead = ahead.map(|(folder, _)| folder).collect();
        Self { target, recipes, starts, ahead, outcome: Outcome::default() }
    }

    fn count(&mut self, rewrites: impl IntoIterator<Item = String>) {
        rewrites
            .into_iter()
            .for_each(|rewrite| *self.outcome.rewrites.entry(rewrite).or_default() += 1);
    }

    pub(crate) fn follow_recipe<'a>(
        &mut self,
        recipe: &Recipe,
        project: &Project<'a>,
        module: &Module<'a>,
        edits: &mut Edits,
    ) {
        let Target { address, version, schema, .. } = self.target;
        let Some(start) = self.starts.get(&module.folder.path) else { return };
        let crossing = start.crossing(recipe.major, major(version));
        let stage = Stage { provider: address, recipe, schema, crossing };
        self.count(rewrite(project, module, address, &ByRecipe { project, stage }, edits));
    }

    /// `schemas` are those of the versions in use.
    pub(crate) fn follow_schemas<'a>(
        &mut self,
        schemas: &Schemas,
        project: &Project<'a>,
        module: &Module<'a>,
        edits: &mut Edits,
    ) {
        let Target { address, version, schema, .. } = self.target;
        let Some(start) = self.starts.get(&module.folder.path).cloned() else { return };
        let crosses = start.oldest < major(version);
        let old = crosses.then(|| self.old_schema(schemas, module, &start)).flatten();
        let is_certain = start.oldest == start.newest;
        let versions =
            Comparison { provider: address, old: old.as_deref(), new: schema, crosses, is_certain };
        self.count(rewrite(project, module, address, &BySchemas { project, versions }, edits));

        let unseen = module.all("module").filter(|call| project.callee(module, call).is_none());
        self.outcome.unseen_calls += unseen.count();
        if crosses && module.provider_uses().any(|(name, ..)| is_named(module, name, address)) {
            let mut majors = self.recipes.iter().map(|recipe| recipe.major).chain([major(version)]);
            let is_open =
                majors.any(|own| start.crossing(own, major(version)) == Crossing::Possible);
            self.outcome.of_unknown_version += usize::from(is_open && !start.is_out_of_reach);
            self.outcome.without_old_schema += usize::from(old.is_none());
            // Without a lower bound, only the last step is sure to matter.
            let first = if start.oldest == 0 { major(version) } else { start.oldest + 1 };
            let lacks_recipe =
                |major: &u64| self.recipes.iter().all(|recipe| recipe.major != *major);
            self.outcome.without_recipe.extend((first..=major(version)).filter(lacks_recipe));
        }
    }

    /// That of the version in use, or else the newest one at hand that the module may come from.
    fn old_schema(
        &self,
        schemas: &Schemas,
        module: &Module<'_>,
        start: &Start,
    ) -> Option<Arc<ProviderSchema>> {
        let limit = major(&self.target.version).min(start.newest + 1);
        let range = format!(">= {}.0.0, < {limit}.0.0", start.oldest);
        start.exact.iter().map(ToString::to_string).chain([range]).find_map(|text| {
            let constraints = Constraints::parse_provider(&text).ok()?;
            let need = Need::new(self.target.address.clone(), module.folder.path.clone());
            schemas.for_bare_name(&Need { constraints, ..need })
        })
    }

    pub(crate) fn raise_constraints<'a>(
        &mut self,
        project: &Project<'a>,
        module: &Module<'a>,
        edits: &mut Edits,
    ) {
        let Target { address, version, .. } = self.target;
        if !self.starts.contains_key(&module.folder.path) || module.folder.role != Role::Checked {
            return;
        }
        if constraints::raise(project, module, address, version, edits) {
            self.count([format!("the version constraint now starts at {version}")]);
        }
        constraints::check_generated(project, module, self.target, edits);
        let uses_removed =
            |callee: &Module<'a>| newest_shown(callee, self.target, &self.recipes).is_some();
        constraints::check_callees(project, module, self.target, uses_removed, edits);
    }
}

struct ByRecipe<'p, 'a> {
    project: &'p Project<'a>,
    stage: Stage<'p>,
}

impl<'a> Pass<'a> for ByRecipe<'_, 'a> {
    fn expression(&self, module: &Module<'a>, expr: Expr<'a>, work: &mut Work) {
        renamed::follow(self.project, module, self.stage, expr, work);
        test_values::mark(self.project, module, self.stage, expr, work);
    }

    fn block(&self, site: Site<'_, 'a>, draft: &mut Draft) {
        make_changes(site, self.stage, &self.stage.changes(site.kind), draft);
    }

    fn unseen_changes(&self, site: Site<'_, 'a>, block: Block<'a>) -> Vec<String> {
        let may_cross = matches!(self.stage.crossing, Crossing::Certain | Crossing::Possible);
        let (name, major) = (self.stage.provider.type_name(), self.stage.recipe.major);
        let advice = self.stage.changes(site.kind).into_iter().filter_map(|(change, standing)| {
            let base = site.declaration.filter(|_| !site.is_override);
            let has = |name: &String| match base {
                Some(base) => base.content.attribute(name).is_some(),
                None => block.body().attribute(name).is_some(),
            };
            let may_lack = may_cross
                && !site.is_override
                && change.path.first().is_some_and(has) != change.parents().is_empty();
            match &change.operation {
                Operation::Default(Some(value)) if may_lack => Some(format!(
                    "Before {name} {major}, the default of `{}` was `{value}`.",
                    change.path.join(".")
                )),
                Operation::Todo(When::Missing) if may_lack => Some(change.why.clone()),
                _ if standing == Standing::Announced => None,
                _ => advice_on(site, change, block),
            }
        });
        advice.collect()
    }
}

struct BySchemas<'p, 'a> {
    project: &'p Project<'a>,
    versions: Comparison<'p>,
}

impl<'a> Pass<'a> for BySchemas<'_, 'a> {
    fn expression(&self, module: &Module<'a>, expr: Expr<'a>, work: &mut Work) {
        _ = retyped::follow(self.project, module, self.versions, expr, work);
    }

    fn block(&self, site: Site<'_, 'a>, draft: &mut Draft) {
        if let Some(schema) = top(self.versions.new, site.kind) {
            forms::fit(site, schema, draft);
        }
    }

    fn unseen_changes(&self, _: Site<'_, 'a>, _: Block<'a>) -> Vec<String> {
        Vec::new()
    }
}
