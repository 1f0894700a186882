//! Merges an included file into the file that includes it.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use tfhint_config::Findings;
use tfhint_config::names::DUPLICATE_DECLARATION;
use tfhint_values::Value;

use super::configuration::{Configuration, Strategy};
use super::dependencies::Dependency;
use crate::walk::approximate::UNKNOWN_TO_US;

impl Configuration {
    pub(super) fn merge(&mut self, parent: Self, strategy: Strategy, findings: &mut Findings) {
        if strategy == Strategy::NoMerge {
            return;
        }
        dependencies(&mut self.dependencies, &parent, strategy);
        let mut inputs = parent.inputs;
        inputs.overlay(std::mem::take(&mut self.inputs), strategy);
        self.inputs = inputs;
        for (name, theirs) in parent.generate {
            match self.generate.entry(name) {
                Entry::Vacant(free) => _ = free.insert(theirs),
                Entry::Occupied(ours) if strategy == Strategy::Shallow => {
                    let summary = format!("Two merged files have `generate \"{}\"`", ours.key());
                    findings
                        .error(DUPLICATE_DECLARATION, ours.get().at.clone(), summary)
                        .detail("To replace the included block, set `merge_strategy = \"deep\"`.")
                        .related(theirs.at, "the included block");
                }
                Entry::Occupied(_) => {}
            }
        }
        fill(&mut self.arguments, parent.arguments);
        // Their parts are merged one by one, which nothing here needs.
        if parent.rest.contains_key("terraform") {
            self.rest.entry("terraform".into()).and_modify(|it| *it = UNKNOWN_TO_US.clone());
        }
        fill(&mut self.rest, parent.rest);
        self.paths.extend(parent.paths);
        self.source = self.source.take().or(parent.source);
        self.backend = self.backend.take().or(parent.backend);
        self.is_skipped = self.is_skipped.or(parent.is_skipped);
        self.copies_files |= parent.copies_files;
        self.is_open |= parent.is_open;
    }
}

/// Adds the entries of the included file that the including one does not replace.
fn fill<T>(own: &mut BTreeMap<String, T>, parent: BTreeMap<String, T>) {
    parent.into_iter().for_each(|(name, value)| _ = own.entry(name).or_insert(value));
}

pub(super) fn dependencies(
    own: &mut BTreeMap<String, Dependency>,
    parent: &Configuration,
    strategy: Strategy,
) {
    for (name, theirs) in parent.dependencies.iter().filter(|_| strategy != Strategy::NoMerge) {
        match own.entry(name.clone()) {
            Entry::Vacant(free) => _ = free.insert(theirs.clone()),
            Entry::Occupied(ours) if strategy == Strategy::Deep => ours.into_mut().inherit(theirs),
            Entry::Occupied(_) => {}
        }
    }
}

/// Maps are merged key by key, lists are joined, and anything else is replaced.
pub(super) fn deeply_merged(base: &Value, over: &Value) -> Value {
    let is_collection = |value: &Value| !value.is_null() && !value.ty().is_primitive();
    let marks = base.marks() | over.marks();
    if !is_collection(base) || !is_collection(over) {
        over.clone()
    } else if !base.is_known() || !over.is_known() {
        UNKNOWN_TO_US.clone().marked(marks)
    } else if base.ty().is_sequence() && over.ty().is_sequence() {
        Value::tuple(base.elements().iter().chain(over.elements()).cloned()).marked(marks)
    } else if base.ty().is_mapping() && over.ty().is_mapping() {
        let mut all: BTreeMap<_, _> = base.entries().map(|(k, v)| (k.clone(), v.clone())).collect();
        for (key, value) in over.entries() {
            let merged =
                all.get(key).map_or_else(|| value.clone(), |old| deeply_merged(old, value));
            all.insert(key.clone(), merged);
        }
        Value::object(all).marked(marks)
    } else {
        over.clone()
    }
}
