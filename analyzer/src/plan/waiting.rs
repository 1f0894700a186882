//! Cycles between the instances of one resource.

use tfhint_config::language::Meaning;
use tfhint_config::names::CYCLE;
use tfhint_config::{Declaration, Reference, Site, StaticPath, Subject};

use super::address::Key;
use super::planner::PlanWalk;

impl<'a> PlanWalk<'_, 'a> {
    /// A provisioner or `depends_on` may name its own block. Every instance then waits for the
    /// ones named, so there is a cycle as soon as two are. Without a constant key, all are.
    pub(super) fn check_mutual_waiting<'k>(
        &mut self,
        resource: &Declaration<'a>,
        keys: impl Iterator<Item = &'k Key> + Clone,
    ) {
        let module = self.module;
        let is_own = |reference: &&Reference<'a>| {
            let argument = module.argument(reference);
            let is_allowed = argument.meaning == Meaning::DependsOn
                || matches!(argument.surroundings.site, Site::Provisioner | Site::Connection);
            reference.target == Some(resource.id) && is_allowed && module.is_dependency(reference)
        };
        let mut first_named = None;
        for reference in module.references_in(resource).iter().filter(is_own) {
            let step = match reference.expr.as_string().and_then(StaticPath::parse) {
                Some(quoted) => Subject::of_path(&quoted).1.first().copied(),
                None => reference.static_steps().next().map(|(segment, _)| segment),
            };
            let named = Key::of_segment(step).filter(|key| keys.clone().any(|other| other == key));
            if step.is_none()
                || named.is_some_and(|key| *first_named.get_or_insert(key.clone()) != key)
            {
                let summary =
                    format!("The instances of `{}` wait for each other", resource.describe());
                self.findings.error(CYCLE, reference.expr, summary).detail(
                    "A reference to a resource without a constant key makes each instance \
                     wait for all instances. In a provisioner or a connection, write `self` \
                     instead.",
                );
                return;
            }
        }
    }
}
