//! Finds out what a top-level block declares or overrides, and whether it is the provider's.

use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Module, ModuleTree};
use tfhint_providers::{ProviderAddress, Section};
use tfhint_syntax::Block;

use super::layers::{Layers, OverrideFiles, have_same_address};
use super::operations::Site;
use super::standing::{Kind, is_named, kind_by_name, kind_of};
use crate::units;

pub(super) struct Sites<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    provider: &'p ProviderAddress,
    own: Scope<'p, 'a>,
    /// For the files of a Terragrunt unit, the module that they are copied over.
    host: Option<Scope<'p, 'a>>,
}

struct Scope<'p, 'a> {
    module: &'p Module<'a>,
    is_root: bool,
    overrides: OverrideFiles<'a>,
}

impl<'p, 'a> Sites<'p, 'a> {
    pub(super) fn new(
        tree: &'p ModuleTree<'a>,
        module: &'p Module<'a>,
        provider: &'p ProviderAddress,
    ) -> Self {
        let scope = |module: &'p Module<'a>| Scope {
            module,
            is_root: tree.is_root(module),
            overrides: OverrideFiles::of(tree, module),
        };
        Self { tree, provider, own: scope(module), host: units::host(tree, module).map(scope) }
    }

    /// Does nothing for a block that is not the provider's.
    pub(super) fn visit<T>(
        &self,
        block: Block<'a>,
        work: impl FnOnce(Site<'_, 'a>) -> T,
    ) -> Option<T> {
        let mut files = self.own.module.folder.configuration();
        let is_own = files.any(|source| std::ptr::eq(&*source.file, block.file()));
        let is_in_override = self.own.overrides.contains(block.file());
        let (scope, declaration) = self.declared(block, is_in_override);
        let Scope { module, is_root, .. } = *scope;
        let (kind, layers) = match declaration {
            Some(declaration) => {
                let layers = scope.overrides.layers(module, declaration, block);
                // Of a block in any other file, the upgrade only says what to change by hand.
                let layers = if is_own { layers } else { layers.assuming_rewritten(true) };
                (kind_of(module, declaration, self.provider)?, layers)
            }
            None if !is_own => (self.undeclared_kind(block)?, Layers::default()),
            None if is_in_override && module.folder.companions.has_unit => {
                (self.undeclared_kind(block)?, Layers::over_unseen_block())
            }
            None => return None,
        };
        let is_override = declaration.map_or(is_in_override, |own| own.block != block);
        let (tree, layers) = (self.tree, &layers);
        Some(work(Site { tree, module, declaration, kind, is_root, is_override, layers }))
    }

    /// The declaration that the block is or overrides, and the module that has it.
    fn declared(
        &self,
        block: Block<'a>,
        is_in_override: bool,
    ) -> (&Scope<'p, 'a>, Option<&'p Declaration<'a>>) {
        let own = declaration_of(self.own.module, block);
        if !is_in_override || own.is_some_and(|own| own.block != block) {
            return (&self.own, own);
        }
        let base = self.host.iter().chain([&self.own]).find_map(|scope| {
            let module: &'p Module<'a> = scope.module;
            let mut all = module.all(block.keyword().text());
            Some((scope, Some(all.find(|it| have_same_address(it.block, block))?)))
        });
        base.unwrap_or((&self.own, None))
    }

    /// For a block that is no part of the module itself, as in a test file or in generated code.
    fn undeclared_kind(&self, block: Block<'a>) -> Option<Kind<'a>> {
        let label = block.label(0)?.text();
        let (module, provider) = (self.own.module, self.provider);
        match block.keyword().text() {
            "provider" => is_named(module, label, provider).then_some((Section::Provider, "")),
            "resource" => kind_by_name(module, Mode::Managed, label, provider),
            "data" => kind_by_name(module, Mode::Data, label, provider),
            _ => None,
        }
    }
}

pub(super) fn declaration_of<'m, 'a>(
    module: &'m Module<'a>,
    block: Block<'a>,
) -> Option<&'m Declaration<'a>> {
    let is_it = |found: &&Declaration<'a>| found.block == block || found.overrides.contains(&block);
    let mode = match block.keyword().text() {
        "resource" => Mode::Managed,
        "data" => Mode::Data,
        "provider" => return module.all("provider").find(is_it),
        _ => return None,
    };
    let (kind, name) = (block.label(0)?.text(), block.label(1)?.text());
    module.find(Address::Resource { mode, kind, name }).filter(|it| !it.is_damaged && is_it(it))
}
