//! One end of a move: an address from the root module, in which a key may stand for every key.

use tfhint_config::ObjectPath;
use tfhint_config::language::Address;

use crate::plan::address::{InstanceAddress, Key, ModulePath};

/// A module call or a resource.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::plan) struct Step<'a> {
    pub(in crate::plan) object: Address<'a>,
    /// `None` stands for all its instances.
    pub(in crate::plan) key: Option<Key>,
}

/// Module calls, and perhaps a resource after them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::plan) struct Place<'a>(pub(in crate::plan) Vec<Step<'a>>);

impl<'a> Place<'a> {
    /// What `target` names when it is written in the module at `base`.
    pub(in crate::plan) fn below(
        base: &[Step<'a>],
        target: &ObjectPath<'a>,
        is_whole: bool,
    ) -> Option<Self> {
        let calls = target.modules.iter().map(|&(name, key)| (Address::Module(name), key));
        let mut steps = base.to_vec();
        for (object, key) in calls.chain(target.resource) {
            steps.push(Step { object, key: Some(Key::of_segment(key)?) });
        }
        if is_whole {
            steps.last_mut()?.key = None;
        }
        Some(Self(steps))
    }

    /// The instance with this key of the resource at `address`.
    pub(in crate::plan) fn of(address: &'a InstanceAddress, key: Key) -> Self {
        let mut place = Self::of_module(&address.module);
        place.0.push(Step { object: address.resource(), key: Some(key) });
        place
    }

    pub(in crate::plan) fn of_module(path: &'a ModulePath) -> Self {
        let calls = path.0.iter();
        Self(
            calls
                .map(|(name, key)| Step { object: Address::Module(name), key: Some(key.clone()) })
                .collect(),
        )
    }

    /// `None` if it names a module.
    pub(in crate::plan) fn resource(&self) -> Option<Address<'a>> {
        self.0.last().map(|step| step.object).filter(|object| object.mode().is_some())
    }

    pub(in crate::plan) fn calls(&self) -> &[Step<'a>] {
        &self.0[..self.0.len() - usize::from(self.resource().is_some())]
    }

    /// `None` if it names all the instances of its call or resource.
    pub(in crate::plan) fn key(&self) -> Option<&Key> {
        self.0.last()?.key.as_ref()
    }

    pub(in crate::plan) fn objects(&self) -> impl Iterator<Item = Address<'a>> {
        self.0.iter().map(|step| step.object)
    }

    /// Whether its calls lead to `module`, or to a module above that.
    pub(in crate::plan) fn leads_towards(&self, module: &ModulePath) -> bool {
        self.calls().len() <= module.0.len()
            && self.calls().iter().zip(&module.0).all(|(step, (name, key))| {
                step.object.name() == &**name && step.key.as_ref().is_none_or(|own| own == key)
            })
    }

    /// Whether its calls lead to exactly `module`.
    pub(in crate::plan) fn is_in(&self, module: &ModulePath) -> bool {
        self.calls().len() == module.0.len() && self.leads_towards(module)
    }

    /// Whether the two places can overlap, comparing only the steps that both have.
    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| {
            own.object == other.object
                && (own.key.is_none() || other.key.is_none() || own.key == other.key)
        })
    }

    /// Whether a move from here continues a move that ends at `other`.
    pub(in crate::plan) fn continues(&self, other: &Self) -> bool {
        let is_same_sort =
            self.resource().is_none() || self.key().is_some() == other.key().is_some();
        self.0.len() == other.0.len() && is_same_sort && self.meets(other)
    }

    /// Whether it names a part of `outer`: something in that module, or one instance of several.
    pub(in crate::plan) fn is_inside(&self, outer: &Self) -> bool {
        let is_one_of_all =
            self.0.len() == outer.0.len() && self.key().is_some() && outer.key().is_none();
        (self.0.len() > outer.0.len() || is_one_of_all) && self.meets(outer)
    }

    /// The same place within one instance of the module that asks for the move.
    pub(in crate::plan) fn within(&self, module: &ModulePath) -> Self {
        let mut steps = self.0.clone();
        steps.iter_mut().zip(&module.0).for_each(|(step, (_, key))| step.key = Some(key.clone()));
        Self(steps)
    }
}
