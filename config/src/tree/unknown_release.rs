//! Configurations that require a newer release than tfhint knows, where what looks unknown may exist.

use rustc_hash::FxHashMap;

use super::ModuleTree;
use crate::findings::diagnostic::{Diagnostic, Severity};
use crate::findings::unchecked::{Omitted, Reason, Unchecked};
use crate::language::dialect::Dialect;
use crate::language::releases::Release;
use crate::module::Module;
use crate::names::{UNKNOWN_ARGUMENT, UNKNOWN_BLOCK, UNKNOWN_FUNCTION};
use crate::sources::folder::Role;

impl<'a> ModuleTree<'a> {
    /// One program runs a whole configuration, so a module's requirement also holds for the
    /// modules that call it, and for all that those call.
    pub(crate) fn find_unknown_releases(&self) -> Vec<Option<(Dialect, Release)>> {
        let mut found: Vec<_> =
            self.modules().iter().map(|module| module.releases().unknown_release()).collect();
        if found.iter().all(Option::is_none) {
            return found;
        }
        let callees_first = self.calls.layers.iter().flatten();
        let callers = |id| self.calls.callers(id).iter().map(|(caller, _)| caller.index());
        for &id in callees_first.clone() {
            callers(id).for_each(|caller| found[caller] = found[caller].or(found[id.index()]));
        }
        for &id in callees_first.rev() {
            found[id.index()] = found[id.index()].or(callers(id).find_map(|caller| found[caller]));
        }
        found
    }

    /// The severity of a word that no known release takes, such as an event or a backend type.
    pub fn severity_of_unknown(&self, module: &Module<'a>) -> Severity {
        if self.unknown_release(module).is_some() { Severity::Warning } else { Severity::Error }
    }

    /// Turns the errors that a newer release may not give into warnings.
    pub fn allow_for_unknown_releases<'p>(
        &'p self,
        modules: impl IntoIterator<Item = &'p Module<'a>>,
        findings: &mut [Diagnostic],
    ) {
        let products: FxHashMap<_, _> = modules
            .into_iter()
            .filter_map(|module| Some((&*module.folder.path, self.unknown_release(module)?.0)))
            .collect();
        for found in findings.iter_mut().filter(|found| found.severity == Severity::Error) {
            if let Some(product) = found.location.path.parent().and_then(|path| products.get(path))
                && [UNKNOWN_ARGUMENT, UNKNOWN_BLOCK, UNKNOWN_FUNCTION].contains(&found.rule)
            {
                found.severity = Severity::Warning;
                let note = format!(
                    "The configuration requires a newer {} than tfhint knows, and that \
                     release may support this.",
                    product.product()
                );
                found.detail = format!("{} {note}", found.detail).trim_start().to_owned();
            }
        }
    }

    /// Adds what was not checked for that reason.
    pub fn add_unknown_releases(&self, unchecked: &mut Unchecked) {
        let checked = self.modules().iter().filter(|module| module.folder.role == Role::Checked);
        for (product, required) in checked.filter_map(|module| self.unknown_release(module)) {
            let omitted = format!(
                "whether unknown blocks, arguments and functions exist in {} {required}",
                product.product()
            );
            let newest = Release::newest_known(product);
            let cause = format!("the configuration requires it, and tfhint knows {newest}");
            unchecked.add(Omitted::Other(omitted), [], Reason::new(cause, "update tfhint"));
        }
    }
}
