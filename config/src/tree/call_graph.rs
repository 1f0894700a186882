//! Which module calls which.

use std::cmp::Reverse;
use std::path::PathBuf;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::language::dialect::Dialect;
use crate::module::declaration::{Declaration, DeclarationId};
use crate::module::{Module, ModuleId};
use crate::sources::Sources;
use crate::sources::folder::Folder;
use crate::sources::remote::{CallSource, MAX_MODULE_DEPTH, Target, Unfollowed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Module(ModuleId),
    /// A source that names no folder.
    Missing,
    /// A call that leads back to the calling module.
    Recursive,
    /// More than [`MAX_MODULE_DEPTH`] levels of modules lie below it.
    TooDeep,
    Unknown(Unfollowed),
}

pub struct Calls {
    callees: FxHashMap<(ModuleId, DeclarationId), Callee>,
    callers: Vec<Vec<(ModuleId, DeclarationId)>>,
    assumptions: FxHashMap<(ModuleId, DeclarationId), String>,
    /// Every module comes in a later layer than all those it calls.
    pub layers: Vec<Vec<ModuleId>>,
}

impl Calls {
    /// Unless it `assumes`, a call that may lead to several modules is not followed.
    pub(super) fn resolve(sources: &Sources<'_>, modules: &[Module<'_>], assumes: bool) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(modules.len(), 0);
        modules.iter().for_each(|_| _ = graph.add_node(()));
        let calls_in = |module: &Module<'_>| -> Vec<_> {
            let calls = module.declarations().iter().filter(|found| found.keyword() == "module");
            calls.map(|call| ((module.id, call.id), target(sources, module, call))).collect()
        };
        let (mut calls, mut assumptions) = (Vec::new(), FxHashMap::default());
        for (call, target) in modules.par_iter().flat_map_iter(calls_in).collect::<Vec<_>>() {
            let position = |path: PathBuf| sources.position(&path).ok_or(Unfollowed::Unusable);
            calls.push((
                call,
                match target.folder.and_then(position) {
                    _ if target.assumption.is_some() && !assumes => {
                        Callee::Unknown(Unfollowed::Computed)
                    }
                    Ok(index) => Callee::Module(ModuleId(index)),
                    Err(Unfollowed::Missing) => Callee::Missing,
                    Err(reason) => Callee::Unknown(reason),
                },
            ));
            assumptions.extend(target.assumption.map(|assumption| (call, assumption)));
        }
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
        Self { callees: calls.into_iter().collect(), callers, assumptions, layers }
    }

    pub fn callee(&self, caller: ModuleId, call: DeclarationId) -> Callee {
        self.callees.get(&(caller, call)).copied().unwrap_or(Callee::Unknown(Unfollowed::Unusable))
    }

    /// What a call was taken to mean, if Terraform may install another module for it.
    pub fn assumption(&self, caller: ModuleId, call: DeclarationId) -> Option<&str> {
        self.assumptions.get(&(caller, call)).map(String::as_str)
    }

    pub fn has_assumptions(&self) -> bool {
        !self.assumptions.is_empty()
    }

    pub fn callers(&self, module: ModuleId) -> &[(ModuleId, DeclarationId)] {
        &self.callers[module.0]
    }
}

fn target(sources: &Sources<'_>, module: &Module<'_>, call: &Declaration<'_>) -> Target {
    let (Some(source), Some(name)) = (call.content.value("source"), call.name()) else {
        return Err(Unfollowed::Unusable).into();
    };
    let written = CallSource::written(source, call.content.value("version"));
    let Some(source) = written.or_else(|| sources.computed_source(module.folder, name.text()))
    else {
        return Err(Unfollowed::Computed).into();
    };
    let target = sources.target(module.folder, name.text(), &source);
    if target.folder == Err(Unfollowed::Missing)
        && may_be_copied_in(sources, module.folder, &source)
    {
        return Err(Unfollowed::CopiedIn).into();
    }
    with_dialect(sources, module, target)
}

/// Terragrunt runs a module with the unit's folder copied over it, so either may hold a folder that
/// the other calls.
fn may_be_copied_in(sources: &Sources<'_>, caller: &Folder, call: &CallSource) -> bool {
    let Some(inner) = call.source.strip_prefix("./") else { return false };
    let is_in_module = || {
        let units = sources.terragrunt().units.iter().filter(|unit| unit.home() == caller.path);
        units.filter_map(|unit| unit.module_folder()).any(|folder| folder.join(inner).is_dir())
    };
    caller.companions.may_supply(&caller.path, inner.as_ref()) || is_in_module()
}

/// A module with `.tofu` files is read as OpenTofu reads it, but this caller may be run by Terraform.
fn with_dialect(sources: &Sources<'_>, caller: &Module<'_>, mut target: Target) -> Target {
    let called = target.folder.as_ref().ok().and_then(|path| sources.folder(path));
    let has_twins = |folder: &Folder| {
        folder.dialect == Dialect::Tofu && folder.files.iter().any(|source| source.is_hidden)
    };
    if caller.dialect() != Dialect::Tofu && called.is_some_and(has_twins) {
        target.assumption.get_or_insert_with(|| "the `.tofu` files of the called module".into());
    }
    target
}
