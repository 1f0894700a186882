//! Judges the blocks that only a unit brings together with a rule: generated and downloaded ones,
//! and all under the policies of the unit's own folder.

use rustc_hash::FxHashSet;
use tfhint_config::{Findings, Module};

use super::Run;
use crate::validate::inspection::by_rules_alone;

impl<'a> Run<'_, 'a> {
    /// It leaves out what is in `findings`, since a plan has the actual values.
    pub(super) fn judge_blocks(&self, findings: &mut Findings) {
        let Self { project, module, unit } = *self;
        let Some(inspector) = project.inspector().filter(|_| !unit.is_idle) else { return };
        let is_due = |module: &Module<'a>| {
            module.sound_declarations().any(|it| inspector.interest(it).is_particular_to_unit)
        };
        let (mut pending, mut seen, mut found) = (vec![module], FxHashSet::default(), Vec::new());
        while let Some(module) = pending.pop() {
            let callees = module.all("module").filter_map(|call| project.callee(module, call));
            pending.extend(callees.filter(|callee| seen.insert(callee.id)));
            if is_due(module) {
                found.extend(by_rules_alone(project, module));
            }
        }
        let planned: FxHashSet<_> = findings.0.iter().map(|it| (&it.location, it.rule)).collect();
        found.retain(|it| !planned.contains(&(&it.location, it.rule)) && !self.is_about_hole(it));
        found.iter_mut().for_each(|it| it.environments.push(vec![unit.folder.as_path().into()]));
        findings.0.extend(found);
    }
}
