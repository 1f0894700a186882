//! Module instances, and the values that pass between them.

use std::collections::BTreeMap;

use tfhint_config::language::Address;
use tfhint_config::{Declaration, Location, Repetition, Segment, Subject, static_steps};
use tfhint_syntax::Expr;
use tfhint_values::{Marks, Type, Value};

use super::address::Key;
use super::expansion::gathered;
use super::planner::{ModuleInstance, PlanWalk};
use crate::walk::approximate::{UNKNOWN_TO_US, unknown_to_us};
use crate::walk::ports::accept;

impl<'w, 'a> PlanWalk<'w, 'a> {
    /// Evaluates everything in a module instance and below it.
    pub(super) fn walk_module(&mut self, instance: usize) {
        let state = &mut self.planner().modules[instance];
        let module = state.module;
        if std::mem::replace(&mut state.is_walked, true) {
            return;
        }
        for declaration in module.sound_declarations() {
            self.in_declaration(instance, declaration, |walk| match declaration.address {
                Some(Address::Module(_)) => walk.walk_call(declaration),
                Some(Address::Check(_)) => walk.check(declaration),
                Some(Address::Provider(name)) if walk.project.provider_needs(module).uses(name) => {
                    for (_, frame) in walk.expand(declaration).into_iter().flatten() {
                        walk.in_frame(frame, |walk| walk.provider(declaration, name));
                    }
                }
                Some(Address::Provider(_)) | None => {}
                Some(Address::Output(_)) => {
                    walk.value_of(declaration);
                    walk.inspect(declaration, None);
                }
                Some(_) => _ = walk.value_of(declaration),
            });
        }
    }

    fn walk_call(&mut self, call: &Declaration<'a>) {
        let instances: Vec<_> = self
            .children(call)
            .into_iter()
            .flat_map(|children| children.values().copied())
            .collect();
        for child in instances {
            self.walk_module(child);
            if let Some(frame) = self.planner().modules[child].caller.clone() {
                self.in_frame(frame, |walk| walk.inspect(call, None));
            }
        }
    }

    /// The value of a declaration of the current module instance. For a call, use [`PlanWalk::planned`].
    pub(super) fn value_of(&mut self, declaration: &Declaration<'a>) -> Value {
        match declaration.address {
            Some(Address::Variable(name)) => self.variable(declaration, name),
            Some(Address::Output(_)) => self.once(declaration, |walk| {
                walk.conditions_of_type(declaration, "precondition");
                walk.output(declaration).unwrap_or(UNKNOWN_TO_US.clone())
            }),
            Some(Address::Resource { .. }) => {
                self.once(declaration, |walk| walk.planned_resource(declaration))
            }
            _ => self.once(declaration, |walk| {
                declaration
                    .local()
                    .map_or(UNKNOWN_TO_US.clone(), |definition| walk.argument(definition))
            }),
        }
    }

    /// What a reference stands for in a plan. `None` for a name that a console line cannot use.
    pub(crate) fn planned_subject(
        &mut self,
        at: Expr<'a>,
        subject: Subject<'a>,
    ) -> Option<(Expr<'a>, Value)> {
        let known = match subject {
            Subject::Named(address) => match self.module.find(address) {
                Some(target) => return Some(self.planned(target, at)),
                None => None,
            },
            Subject::CountIndex | Subject::EachKey => self.frame.key.clone(),
            Subject::EachValue => self.frame.each_value.clone(),
            Subject::Itself => self.frame.itself.clone(),
            Subject::PathCwd => self.root.and_then(|root| root.to_str()).map(Value::from),
            Subject::Workspace => Some(
                self.planner()
                    .inputs
                    .workspace
                    .as_deref()
                    .map_or_else(|| unknown_to_us(&Type::STRING), Value::from),
            ),
            Subject::Applying => Some(Value::from(false).marked(Marks::EPHEMERAL)),
            _ => None,
        };
        // In a module, the checks report a bad reference.
        let is_checked = self.frame.owner.is_some();
        known.or_else(|| is_checked.then(|| UNKNOWN_TO_US.clone())).map(|value| (at, value))
    }

    /// The value of a reference to `target`, and how much of the reference that covers.
    fn planned(&mut self, target: &Declaration<'a>, at: Expr<'a>) -> (Expr<'a>, Value) {
        if target.keyword() != "module" {
            let value = self.value_of(target);
            return self.stored_attribute(target, at).unwrap_or((at, value));
        }
        // Evaluate only the output that is read: the others may depend on this very expression.
        if let Some((child, name, step)) = self.single_output(target, at)
            && let Some(output) = self.planner().modules[child].module.find(Address::Output(name))
        {
            return (step, self.in_declaration(child, output, |walk| walk.value_of(output)));
        }
        (at, self.once(target, |walk| walk.whole_call(target)))
    }

