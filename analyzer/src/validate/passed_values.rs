//! Values that a call passes to a module, and that a provider refuses in one of its resources.
//!
//! Evaluating each module again for each call would be slow. So only a value that a limit within
//! its [`Reach`](crate::reach::Reach) refuses is followed, and only to the blocks in question. It is
//! reported if it arrives, in an instance that is certain to exist.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::language::Address;
use tfhint_config::{
    Declaration, DeclarationId, Diagnostic, Findings, Module, ModuleId, Repetition, generated_type,
};
use tfhint_providers::{Scalar, ValueLimit};
use tfhint_syntax::Attribute;
use tfhint_values::{Type, Value, ValueKind};

use super::facts::Facts;
use super::pass::{ValidateWalk, Validation};
use crate::limits::Scope;
use crate::limits::refusal::Refusal;
use crate::project::Project;
use crate::walk::body::Receiver;
use crate::walk::layout::Layout;
use crate::walk::ports::accept;
use crate::walk::{Knowledge, Walk};

/// How many calls deep a value is followed.
const MOST_DEPTH: usize = 6;
/// The most strings and numbers of one call that are looked at, and the most instances.
const MOST_LEAVES: usize = 10_000;
const MOST_INSTANCES: usize = 256;

type Input<'a> = (Attribute<'a>, Value);
/// A resource or a call, and one of its arguments or types of nested block.
type Target<'a> = (DeclarationId, &'a str);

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
    let mut search = Search { project, instances_left: 0, users: FxHashMap::default() };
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
        let suspects = search.suspects(child, &inputs);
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
                value(count).and_then(Value::as_number).is_some_and(|n| n.is_zero())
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
    /// For a variable, the declarations that read it, also through local values.
    users: FxHashMap<(ModuleId, DeclarationId), Rc<FxHashSet<DeclarationId>>>,
}

impl<'p, 'a> Search<'p, 'a> {
    fn users_of(
        &mut self,
        module: &Module<'a>,
        variable: DeclarationId,
    ) -> Rc<FxHashSet<DeclarationId>> {
        let find = || {
            let (mut users, mut pending) = (FxHashSet::default(), vec![variable]);
            while let Some(next) = pending.pop() {
                let readers = module.references_to(next).map(|reference| reference.from);
                pending.extend(
                    readers.filter(|&user| users.insert(user) && module[user].local().is_some()),
                );
            }
            Rc::new(users)
        };
        self.users.entry((module.id, variable)).or_insert_with(find).clone()
    }

    fn suspects(&mut self, module: &Module<'a>, inputs: &[Input<'a>]) -> Vec<Suspect<'a>> {
        let (mut suspects, mut leaves_left) = (Vec::new(), MOST_LEAVES);
        for (input, value) in inputs {
            // Each with the marks around it, its nearest key, and how many keys lead to it.
            let mut pending = vec![(value, value.marks(), None, 0)];
            while let Some((value, marks, key, depth)) = pending.pop().filter(|_| leaves_left > 0) {
                for (position, element) in value.elements().iter().enumerate() {
                    let own = value.keys().get(position).map(|key| &**key);
                    pending.push((
                        element,
                        marks | element.marks(),
                        own.or(key),
                        depth + usize::from(own.is_some()),
                    ));
                }
                if matches!(value.kind(), ValueKind::String(_) | ValueKind::Number(_)) {
                    leaves_left -= 1;
                    let targets = self.targets(module, (input.name().text(), key, depth), value, 0);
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

    fn targets(
        &mut self,
        module: &Module<'a>,
        (variable, key, keys): (&str, Option<&str>, usize),
        leaf: &Value,
        depth: usize,
    ) -> BTreeSet<Target<'a>> {
        let (project, mut targets) = (self.project, BTreeSet::new());
        let Some(declared) = module.find(Address::Variable(variable)) else { return targets };
        let (schemas, users) = (project.schemas(module), self.users_of(module, declared.id));
        let reach = schemas.reach(module);
        let names = key.into_iter().chain((keys <= 1).then_some(variable));
        let arguments = names.flat_map(|name| reach.arguments.get(name)).flatten();
        for (resource, path) in arguments.filter(|(resource, _)| users.contains(resource)) {
            let limit = path.split_last().and_then(|(name, blocks)| {
                let top = schemas.resource_limits(&module[*resource])?;
                blocks.iter().try_fold(top, |limits, block| limits.nested(block))?.argument(name)
            });
            targets.extend(
                limit.filter(|limit| may_refuse(limit, leaf)).map(|_| (*resource, path[0])),
            );
        }
        let names = key.into_iter().chain([variable]).filter(|_| depth < MOST_DEPTH);
        let inputs = names.flat_map(|name| reach.inputs.get(name)).flatten();
        for (call, input) in inputs.filter(|(call, _)| users.contains(call)) {
            let Some(child) = project.callee(module, &module[*call]) else { continue };
            let (target, inner) =
                ((*call, input[0]), (input[0], key, if key == Some(input[0]) { 0 } else { keys }));
            if !targets.contains(&target) && !self.targets(child, inner, leaf, depth + 1).is_empty()
            {
                targets.insert(target);
            }
        }
        targets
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
        walk.set_inputs(inputs);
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
        let suspects = self.suspects(child, &inputs);
        if suspects.is_empty() {
            return None;
        }
        inputs.extend(others.into_iter().map(evaluated));
        let refusals = self.refusals(child, &inputs, &suspects, depth + 1);
        Some(refusals.into_iter().map(|(_, refusal)| refusal).collect())
    }
}

impl<'a> ValidateWalk<'_, 'a> {
    fn set_inputs(&mut self, inputs: &[Input<'a>]) {
        let by_name: FxHashMap<_, _> =
            inputs.iter().map(|(input, value)| (input.name().text(), value)).collect();
        for variable in self.module.all("variable") {
            let (Some(port), Some(name)) = (self.interface.port(variable.id), variable.name())
            else {
                continue;
            };
            let given = by_name.get(name.text());
            let value = match given.filter(|value| port.is_nullable || !value.is_null()) {
                Some(value) => {
                    accept(port, variable, value, &variable.location(), &mut Findings::default())
                }
                None => port.default.clone(),
            };
            self.pass.given.extend(value.map(|value| (variable.id, value)));
        }
    }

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
