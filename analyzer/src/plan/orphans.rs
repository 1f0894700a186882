//! The objects in the state that the configuration no longer has.

use std::mem::discriminant;

use tfhint_config::language::Address;
use tfhint_config::names::{INVALID_MOVE, PREVENTED_DESTROY};
use tfhint_config::{Declaration, Module, ObjectPath, Repetition};
use tfhint_values::{Type, Value};

use super::address::{InstanceAddress, Key};
use super::moves::modules_along;
use super::outcome::{Action, Change, DestroyReason};
use super::planner::PlanWalk;

impl<'a> PlanWalk<'_, 'a> {
    /// Marks a resource as pending if the state has instances of it that are no longer planned.
    pub(super) fn note_orphans(&mut self, resource: &Declaration<'a>, address: &InstanceAddress) {
        let next = self
            .planner()
            .moved
            .objects
            .range(address.clone()..)
            .next()
            .map(|(left, _)| left.with_key(Key::None));
        if next.as_ref() == Some(address) {
            self.here().pending.insert(resource.id);
        }
    }

    /// Why the plan has no instance at `address`. `None` if it has, or if that cannot be told.
    /// `along` are the modules on the way to it.
    pub(super) fn absence(
        &mut self,
        address: &InstanceAddress,
        along: &[&Module<'a>],
    ) -> Option<DestroyReason> {
        let undeclared = || is_undeclared(along, address).then_some(DestroyReason::NoResource);
        let modules = &self.planner().modules;
        let mut state = &modules[0];
        for (name, key) in &address.module.0 {
            let Some(call) = state.module.find(Address::Module(name)) else { return undeclared() };
            let Some(&child) = state.children.get(&call.id)?.as_ref()?.get(key) else {
                // Terraform names a missing block before a missing module instance.
                return undeclared().or(Some(DestroyReason::NoModule));
            };
            state = &modules[child];
        }
        let Some(resource) = state.module.find(address.resource()) else { return undeclared() };
        let (sample, reason) = match resource.repetition() {
            _ if state.keys.get(&resource.id)?.as_ref()?.binary_search(&address.key).is_ok() => {
                return None;
            }
            Repetition::Single => (Key::None, DestroyReason::NoResource),
            Repetition::Count(_) => (Key::Index(0), DestroyReason::CountIndex),
            Repetition::ForEach(_) => (Key::Name("".into()), DestroyReason::EachKey),
        };
        Some(if discriminant(&sample) == discriminant(&address.key) {
            reason
        } else {
            DestroyReason::WrongRepetition
        })
    }

    /// Plans to destroy or forget each object that no instance has claimed.
    pub(super) fn plan_orphans(&mut self) {
        let root = self.module;
        let left: Vec<_> = self
            .planner()
            .moved
            .objects
            .iter()
            .map(|(address, prior)| (address.clone(), prior.address))
            .collect();
        for (address, stored_as) in left {
            let modules = modules_along(self.project, root, &address.module);
            let Some(reason) = self.absence(&address, &modules) else { continue };
            let previous = (*stored_as != address).then(|| stored_as.clone());
            let resource = modules
                .get(address.module.0.len())
                .and_then(|module| module.find(address.resource()));
            let is_kept = resource.is_some_and(|resource| is_false(resource, "destroy"))
                || modules
                    .iter()
                    .enumerate()
                    .any(|(depth, module)| is_forgotten(module, depth, &address));
            let action = match reason {
                _ if is_kept => Action::Forget,
                DestroyReason::NoResource if previous.is_some() => {
                    Action::Destroy(DestroyReason::NoMoveTarget)
                }
                _ => Action::Destroy(reason),
            };
            if let Some(resource) = resource.filter(|_| !is_kept) {
                self.check_prevent_destroy(
                    resource,
                    &address,
                    "The configuration no longer has this instance",
                );
            }
            self.planner().plan.changes.push(Change {
                address,
                previous,
                action,
                after: Value::NULL,
            });
        }
    }

    pub(super) fn check_prevent_destroy(
        &mut self,
        resource: &Declaration<'a>,
        address: &InstanceAddress,
        why: &str,
    ) {
        let Some(attribute) = resource.lifecycle.attribute("prevent_destroy") else { return };
        if constant_flag(attribute) == Some(true) {
            self.findings
                .error(
                    PREVENTED_DESTROY,
                    resource.block,
                    format!("`{address}` would be destroyed, which `prevent_destroy` forbids"),
                )
                .detail(format!("{why}. If it was renamed, add a `moved` block."))
                .related(attribute, "forbidden here");
        }
    }

    /// Checks the `removed` blocks of the current module instance.
    pub(super) fn check_removals(&mut self) {
        for (from, at) in self
            .module
            .all("removed")
            .filter_map(|block| block.content.value("from"))
            .filter_map(|at| Some((ObjectPath::of(at)?, at)))
        {
            if let tfhint_config::Lookup::Found(still) = from.find(self.project, self.module) {
                self.findings
                    .error(
                        INVALID_MOVE,
                        at,
                        format!(
                            "`{}` is marked as removed, but is still declared",
                            still.describe()
                        ),
                    )
                    .detail("Delete either its declaration or the `removed` block.")
                    .related(still.location(), "declared here");
            }
        }
    }
}

/// Whether the last of the modules `along` an address certainly lacks its next call or its resource.
fn is_undeclared(along: &[&Module<'_>], address: &InstanceAddress) -> bool {
    let Some((last, callers)) = along.split_last() else { return false };
    let (next, name) = match address.module.0.get(callers.len()) {
        Some((name, _)) => (Address::Module(name), &**name),
        None => (address.resource(), &*address.name),
    };
    last.find(next).is_none() && !last.may_hide(name)
}

fn constant_flag(attribute: tfhint_syntax::Attribute<'_>) -> Option<bool> {
    crate::eval::constants::constant(attribute.value(), &mut tfhint_config::Findings::default())
        .convert(&Type::BOOL)
        .ok()?
        .as_bool()
}

fn is_false(declaration: &Declaration<'_>, name: &str) -> bool {
    declaration.lifecycle.attribute(name).and_then(constant_flag) == Some(false)
}

/// Whether a `removed` block in `module`, which is `depth` calls below the root, keeps the object.
fn is_forgotten(module: &Module<'_>, depth: usize, address: &InstanceAddress) -> bool {
    let below: Vec<&str> = address.module.0[depth..].iter().map(|(name, _)| &**name).collect();
    module
        .all("removed")
        .filter(|block| is_false(block, "destroy"))
        .filter_map(|block| ObjectPath::of(block.content.value("from")?))
        .any(|from| {
            let calls: Vec<_> = from.modules.iter().map(|(name, _)| *name).collect();
            match from.resource {
                Some((resource, _)) => calls == below && resource == address.resource(),
                None => below.starts_with(&calls),
            }
        })
}
