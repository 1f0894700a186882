//! Keeps one refused value from being reported twice.

use rustc_hash::FxHashSet;
use tfhint_config::names::{INVALID_VALUE, PROVIDER_VALIDATION};
use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_syntax::{Attribute, Node};

use crate::project::Project;

impl<'a> Project<'a> {
    /// A running provider has the last word on a block. And a value that is reported where a caller
    /// passes it need not be reported again where a plan sees it arrive.
    pub fn drop_repeated_refusals(&self, findings: &mut Vec<Diagnostic>) {
        let refusals = || findings.iter().filter(|found| found.rule == INVALID_VALUE);
        if refusals().next().is_none() {
            return;
        }
        // Where the provider's version is only assumed, its refusal is a warning. That stands for its
        // own argument only, since it may also be mere advice.
        let covered = |found: &Diagnostic| match found.severity {
            Severity::Error => self.outermost(&found.location),
            _ => self.argument(&found.location),
        };
        let by_provider = findings.iter().filter(|found| found.rule == PROVIDER_VALIDATION);
        let judged: FxHashSet<_> = by_provider.filter_map(covered).collect();
        let is_judged = |found: &Diagnostic| {
            let places = found.related.iter().map(|it| &it.location).chain([&found.location]);
            let block = std::iter::once_with(|| self.outermost(&found.location));
            let mut around = places.map(|at| self.argument(at)).chain(block).flatten();
            !judged.is_empty() && around.any(|place| judged.contains(&place))
        };
        let arrivals: FxHashSet<_> = refusals()
            .flat_map(|found| {
                found.related.iter().filter(|related| related.location != found.location)
            })
            .map(|related| related.location.clone())
            .collect();
        findings.retain(|found| {
            found.rule != INVALID_VALUE
                || !(found.related.is_empty() && arrivals.contains(&found.location)
                    || is_judged(found))
        });
    }

    /// The argument around a place.
    fn argument(&self, at: &Location) -> Option<Location> {
        let mut blocks = self.sources().file(&at.path)?.body().blocks();
        let mut arguments = blocks
            .find(|block| block.span().contains(at.span))?
            .subtree()
            .filter_map(Attribute::cast);
        arguments.find(|argument| argument.span().contains(at.span)).map(Location::from)
    }

    /// The top-level block around a place.
    fn outermost(&self, at: &Location) -> Option<Location> {
        let blocks = self.sources().file(&at.path)?.body().blocks();
        blocks.map(Node::from).find(|block| block.span().contains(at.span)).map(Location::from)
    }
}
