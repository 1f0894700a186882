//! Which folder calls which, in any dialect and also where a file has a syntax error.

use std::collections::BTreeSet;

use tfhint_config::{Folder, Sources, is_local, local_path};

use crate::module::{LegacyModule, Unreadable};

/// Folders are known by their index in the sources.
pub(crate) struct FolderCalls {
    callees: Vec<BTreeSet<usize>>,
    callers: Vec<BTreeSet<usize>>,
}

impl FolderCalls {
    pub(crate) fn new(
        sources: &Sources<'_>,
        legacy: &[Result<LegacyModule<'_>, Unreadable>],
    ) -> Self {
        let folders = sources.folders();
        let empty = || vec![BTreeSet::new(); folders.len()];
        let mut calls = Self { callees: empty(), callers: empty() };
        for (caller, (folder, module)) in folders.iter().zip(legacy).enumerate() {
            let current =
                written_sources(folder).filter(|path| is_local(path)).filter_map(|path| {
                    let written = local_path(&folder.path, path);
                    let real = || sources.position(&sources.disk().real_path(&written).ok()?);
                    sources.position(&written).or_else(real)
                });
            let old = module.iter().flat_map(|module| module.callees.values().copied());
            for callee in current.chain(old).filter(|&callee| callee != caller) {
                calls.callees[caller].insert(callee);
                calls.callers[callee].insert(caller);
            }
        }
        calls
    }

    pub(crate) fn callers(&self, module: usize) -> impl Iterator<Item = usize> {
        self.callers[module].iter().copied()
    }

    pub(crate) fn callees(&self, module: usize) -> impl Iterator<Item = usize> {
        self.callees[module].iter().copied()
    }

    pub(crate) fn neighbours(&self, module: usize) -> impl Iterator<Item = usize> {
        self.callers(module).chain(self.callees(module))
    }
}

/// `start`, and every folder reached by following `next` repeatedly.
pub(crate) fn reachable<I: Iterator<Item = usize>>(
    start: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> I,
) -> BTreeSet<usize> {
    let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(module) = waiting.pop() {
        if found.insert(module) {
            waiting.extend(next(module));
        }
    }
    found
}

fn written_sources(folder: &Folder) -> impl Iterator<Item = &str> {
    folder.configuration().flat_map(|source| {
        let file = &source.file;
        let calls = file.body().blocks().filter(|block| block.is("module"));
        let parsed = calls
            .filter_map(|call| call.body().attribute("source")?.value().unwrapped().as_string());
        // A syntax error can swallow the blocks after it.
        let damaged = if file.errors().is_empty() { "" } else { file.text() };
        let guessed = damaged.split("source").skip(1).filter_map(|rest| {
            let value = rest.trim_start_matches([' ', '\t', '"']).strip_prefix(['=', ':'])?;
            value.trim_start().strip_prefix('"')?.split(['"', '\n']).next()
        });
        parsed.chain(guessed)
    })
}
