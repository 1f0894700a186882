//! Which module calls which.

use std::cmp::Reverse;
use std::io;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tfhint_providers::{Constraints, Version};

use crate::module::declaration::{Declaration, DeclarationId};
use crate::module::{Module, ModuleId};
use crate::sources::{Sources, is_local};

pub const MAX_MODULE_DEPTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Module(ModuleId),
    /// A local source that names no folder.
    Missing,
    /// A call that leads back to the calling module.
    Recursive,
    /// More than [`MAX_MODULE_DEPTH`] levels of modules lie below it.
    TooDeep,
    /// Not installed, installed in another version, or with a computed source.
    Unknown,
}

pub struct Calls {
    callees: FxHashMap<(ModuleId, DeclarationId), Callee>,
    callers: Vec<Vec<(ModuleId, DeclarationId)>>,
    /// Every module comes in a later layer than all those it calls.
    pub layers: Vec<Vec<ModuleId>>,
}

impl Calls {
    pub fn resolve(sources: &Sources<'_>, modules: &[Module<'_>]) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(modules.len(), 0);
        modules.iter().for_each(|_| _ = graph.add_node(()));
        let calls_in = |module: &Module<'_>| -> Vec<_> {
            let calls = module.declarations().iter().filter(|found| found.keyword() == "module");
            calls.map(|call| ((module.id, call.id), callee(sources, module, call))).collect()
        };
        let mut calls: Vec<_> = modules.par_iter().flat_map_iter(calls_in).collect();
        for &((caller, _), callee) in &calls {
            if let Callee::Module(child) = callee {
                graph.add_edge(NodeIndex::new(caller.0), NodeIndex::new(child.0), ());
            }
        }

        // The strongly connected components come in order, called modules first.
        let (mut component_of, mut height) = (vec![0; modules.len()], vec![0; modules.len()]);
        // As `height`, without the calls that are not followed.
        let mut depth = vec![0; modules.len()];
        let mut layers: Vec<Vec<ModuleId>> = Vec::new();
        for (number, component) in kosaraju_scc(&graph).iter().enumerate() {
            component.iter().for_each(|node| component_of[node.index()] = number);
            for &node in component {
                let outside =
                    graph.neighbors(node).filter(|child| component_of[child.index()] != number);
                let own = outside.clone().map(|child| height[child.index()] + 1).max().unwrap_or(0);
                let followed = outside
                    .map(|child| depth[child.index()] + 1)
                    .filter(|&levels| levels <= MAX_MODULE_DEPTH);
                depth[node.index()] = followed.max().unwrap_or(0);
                height[node.index()] = own;
                layers.resize_with(layers.len().max(own + 1), Vec::new);
                layers[own].push(ModuleId(node.index()));
            }
        }

        let mut callers = vec![Vec::new(); modules.len()];
        for (call, callee) in &mut calls {
            match *callee {
                Callee::Module(child) if component_of[child.0] == component_of[call.0.0] => {
                    *callee = Callee::Recursive;
                }
                Callee::Module(child) if depth[child.0] >= MAX_MODULE_DEPTH => {
                    *callee = Callee::TooDeep
                }
                Callee::Module(child) => callers[child.0].push(*call),
                _ => {}
            }
        }
        // Start the largest modules first, so that no thread is left with a large one at the end.
        for layer in &mut layers {
            layer.sort_by_key(|id| Reverse(modules[id.0].references().len()));
        }
        Self { callees: calls.into_iter().collect(), callers, layers }
    }

    pub fn callee(&self, caller: ModuleId, call: DeclarationId) -> Callee {
        self.callees.get(&(caller, call)).copied().unwrap_or(Callee::Unknown)
    }

    pub fn callers(&self, module: ModuleId) -> &[(ModuleId, DeclarationId)] {
        &self.callers[module.0]
    }
}

fn callee(sources: &Sources<'_>, module: &Module<'_>, call: &Declaration<'_>) -> Callee {
    let text = |name| call.content.value(name).map(|value| value.unwrapped().as_string());
    let (Some(Some(source)), Some(name)) = (text("source"), call.name()) else {
        return Callee::Unknown;
    };
    if is_local(source) {
        return match sources.local_module(module.folder, source) {
            Ok(index) => Callee::Module(ModuleId(index)),
            Err(io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => Callee::Missing,
            Err(_) => Callee::Unknown,
        };
    }
    let Some((index, installed)) = sources.installed_module(module.folder, name.text()) else {
        return Callee::Unknown;
    };
    let fits = |wanted: Option<&str>| {
        let version: Version = installed.version.as_ref()?.parse().ok()?;
        Some(Constraints::parse_core(wanted?).ok()?.allows(&version))
    };
    let is_current = text("version").is_none_or(|wanted| fits(wanted) == Some(true));
    if is_current && installed.came_from(source) {
        Callee::Module(ModuleId(index))
    } else {
        Callee::Unknown
    }
}
