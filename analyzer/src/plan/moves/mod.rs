//! Moves: those that `moved` blocks ask for, and those that adding or removing `count` implies.

pub(crate) mod apply;
mod order;
pub(crate) mod place;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::language::Address;
use tfhint_config::language::Dialect;
use tfhint_config::{Declaration, Module, ModuleId, ObjectPath, Repetition};
use tfhint_syntax::Expr;

use super::MAX_INSTANCES;
use super::address::{InstanceAddress, Key, ModulePath};
use super::state::State;
use crate::project::Project;
use order::Order;
use place::{Place, Step};

/// A `moved` block, with its addresses as they are written.
#[derive(Clone)]
pub(super) struct MovedBlock<'a> {
    pub(super) from: ObjectPath<'a>,
    pub(super) to: ObjectPath<'a>,
    pub(super) from_at: Expr<'a>,
    pub(super) to_at: Expr<'a>,
}

/// A move, with addresses that start at the root module.
pub(super) struct Move<'a> {
    pub(super) from: Place<'a>,
    pub(super) to: Place<'a>,
    /// How many calls lie between the root and the module that asks for it.
    pub(super) depth: usize,
    /// `None` for an implied move.
    pub(super) block: Option<MovedBlock<'a>>,
}

/// All the moves of a configuration.
pub(super) struct Moves<'a> {
    pub(super) all: Vec<Move<'a>>,
    pub(super) order: Order,
}

impl<'a> MovedBlock<'a> {
    /// `None` for a malformed block, which validation reports.
    fn read(block: &Declaration<'a>) -> Option<Self> {
        let (from_at, to_at) = (block.content.value("from")?, block.content.value("to")?);
        let (from, to) = (ObjectPath::of(from_at)?, ObjectPath::of(to_at)?);
        (from.resource.is_some() == to.resource.is_some()).then_some(Self {
            from,
            to,
            from_at,
            to_at,
        })
    }

    /// Without a key on either side, all the instances move and keep their keys.
    pub(super) fn is_whole(&self) -> bool {
        self.from.last_key().is_none() && self.to.last_key().is_none()
    }

    /// The move that the block asks for in the module at `base`.
    fn at(self, base: &[Step<'a>]) -> Option<Move<'a>> {
        let place = |target| Place::below(base, target, self.is_whole());
        let (from, to) = (place(&self.from)?, place(&self.to)?);
        Some(Move { from, to, depth: base.len(), block: Some(self) })
    }
}

impl<'a> Moves<'a> {
    pub(super) fn of(project: &Project<'a>, root: &Module<'a>, state: Option<&'a State>) -> Self {
        let mut search = Search { project, found: Vec::new(), without_moves: FxHashSet::default() };
        search.visit(root, &mut Vec::new());
        let mut all = search.found;
        let implied = state.map(|state| implied_moves(project, root, state, &all));
        let of_modules = state.filter(|_| root.dialect() == Dialect::Tofu);
        let of_modules = of_modules.map(|state| implied_module_moves(project, root, state, &all));
        all.extend(implied.into_iter().chain(of_modules).flatten());
        Self { order: Order::of(&all), all }
    }
}

/// Collects the `moved` blocks of a module once for each path of calls that leads to it.
struct Search<'p, 'a> {
    project: &'p Project<'a>,
    found: Vec<Move<'a>>,
    /// The modules that have no move in them or below them.
    without_moves: FxHashSet<ModuleId>,
}

impl<'a> Search<'_, 'a> {
    fn visit(&mut self, module: &Module<'a>, path: &mut Vec<Step<'a>>) {
        let before = self.found.len();
        // Paths can multiply at each level. A plan with so many has too many instances anyway.
        if before > MAX_INSTANCES || self.without_moves.contains(&module.id) {
            return;
        }
        let blocks = module.all("moved").filter_map(MovedBlock::read);
        self.found.extend(blocks.filter_map(|block| block.at(path)));
        for call in module.all("module") {
            if let Some((child, object)) = self.project.callee(module, call).zip(call.address) {
                path.push(Step { object, key: None });
                self.visit(child, path);
                path.pop();
            }
        }
        self.without_moves.extend((self.found.len() == before).then_some(module.id));
    }
}

/// When `count` is added to a resource or taken away, its first instance moves by itself, unless a
/// `moved` block names the resource. Only the address in the state counts, not one after a move.
fn implied_moves<'a>(
    project: &Project<'a>,
    root: &Module<'a>,
    state: &'a State,
    written: &[Move<'a>],
) -> Vec<Move<'a>> {
    let mut named: FxHashMap<Address<'a>, Vec<&Place<'a>>> = FxHashMap::default();
    for end in written.iter().flat_map(|found| [&found.from, &found.to]) {
        end.resource().inspect(|&resource| named.entry(resource).or_default().push(end));
    }
    let implied = |address: &'a InstanceAddress| {
        let modules = modules_along(project, root, &address.module);
        let resource = modules.get(address.module.0.len())?.find(address.resource())?;
        let key = implied_key(resource, &address.key)?;
        let mut ends = named.get(&address.resource()).into_iter().flatten();
        if ends.any(|end| end.is_in(&address.module)) {
            return None;
        }
        let (from, to) = (Place::of(address, address.key.clone()), Place::of(address, key));
        Some(Move { from, to, depth: 0, block: None })
    };
    let firsts = state.addresses().filter(|found| matches!(found.key, Key::None | Key::Index(0)));
    firsts.filter_map(implied).collect()
}

/// OpenTofu does the same for a module call, if the module instance itself holds a resource.
fn implied_module_moves<'a>(
    project: &Project<'a>,
    root: &Module<'a>,
    state: &'a State,
    written: &[Move<'a>],
) -> Vec<Move<'a>> {
    let implied = |path: &'a ModulePath| {
        let ((name, key), above) = path.0.split_last()?;
        let call =
            modules_along(project, root, path).get(above.len())?.find(Address::Module(name))?;
        let key = implied_key(call, key)?;
        let mut ends = written.iter().flat_map(|found| [&found.from, &found.to]);
        if ends.any(|end| end.is_in(path)) {
            return None;
        }
        let from = Place::of_module(path);
        let mut to = from.clone();
        to.0.last_mut()?.key = Some(key);
        Some(Move { from, to, depth: 0, block: None })
    };
    let paths: BTreeSet<_> = state.addresses().map(|address| &address.module).collect();
    paths.into_iter().filter_map(implied).collect()
}

/// The key that an instance gets when `count` has been added to its block, or taken away.
fn implied_key(declaration: &Declaration<'_>, stored: &Key) -> Option<Key> {
    match (declaration.repetition(), stored) {
        (Repetition::Count(_), Key::None) => Some(Key::Index(0)),
        (Repetition::Single, Key::Index(0)) => Some(Key::None),
        _ => None,
    }
}

/// The modules on the way to an address, from the root, as far as they are configured.
pub(super) fn modules_along<'p, 'a>(
    project: &'p Project<'a>,
    root: &'p Module<'a>,
    path: &ModulePath,
) -> Vec<&'p Module<'a>> {
    let mut modules = vec![root];
    for (name, _) in &path.0 {
        let Some(&caller) = modules.last() else { break };
        let call = caller.find(Address::Module(name));
        let Some(child) = call.and_then(|call| project.callee(caller, call)) else { break };
        modules.push(child);
    }
    modules
}