    /// For `module.m.x` and `module.m[0].x`: the instance, the output's name, and that expression.
    pub(super) fn single_output(
        &mut self,
        call: &Declaration<'a>,
        at: Expr<'a>,
    ) -> Option<(usize, &'a str, Expr<'a>)> {
        let mut steps = static_steps(at);
        let key = match call.repetition() {
            Repetition::Single => Key::None,
            _ => Key::of_segment(Some(steps.next()?.0))?,
        };
        let (Segment::Name(name), step) = steps.next()? else { return None };
        Some((*self.children(call)?.get(&key)?, name, step))
    }

    fn whole_call(&mut self, call: &Declaration<'a>) -> Value {
        let Some(children) = self.children(call).cloned() else { return UNKNOWN_TO_US.clone() };
        let instance = |(key, child): (Key, usize)| {
            let module = self.planner().modules[child].module;
            let outputs = module.all("output").filter_map(|output| {
                Some((
                    output.name()?.text(),
                    self.in_declaration(child, output, |walk| walk.value_of(output)),
                ))
            });
            (key, Value::object(outputs))
        };
        let instances = children.into_iter().map(instance).collect();
        gathered(call, instances)
    }

    /// The instances of a call in the current module instance. `None` if they are not known.
    pub(super) fn children(&mut self, call: &Declaration<'a>) -> Option<&BTreeMap<Key, usize>> {
        if !self.here().children.contains_key(&call.id) {
            self.here().children.insert(call.id, None);
            let children =
                self.in_declaration(self.frame.instance, call, |walk| walk.instantiate(call));
            self.here().children.insert(call.id, children);
        }
        self.here().children.get(&call.id)?.as_ref()
    }

    fn instantiate(&mut self, call: &Declaration<'a>) -> Option<BTreeMap<Key, usize>> {
        let (name, frames) = (call.name().filter(|_| !call.is_damaged)?.text(), self.expand(call)?);
        let Some(module) =
            self.project.callee(self.module, call).filter(|child| child.is_complete())
        else {
            // The module cannot be planned, but evaluating its inputs can still find errors.
            for (_, frame) in frames.iter().cloned() {
                self.in_frame(frame, |walk| {
                    call.configuration()
                        .attributes
                        .into_iter()
                        .for_each(|input| _ = walk.argument(input));
                    walk.inspect(call, None);
                });
            }
            let address = self.here().path.qualify(call.describe());
            self.planner().plan.unexpanded.extend((!frames.is_empty()).then_some(address));
            return frames.is_empty().then(BTreeMap::new);
        };
        let mut children = BTreeMap::new();
        for (key, frame) in frames {
            let path = self.here().path.child(name, key.clone());
            let modules = &mut self.planner().modules;
            children.insert(key, modules.len());
            modules.push(ModuleInstance::new(module, path, Some(frame)));
        }
        Some(children)
    }

    fn variable(&mut self, variable: &Declaration<'a>, name: &'a str) -> Value {
        let is_new = !self.here().values.contains_key(&variable.id);
        let mut blamed = variable.location();
        let value = self.once(variable, |walk| {
            let (value, at) = walk.variable_value(variable, name);
            blamed = at;
            value
        });
        // Validate only after the value is stored, because a validation reads the variable.
        if is_new && self.here().values.contains_key(&variable.id) {
            self.in_declaration(self.frame.instance, variable, |walk| {
                walk.validations(variable, &blamed)
            });
        }
        value
    }

    /// The value, and the place that it was given.
    fn variable_value(&mut self, variable: &Declaration<'a>, name: &'a str) -> (Value, Location) {
        let Some(port) = self.interface.port(variable.id) else {
            return (UNKNOWN_TO_US.clone(), variable.location());
        };
        let unknown = || unknown_to_us(port.unknown().ty()).marked(port.marks);
        let given = match self.here().caller.clone() {
            None => self
                .planner()
                .root_values
                .get(name)
                .map(|given| (given.value.clone(), given.at.clone())),
            Some(frame) => self.in_frame(frame, |walk| {
                let input = walk.module.input(walk.frame.owner?, name)?;
                Some((walk.argument(input), input.value().into()))
            }),
        };
        let default_at = || {
            variable.content.value("default").map_or_else(|| variable.location(), Location::from)
        };
        let trusts_default = self.frame.instance > 0 || !self.planner().is_cautious;
        match (given, &port.default) {
            (Some((value, _)), Some(default)) if value.is_null() && !port.is_nullable => {
                (default.clone(), default_at())
            }
            (Some((value, at)), _) => (
                accept(port, variable, &value, &at, &mut self.findings).unwrap_or_else(unknown),
                at,
            ),
            (None, Some(default)) if default.is_wholly_known() && trusts_default => {
                (default.clone(), default_at())
            }
            (None, default) => {
                if default.is_none() && self.frame.instance == 0 {
                    self.planner().unset_variables.insert(name.to_owned());
                }
                (unknown(), variable.location())
            }
        }
    }
}
