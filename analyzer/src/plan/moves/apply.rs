//! Makes the moves in a state, one after the other.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use tfhint_config::language::Address;
use tfhint_syntax::Expr;

use super::{Move, Moves};
use crate::plan::address::{InstanceAddress, Key, ModulePath};
use crate::plan::state::{Object, State};

/// An object of the state, under the address it has there.
pub(in crate::plan) struct Prior<'a> {
    pub(in crate::plan) address: &'a InstanceAddress,
    pub(in crate::plan) object: &'a Object,
}

/// The state after the moves.
#[derive(Default)]
pub(in crate::plan) struct Moved<'a> {
    /// By their new addresses. Each is taken out when its instance is planned.
    pub(in crate::plan) objects: BTreeMap<InstanceAddress, Prior<'a>>,
    /// The `from` of each block that moved something.
    pub(in crate::plan) used: FxHashSet<Expr<'a>>,
    /// The `from` of each block whose destination was taken, with both addresses.
    pub(in crate::plan) blocked: Vec<(Expr<'a>, [String; 2])>,
}

/// For each instance, its address before any move. No map is ever empty.
type Instances<'a> = BTreeMap<Key, &'a InstanceAddress>;
type Resources<'a> = BTreeMap<Address<'a>, Instances<'a>>;
#[derive(Default)]
struct Modules<'a>(BTreeMap<ModulePath, Resources<'a>>);

/// What a move does in one module instance of the state.
enum Effect {
    Made,
    /// Something is at the destination already, so everything stays where it is.
    Blocked([String; 2]),
}

impl<'a> Moves<'a> {
    pub(in crate::plan) fn apply(&self, state: &'a State) -> Moved<'a> {
        let (mut modules, mut moved) = (Modules::default(), Moved::default());
        for address in state.addresses() {
            let instances = modules.instances(address.module.clone(), address.resource());
            instances.insert(address.key.clone(), address);
        }
        let sequence = self.order.sequence.iter().filter(|_| self.order.cycles.is_empty());
        for found in sequence.map(|&position| &self.all[position]) {
            for module in modules.named_by(found) {
                match (modules.make(found, &module), &found.block) {
                    (Some(Effect::Made), Some(block)) => _ = moved.used.insert(block.from_at),
                    (Some(Effect::Blocked(ends)), Some(block)) => {
                        moved.blocked.push((block.from_at, ends))
                    }
                    _ => {}
                }
            }
        }
        for (module, resources) in modules.0 {
            for (resource, instances) in resources {
                let placed = instances.into_iter().filter_map(|(key, address)| {
                    let prior = Prior { address, object: state.objects.get(address)? };
                    Some((InstanceAddress::new(module.clone(), resource, key)?, prior))
                });
                moved.objects.extend(placed);
            }
        }
        moved
    }
}

impl<'a> Modules<'a> {
    fn instances(&mut self, module: ModulePath, resource: Address<'a>) -> &mut Instances<'a> {
        self.0.entry(module).or_default().entry(resource).or_default()
    }

    /// The module instances that a move takes along, or takes a resource from. The deepest come
    /// first, which makes room when a module moves into a child of its own.
    fn named_by(&self, found: &Move<'a>) -> Vec<ModulePath> {
        let calls = found.from.calls();
        let fixed =
            calls.iter().map_while(|step| Some((step.object.name().into(), step.key.clone()?)));
        let fixed = ModulePath(fixed.collect());
        let paths = self.0.range(&fixed..).map(|(path, _)| path);
        let below = paths.take_while(|path| path.0.starts_with(&fixed.0));
        let mut named: Vec<_> = match found.from.resource() {
            Some(_) if fixed.0.len() == calls.len() => vec![fixed.clone()],
            Some(_) => below.filter(|path| found.from.is_in(path)).cloned().collect(),
            None => below.filter(|path| found.from.leads_towards(path)).cloned().collect(),
        };
        named.reverse();
        named
    }

    /// `None` if the module instance has nothing that the move names.
    fn make(&mut self, found: &Move<'a>, module: &ModulePath) -> Option<Effect> {
        let destination = destination(found, module)?;
        let (Some(from), Some(to)) = (found.from.resource(), found.to.resource()) else {
            if self.0.contains_key(&destination) {
                return Some(Effect::Blocked([module.to_string(), destination.to_string()]));
            }
            let resources = self.0.remove(module)?;
            self.0.insert(destination, resources);
            return Some(Effect::Made);
        };
        let has = |module, resource, key: Option<&Key>| {
            let instances = self.0.get(module).and_then(|resources| resources.get(&resource));
            instances.is_some_and(|instances| key.is_none_or(|key| instances.contains_key(key)))
        };
        let (from_key, to_key) = (found.from.key(), found.to.key());
        if !has(module, from, from_key) {
            return None;
        }
        if has(&destination, to, to_key) {
            let ends = [(module, from, from_key), (&destination, to, to_key)];
            return Some(Effect::Blocked(ends.map(|(module, resource, key)| {
                module.qualify(format!("{resource}{}", key.unwrap_or(&Key::None)))
            })));
        }
        let resources = self.0.get_mut(module)?;
        let instances = resources.get_mut(&from)?;
        let moving = match from_key.zip(to_key) {
            Some((old, new)) => Instances::from([(new.clone(), instances.remove(old)?)]),
            None => std::mem::take(instances),
        };
        if instances.is_empty() {
            resources.remove(&from);
        }
        if resources.is_empty() {
            self.0.remove(module);
        }
        self.instances(destination, to).extend(moving);
        Some(Effect::Made)
    }
}

/// The module instance that the objects of `module` move into.
fn destination(found: &Move<'_>, module: &ModulePath) -> Option<ModulePath> {
    let (named, below) = module.0.split_at_checked(found.from.calls().len())?;
    let mut path = named.get(..found.depth)?.to_vec();
    for step in found.to.calls().get(found.depth..)? {
        // When a whole call moves, each instance keeps its key.
        let key = step.key.as_ref().or(named.last().map(|(_, key)| key))?;
        path.push((step.object.name().into(), key.clone()));
    }
    path.extend_from_slice(below);
    Some(ModulePath(path))
}
