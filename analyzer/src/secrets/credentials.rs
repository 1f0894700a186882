//! The settings that log in to a backend or a provider. A schema may not call them sensitive, or
//! there may be none, so they are told by name.

use tfhint_config::language::Address;
use tfhint_config::{Module, ModuleTree};
use tfhint_syntax::{Block, Expr, ExprKind};

use super::logins;
use super::names::{is_credential, named_value};

/// The name and the value of each setting in the blocks of a module that may hold a login.
pub(super) fn login_settings<'a>(module: &Module<'a>) -> impl Iterator<Item = (&'a str, Expr<'a>)> {
    let own = ["backend", "cloud", "encryption"].into_iter().flat_map(|it| module.settings(it));
    let is_state =
        |address| matches!(address, Address::Resource { kind: "terraform_remote_state", .. });
    let states = module.all("data").filter(move |it| it.address.is_some_and(is_state));
    let declared = module.all("provider").chain(states);
    let blocks = declared.flat_map(|it| it.overrides.iter().copied().chain([it.block]));
    own.chain(blocks).flat_map(|block: Block<'a>| block.subtree()).filter_map(named_value)
}

/// The credentials among those settings, and among the inputs of the modules that are not at hand.
pub(super) fn in_module<'a>(tree: &ModuleTree<'a>, module: &Module<'a>) -> Vec<Expr<'a>> {
    let mut found = Vec::new();
    for (name, value) in login_settings(module) {
        found.extend(is_credential(name).then_some(value));
        found.extend(logins::interpolated(value));
    }
    let blind = module.all("module").filter(|call| tree.callee(module, call).is_none());
    let inputs = blind.flat_map(|call| &call.content.attributes);
    found.extend(inputs.filter(|it| is_credential(it.name().text())).map(|it| it.value()));
    found.retain(|value| !matches!(value.kind(), ExprKind::Bool(_)));
    found
}
