//! `expect_failures`.

use tfhint_config::Module;
use tfhint_config::language::Address;
use tfhint_syntax::{Block, Expr};

use super::checker::Checker;
use super::form::{checkable, value_of};

/// What a run expects to fail, each with its entry in the list.
pub(super) fn expected_in(run: Block<'_>) -> impl Iterator<Item = (Address<'_>, Expr<'_>)> {
    let entries = value_of(run, "expect_failures").and_then(Expr::as_tuple).into_iter().flatten();
    entries.filter_map(|entry| Some((checkable(entry)?, entry)))
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn expected_failures(&mut self, run: Block<'a>, module: &Module<'a>) {
        for (address, entry) in expected_in(run) {
            match module.find(address) {
                None => self.check_declared(module, address, entry),
                Some(target) if target.conditions().next().is_none() => {
                    self.fails(entry, format!("`{address}` has no condition that could fail"))
                        .detail(
                            "A test can expect only a validation, a precondition, a postcondition \
                             or a check to fail. Any other error, such as a wrong type, fails the run.",
                        )
                        .related(target.location(), "declared here");
                }
                Some(_) => {}
            }
        }
    }
}
