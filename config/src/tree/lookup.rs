//! Finds the block that an address in a `moved`, `removed` or `import` block names.

use super::ModuleTree;
use crate::language::address::Address;
use crate::module::Module;
use crate::module::declaration::Declaration;
use crate::module::object_path::ObjectPath;

pub enum Lookup<'p, 'a> {
    Found(&'p Declaration<'a>),
    Missing,
    Unknown,
}

impl<'a> ObjectPath<'a> {
    /// The block that declares the target, whatever its instances are.
    pub fn find<'p>(&self, tree: &'p ModuleTree<'a>, from: &'p Module<'a>) -> Lookup<'p, 'a> {
        let calls = self.modules.iter().map(|&(name, _)| Address::Module(name));
        let (mut module, mut found) = (Some(from), Lookup::Unknown);
        for address in calls.chain(self.resource.map(|step| step.0)) {
            let Some(current) = module else { return Lookup::Unknown };
            let Some(declaration) = current.find(address) else {
                return if current.may_hide(address.name()) {
                    Lookup::Unknown
                } else {
                    Lookup::Missing
                };
            };
            (module, found) = (tree.callee(current, declaration), Lookup::Found(declaration));
        }
        found
    }
}
