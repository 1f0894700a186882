//! The limits that a value may meet once it is passed to a module, by the
//! [`Reach`](crate::reach::Reach) of that module and of those below it.

use std::cell::LazyCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::language::Address;
use tfhint_config::{DeclarationId, Module, ModuleId};
use tfhint_providers::ValueLimit;

use crate::project::Project;

/// How many calls deep a value is followed.
pub(super) const MOST_DEPTH: usize = 6;
/// Calls that wrap a value in many ways multiply its routes at each level.
const MOST_ROUTES: usize = 100_000;

/// A resource or a call, and one of its arguments or types of nested block.
pub(super) type Target<'a> = (DeclarationId, &'a str);

/// How a string or a number comes into a module.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Route<'p> {
    variable: &'p str,
    /// Those that may lead to it, outermost first.
    keys: Vec<Arc<str>>,
    /// Whether it lies so deep that only its nearest key tells what it is for.
    is_nested: bool,
    /// How many calls it has passed since the first.
    depth: usize,
}

/// The limits that a value may meet, each with the target that it goes through.
type Ends<'p, 'a> = Rc<[(Target<'a>, &'p ValueLimit)]>;

pub(super) struct Routes<'p, 'a> {
    project: &'p Project<'a>,
    known: FxHashMap<(ModuleId, Route<'p>), Ends<'p, 'a>>,
}

impl<'p, 'a> Routes<'p, 'a> {
    pub(super) fn new(project: &'p Project<'a>) -> Self {
        Self { project, known: FxHashMap::default() }
    }

    /// Keeps one call from using up the room of the next.
    pub(super) fn make_room(&mut self) {
        if self.known.len() > MOST_ROUTES / 4 {
            self.known.clear();
        }
    }

    /// `keys` lead from the variable to the value.
    pub(super) fn ends(
        &mut self,
        module: &Module<'a>,
        variable: &'p str,
        keys: &[Arc<str>],
        depth: usize,
    ) -> Ends<'p, 'a> {
        self.follow(module, Route { variable, keys: keys.into(), is_nested: keys.len() > 1, depth })
    }

    fn follow(&mut self, module: &Module<'a>, route: Route<'p>) -> Ends<'p, 'a> {
        let (project, place) = (self.project, (module.id, route));
        if let Some(known) = self.known.get(&place) {
            return known.clone();
        }
        let (schemas, Route { variable, keys, is_nested, depth }) =
            (project.schemas(module), &place.1);
        let (reach, users) = (schemas.reach(module), LazyCell::new(|| users_of(module, variable)));
        let mut ends = Vec::new();
        let nearest_first = keys.iter().rev().map(|key| &**key).chain([*variable]);
        let names = nearest_first.take(if *is_nested { 1 } else { usize::MAX });
        let arguments = names.flat_map(|name| reach.arguments.get(name)).flatten();
        for (resource, path) in arguments.filter(|(resource, _)| users.contains(resource)) {
            let limit = path.split_last().and_then(|(name, blocks)| {
                let top = schemas.resource_limits(&module[*resource])?;
                blocks.iter().try_fold(top, |limits, block| limits.nested(block))?.argument(name)
            });
            ends.extend(limit.map(|limit| ((*resource, path[0]), limit)));
        }
        // A call may pass on the variable, or what any key on the way leads to.
        let parts = keys.iter().enumerate().map(|(at, key)| (&**key, &keys[at + 1..]));
        for (name, inner) in parts.chain([(*variable, &keys[..])]).filter(|_| *depth < MOST_DEPTH) {
            let inputs = reach.inputs.get(name).into_iter().flatten();
            for (call, input) in inputs.filter(|(call, _)| users.contains(call)) {
                let Some(child) = project.callee(module, &module[*call]) else { continue };
                if self.known.len() >= MOST_ROUTES {
                    break;
                }
                // A function may put the value in an object, most likely under the same key.
                let same = keys.last().filter(|_| inner.is_empty()).cloned();
                let written = input[1..].iter().map(|&key| Arc::from(key));
                let route = Route {
                    variable: input[0],
                    keys: same.into_iter().chain(written).chain(inner.iter().cloned()).collect(),
                    is_nested: *is_nested && inner.len() > 1,
                    depth: depth + 1,
                };
                let below = self.follow(child, route);
                ends.extend(below.iter().map(|&(_, limit)| ((*call, input[0]), limit)));
            }
        }
        // Calls that fan out reach the same limits in many ways.
        let mut seen = FxHashSet::default();
        ends.retain(|&(target, limit)| seen.insert((target, std::ptr::from_ref(limit))));
        let ends = Ends::from(ends);
        self.known.insert(place.clone(), ends.clone());
        ends
    }
}

/// The declarations that read a variable, also through local values.
fn users_of(module: &Module<'_>, variable: &str) -> FxHashSet<DeclarationId> {
    let mut users = FxHashSet::default();
    let mut pending = Vec::from_iter(module.find(Address::Variable(variable)).map(|it| it.id));
    while let Some(next) = pending.pop() {
        let readers = module.references_to(next).map(|reference| reference.from);
        pending
            .extend(readers.filter(|&user| users.insert(user) && module[user].local().is_some()));
    }
    users
}
