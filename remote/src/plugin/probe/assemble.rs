//! Puts what was learned about the nodes of a type into the form that the cache stores.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use tfhint_providers::{BodyLimits, Relation, TypeLimits, ValueLimit};

use super::outline::Outline;

pub(super) struct Assembly<'o> {
    outline: &'o Outline<'o>,
    values: &'o BTreeMap<usize, ValueLimit>,
    relations: &'o BTreeSet<(usize, Relation)>,
    /// For each node done, the position of its body.
    done: HashMap<usize, Option<usize>>,
    limits: TypeLimits,
}

impl<'o> Assembly<'o> {
    /// `None` if there is no limit at all.
    pub(super) fn run(
        outline: &'o Outline<'o>,
        values: &'o BTreeMap<usize, ValueLimit>,
        relations: &'o BTreeSet<(usize, Relation)>,
    ) -> Option<TypeLimits> {
        let mut assembly = Self {
            outline,
            values,
            relations,
            done: HashMap::new(),
            limits: TypeLimits::default(),
        };
        assembly.body(0).map(|_| assembly.limits)
    }

    fn body(&mut self, node: usize) -> Option<usize> {
        if let Some(&done) = self.done.get(&node) {
            return done;
        }
        let mut body = BodyLimits::default();
        for &child in &self.outline.0[node].children {
            let (name, stand_in) = (self.outline.0[child].name, self.outline.0[child].stand_in);
            if let Some(limit) = self.values.get(&child) {
                body.arguments
                    .insert(name.into(), position(&mut self.limits.values, limit.clone()));
            } else if let Some(nested) = stand_in.and_then(|stand_in| self.body(stand_in)) {
                body.nested.insert(name.into(), nested);
            }
        }
        let own = self.relations.iter().filter(|(parent, _)| *parent == node);
        body.relations.extend(own.map(|(_, relation)| relation.clone()));
        let found =
            (body != BodyLimits::default()).then(|| position(&mut self.limits.bodies, body));
        self.done.insert(node, found);
        found
    }
}

/// Adds an item unless an equal one is there.
fn position<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|known| *known == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
