//! Values that a call passes to a module, and that a provider refuses in one of its resources.
//!
//! Evaluating each module again for each call would be slow. So only a value that a limit on its
//! [routes](super::routes) refuses is followed, and only to the blocks in question. It is
//! reported if it arrives, in an instance that is certain to exist if the call has one.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tfhint_config::{Declaration, DeclarationId, Diagnostic, Module, Repetition, generated_type};
use tfhint_providers::{Scalar, ValueLimit};
use tfhint_syntax::Attribute;
use tfhint_values::{Type, Value, ValueKind};

use super::facts::Facts;
use super::pass::{ValidateWalk, Validation};
use super::routes::{MOST_DEPTH, Routes, Target};
use crate::limits::Scope;
use crate::limits::refusal::Refusal;
use crate::project::Project;
use crate::walk::body::Receiver;
use crate::walk::layout::Layout;
use crate::walk::{Knowledge, Walk};

/// The most strings and numbers of one call that are looked at, and the most instances.
const MOST_LEAVES: usize = 10_000;
const MOST_INSTANCES: usize = 256;

type Input<'a> = (Attribute<'a>, Value);

/// A string or a number in an input, and the declarations of the called module that may refuse it.
struct Suspect<'a> {
    input: Attribute<'a>,
    leaf: Value,
    targets: BTreeSet<Target<'a>>,
}

pub(super) fn check<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    facts: &Facts<'a>,
) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    let mut search = Search { project, instances_left: 0, routes: Routes::new(project) };
    for call in module.all("module").filter(|call| !call.is_damaged && !is_off(call, facts)) {
        let Some(child) =
            project.callee(module, call).filter(|child| may_have_limits(project, child))
        else {
            continue;
        };
        let value = |input: Attribute<'a>| {
            (input, facts.get(input.value()).cloned().unwrap_or(Value::DYNAMIC))
        };
        let inputs: Vec<_> = call.configuration().attributes.into_iter().map(value).collect();
        search.instances_left = MOST_INSTANCES;
        search.routes.make_room();
        let suspects = search.suspects(child, &inputs, 0);
        for (target, refusal) in search.refusals(child, &inputs, &suspects, 0) {
            let is_cause = |suspect: &&Suspect<'a>| {
                suspect.targets.iter().any(|(own, _)| *own == target) && suspect.is_in(&refusal)
            };
            if let Some(suspect) = suspects.iter().find(is_cause) {
                let mut finding = refusal.at(module, suspect.input.value(), &suspect.leaf);
                finding.related(
                    refusal.attribute.value(),
                    "the module passes it to the provider here",
                );
                findings.push(finding);
            }
        }
    }
    findings
}

/// Whether the module, or one that it calls, uses a provider whose limits are cached.
fn may_have_limits<'a>(project: &Project<'a>, module: &Module<'a>) -> bool {
    let (mut pending, mut seen) = (vec![module], BTreeSet::new());
    while let Some(module) = pending.pop() {
        if project.schemas(module).has_any_limits() {
            return true;
        }
        let children = module.all("module").filter_map(|call| project.callee(module, call));
        pending
            .extend(children.filter(|child| seen.len() < MOST_INSTANCES && seen.insert(child.id)));
    }
    false
}

fn is_off<'a>(call: &Declaration<'a>, facts: &Facts<'a>) -> bool {
    let value = |attribute: Attribute<'a>| facts.get(attribute.value());
    let is_disabled =
        call.lifecycle.attribute("enabled").and_then(value).and_then(Value::as_bool) == Some(false);
    is_disabled
        || match call.repetition() {
            Repetition::Single => false,
            Repetition::Count(count) => {
                let count = value(count).and_then(|count| count.convert(&Type::NUMBER).ok());
                count.is_some_and(|count| count.as_number().is_some_and(|n| n.is_zero()))
            }
            Repetition::ForEach(each) => value(each).and_then(Value::known_length) == Some(0),
        }
}

impl Suspect<'_> {
    fn is_in(&self, refusal: &Refusal<'_, '_>) -> bool {
        let texts = [&self.leaf, &refusal.value].map(|value| value.convert(&Type::STRING).ok());
        let [Some(own), Some(whole)] = texts.each_ref().map(|text| text.as_ref()?.as_str()) else {
            return false;
        };
        let is_part =
            self.leaf.as_str().is_some_and(|text| !text.is_empty()) && whole.contains(own);
        own == whole || is_part && may_refuse(refusal.limit, &self.leaf)
    }
}

/// The module may convert a string to a number, or the other way round.
fn may_refuse(limit: &ValueLimit, leaf: &Value) -> bool {
    match leaf.kind() {
        ValueKind::String(text) => {
            !limit.allows(Scalar::Text(text)) && limit.is_for_text()
                || !limit.is_for_text()
                    && text.parse().is_ok_and(|number| !limit.allows(Scalar::Number(number)))
        }
        ValueKind::Number(number) if limit.is_for_text() => {
            !limit.allows(Scalar::Text(&number.to_string()))
        }
        ValueKind::Number(number) => !limit.allows(Scalar::Number(number.to_f64())),
        _ => false,
    }
}

struct Search<'p, 'a> {
    project: &'p Project<'a>,
    instances_left: usize,
    routes: Routes<'p, 'a>,
}

