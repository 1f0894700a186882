//! Keeps one refused value from being reported twice.

use rustc_hash::FxHashSet;
use tfhint_config::names::{INVALID_VALUE, PROVIDER_VALIDATION};
use tfhint_config::{Diagnostic, Location, Severity};
use tfhint_syntax::Node;

use crate::project::Project;

impl<'a> Project<'a> {
    /// A running provider has the last word on a block. And a value that is reported where a caller
    /// passes it need not be reported again where a plan sees it arrive.
    pub fn drop_repeated_refusals(&self, findings: &mut Vec<Diagnostic>) {
        let refusals = || findings.iter().filter(|found| found.rule == INVALID_VALUE);
        if refusals().next().is_none() {
            return;
        }
        let by_provider = findings
            .iter()
            .filter(|found| found.rule == PROVIDER_VALIDATION && found.severity == Severity::Error);
        let blocks: FxHashSet<_> =
            by_provider.filter_map(|found| self.outermost(&found.location)).collect();
        let arrivals: FxHashSet<_> = refusals()
            .flat_map(|found| {
                found.related.iter().filter(|related| related.location != found.location)
            })
            .map(|related| related.location.clone())
            .collect();
        findings.retain(|found| {
            found.rule != INVALID_VALUE
                || !(found.related.is_empty() && arrivals.contains(&found.location)
                    || self.outermost(&found.location).is_some_and(|block| blocks.contains(&block)))
        });
    }

    /// The top-level block around a place.
    fn outermost(&self, at: &Location) -> Option<Location> {
        let blocks = self.sources().file(&at.path)?.body().blocks();
        blocks.map(Node::from).find(|block| block.span().contains(at.span)).map(Location::from)
    }
}
