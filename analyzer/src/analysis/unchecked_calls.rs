//! The module calls that a run could not check, also those inside downloaded modules.

use rustc_hash::FxHashSet;
use tfhint_config::{
    Callee, Declaration, MAX_MODULE_DEPTH, Module, Omitted, Reason, Unchecked, Unfollowed,
};

use crate::project::Project;

impl<'a> Project<'a> {
    /// Counts a call of a module under check. A gap further down is listed at this call, since the
    /// user has no file there.
    pub(super) fn count_call(
        &self,
        module: &Module<'a>,
        call: &Declaration<'a>,
        unchecked: &mut Unchecked,
    ) {
        let (mut pending, mut seen) = (vec![(module, call, call.describe())], FxHashSet::default());
        while let Some((caller, inner, address)) = pending.pop() {
            let is_own = caller.id == module.id;
            let reason = self.why_call_is_unchecked(caller, inner, is_own);
            if is_own || reason.is_some() {
                unchecked.module_calls.count(reason.is_none());
            }
            if let Some(reason) = reason {
                unchecked.add(Omitted::ModuleCall(address), [call.location()], reason);
            } else if let Some(child) = self.callee(caller, inner)
                && self.sources().is_downloaded(&child.folder.path)
                && seen.insert(child.id)
            {
                let below = |it: &Declaration<'a>| format!("{address}.{}", it.describe());
                pending.extend(child.all("module").map(|it| (child, it, below(it))));
            }
        }
    }

    /// `None` if the call was checked. For one of the user's own, a finding says if it leads nowhere.
    fn why_call_is_unchecked(
        &self,
        module: &Module<'a>,
        call: &Declaration<'a>,
        is_own: bool,
    ) -> Option<Reason> {
        let broken = || Reason::new("the remote module has a mistake", "run `terraform validate`");
        match self.calls.callee(module.id, call.id) {
            Callee::Module(child) => {
                let child = self.module(child);
                (!child.is_complete() && self.sources().is_downloaded(&child.folder.path))
                    .then(broken)
            }
            Callee::Missing | Callee::Recursive => (!is_own).then(broken),
            Callee::Unknown(Unfollowed::Invalid) if !is_own => Some(broken()),
            Callee::TooDeep => Some(Reason::new(
                format!("more than {MAX_MODULE_DEPTH} levels of calls"),
                "nest modules less deeply",
            )),
            Callee::Unknown(unfollowed) => Some(unfollowed.reason()),
        }
    }
}