impl<'p, 'a> Search<'p, 'a> {
    fn suspects(
        &mut self,
        module: &Module<'a>,
        inputs: &[Input<'a>],
        depth: usize,
    ) -> Vec<Suspect<'a>> {
        let (mut suspects, mut leaves_left) = (Vec::new(), MOST_LEAVES);
        for (input, value) in inputs {
            // Each with the marks around it, its own key, and how many keys lead to what holds it.
            let (mut pending, mut keys) = (vec![(value, value.marks(), None, 0)], Vec::new());
            while let Some((value, marks, key, above)) = pending.pop().filter(|_| leaves_left > 0) {
                keys.truncate(above);
                keys.extend(key.map(Arc::clone));
                for (position, element) in value.elements().iter().enumerate() {
                    let own = value.keys().get(position);
                    pending.push((element, marks | element.marks(), own, keys.len()));
                }
                if matches!(value.kind(), ValueKind::String(_) | ValueKind::Number(_)) {
                    leaves_left -= 1;
                    let ends = self.routes.ends(module, input.name().text(), &keys, depth);
                    let refusing = ends.iter().filter(|(_, limit)| may_refuse(limit, value));
                    let targets: BTreeSet<_> = refusing.map(|(target, _)| *target).collect();
                    let leaf = || value.clone().marked(marks);
                    suspects.extend((!targets.is_empty()).then(|| Suspect {
                        input: *input,
                        leaf: leaf(),
                        targets,
                    }));
                }
            }
        }
        suspects
    }

    /// What is refused in the suspects' targets, when `module` gets these inputs.
    fn refusals(
        &mut self,
        module: &'p Module<'a>,
        inputs: &[Input<'a>],
        suspects: &[Suspect<'a>],
        depth: usize,
    ) -> Vec<(DeclarationId, Refusal<'p, 'a>)> {
        let mut targets: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &(target, name) in suspects.iter().flat_map(|suspect| &suspect.targets) {
            targets.entry(target).or_default().push(name);
        }
        if targets.is_empty() || depth >= MOST_DEPTH || !module.is_complete() {
            return Vec::new();
        }
        let mut walk = Walk::new(self.project, module, Validation::new(Knowledge::Terraform));
        walk.keeps_values = true;
        let by_name = inputs.iter().map(|(input, value)| (input.name().text(), value.clone()));
        walk.pass.inputs = Some(by_name.collect());
        let mut found = Vec::new();
        for (target, names) in targets {
            let declaration = &module[target];
            for each_value in walk.within(declaration, |walk| walk.certain_instances(declaration)) {
                let Some(left) = self.instances_left.checked_sub(1) else { return found };
                self.instances_left = left;
                let refusals = walk.within(declaration, |walk| {
                    walk.frame.each_value = each_value;
                    self.in_instance(walk, declaration, &names, depth)
                });
                found.extend(refusals.into_iter().flatten().map(|refusal| (target, refusal)));
            }
        }
        found
    }

    fn in_instance(
        &mut self,
        walk: &mut ValidateWalk<'p, 'a>,
        declaration: &Declaration<'a>,
        names: &[&str],
        depth: usize,
    ) -> Option<Vec<Refusal<'p, 'a>>> {
        if let Some(judge) = walk.schemas.judge(declaration) {
            let mut content = declaration.configuration();
            content.attributes.retain(|attribute| names.contains(&attribute.name().text()));
            content.blocks.retain(|&block| names.contains(&generated_type(block)));
            let (header, layout) = (declaration.location(), Layout::of(judge.schema));
            let configured =
                walk.whole_body(&content, judge.kind, &header, layout, Receiver::Transient);
            return Some(judge.breaches(&configured, Scope::Certain).values);
        }
        let child = self.project.callee(walk.module, declaration)?;
        let (in_question, others): (Vec<_>, Vec<_>) = (declaration.configuration().attributes)
            .into_iter()
            .partition(|input| names.contains(&input.name().text()));
        let mut evaluated = |input| (input, walk.argument(input));
        let mut inputs: Vec<_> = in_question.into_iter().map(&mut evaluated).collect();
        let suspects = self.suspects(child, &inputs, depth + 1);
        if suspects.is_empty() {
            return None;
        }
        inputs.extend(others.into_iter().map(evaluated));
        let refusals = self.refusals(child, &inputs, &suspects, depth + 1);
        Some(refusals.into_iter().map(|(_, refusal)| refusal).collect())
    }
}

impl<'a> ValidateWalk<'_, 'a> {
    /// The `each.value` of the instances that are certain to exist. One stands for all of a `count`.
    fn certain_instances(&mut self, declaration: &Declaration<'a>) -> Vec<Option<Value>> {
        let enabled =
            declaration.lifecycle.attribute("enabled").map(|enabled| self.argument(enabled));
        if enabled.is_some_and(|enabled| enabled.as_bool() != Some(true)) {
            return Vec::new();
        }
        match declaration.repetition() {
            Repetition::Single => vec![None],
            Repetition::Count(count) => {
                let has_some =
                    self.count(count).is_some_and(|n| n.as_number().is_some_and(|n| !n.is_zero()));
                Vec::from_iter(has_some.then_some(None))
            }
            Repetition::ForEach(for_each) => {
                let collection = self.for_each(for_each, declaration).unwrap_or(Value::DYNAMIC);
                let each = |value: &Value| Some(value.clone().marked(collection.marks()));
                collection.elements().iter().map(each).collect()
            }
        }
    }
}
